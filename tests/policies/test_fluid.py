"""The fluid program against SciPy's linear programming, and as a bound."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from policies import Fluid, efficient_sets, exact_value, solve_dp, solve_fluid
from policies.optimum import optimum
from sim import Attrition, InputError, Segment, State, Waiting
from tests.markets import markets, three_fares, two_fares
from tests.policies import known, naive


def linear_program(market, seats):
    """A time share for every subset, in every piece of time, for every size of party."""
    bought = naive.purchases(market, naive.subsets(market))
    tables = [naive.arrivals(market, *piece) for piece in naive.pieces(market)]
    sold = np.array([size * row @ bought for t in tables for size, row in enumerate(t, 1)])
    shares = np.kron(np.eye(len(sold)), np.ones(len(bought)))
    cost, use = -(sold @ market.prices).ravel(), sold.sum(axis=2).ravel()
    return -linprog(cost, [use], [seats], shares, np.ones(len(sold))).fun


@given(markets() | markets(parties=True))
def test_value_shares_sales_and_dual_price_solve_the_linear_program(market):
    fluid, seats = solve_fluid(market), market.capacity
    assert fluid.value == pytest.approx(linear_program(market, seats), abs=1e-6)
    sales = np.array(list(fluid.sales.values()))
    assert sales @ market.prices == pytest.approx(fluid.value)
    assert sum(share.sales for share in fluid.time_shares) == pytest.approx(sales.sum())
    assert sales.sum() <= seats + 1e-9
    slope = (linear_program(market, seats + 1e-4) - fluid.value) / 1e-4
    assert fluid.dual_price == pytest.approx(slope, abs=0.01)


@given(markets(curves=False))
def test_proposition_4_the_bound_is_the_frontier_at_seats_per_customer(market):
    rho = market.capacity / (market.arrivals or 1)
    expected = market.arrivals * efficient_sets(market).revenue_at(rho)
    assert solve_fluid(market).value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("market", "bound"),
    [
        (two_fares(), 21_333.3),
        (three_fares(), 11_146.5),
        (known.mixed_models(), 13_411.7),
        (known.five_fares(), 8_425.0),
    ],
)
def test_known_bounds_are_met(market, bound):
    assert solve_fluid(market).value == pytest.approx(bound, abs=0.05)


def test_the_policy_follows_example_5s_time_shares_larger_set_first():
    market = two_fares(24)
    shares = [(set(s.offer), s.share, s.sales) for s in solve_fluid(market).time_shares]
    assert shares == [
        ({"Y", "Q"}, pytest.approx(0.6), pytest.approx(16)),
        ({"Y"}, pytest.approx(0.4), pytest.approx(8)),
    ]
    control = Fluid().plan(market)
    offers = [control.offer(State(time, 9, 24, {}, {}, frozenset())) for time in (0.401, 0.399)]
    assert offers == [{"Y", "Q"}, {"Y"}]


def test_a_checkpoint_plans_for_the_seats_and_time_then_left():
    control = Fluid(checkpoints=[0.5]).plan(two_fares(24))
    # 20 customers and 11 seats: both fares for 0.3 of the time, since 10 + 0.3 * 10 / 3 = 11.
    plan = control.replan(State(0.5, 11, 24, {}, {}, frozenset()))
    offers = [plan.offer(State(time, 9, 24, {}, {}, frozenset())) for time in (0.351, 0.349)]
    assert offers == [{"Y", "Q"}, {"Y"}]


@given(markets(most_seats=3))
@settings(max_examples=8)
def test_the_policy_nears_the_bound_as_the_market_grows(market):
    large = market.scaled(400).replace(capacity=400 * market.capacity)
    assert exact_value(Fluid(), large) == pytest.approx(solve_fluid(large).value, rel=0.03)


def test_no_shows_stretch_the_seats_and_cheap_denials_lift_the_limit():
    def bound(cost):
        attrition = Attrition(denied_boarding_cost=cost, no_show=0.5)
        return solve_fluid(two_fares(6).replace(attrition=attrition)).value

    assert bound(5000) == pytest.approx(12 * 1000)
    assert bound(1000) == pytest.approx(20 * 1000 - (10 - 6) * 1000)


def test_the_bound_holds_when_nearly_every_booking_cancels():
    attrition = Attrition(denied_boarding_cost=1e5, cancellation_rate=20, refund={"Y": 1})
    market = two_fares(0).replace(attrition=attrition)
    assert solve_dp(market).value == pytest.approx(solve_fluid(market).value, rel=3e-6)


def test_a_checkpoint_before_sales_open_is_refused():
    with pytest.raises(InputError, match="checkpoints: 2 is before sales open"):
        Fluid(checkpoints=[2]).plan(two_fares())


def test_dp_is_called_optimal_only_where_it_is():
    market, choice = two_fares(), two_fares().segments[0].choice
    assert optimum(market).optimal == solve_dp(market).value
    groups = market.replace(segments=[Segment(20, choice, party_sizes={2: 1})])
    lapsing = groups.replace(attrition=Attrition(denied_boarding_cost=2000, no_show=0.1))
    for other in (market.replace(demand_cv=0.3), lapsing):
        found = optimum(other)
        assert (found.optimal, found.upper_bound) == (None, solve_fluid(other).value)
        assert "No optimum is known" in found.notes[0]
    waiting = market.replace(segments=[Segment(40, choice, waiting=Waiting(0.5, 0.1))])
    for found in (optimum(waiting), optimum(market, "low-to-high")):
        assert (found.optimal, found.upper_bound) == (None, None)
