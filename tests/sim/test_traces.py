"""What happens within a departure: its events, their order, and its accounts."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from policies import DP, FCFS, UnidirectionalDP
from sim import Attrition, Demand, NestedLimits, OfferTable, SimPyEngine
from tests.markets import random_market, seeds, two_fares
from tests.sim.helpers import FARES, events, in_line, loyal, on_both_engines, one_departure, wants

OPEN = NestedLimits([FARES], [])
ATTRITION = Attrition(denied_boarding_cost=1500, refund={"Y": 1, "M": 0.5})


def reopenings(market, policy, departures):
    engine = SimPyEngine(market, {"it": policy.plan(market)})
    customers = Demand(market, seed=1).draw(range(departures))
    traces = [engine.trace("it", customers, departure) for departure in range(departures)]
    return sum(not b.offer <= a.offer for trace in traces for a, b in pairwise(trace))


@given(seeds)
def test_a_closed_fare_never_reopens_under_the_unidirectional_program(seed):
    assert reopenings(random_market(seed, attrition=seed % 2), UnidirectionalDP(), 10) == 0


def test_closed_fares_do_reopen_under_the_unrestricted_program():
    assert reopenings(two_fares(), DP(), 10) > 0


@settings(max_examples=20)
@given(seeds)
def test_a_trace_accounts_for_every_customer_seat_and_dollar(seed):
    market = random_market(seed, attrition=seed % 2, parties=seed % 3 == 0)
    customers = Demand(market, seed).draw(range(4))
    engine = SimPyEngine(market, {"fcfs": FCFS().plan(market), "dp": DP().plan(market)})
    outcomes, change = engine.sell(customers), {"sale": -1, "cancellation": 1, "no-show": 1}
    for row, departure in np.ndindex(2, 4):
        trace = engine.trace(["fcfs", "dp"][row], customers, departure)
        served = [each.customer for each in trace if each.event in ("sale", "no sale")]
        assert served == list(customers.of(departure))
        assert sum(each.revenue for each in trace) == pytest.approx(
            outcomes.revenue[row, departure]
        )
        assert trace[-1].seats_left == market.capacity - outcomes.shown[row, departure]
        for before, event in pairwise(trace):
            seats = change[event.event] * event.customer.seats if event.event in change else 0
            assert event.seats_left == before.seats_left + seats
            assert event.time_to_go <= before.time_to_go
            assert event.event != "sale" or market.names[event.fare] in event.offer
            assert event.seats_left >= 0 or (market.attrition and row)


def test_revenue_is_net_of_refunds_and_denied_boardings():
    people = one_departure(
        wants("Y", 9, cancel_time=5.0),
        wants("M", 8, shows=False, price=600.0),
        wants("Q", 7, seats=2),
        wants("Y", 6),  # Refused: the two extra seats are taken.
        wants("M", 4),
    )
    control = NestedLimits([FARES], [], overbook=2)
    outcomes = on_both_engines(loyal(2, attrition=ATTRITION), {"open": control}, people)
    assert outcomes.revenue.item() == 0 + 300 + 800 + 700 - 1500
    assert outcomes.shown.item() == 3


def test_nothing_is_overbooked_in_a_market_without_attrition():
    controls = {"open": NestedLimits([FARES], [], overbook=2)}
    assert on_both_engines(loyal(2), controls, in_line("QQYY")).revenue.item() == 800


@pytest.mark.parametrize("moment", [0.1, 0.3, 0.7, 1 / 3, 2.9, 0.0])
def test_a_seat_cancelled_at_the_moment_of_a_request_is_there_to_sell(moment):
    people = [wants("Q", 9.9, cancel_time=moment), *(wants(None, t) for t in (7.7, 5.3, 3.1))]
    people += [wants("M", moment, cancel_time=moment), wants("Y", moment)]
    market = loyal(1, attrition=ATTRITION)
    outcomes = on_both_engines(market, {"open": OPEN}, one_departure(*people))
    assert outcomes.revenue.item() == 400 + 350 + 1000


def test_a_tables_step_is_in_force_from_its_very_start():
    table = OfferTable([10, 5], [["Y"], ["Y", "Q"]], [[0], [1]])
    people = one_departure(wants("Q", np.nextafter(5, 6)), wants("Q", 5))
    assert on_both_engines(loyal(3), {"table": table}, people).revenue.item() == 400
    assert [sale.time_to_go for sale in events(loyal(3), table, people, "sale")] == [5]


def test_a_recorded_price_is_paid_for_the_first_choice_only():
    people = one_departure(
        wants("M", 0.9, price=555.0),  # The second of two fares is Q.
        wants("M", 0.8, draw=0.1, price=555.0),
        wants("Y", 0.7),
    )
    control = NestedLimits([["Y"], ["Y", "Q"]], [4])
    assert on_both_engines(two_fares(5), {"it": control}, people).revenue.item() == 555 + 2 * 1000
