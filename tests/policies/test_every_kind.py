"""What holds for every built-in policy: the order of values, and the simplest markets."""

from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import nbinom, poisson

from policies import KINDS, exact_value, solve_dp, solve_fluid
from sim import Attrition, Independent, Market, Segment
from tests.markets import markets


def every_policy(market):
    for kind, policy in KINDS.items():
        keys = {"protect": [0] * (len(market.fares) - 1)} if kind == "fixed" else {}
        yield policy(**keys)
        if "nesting" in (field.name for field in fields(policy)):
            yield policy(nesting="standard", **keys)
    yield KINDS["fluid"](checkpoints=2)


@pytest.mark.parametrize("options", [{}, {"attrition": True}, {"parties": True}], ids=str)
def test_no_policy_beats_dp_and_dp_does_not_beat_the_bound(options):
    @given(markets(most_fares=3, most_seats=5, **options))
    @settings(max_examples=8)
    def check(market):
        optimal = solve_dp(market).value
        assert optimal <= solve_fluid(market).value * (1 + 1e-6) + 1e-9
        for policy in every_policy(market):
            assert exact_value(policy, market) <= optimal * (1 + 1e-5) + 1e-9, policy

    check()


def simple(fares, wanted, capacity=3, arrivals=4):
    return Market(fares, capacity, [Segment(arrivals, Independent(wanted, 0))])


TWO = {"Y": 100, "Q": 60}
NOTHING_TO_EARN = {
    "no seats": simple(TWO, TWO, capacity=0),
    "no arrivals": simple(TWO, TWO, arrivals=0),
    "no buyers": simple(TWO, {}),
    "all free": simple({"Y": 0, "Q": 0}, TWO),
}
ONE_PRICE = {
    "one fare": simple({"Y": 100}, {"Y": 1}),
    "equal fares": simple({"Y": 100, "Z": 100}, {"Y": 1, "Z": 2}),
    "unwanted dear fare": simple({"F": 900, "Y": 100}, {"Y": 1}),
    "unwanted cheap fare": simple({"Y": 100, "Q": 20}, {"Y": 1}),
}
SURE_TO_SHOW = Attrition(denied_boarding_cost=2000)
OPTIONS = {
    "plain": lambda market: market,
    "attrition": lambda market: market.replace(attrition=SURE_TO_SHOW),
    "cancellations": lambda market: market.replace(
        attrition=replace(SURE_TO_SHOW, cancellation_rate=0.2, no_show=0.1, refund={"Y": 1})
    ),
    "demand_cv": lambda market: market.replace(demand_cv=0.5),
    "parties": lambda market: market.replace(
        capacity=2 * market.capacity, segments=[replace(market.segments[0], party_sizes={2: 1})]
    ),
}


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("case", NOTHING_TO_EARN)
def test_where_nothing_can_be_earned_every_policy_earns_nothing(case, option):
    market = OPTIONS[option](NOTHING_TO_EARN[case])
    for policy in every_policy(market):
        assert exact_value(policy, market) == pytest.approx(0, abs=1e-9), policy


@pytest.mark.parametrize("option", ["plain", "attrition", "demand_cv", "parties"])
@pytest.mark.parametrize("case", ONE_PRICE)
def test_where_all_sales_are_at_one_price_policies_sell_to_whoever_comes(case, option):
    market = OPTIONS[option](ONE_PRICE[case])
    demand = nbinom(4, 0.5) if market.demand_cv else poisson(4)
    per_party = 200 if market.has_parties else 100
    for policy in every_policy(market):
        expected = per_party * demand.sf(np.arange(3)).sum()
        if policy.kind == "fluid":  # It opens for three quarters of the time.
            assert 0.8 * expected < exact_value(policy, market) < expected
        else:
            assert exact_value(policy, market) == pytest.approx(expected, rel=1e-6), policy
