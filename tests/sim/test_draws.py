"""A departure's customers follow from the market, the seed and its number, and nothing else."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sim import MNL, Attrition, Demand, Segment, Waiting
from sim.customers import NEVER, Customer
from tests.markets import markets, random_market, seeds, two_fares


def waiting(market):
    return market.replace(segments=[replace(s, waiting=Waiting(0.4, 0.2)) for s in market.segments])


def listed(customers):
    return [list(customers.of(departure)) for departure in range(customers.departures)]


@given(markets(attrition=True, parties=True, demand_cv=True), st.integers(0, 12), st.floats(-1, 1))
def test_customers_do_not_depend_on_how_departures_are_batched(market, cut, order):
    demand = Demand(waiting(market), 7, order)
    whole = listed(demand.draw(range(12)))
    assert listed(demand.draw(range(cut))) + listed(demand.draw(range(cut, 12))) == whole
    assert listed(Demand(waiting(market), 7, order).draw(range(9, 10))) == whole[9:10]


def test_a_departure_far_busier_than_expected_is_drawn_in_full():
    demand = Demand(two_fares(), seed=1)
    usual = listed(demand.draw(range(3)))
    demand.market = two_fares().scaled(1e-3)  # Its arrivals only size the first arrays.
    assert listed(demand.draw(range(3))) == usual


def test_neighbouring_seeds_and_departures_share_no_customers():
    draws = [Demand(two_fares(), seed).draw(range(50)).draw for seed in (0, 1, 2, 2**64, 2**80)]
    assert len(np.unique(np.concatenate(draws))) == sum(map(len, draws))


@given(seeds)
def test_turning_an_option_on_leaves_every_other_draw_as_it_was(seed):
    everything = waiting(random_market(seed, attrition=True, parties=True))
    full = Demand(everything, seed).draw(range(5))
    for market in (
        random_market(seed),
        random_market(seed, attrition=True),
        random_market(seed, parties=True),
        waiting(random_market(seed)),
    ):
        fewer = Demand(market, seed).draw(range(5))
        for name in ("starts", *Customer._fields):
            if (column := getattr(fewer, name)) is not None:
                assert column.tolist() == getattr(full, name).tolist()


def test_uncertain_demand_only_changes_the_pace_of_the_same_customers():
    plain = listed(Demand(two_fares(), 1).draw(range(20)))
    paced = listed(Demand(two_fares().replace(demand_cv=0.3), 1).draw(range(20)))
    for ours, theirs in zip(plain, paced, strict=True):
        pairs = list(zip(ours, theirs, strict=False))
        assert all(one[1:] == other[1:] for one, other in pairs)
        paces = [(1 - one.time_to_go) / (1 - other.time_to_go) for one, other in pairs]
        assert paces == pytest.approx([paces[0]] * len(paces))


def test_parties_cancellations_no_shows_and_patience_have_their_stated_independent_chances():
    choice = MNL({"Y": 1})
    groups = Segment(20, choice, party_sizes={1: 2, 2: 1, 4: 1}, waiting=Waiting(0.3, 0.5))
    attrition = Attrition(denied_boarding_cost=1, cancellation_rate=0.2, no_show=0.1)
    market = two_fares().replace(
        segments=[Segment(5, choice), groups], attrition=attrition, horizon=5
    )
    people = Demand(market, seed=1).draw(range(4000))
    theirs, cancels = people.segment == 1, people.cancel_time != NEVER
    assert set(people.seats[~theirs]) == {1}
    assert set(people.patience[~theirs]) == {0}
    assert set(people.patience[theirs]) == {0, 0.5}
    sizes = np.bincount(people.seats[theirs]) / theirs.sum()
    assert sizes == pytest.approx([0, 0.5, 0.25, 0, 0.25], abs=0.006)
    events = np.array([people.seats > 1, people.patience > 0, cancels, ~people.shows])[:, theirs]
    assert events.mean(axis=1) == pytest.approx([0.5, 0.3, np.exp(-1), 0.1], abs=0.006)
    assert np.corrcoef(events) == pytest.approx(np.eye(4), abs=0.015)
    life, longest = (people.time_to_go - people.cancel_time)[cancels], people.time_to_go[cancels]
    assert stats.kstest(np.expm1(-0.2 * life) / np.expm1(-0.2 * longest), "uniform").pvalue > 1e-3
