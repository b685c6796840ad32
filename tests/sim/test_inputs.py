"""Bad input is refused with its place and cause, and edge cases give right answers."""

import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

import sim
from sim import GAM, MNL, BookingCurve, Demand, InputError, Market, NestedLimits, Segment
from tests.markets import two_fares
from tests.sim.helpers import in_line, loyal, on_both_engines

LOGIT, ENGINES = MNL({"Y": 1}), [sim.SimPyEngine, sim.CompiledEngine]


def changed(**changes):
    return lambda: two_fares().replace(**changes)


def choosing(model):
    return changed(segments=[Segment(1, model)])


def losing(**keys):
    return lambda: two_fares().replace(attrition=sim.Attrition(denied_boarding_cost=1, **keys))


def crowded():
    times = [np.linspace(1 - k / 1e6, 0, 3000) for k in range(20)]
    segments = [Segment(1, LOGIT, curve=BookingCurve(t, np.linspace(0, 1, 3000))) for t in times]
    return Market({"Y": 1} | {f"F{k}": 1 for k in range(99)}, 1, segments)


REFUSALS = {
    "fares: needs at least one fare": changed(fares={}),
    "fares.Q: must not be negative": changed(fares={"Y": 1, "Q": -1}),
    "fares.Q: must be a finite number, not NaN": changed(fares={"Y": 1, "Q": math.nan}),
    "fares: 501 fares is above the limit of 500": changed(fares={str(k): k for k in range(501)}),
    "capacity: must be a whole number": changed(capacity=2.5),
    "capacity: must be a number, not True": changed(capacity=True),
    "capacity: is too large a number": changed(capacity=10**400),
    "capacity: 100,001 is above the limit": changed(capacity=100_001),
    "capacity: 80,000,000,000 (capacity times": lambda: two_fares(100_000).scaled(20_000),
    "horizon: must be above 0": changed(horizon=0),
    "demand_cv: 3 is above the limit": changed(demand_cv=3),
    "segments: needs at least one segment": changed(segments=[]),
    "segments[1]: must be a Segment": changed(segments=[LOGIT]),
    "segments: 1,200,000 arrivals in all": changed(segments=[Segment(6e5, LOGIT)] * 2),
    "arrivals: must be a finite number": lambda: Segment(math.inf, LOGIT),
    "party_sizes.0: must be at least 1": lambda: Segment(1, LOGIT, party_sizes={0: 1}),
    "party_sizes: needs at least one weight": lambda: Segment(1, LOGIT, party_sizes={2: 0}),
    "share: must be at most 1": lambda: sim.Waiting(1.5, 1),
    "attrition.refund: unknown fare 'y'; did you mean 'Y'?": losing(refund={"y": 1}),
    "attrition.cancellation_rate: 51 is above the limit": losing(cancellation_rate=51),
    "no_show: must be at most 1": losing(no_show=10),
    "arrived[3]: falls from 0.6 to 0.5": lambda: BookingCurve([3, 2, 1, 0], [0, 0.6, 0.5, 1]),
    "arrived: must run from 0 to 1": lambda: BookingCurve([1, 0], [0, 100]),
    "arrived: has 3 values": lambda: BookingCurve([1, 0], [0, 0.5, 1]),
    "time_to_go[2]: must count down": lambda: BookingCurve([0, 1], [0, 1]),
    "segments[1].curve.time_to_go: starts at 30, before sales open": changed(
        segments=[Segment(1, LOGIT, curve=BookingCurve([30, 0], [0, 1]))]
    ),
    "segments[1].choice.attraction: unknown fare 'M'": choosing(MNL({"M": 1})),
    "segments[1].choice.components[2].lists[1].prefers: unknown fare 'M'": choosing(
        sim.Mixture([(1, LOGIT), (1, sim.Ranked([sim.Ranking(["M"], 1)]))])
    ),
    "segments[1].choice.offers: has no entry for the offer Q": choosing(
        sim.ChoiceTable([{"Y": 0.1}, {"Y": 0.1, "Q": 0.1}])
    ),
    "a GAM takes exactly one of shadow and theta": lambda: GAM({"Y": 1}),
    "shadow.Y: 2 is above the fare's attraction": lambda: GAM({"Y": 1}, shadow={"Y": 2}),
    "price_sensitivity: must be at most 0": lambda: MNL.from_utility({"Y": 900}, 0.01),
    "price_sensitivity: gives a utility of -900": lambda: MNL.from_utility({"Y": 900}, -1),
    "first_choice: probabilities add up to 1.2": lambda: sim.MarkovChain({"Y": 0.6, "Q": 0.6}),
    "transitions.Y.Y: a fare cannot lead to itself": lambda: sim.MarkovChain({}, {"Y": {"Y": 1}}),
    "prefers: must be a list": lambda: sim.Ranking("YQ", 1),
    "components: has weights too large": lambda: sim.Mixture([(1e308, LOGIT)] * 2),
    "frat5: must be above 1": lambda: sim.LowestFare({"Y": 1}, 1),
    "nests[2].attraction: 'Y' is already": lambda: sim.NestedLogit([sim.Nest({"Y": 1}, 1)] * 2),
    "levels: must not decrease": lambda: NestedLimits([[], [], []], [2, 1]),
    "levels: needs one level": lambda: NestedLimits([["Y"]], [2]),
    "sets: standard nesting needs": lambda: NestedLimits([["Y"], ["Q"]], [2], "standard"),
    "overbook: must not be negative": lambda: NestedLimits([["Y"]], [], overbook=-1),
    "starts: must be a list of times that count": lambda: sim.OfferTable([0, 1], [[]], [[0], [0]]),
    "cells: must hold positions in offers": lambda: sim.OfferTable([1], [["Y"]], [[1]]),
    "seed: must not be negative": lambda: Demand(two_fares(), -1),
    "departures: must be like range(0, 100)": lambda: Demand(two_fares()).draw(range(0, 10, 2)),
}


