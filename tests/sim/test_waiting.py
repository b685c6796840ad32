"""Customers who wait for a cheaper fare to reopen."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from scipy import stats

from policies import DP
from sim import (
    Attrition,
    CompiledEngine,
    Demand,
    InputError,
    Market,
    NestedLimits,
    OfferTable,
    Ranked,
    Ranking,
    Segment,
    SimPyEngine,
    Waiting,
)
from tests.markets import random_market, seeds
from tests.sim.helpers import FARES, events, one_departure, wants

BUYS_UP = Ranked([Ranking(["Q", "M", "Y"], 1), Ranking(["Y"], 1)])
LATE_SALE = OfferTable([10, 4], [["Y"], FARES], [[0], [1]])


def patient(capacity, choice=BUYS_UP, share=0.5, **rest):
    segment = Segment(10, choice, waiting=Waiting(share, patience=3))
    return Market(FARES, capacity, [segment], horizon=10, **rest)


def sales(market, control, *people):
    """When each sale was made, of what, and to the customer who came when."""
    customers = one_departure(*people)
    trace = events(market, control, customers)
    revenue = SimPyEngine(market, {"it": control}).sell(customers).revenue.item()
    assert revenue == sum(event.revenue for event in trace)
    made = [event for event in trace if event.event == "sale"]
    return [(each.time_to_go, market.names[each.fare], each.customer.time_to_go) for each in made]


def test_a_customer_buys_when_the_fare_reopens_or_settles_when_patience_ends():
    people = wants("Q", 9, patience=3.0), wants("Q", 6.5, patience=3.0), wants("Q", 5)
    assert sales(patient(5), LATE_SALE, *people) == [(6, "Y", 9), (5, "Y", 5), (4, "Q", 6.5)]


def test_a_customer_whose_first_choice_is_open_does_not_wait():
    people = wants("Y", 6, patience=3.0), wants("Q", 3, patience=3.0)
    assert sales(patient(5), LATE_SALE, *people) == [(6, "Y", 6), (3, "Q", 3)]


def test_whoever_still_waits_at_departure_settles_then():
    assert sales(patient(5), NestedLimits([["Y"]], []), wants("Q", 1, patience=3.0)) == [
        (0, "Y", 1)
    ]


def test_the_last_seat_goes_to_whoever_has_waited_longest():
    people = wants("Q", 6, patience=3.0), wants("Q", 5, patience=3.0), wants("Q", 4)
    assert sales(patient(1), LATE_SALE, *people) == [(4, "Q", 6)]


def test_a_cheaper_fare_tempts_only_those_who_would_buy_it():
    table, person = (
        OfferTable([10, 4], [["Y"], ["Y", "M"]], [[0], [1]]),
        wants("Q", 6, patience=3.0),
    )
    assert sales(patient(5), table, person) == [(4, "M", 6)]
    assert sales(patient(5, Ranked([Ranking(["Q", "Y"], 1)])), table, person) == [(3, "Y", 6)]


def test_a_sale_that_opens_a_cheaper_fare_calls_those_who_wait_for_it():
    table = OfferTable([10, 7], [["Y"], ["Y", "Q"]], [[0, 0, 1, 0], [0, 0, 0, 0]])
    people = wants("Q", 9, patience=3.0), wants("Y", 8)
    assert sales(patient(3), table, *people) == [(8, "Y", 8), (8, "Q", 9)]


def test_a_cancellation_goes_to_a_waiting_customer_whose_booking_then_lives_its_full_life():
    market, limits = (
        patient(1, attrition=Attrition(denied_boarding_cost=0)),
        NestedLimits([FARES], []),
    )
    people = wants("Y", 9, cancel_time=6.0), wants("Q", 8, patience=3.0, cancel_time=7.0)
    assert sales(market, limits, *people) == [(9, "Y", 9), (6, "Q", 8)]
    cancelled = events(market, limits, one_departure(*people), "cancellation")
    assert [event.time_to_go for event in cancelled] == [6, 5]


@pytest.mark.parametrize("base", [object, NestedLimits])
def test_waiting_customers_soon_notice_when_a_users_rule_reopens_a_fare(base):
    class Rule(base):
        offers = ()

        def __init__(self):
            pass

        def offer(self, state):
            return FARES if state.time_to_go <= 4 else ["Y"]

    [(time, fare, _)] = sales(patient(5), Rule(), wants("Q", 6, patience=3.0))
    assert fare == "Q"
    assert 3.94 < time <= 4


def test_a_late_sale_loses_the_buy_up_of_the_patient_who_come_shortly_before_it():
    # One comes per unit of time. Q sells to all of the last 4 units, and 60% of the 3 before.
    market = patient(1000, Ranked([Ranking(["Q", "Y"], 1)]), share=0.6)
    [revenue] = (
        SimPyEngine(market, {"it": LATE_SALE}).sell(Demand(market).draw(range(3000))).revenue
    )
    cheap = 4 + 0.6 * 3
    assert revenue.mean() == pytest.approx(
        400 * cheap + 1000 * (10 - cheap), abs=3 * stats.sem(revenue)
    )


@settings(max_examples=15)
@given(seeds)
def test_every_waiting_customer_chooses_once_in_time_and_a_trace_tells_the_same_story(seed):
    plain = random_market(seed, attrition=seed % 2, parties=seed % 3 == 0)
    habit = Waiting(0.7, plain.horizon / 3)
    market = plain.replace(segments=[replace(each, waiting=habit) for each in plain.segments])
    engine, customers = SimPyEngine(market, {"dp": DP().plan(plain)}), Demand(market).draw(range(3))
    for departure, revenue in enumerate(engine.sell(customers).revenue[0]):
        trace = engine.trace("dp", customers, departure)
        choices = [event for event in trace if event.event in ("sale", "no sale")]
        assert sorted(c.customer.draw for c in choices) == sorted(
            c.draw for c in customers.of(departure)
        )
        for choice in choices:
            came, patience = choice.customer.time_to_go, choice.customer.patience
            assert came - patience <= choice.time_to_go <= came
        assert sum(event.revenue for event in trace) == pytest.approx(revenue)
        assert market.attrition or trace[-1].seats_left >= 0


def test_the_compiled_engine_refuses_waiting_customers_by_name():
    with pytest.raises(InputError, match="because customers wait"):
        CompiledEngine(patient(5), {"it": LATE_SALE})
