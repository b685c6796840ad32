"""The search for the best protection levels, against trying them all."""

from itertools import combinations_with_replacement

import pytest
from hypothesis import given, settings

from policies import ChoiceLittlewood, StaticOptimal, exact_value
from policies.static import optimal
from sim import NestedLimits
from tests.markets import random_market, seeds, three_fares, two_fares
from tests.policies import known

MODELS = ["independent", "gam", "markov", "ranked"]


@pytest.mark.parametrize(
    ("options", "order"),
    [({}, 0), ({}, 1), ({}, -0.5), ({"parties": True}, 0), ({"attrition": True}, 0)],
    ids=str,
)
@pytest.mark.parametrize("nesting", ["theft", "standard"])
@given(seed=seeds)
@settings(max_examples=5)
def test_no_other_levels_earn_more(seed, nesting, options, order):
    market = random_market(seed, models=MODELS, most_fares=3, most_seats=5, **options)
    best = StaticOptimal(nesting=nesting, order=order).plan(market)
    every = combinations_with_replacement(
        range(market.capacity + best.overbook + 1), len(best.levels)
    )
    rivals = [NestedLimits(best.sets, y, nesting, overbook=best.overbook) for y in every]
    most = max(exact_value(rival, market, order) for rival in rivals)
    assert exact_value(best, market, order) == pytest.approx(most)


@pytest.mark.parametrize("seed", range(8))
def test_local_search_says_so_and_is_within_a_ten_thousandth(seed, monkeypatch):
    fares = {"Y": 1000, "B": 800, "M": 650, "Q": 450}
    market = random_market(seed, models=MODELS, fares=fares, most_seats=16)
    exhaustive = StaticOptimal().plan(market)
    assert not exhaustive.notes
    monkeypatch.setattr(optimal, "EXHAUSTIVE_WORK", 0)
    local = StaticOptimal().plan(market)
    assert ("local search" in "".join(local.notes)) == bool(local.levels)
    assert exact_value(local, market) == pytest.approx(exact_value(exhaustive, market), rel=1e-4)


def test_table_9s_optimal_levels_are_found():
    found = [StaticOptimal().plan(three_fares(seats)).levels for seats in (6, 8, 16, 18, 24)]
    assert found == [(3, 6), (1, 8), (0, 13), (0, 9), (0, 3)]


@pytest.mark.parametrize("seats", [16, 24, 28, 36])
def test_littlewoods_rule_is_optimal_for_two_sets(seats):
    market = two_fares(seats)
    assert StaticOptimal().plan(market).levels == ChoiceLittlewood().plan(market).levels


@pytest.mark.parametrize("nesting", ["theft", "standard"])
def test_gallego_and_topaloglus_optimum_is_found_for_low_to_high_arrivals(nesting):
    market = known.five_fares()
    best = StaticOptimal(order="low-to-high", nesting=nesting).plan(market)
    assert best.levels == (14, 54, 101, 169)
    assert exact_value(best, market, "low-to-high") == pytest.approx(8159.1, abs=0.05)


def test_equation_24_is_not_optimal_for_low_to_high_arrivals():
    market = two_fares(36)
    policies = ChoiceLittlewood(nesting="standard"), StaticOptimal(nesting="standard", order=1)
    assert [policy.plan(market).limits(36)[1] for policy in policies] == [16, 19]
    values = [exact_value(policy, market, "low-to-high") for policy in policies]
    assert values == pytest.approx([21_232.2, 21_248.1], abs=0.05)
