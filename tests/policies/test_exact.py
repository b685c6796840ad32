"""The exact evaluator against matrix exponentials, closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import nbinom, poisson

from policies import (
    DP,
    FCFS,
    ChoiceLittlewood,
    EMSRb,
    Fixed,
    Fluid,
    NoExactValue,
    UnidirectionalDP,
    exact_value,
)
from policies.base import plan
from sim import (
    MNL,
    Attrition,
    CompiledEngine,
    Demand,
    Independent,
    Market,
    NestedLimits,
    OfferTable,
    Segment,
    Waiting,
)
from sim.controls.tables import Replanned
from tests.markets import random_market, seeds, three_fares, two_fares
from tests.policies import known, naive, naive_chain

NESTINGS = ["theft", "standard"]
OPTIONS = [{}, {"attrition": True}, {"parties": True}]
SUBSTITUTING = ["independent", "mnl", "gam", "markov", "ranked", "lowest-fare"]


def random_limits(market, seed, nesting):
    """Nested sets in any order of fares, which may leave one out."""
    rng = np.random.default_rng(seed)
    names = rng.permutation(market.names).tolist()
    sets = [names[: k + 1] for k in range(len(names)) if rng.random() < 0.85]
    levels = np.sort(rng.integers(market.capacity + 2, size=len(sets[1:])))
    return NestedLimits(sets, levels, nesting, overbook=2 * bool(market.attrition))


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("nesting", NESTINGS)
@given(seed=seeds)
@settings(max_examples=12)
def test_nested_limits_equal_the_matrix_exponential(seed, nesting, options):
    market = random_market(seed, most_fares=3, most_seats=5, **options)
    control = random_limits(market, seed, nesting)
    assert exact_value(control, market) == pytest.approx(
        naive_chain.value(market, control), abs=1e-7
    )


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@given(seed=seeds)
@settings(max_examples=8)
def test_a_random_table_equals_the_matrix_exponential(seed, options):
    market, rng = (
        random_market(seed, most_fares=3, most_seats=4, **options),
        np.random.default_rng(seed),
    )
    offers = naive.subsets(market)
    cells = rng.integers(len(offers), size=(3, 2, 4))
    table = OfferTable(market.horizon * np.array([1.5, 0.6, 0.2]), offers, cells, overbook=1)
    assert exact_value(table, market) == pytest.approx(naive_chain.value(market, table), abs=1e-7)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@given(seed=seeds)
@settings(max_examples=6)
def test_a_one_way_table_equals_the_matrix_exponential_on_another_market(seed, options):
    fares = {"Y": 1000, "Q": 600}
    market = random_market(seed, fares=fares, most_seats=4, **options)
    planned = two_fares(4).scaled(0.2).replace(horizon=market.horizon)
    control = UnidirectionalDP(periods=12).plan(planned)
    assert exact_value(control, market) == pytest.approx(
        naive_chain.value(market, control), abs=1e-7
    )


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@given(seed=seeds)
@settings(max_examples=4)
def test_a_replanned_control_equals_the_matrix_exponential(seed, options):
    market = random_market(seed, most_fares=2, most_seats=4, **options)
    rng, offers = np.random.default_rng(seed), naive.subsets(market)
    starts = market.horizon * np.array([1, 0.8, 0.5, 0.1])
    cells = rng.integers(len(offers), size=(7, 4, 1))
    opening, *tables = (OfferTable(starts, offers, each, overbook=1) for each in cells)
    times = [0.6 * market.horizon, 0.3 * market.horizon]
    control = Replanned(opening, times, [tables[:3], tables[3:]])
    expected = naive_chain.replanned_value(market, control)
    assert exact_value(control, market) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("nesting", NESTINGS)
@given(seeds, st.sampled_from([1, -1, 0.5, -0.2, 0.9]), st.booleans())
def test_sorted_arrivals_equal_the_matrix_exponential(nesting, seed, order, parties):
    market = random_market(seed, models=SUBSTITUTING, most_seats=5, curves=False, parties=parties)
    control = random_limits(market, seed, nesting)
    expected = naive_chain.sorted_value(market, control, order)
    assert exact_value(control, market, order) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "order"),
    [
        *((options, 0) for options in OPTIONS),
        ({"demand_cv": True, "attrition": True}, 0),
        ({"demand_cv": True, "parties": True}, 1),
        ({}, -0.6),
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_simulation_agrees_with_the_exact_value(seed, options, order):
    market = random_market(seed, models=SUBSTITUTING, most_fares=3, most_seats=8, **options)
    policies = [ChoiceLittlewood(), EMSRb(nesting="standard")]
    policies += [] if order else [DP(), UnidirectionalDP(), Fluid(checkpoints=1)]
    controls = {policy.name: plan(policy, market) for policy in policies}
    sold = CompiledEngine(market, controls).sell(Demand(market, seed, order).draw(range(40_000)))
    for control, revenue in zip(controls.values(), sold.revenue, strict=True):
        error = revenue.std() / 200
        assert exact_value(control, market, order) == pytest.approx(revenue.mean(), abs=4 * error)


@pytest.mark.parametrize("cv", [1e-300, 9e-6, 2e-5, 0.05, 0.3, 1, 2])
@pytest.mark.parametrize(("seats", "mean"), [(3, 5), (300, 280)])
def test_a_gamma_factor_makes_demand_negative_binomial(cv, seats, mean):
    market = Market({"Y": 1}, seats, [Segment(mean, MNL({"Y": 1}, 0))], demand_cv=cv)
    demand = nbinom(cv**-2, 1 / (1 + mean * cv**2)) if cv > 1e-4 else poisson(mean)
    assert exact_value(FCFS(), market) == pytest.approx(demand.sf(np.arange(seats)).sum(), rel=1e-6)


def test_pairs_on_an_odd_capacity_leave_the_last_seat_empty():
    market = Market({"Y": 10}, 7, [Segment(3, MNL({"Y": 1}, 0), party_sizes={2: 1})])
    assert exact_value(FCFS(), market) == pytest.approx(20 * poisson(3).sf([0, 1, 2]).sum())


@pytest.mark.parametrize(
    ("market", "policy", "order", "value"),
    [
        (two_fares(), FCFS(), "mixed", 20_155.7),
        (two_fares(), FCFS(), "low-to-high", 19_861.3),
        (two_fares(), FCFS(), "high-to-low", 20_450.0),
        (two_fares(), ChoiceLittlewood(), "mixed", 20_414.2),
        (two_fares(), ChoiceLittlewood(), "low-to-high", 19_907.9),
        (two_fares(), ChoiceLittlewood(), "high-to-low", 20_457.0),
        (two_fares(), ChoiceLittlewood(nesting="standard"), "mixed", 20_371.3),
        (two_fares(), ChoiceLittlewood(nesting="standard"), "low-to-high", 20_368.6),
        (two_fares(), ChoiceLittlewood(nesting="standard"), "high-to-low", 20_415.1),
        (three_fares(), Fixed(protect=[0, 13]), "mixed", 10_356.9),
        (known.mixed_models(), Fixed(protect=[4, 10]), "mixed", 11_487.6),
        (known.mixed_models(), Fixed(protect=[4, 10], nesting="standard"), "mixed", 10_787.8),
        (known.five_fares(), EMSRb(), "low-to-high", 8_151.4),
        (known.five_fares(), EMSRb(nesting="standard"), "low-to-high", 8_151.4),
    ],
)
def test_known_values_are_met(market, policy, order, value):
    assert exact_value(policy, market, order) == pytest.approx(value, abs=0.05)


class Everything:
    def offer(self, state):
        return state.fares


def changed(attrition=None, **habits):
    segment = Segment(40, Independent({"Y": 1, "Q": 1}), **habits)
    losses = attrition and Attrition(denied_boarding_cost=2000, **attrition)
    return two_fares().replace(segments=[segment], attrition=losses)


@pytest.mark.parametrize(
    ("policy", "market", "order", "reason"),
    [
        (Everything(), two_fares(), 0, "Python code"),
        (DP(), two_fares(), 1, "depends on time"),
        (FCFS(), changed(waiting=Waiting(0.5, 0.1)), 0, "customers who wait"),
        (FCFS(), changed({"no_show": 0.1}, party_sizes={2: 1}), 0, "parties cancel as one"),
        (FCFS(), changed({"cancellation_rate": 0.1}), 1, "cancel over time"),
        (EMSRb(nesting="standard"), known.five_fares(), 0, "standard nesting has more than"),
    ],
)
def test_where_there_is_no_exact_value_the_error_says_why(policy, market, order, reason):
    with pytest.raises(NoExactValue, match=reason):
        exact_value(policy, market, order)
