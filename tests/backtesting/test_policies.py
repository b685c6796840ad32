"""Policies in a replay: what they see, and what they earn where the answer is known."""

import numpy as np
import pandas as pd
import pytest

from experiments import backtest
from policies import DP, KINDS, efficient_sets, solve_dp
from sim import (
    BookingCurve,
    Demand,
    Independent,
    InputError,
    Market,
    NestedLimits,
    Segment,
    SimPyEngine,
)
from tests.backtesting.files import Open, day, random_file, revenue, rows


def clockwork(days=8):
    """Each departure gets six requests at 100, and later three at 400."""
    return rows(*((d, *each) for d in range(days) for each in [(2, 100)] * 6 + [(1, 400)] * 3))


def test_policies_learn_to_keep_seats_for_demand_that_always_comes():
    result = backtest(clockwork(), capacity=3, start=day(4))
    assert revenue(result) == {"dp": 4 * 1200, "emsr-b": 4 * 1200, "fcfs": 4 * 300}
    assert result.policies["opportunity_pct"].tolist() == [100, 100, 0]


@pytest.mark.parametrize("fares", [False, True])
def test_with_seats_to_spare_no_request_is_refused_however_unexpected(fares):
    table = random_file(10, longest=4, fares=fares)
    table = pd.concat(
        [table, table[table["lead_time"] == 4].tail(3).assign(lead_time=0, departure=day(9))]
    )
    result = backtest(table, capacity=200)
    assert result.policies["revenue"].tolist() == [pytest.approx(table["price"].sum())] * 3
    assert "no policy had anything to gain" in result.text()


def test_dp_planned_on_history_comes_close_to_the_optimum_of_the_true_market():
    early = Segment(24, Independent({"Q": 3, "M": 1}, 0), curve=BookingCurve([2, 1], [0, 1]))
    late = Segment(8, Independent({"Y": 1, "M": 1}, 0), curve=BookingCurve([1, 0], [0, 1]))
    market = Market({"Y": 500, "M": 300, "Q": 150}, 16, [early, late], horizon=2)
    customers = Demand(market, seed=1).draw(range(120))
    table = pd.DataFrame(
        {
            "departure": day(np.repeat(np.arange(120), np.diff(customers.starts))),
            "lead_time": customers.time_to_go,
            "price": market.prices[customers.first_choice],
        }
    )
    ideal = SimPyEngine(market, {"dp": solve_dp(market).control}).sell(customers).revenue[0, 30:]
    for each in table, table.assign(fare=np.array(market.names)[customers.first_choice]):
        result = backtest(each, "dp", capacity=16, start=day(30))
        assert revenue(result)["dp"] == pytest.approx(ideal.sum(), rel=0.01)
        assert result.fcfs < 0.8 * ideal.sum()


@pytest.mark.parametrize("buy_up", [0, 0.2])
def test_every_built_in_policy_gains_where_dear_requests_come_late(buy_up):
    kinds = ["fixed,protect=[2,4]" if kind == "fixed" else kind for kind in KINDS]
    table = random_file(12, mean=16, longest=3, fares=True)
    result = backtest(table, kinds, capacity=6, start=day(9), buy_up=buy_up)
    gains = result.policies.set_index("name")["gain"]
    assert gains.pop("fcfs") == 0
    assert gains.min() > 0


def test_a_control_lasts_the_whole_sale_and_its_own_checkpoints_are_kept():
    calls = []

    class Late(Open):
        checkpoints = (5.5,)

        def offer(self, state):
            assert sum(state.sold.values()) == state.capacity - state.seats_left
            return state.fares

        def replan(self, state):
            calls.append(state.time_to_go)

    result = backtest(random_file(30, longest=9, cancels=True), Late, capacity=40, start=day(20))
    assert calls == [5.5] * 10
    assert revenue(result)["Late"] == result.fcfs


