"""The optimal dynamic program against a naive one over all subsets."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies import (
    DP,
    IndependentDP,
    efficient_sets,
    exact_value,
    independent_equivalent,
    solve_dp,
)
from sim import MNL, Attrition, BookingCurve, InputError, Market, Segment
from tests.markets import markets, three_fares, two_fares
from tests.policies import known, naive

any_market = markets() | markets(attrition=True, most_seats=5) | markets(parties=True)


@given(any_market)
def test_continuous_time_equals_the_naive_program_and_the_table_earns_it(market):
    program = solve_dp(market)
    # More room to overbook than the program allows itself must gain nothing.
    expected = naive.Programs(market, program.overbook + 3 * bool(market.attrition)).continuous()
    assert program.value == pytest.approx(expected[0], rel=2e-5, abs=1e-6)
    assert exact_value(DP(), market) == pytest.approx(expected[0], rel=2e-5, abs=1e-6)


@given(markets() | markets(parties=True))
def test_discrete_time_equals_the_naive_program(market):
    busiest = max(naive.arrivals(market, a, b).sum() / (a - b) for a, b in naive.pieces(market))
    periods = int(busiest * market.horizon) + 5
    expected = naive.Programs(market).discrete(periods)
    program, step = solve_dp(market, periods), market.horizon / periods
    assert program.value == pytest.approx(expected[-1, 0])
    assert program.value_at(3 * step, market.capacity) == pytest.approx(expected[3, 0])
    if market.capacity:
        bid_price = expected[2, 0] - expected[2, 1]
        assert program.bid_price(3 * step, market.capacity) == pytest.approx(bid_price, abs=1e-9)


@given(markets() | markets(attrition=True, most_seats=5), st.floats(0, 1))
def test_bid_price_action_and_price_are_right_at_any_state(market, share):
    program, time = solve_dp(market), share * market.horizon
    brute = naive.Programs(market, program.overbook)
    values, close = brute.continuous(time), 1e-4 * market.prices[0]
    start, end = next(piece for piece in naive.pieces(market) if piece[1] < time or not piece[1])
    mix = naive.arrivals(market, start, end)
    gains = brute.gains(values, mix / (mix.sum() or 1), time)[0]
    for held in brute.held[:-1]:
        left = market.capacity - held
        assert program.value_at(time, left) == pytest.approx(values[held], abs=close)
        assert program.bid_price(time, left) == pytest.approx(
            values[held] - values[held + 1], abs=close
        )
        chosen = brute.offers.index(program.offer(time, left))
        assert gains[chosen, held] == pytest.approx(gains[:, held].max(), abs=close)
        if (sold := mix[0] @ brute.bought[chosen]).any():
            assert program.price(time, left) == pytest.approx(sold @ market.prices / sold.sum())
    assert program.offer(time, -program.overbook) == frozenset()
    assert program.price(time, -program.overbook) is None


@given(markets(curves=False))
@settings(max_examples=10)
def test_theorem_6_larger_sets_open_with_less_time_and_more_seats(market):
    program, sets = solve_dp(market), (frozenset(), *efficient_sets(market).sets)
    times, seats = np.linspace(0, market.horizon, 9), range(market.capacity + 1)
    actions = np.array([[sets.index(program.offer(t, x)) for x in seats] for t in times])
    assert (np.diff(actions, axis=0) <= 0).all()
    assert (np.diff(actions, axis=1) >= 0).all()


@given(markets())
def test_theorem_7_the_independent_equivalent_has_the_same_value(market):
    equivalent = independent_equivalent(market)
    assert solve_dp(equivalent).value == pytest.approx(solve_dp(market).value, rel=1e-5)


@given(markets(models=["independent"]) | markets(models=["independent"], attrition=True))
@settings(max_examples=12)
def test_lee_and_hersh_are_optimal_when_demand_is_independent(market):
    assert exact_value(IndependentDP(), market) == pytest.approx(solve_dp(market).value, rel=2e-5)


def test_lee_and_hersh_keep_the_cheap_fare_open_that_choice_would_close():
    market = two_fares(22)
    assert exact_value(IndependentDP(), market) < 0.99 * solve_dp(market).value


@pytest.mark.parametrize(
    ("market", "value"),
    [
        (two_fares(), 20_666.9),
        (three_fares(), 10_582.0),
        (known.mixed_models(), 12_700.0),
        (known.five_fares(), 8_387.7),
        (known.overbooking(), 8_655.0),
        (known.overbooking(denied_boarding_cost=1e12), 8_324.5),
    ],
)
def test_known_optimal_values_are_met(market, value):
    assert solve_dp(market).value == pytest.approx(value, abs=0.1)
    assert exact_value(DP(), market) == pytest.approx(value, abs=0.1)


@pytest.mark.parametrize("crowd", [300, 100_000])
def test_the_table_follows_a_few_dear_customers_who_come_before_a_cheap_crowd(crowd):
    early, late = BookingCurve([1, 0.5], [0, 1]), BookingCurve([0.5, 0], [0, 1])
    dear = Segment(20, MNL({"Y": 1, "M": 1.5}), curve=early)
    cheap = Segment(crowd, MNL({"Q": 1}), curve=late)
    market = Market({"Y": 1000, "M": 700, "Q": 100}, 12, [dear, cheap])
    # The crowd takes every seat that is left, so a seat sold earlier earns its price less 100.
    premiums = Market({"Y": 900, "M": 600}, 12, [dear])
    expected = naive.Programs(premiums).continuous()[0] + 12 * 100
    assert exact_value(DP(), market) == pytest.approx(expected, rel=2e-5)


def test_overbooking_without_end_is_refused_where_it_would_not_finish():
    market = two_fares().scaled(10_000).replace(attrition=Attrition(denied_boarding_cost=1))
    with pytest.raises(InputError, match=r"attrition: .* \(bookings times arrivals and"):
        solve_dp(market)


def test_periods_that_hold_more_than_one_customer_are_refused():
    with pytest.raises(InputError, match="periods: 39 are too few"):
        solve_dp(two_fares(), 39)


@pytest.mark.parametrize(
    ("time", "seats", "place"), [(2, 1, "time_to_go"), (1, 29, "seats_left"), (1, 0, "seats_left")]
)
def test_a_state_outside_the_market_has_no_bid_price(time, seats, place):
    with pytest.raises(InputError, match=place):
        solve_dp(two_fares()).bid_price(time, seats)
