"""Arrival order keeps the times, and permutes the customers who have a first choice."""

from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from sim import CompiledEngine, Demand, InputError, NestedLimits
from sim.order import phases
from tests.markets import markets, random_market, three_fares, two_fares

strengths = st.sampled_from([-1, 1]) | st.floats(-1, 1)


def by_price(market, people):
    """Those who want each price, in their order. Those who want none keep their times too."""
    groups, prices = defaultdict(list), [*market.prices, None]
    for each in people:
        price = prices[each.first_choice]
        groups[price].append(each if price is None else each[1:])
    return groups


@settings(max_examples=50)
@given(markets(demand_cv=True), strengths)
def test_every_strength_keeps_the_times_and_the_order_within_each_price(market, strength):
    mixed, ordered = (Demand(market, 1, order).draw(range(6)) for order in (0, strength))
    assert ordered.time_to_go.tolist() == mixed.time_to_go.tolist()
    for departure in range(6):
        assert by_price(market, ordered.of(departure)) == by_price(market, mixed.of(departure))


@pytest.mark.parametrize(("order", "sign"), [("low-to-high", 1), ("high-to-low", -1)])
@given(markets())
def test_a_named_order_is_a_stable_sort_by_the_price_of_the_first_choice(order, sign, market):
    def buyers(customers, departure):
        return [c[1:4] for c in customers.of(departure) if c.first_choice < len(market.fares)]

    mixed, ordered = (Demand(market, 2, each).draw(range(6)) for each in ("mixed", order))
    for departure in range(6):
        expected = sorted(buyers(mixed, departure), key=lambda who: sign * market.prices[who[1]])
        assert buyers(ordered, departure) == expected


def test_a_greater_strength_moves_cheap_customers_earlier_on_every_departure():
    def earliness(strength):
        customers = Demand(two_fares(), 3, strength).draw(range(100))
        cheap = customers.time_to_go * (customers.first_choice == 1)
        return np.add.reduceat(cheap, customers.starts[:-1])

    gains = np.diff([earliness(strength) for strength in np.linspace(-1, 1, 9)], axis=0)
    assert gains.min() > -1e-9
    assert gains.mean(axis=1).min() > 0


@pytest.mark.parametrize(
    ("order", "values"),
    [
        ("mixed", [20_155.7, 20_414.2, 20_371.3]),
        ("low-to-high", [19_861.3, 19_907.9, 20_368.6]),
        ("high-to-low", [20_450.0, 20_457.0, 20_415.1]),
    ],
)
def test_two_fares_earn_their_values_by_brute_force_under_each_order(order, values):
    market, sets = two_fares(), [["Y"], ["Y", "Q"]]
    controls = {
        "fcfs": NestedLimits(sets[1:], []),
        "theft": NestedLimits(sets, [9]),
        "standard": NestedLimits(sets, [19], "standard"),
    }
    customers = Demand(market, 4, order).draw(range(100_000))
    revenue = CompiledEngine(market, controls).sell(customers).revenue
    assert (abs(revenue.mean(axis=1) - values) < 3.5 * stats.sem(revenue, axis=1)).all()


@given(markets(), strengths)
def test_the_phases_of_an_order_hold_all_the_demand(market, strength):
    arrivals = np.array([segment.arrivals for segment in market.segments])
    expected = arrivals[:, None] * market.responses.first_choices[:, :-1]
    assert phases(market, strength).sum(axis=0) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("strength", [-0.6, 0.3, 1])
@pytest.mark.parametrize("market", [three_fares(), random_market(5, fares=three_fares().fares)])
def test_the_phases_give_the_chances_of_who_comes_first(market, strength):
    market = market.scaled(3 / market.arrivals)
    wanted = phases(market, strength).sum(axis=1)
    total = wanted.sum(axis=1, keepdims=True)
    expected = (wanted / total * np.exp(-total.cumsum(axis=0)) * np.expm1(total)).sum(axis=0)
    customers = Demand(market, 5, strength).draw(range(40_000))
    buyers = np.flatnonzero(customers.first_choice < 3)
    _, first = np.unique(np.searchsorted(customers.starts, buyers, "right"), return_index=True)
    seen = np.bincount(customers.first_choice[buyers[first]], minlength=3) / 40_000
    assert seen == pytest.approx(expected, abs=0.009)


@pytest.mark.parametrize(
    ("order", "cause"),
    [("low-to-hihg", "did you mean 'low-to-high'"), (1.5, "at most 1"), ("nan", "not NaN")],
)
def test_an_unknown_order_is_refused(order, cause):
    with pytest.raises(InputError, match=f"^order: .*{cause}"):
        Demand(two_fares(), order=order)