def test_a_users_policy_plans_on_the_seats_and_the_demand_that_are_left():
    markets = []

    class Planner:
        def plan(self, market):
            markets.append((market.horizon, market.capacity, round(market.arrivals, 9)))
            return Open()

    table = rows(*((d, lead, 90) for d in range(20) for lead in (6, 6, 6, 2)))
    backtest(table, Planner, capacity=9, start=day(19))
    assert markets == [(6, 9, 4), (2, 6, 1)]


@pytest.mark.parametrize("rate", [0.25, 1])
def test_refused_requests_buy_the_next_fare_at_the_stated_rate(rate):
    table = rows(*((d, 1, price) for d in range(12) for price in [100] * 100 + [400]))
    result = backtest(table, "fixed,protect=[999]", capacity=200, start=day(2), buy_up=rate)
    paid = result.decisions.query("price == 100").iloc[:, -1]
    assert set(paid) <= {0, 400}
    assert (paid > 0).mean() == pytest.approx(rate, abs=3 * (rate * (1 - rate) / 1000) ** 0.5)


def test_the_market_planned_for_buy_up_chooses_as_its_segments_do_and_needs_no_enumeration():
    markets = []

    class Watcher:
        def plan(self, market):
            markets.append(market)
            return Open()

    backtest(random_file(12, longest=4), Watcher, capacity=9, start=day(11), buy_up=0.4)
    market = markets[0]
    offer, mixed = frozenset(market.names[:5]), Market.choice(market)
    assert len(market.segments) > 1
    assert efficient_sets(market).method == "Markov chain"
    assert market.choice().probabilities(offer) == pytest.approx(mixed.probabilities(offer))


def test_a_party_that_can_never_fit_has_no_seats_kept_for_it():
    requests = [(d, *each) for d in range(6) for each in [(2, 100, 1), (1, 900, 4)]]
    result = backtest(rows(*requests, names=["lead_time", "price", "seats"]), capacity=3, bands=2)
    assert result.policies["revenue"].tolist() == [600] * 3


def test_dp_overbooks_for_the_cancellations_of_the_past_only_when_denials_have_a_cost():
    days = [*range(8), *range(40, 44)]
    requests = [(d, 30, 100, d - 1 if k % 2 else None) for d in days for k in range(40)]
    table = rows(*requests, names=["lead_time", "price", "cancelled"])
    careful = backtest(table, DP(), capacity=10, start=day(8))
    bold = backtest(table, DP(), capacity=10, start=day(8), denied_boarding_cost=200)
    assert (careful.decisions["paid dp"] > 0).sum() == 4 * 10
    assert revenue(bold)["dp"] >= 4 * 900
    # If half show, a 20th booking is denied with a chance of a half, and so just breaks even.
    assert (bold.decisions["paid dp"] > 0).sum() / 4 == pytest.approx(19, abs=1)
    assert any("No policy overbooks" in note for note in careful.notes)
    with pytest.raises(InputError, match="needs --denied-boarding-cost"):
        backtest(table, "emsr-b,overbook=3", capacity=10)


def test_a_failing_policy_is_named_with_its_departure():
    class Broken:
        def offer(self, state):
            return ["Z"]

    with pytest.raises(
        InputError, match=r"departure 2024-01-05: policy 'Broken'.*unknown fare 'Z'"
    ):
        backtest(clockwork(), Broken, capacity=3, start=day(4))


def test_dp_keeps_seats_for_dear_parties_too_large_for_its_table():
    table = rows(*((d, lead, price) for d in range(8) for lead, price in [(2, 10), (1, 500)] * 4))
    result = backtest(table.assign(seats=12), "dp", capacity=26, start=day(6))
    assert revenue(result) == {"dp": 2 * 24 * 500}


@pytest.mark.parametrize("cancels", [False, True])
def test_a_plan_that_overbooks_needs_the_cost_of_a_denied_boarding(cancels):
    class Bold:
        def plan(self, market):
            return NestedLimits([market.fares], [], overbook=2)

    with pytest.raises(InputError, match="'Bold': overbooks, so it needs --denied-boarding-cost"):
        backtest(random_file(6, longest=2, cancels=cancels), Bold, capacity=3)
