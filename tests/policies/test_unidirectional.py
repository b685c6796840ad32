"""The uni-directional program against a naive one over all subsets, and section 7's claims."""

import numpy as np
import pytest
from hypothesis import given, settings

from policies import UnidirectionalDP, efficient_sets, exact_value, solve_dp, solve_unidirectional
from policies.dynamic import unidirectional
from sim import MNL, Attrition, Market, Segment
from tests.markets import markets, random_market, three_fares, two_fares
from tests.policies import known, naive


def enough_periods(market):
    busiest = max(naive.arrivals(market, a, b).sum() / (a - b) for a, b in naive.pieces(market))
    return int(busiest * market.horizon) + 40


def runs_only(market):
    return lambda offer: offer == frozenset(market.names[: len(offer)])


@given(markets() | markets(parties=True) | markets(attrition=True, most_seats=4))
def test_discrete_time_equals_the_naive_program(market):
    program = solve_unidirectional(market, periods := enough_periods(market) + 100)
    assert program.value == pytest.approx(naive.Programs(market, program.overbook).one_way(periods))


@given(markets(most_fares=3, most_segments=2) | markets(most_segments=2, parties=True))
@settings(max_examples=8)
def test_continuous_time_is_the_limit_of_the_naive_program(market):
    brute, spans = naive.Programs(market), naive.pieces(market)
    coarse, fine = (brute.one_way(periods // len(spans), spans=spans) for periods in (840, 1680))
    limit = 2 * fine - coarse
    assert solve_unidirectional(market).value == pytest.approx(limit, rel=1e-4)


@given(markets() | markets(parties=True) | markets(attrition=True, most_seats=5))
def test_the_table_earns_the_programs_value_and_never_reopens_a_fare(market):
    program = solve_unidirectional(market)
    table = program.control
    assert exact_value(table, market) == pytest.approx(program.value, rel=3e-5, abs=1e-6)
    for before, moves in zip(table.offers, table.cells.swapaxes(0, 1), strict=True):
        assert all(table.offers[after] <= before for after in np.unique(moves))


@pytest.mark.parametrize(
    ("market", "value"),
    [(two_fares(), 20_570.2), (three_fares(), 10_417.4), (known.mixed_models(), 12_433.8)],
)
def test_known_values_are_met(market, value):
    assert exact_value(UnidirectionalDP(), market) == pytest.approx(value, abs=0.15)


def test_it_can_pay_to_sell_at_a_loss_to_stay_open_for_cancellations():
    attrition = Attrition(denied_boarding_cost=150, cancellation_rate=0.2)
    market = Market({"Y": 100}, 1, [Segment(3, MNL({"Y": 1}, 0))], attrition=attrition)
    value = solve_unidirectional(market, 200).value
    assert value == pytest.approx(naive.Programs(market, overbook=30).one_way(200))
    assert value > 1.001 * naive.Programs(market, solve_dp(market).overbook).one_way(200)


def test_example_3_needs_sets_that_skip_a_fare():
    market = known.skips_a_fare()
    assert solve_unidirectional(market, 10_000).value == pytest.approx(1112.1, abs=0.05)
    assert naive.Programs(market).one_way(500, runs_only(market)) == pytest.approx(1034.7, abs=1)


def test_runs_of_dearest_fares_fall_short_of_equation_18_even_for_a_logit():
    # Section 7 says that they suffice. But where closing is final, {Y, Q} is a useful half step.
    choice = MNL({"Y": 0.5, "M": 1.5, "Q": 1}, no_purchase=2)
    market = Market({"Y": 500, "M": 260, "Q": 259}, 4, [Segment(15, choice)])
    brute = naive.Programs(market)
    assert efficient_sets(market).is_nested_by_fare
    assert solve_unidirectional(market, 2000).value == pytest.approx(brute.one_way(2000))
    assert brute.one_way(2000) > 1.002 * brute.one_way(2000, runs_only(market))


@pytest.mark.parametrize("seed", range(20))
def test_theorem_8_under_equation_19_fewer_fares_close_with_less_time_and_more_seats(
    seed, monkeypatch
):
    market = random_market(seed, models=["p-gam", "independent"], most_segments=1, curves=False)
    monkeypatch.setattr(unidirectional, "ALWAYS_ALL_SUBSETS", 0)
    monkeypatch.setattr(unidirectional, "MOST_WORK", 0)
    program = solve_unidirectional(market, 200)
    assert program.value == pytest.approx(naive.Programs(market).one_way(200, runs_only(market)))
    sales = naive.points(market, program.control.offers)[0][program.control.cells]
    assert (np.diff(sales, axis=0) >= -1e-12).all()
    assert (np.diff(sales, axis=2) >= -1e-12).all()


@pytest.mark.parametrize("seed", range(6))
def test_a_partial_search_says_so_and_comes_within_a_thousandth(seed, monkeypatch):
    fares = {f"F{j}": 1000 * 0.85**j for j in range(7)}
    market = random_market(seed, models=["gam", "markov", "mnl"], fares=fares)
    full = solve_unidirectional(market)
    assert not full.control.notes
    monkeypatch.setattr(unidirectional, "ALWAYS_ALL_SUBSETS", 0)
    monkeypatch.setattr(unidirectional, "MOST_WORK", 0)
    partial = solve_unidirectional(market)
    assert "not all 2^7 subsets" in partial.control.notes[0]
    assert partial.value == pytest.approx(full.value, rel=1e-3)
