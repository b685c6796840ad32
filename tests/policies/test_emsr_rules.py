"""The EMSR policies against the EMSR functions, and the overbooking limit of static rules."""

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import binom, nbinom, poisson

from policies import (
    FCFS,
    EMSRa,
    EMSRb,
    EMSRbBuyUp,
    EMSRbMR,
    Fixed,
    emsr_a,
    emsr_b,
    emsr_b_mr,
    exact_value,
)
from sim import MNL, Attrition, Independent, InputError, Market, Segment
from tests.markets import markets, two_fares
from tests.policies import known, naive


def protect(policy, market):
    return policy.plan(market).protect(market.names, market.capacity)


def whole(levels, market):
    return np.minimum(np.floor(levels + 0.5), market.capacity).tolist()


def first_choice_demand(market):
    counts = [segment.arrivals for segment in market.segments]
    return counts @ naive.purchases(market, [frozenset(market.fares)])[0]


@pytest.mark.parametrize(("policy", "rule"), [(EMSRa, emsr_a), (EMSRb, emsr_b)])
@given(markets(most_seats=60))
def test_the_classics_are_their_functions_on_first_choice_demand(policy, rule, market):
    means = first_choice_demand(market)
    assert protect(policy(), market) == whole(rule(market.prices, means), market)
    normal = rule(market.prices, means, means**0.5)
    assert protect(policy(distribution="normal"), market) == whole(normal, market)


@given(markets(models=["lowest-fare"], most_seats=60))
def test_the_fare_transformation_is_its_function_where_there_are_no_fences(market):
    runs = [frozenset(market.names[: k + 1]) for k in range(len(market.names))]
    means = np.diff(market.arrivals * naive.points(market, runs)[0], prepend=0)
    if means.all():  # Of two equal fares, the function cannot know that the second may open.
        assert protect(EMSRbMR(), market) == whole(emsr_b_mr(market.prices, means), market)


@pytest.mark.parametrize("policy", [EMSRbBuyUp, EMSRbMR])
def test_without_buy_up_the_adjusted_rules_are_emsr_b(policy):
    assert protect(policy(), known.five_fares()) == [14, 54, 102, 166]


def test_the_buy_up_rule_lowers_the_fare_ratio_by_the_chance_of_buying_up():
    # Half of those refused Q buy Y, so the ratio is (0.6 - 0.5) / (1 - 0.5).
    expected = (poisson.sf(np.arange(28), 40 / 3) > 0.2).sum()
    assert protect(EMSRbBuyUp(), two_fares()) == [expected]
    assert protect(EMSRbBuyUp(), two_fares().replace(fares={"Y": 1000, "Q": 400})) == [28]


@pytest.mark.parametrize("cv", [0.1, 0.5, 1.5])
def test_uncertain_demand_is_planned_for_as_negative_binomial(cv):
    market = two_fares(100).replace(demand_cv=cv)
    demand = nbinom(cv**-2, 1 / (1 + 40 / 3 * cv**2))
    assert protect(EMSRb(), market) == [(demand.sf(np.arange(100)) > 0.6).sum()]


def test_parties_are_planned_for_in_seats():
    pairs = Segment(30, Independent({"Y": 1, "Q": 1}), party_sizes={2: 1})
    market = two_fares(50).replace(segments=[pairs])
    assert protect(EMSRb(), market) == [2 * emsr_b([1000, 600], [10, 10])[0]]


@pytest.mark.parametrize(("no_show", "cost"), [(0.1, 300), (0.3, 150), (0.3, 5000), (0, 101)])
def test_the_overbooking_limit_is_the_best_one_when_demand_is_ample(no_show, cost):
    attrition = Attrition(denied_boarding_cost=cost, no_show=no_show)
    market = Market({"Y": 100}, 20, [Segment(200, MNL({"Y": 1}))], attrition=attrition)
    shown = np.arange(60)
    denied = [binom.pmf(shown, held, 1 - no_show) @ np.maximum(shown - 20, 0) for held in range(50)]
    earned = 100 * np.arange(50) - cost * np.array(denied)
    assert EMSRb().plan(market).overbook == earned.argmax() - 20
    assert exact_value(EMSRb(), market) == pytest.approx(earned.max())
    assert exact_value(EMSRb(overbook=2), market) == pytest.approx(earned[22])
    assert exact_value(FCFS(), market) == pytest.approx(2000)


def test_an_infinite_fixed_level_closes_a_fare():
    expected = 1000 * poisson.sf(np.arange(28), 20).sum()
    assert exact_value(Fixed(protect=[np.inf]), two_fares()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"protect": [1, 2]}, "protect: has 2 levels, but 2 fares need 1"),
        ({"protect": [3, 2]}, r"protect\[2\]: falls from 3 to 2"),
        ({"protect": [1.5]}, "must be a whole number"),
        ({"protect": [1], "nesting": "thief"}, "did you mean 'theft'"),
        ({"protect": [1], "overbook": 2}, "overbook: needs a market with"),
    ],
)
def test_bad_settings_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        Fixed(**keys).plan(two_fares())