@pytest.mark.parametrize(("message", "build"), REFUSALS.items(), ids=list(REFUSALS))
def test_bad_input_is_refused_with_its_place_and_cause(message, build):
    with pytest.raises(InputError, match=f"^{re.escape(message)}"):
        build()


def test_curves_that_would_not_fit_in_memory_together_are_refused():
    with pytest.raises(InputError, match=r"^segments: .* \(curve points .* above the limit"):
        crowded()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("starts", [1, 2]),
        ("time_to_go", [1, 9]),
        ("time_to_go", [9, math.nan]),
        ("segment", [0, 1]),
        ("first_choice", [0, 4]),
        ("first_choice", [0, 0.5]),
        ("draw", [0.5, 1]),
        ("draw", [0.5]),
        ("seats", [1, 0]),
        ("price", [1, math.inf]),
        ("cancel_time", [5, 5]),
    ],
)
def test_recorded_customers_that_do_not_fit_the_market_are_refused(engine, column, values):
    customers = replace(in_line("YQ"), **{column: np.array(values)})
    with pytest.raises(InputError, match=rf"^customers\.{column}"):
        engine(loyal(2), {"it": NestedLimits([["Y"]], [])}).sell(customers)


@pytest.mark.parametrize("engine", ENGINES)
def test_customers_and_controls_made_for_other_fares_are_refused(engine):
    with pytest.raises(InputError, match=r"^customers\.first_choice"):
        engine(two_fares(), {}).sell(Demand(loyal(2)).draw(range(5)))
    with pytest.raises(InputError, match=r"^policy 'it'.*unknown fare 'M'"):
        engine(two_fares(), {"it": NestedLimits([["M"]], [])})


@pytest.mark.parametrize(
    "market",
    [two_fares(0), two_fares().scaled(0), choosing(MNL({}))()],
    ids=["no seats", "no arrivals", "no interest"],
)
def test_a_market_with_nothing_to_sell_or_nobody_to_buy_earns_nothing(market):
    customers = Demand(market, order="low-to-high").draw(range(3))
    outcomes = on_both_engines(market, {"open": NestedLimits([["Y", "Q"]], [])}, customers)
    assert outcomes.revenue.tolist() == outcomes.shown.tolist() == [[0, 0, 0]]


def test_fares_are_numbered_from_the_dearest_and_equal_prices_keep_their_order():
    market = Market({"Q": 5, "Y": 9, "B": 5, "A": 5}, 1, [Segment(1, LOGIT)])
    assert market.names == ("Y", "Q", "B", "A")


def test_markets_and_errors_survive_the_trip_to_another_process():
    error, market = pickle.loads(pickle.dumps((InputError("bad", "key", "a.toml"), two_fares())))
    assert str(error) == "a.toml: key: bad"
    draws = [Demand(each).draw(range(2)).draw.tolist() for each in (market, two_fares())]
    assert draws[0] == draws[1]
