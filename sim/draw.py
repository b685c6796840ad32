"""Draw a market's customers from a seed.

customers = Demand(market, seed=1).draw(range(1000))
"""

from dataclasses import replace

import numpy as np
from scipy.special import gammaincinv

from sim import checks
from sim.arrays import Floats
from sim.customers import NEVER, Customers, trusted
from sim.errors import InputError
from sim.market import Market
from sim.order import reorder, strength
from sim.streams import AT_ONCE, Clock, arrive, uniforms

PURPOSES = ("arrivals", "factor", "party", "cancellation", "no-show", "waiting")
"""Each has a stream of its own, so turning one option on leaves the other draws as they were."""


class Demand:
    """The endless series of departures that a market, a seed and an arrival order define."""

    def __init__(self, market: Market, seed: int = 0, order: str | float = "mixed") -> None:
        self.market, self.order = market, strength(order)
        keys = np.random.SeedSequence(checks.whole(seed, "seed")).generate_state(
            len(PURPOSES), np.uint64
        )
        self._keys = dict(zip(PURPOSES, keys, strict=True))
        kinds = market.timeline.arrivals[:, :, None] * market.responses.first_choices
        totals = kinds.reshape(len(kinds), -1).cumsum(axis=1)
        ones = np.ones_like(totals)
        thresholds = np.divide(totals, totals[:, -1:], out=ones, where=totals[:, -1:] > 0)
        bins = 1024 if len(kinds) <= 1000 else 64
        guide = [row.searchsorted(np.arange(bins) / bins, "right") for row in thresholds]
        times = market.timeline.elapsed, market.timeline.knots
        self._clock = Clock(*times, thresholds, np.array(guide, np.int32), len(market.fares) + 1)

    def draw(self, departures: range) -> Customers:
        """The customers of consecutive departures, numbered from 0."""
        if not isinstance(departures, range) or departures.step != 1 or departures.start < 0:
            raise InputError(f"must be like range(0, 100), not {departures!r}", "departures")
        customers = self._arrivals(departures)
        reorder(customers, self.market, self.order)
        if self.market.has_parties:
            customers = self._with_parties(customers, departures)
        if self.market.attrition:
            customers = self._with_attrition(customers, departures)
        if self.market.has_waiting:
            customers = self._with_patience(customers, departures)
        return trusted(customers, self.market)

    def _factors(self, departures: range) -> Floats:
        """Each departure's gamma factor on the arrival rates, with mean 1."""
        if (variance := self.market.demand_cv**2) < 1e-30:
            return np.ones(len(departures))
        chances = uniforms(self._keys["factor"], departures.start, np.arange(len(departures) + 1))
        return np.asarray(gammaincinv(1 / variance, chances) * variance)

    def _arrivals(self, departures: range) -> Customers:
        factors = self._factors(departures)
        starts = np.empty(len(departures) + 1, dtype=np.int64)
        expected = self.market.arrivals * factors.sum()
        size = int(expected + 4 * expected**0.5) + 2 * AT_ONCE
        while True:
            time, draw = np.empty(size), np.empty(size)
            segment, first = np.empty(size, np.int16), np.empty(size, np.int16)
            people = starts, time, segment, first, draw
            if arrive(self._keys["arrivals"], departures.start, factors, self._clock, *people):
                end = starts[-1]
                return Customers(starts, time[:end], segment[:end], first[:end], draw[:end])
            size *= 2

    def _uniforms(self, purpose: str, customers: Customers, departures: range) -> Floats:
        return uniforms(self._keys[purpose], departures.start, customers.starts)

    def _with_parties(self, customers: Customers, departures: range) -> Customers:
        chances = self._uniforms("party", customers, departures)
        seats = np.ones(len(chances), dtype=np.int16)
        for up_to_this_size in self.market.party_shares.cumsum(axis=0)[:-1]:
            seats += chances >= up_to_this_size[customers.segment]
        return replace(customers, seats=seats)

    def _with_attrition(self, customers: Customers, departures: range) -> Customers:
        attrition = self.market.attrition
        assert attrition
        cancel_time = np.full(len(customers.draw), NEVER)
        if attrition.cancellation_rate:
            life = -np.log(self._uniforms("cancellation", customers, departures))
            left = customers.time_to_go - life / attrition.cancellation_rate
            cancel_time = np.where(left >= 0, left, NEVER)
        shows = self._uniforms("no-show", customers, departures) >= attrition.no_show
        return replace(customers, cancel_time=cancel_time, shows=shows)

    def _with_patience(self, customers: Customers, departures: range) -> Customers:
        habits = [segment.waiting for segment in self.market.segments]
        share, patience = np.array([(w.share, w.patience) if w else (0, 0) for w in habits]).T
        waits = self._uniforms("waiting", customers, departures) < share[customers.segment]
        return replace(customers, patience=waits * patience[customers.segment])
