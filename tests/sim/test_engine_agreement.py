"""The compiled engine sells the same seats to the same customers as the SimPy engine."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim import Demand, NestedLimits, OfferTable
from sim.customers import NEVER
from tests.markets import random_market, seeds, subsets
from tests.sim.helpers import built_in_controls, on_both_engines

orders = st.sampled_from(["mixed", "low-to-high", "high-to-low", 0.4, -0.7])
switches = st.fixed_dictionaries(
    dict.fromkeys(["attrition", "parties", "demand_cv"], st.booleans())
)
OPTIONS = [[], ["attrition"], ["parties"], ["demand_cv"], ["attrition", "parties", "demand_cv"]]


def arbitrary_controls(market, rng):
    """Tables and limits that no optimiser would make, sized for some other market."""
    offers, overbook = subsets(market.names), int(rng.integers(3))
    starts = np.unique(rng.integers(13, size=6))[::-1] / 10 * market.horizon
    shape = len(starts), rng.integers(1, 4), rng.integers(1, 14)
    order = rng.permutation(market.names).tolist()
    nested = [order[:size] for size in np.sort(rng.integers(len(order) + 1, size=3))]
    loose = [offers[k] for k in rng.integers(len(offers), size=3)]
    levels = np.sort(rng.integers(market.capacity + 3, size=2))
    cells = rng.integers(len(offers), size=shape)
    return {
        "table": OfferTable(starts, offers, cells, overbook=overbook),
        "standard": NestedLimits(nested, levels, "standard", overbook=overbook),
        "theft": NestedLimits(loose, levels, overbook=overbook),
        "closed": NestedLimits([], []),
    }


def as_recorded(customers, market, rng):
    """Times on a coarse grid, so that events coincide. Some lie before the opening."""
    size = len(customers.draw)
    day = np.round(customers.time_to_go / market.horizon * 11)
    gone = day - rng.integers(4, size=size)
    return replace(
        customers,
        time_to_go=day / 10 * market.horizon,
        cancel_time=np.where((gone >= 0) & (gone % 3 < 2), gone / 10 * market.horizon, NEVER),
        shows=rng.random(size) < 0.8,
        seats=rng.choice([1, 1, 2, 4], size),
        price=np.where(rng.random(size) < 0.8, rng.uniform(0, 900, size), np.nan),
    )


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "+".join(options) or "plain")
@settings(max_examples=7)
@given(seeds, orders)
def test_engines_agree_for_every_built_in_policy_and_oversell_nothing(options, seed, order):
    market = random_market(seed, most_seats=7, **dict.fromkeys(options, True))
    controls = built_in_controls(market)
    outcomes = on_both_engines(market, controls, Demand(market, seed, order).draw(range(8)))
    for shown, control in zip(outcomes.shown, controls.values(), strict=True):
        allowed = market.capacity + (control.overbook if market.attrition else 0)
        assert 0 <= shown.min() <= shown.max() <= allowed


@settings(max_examples=15)
@given(seeds, seeds, switches, switches)
def test_engines_agree_when_the_plan_was_made_for_another_market(seed, other, planned, real):
    forecast = random_market(seed, most_seats=6, **planned)
    prices = np.random.default_rng(other).permutation(forecast.prices)
    market = random_market(other, fares=dict(zip(forecast.names, prices, strict=True)), **real)
    customers = Demand(market, seed).draw(range(8))
    outcomes = on_both_engines(market, built_in_controls(forecast), customers)
    assert market.attrition or outcomes.shown.max() <= market.capacity


@settings(max_examples=60)
@given(seeds, switches, orders)
def test_engines_agree_on_arbitrary_tables_and_limits(seed, options, order):
    market = random_market(seed, **options)
    controls = arbitrary_controls(market, np.random.default_rng(seed))
    on_both_engines(market, controls, Demand(market, seed, order).draw(range(12)))


@settings(max_examples=60)
@given(seeds, switches)
def test_engines_agree_on_recorded_customers_with_ties_and_prices_of_their_own(seed, options):
    market, rng = random_market(seed, **options), np.random.default_rng(seed)
    drawn = Demand(market, seed).draw(range(10))
    recorded, controls = as_recorded(drawn, market, rng), arbitrary_controls(market, rng)
    on_both_engines(market, controls, recorded)
    on_both_engines(market, controls, replace(recorded, seats=None, price=None))


@settings(max_examples=10)
@given(seeds)
def test_engines_agree_on_recorded_customers_who_come_at_the_moment_of_a_checkpoint(seed):
    market = random_market(seed, most_seats=6, attrition=seed % 2)
    controls, drawn = built_in_controls(market), Demand(market, seed).draw(range(6))
    moments = [time for control in controls.values() for time in control.checkpoints]
    moments = np.unique([0, *moments])
    times = moments[np.searchsorted(moments, drawn.time_to_go, "right") - 1]
    cancel_time = np.where(drawn.draw < 0.3, times, NEVER)
    on_both_engines(market, controls, replace(drawn, time_to_go=times, cancel_time=cancel_time))


@settings(max_examples=10)
@given(seeds, switches)
def test_a_policys_result_does_not_depend_on_the_policies_beside_it(seed, options):
    market = random_market(seed, models=["table", "user"], **options)
    controls = arbitrary_controls(market, np.random.default_rng(seed))
    customers = Demand(market, seed).draw(range(8))
    together = on_both_engines(market, controls, customers).revenue
    for row, (name, control) in enumerate(controls.items()):
        alone = on_both_engines(market, {name: control}, customers).revenue
        assert alone[0].tolist() == together[row].tolist()
