"""Sellers who forecast from their own sales. They see a `Briefing`, and never the true choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from experiments.fitting.estimate import estimate
from experiments.fitting.evidence import Sales
from experiments.records.ledger import Entry
from policies import ChoiceEMSR, EMSRb
from policies.static.base import runs
from sim import BookingCurve, ChoiceModel, Independent, InputError, Market, NestedLimits, Segment
from sim.arrays import Floats, Offer

LEAST_WEIGHT = 1e-6
"""The first forecast never fades entirely, so a fare that stays closed still has one."""


@dataclass(frozen=True, eq=False)
class Briefing:
    """What a seller is told before the first departure."""

    market: Market
    """The product, with the first forecast as one segment of independent demand."""
    demand: Floats
    """The first forecast: each fare's bookings if fences held, and nobody could buy down."""
    share: float
    """The chance that a customer buys when every fare is open."""
    knots: Floats
    curves: Floats
    """The share come by each knot: [each fare's customers and then all customers, knot]."""

    @classmethod
    def of(cls, truth: Market) -> "Briefing":
        """A fare's demand is what opening it adds to the bookings of the dearer ones."""
        buys = truth.responses.purchases(runs(truth)).sum(axis=2)
        added = np.maximum(np.diff(buys, axis=0, prepend=0), 0)
        added[added < 1e-12] = 0
        knots, arrivals = truth.timeline.knots, truth.timeline.arrivals
        buyers = buys[-1] * arrivals.sum(axis=0)
        if not buyers.sum() > 1e-9:
            raise InputError("nobody buys, so there are no sales to forecast from", "segments")
        come = np.pad(np.vstack([added @ arrivals.T, arrivals.sum(axis=1)]), [(0, 0), (1, 0)])
        come = come.cumsum(axis=1)
        demand = come[:-1, -1].copy()
        come[come[:, -1] == 0] = come[-1]
        curves = come / come[:, -1:]
        segment = Segment(
            demand.sum(),
            _independent(truth, demand),
            curve=BookingCurve(knots.tolist(), curves[-1].tolist()),
            party_sizes=dict(enumerate((truth.party_shares @ buyers / buyers.sum()).tolist(), 1)),
        )
        share = min(float(buyers.sum() / truth.arrivals), 1.0)
        return cls(truth.replace(segments=[segment]), demand, share, knots, curves)

    def forecast(self, arrivals: float, choice: ChoiceModel) -> Market:
        """The market to plan on."""
        known = self.market.segments[0]
        segment = Segment(arrivals, choice, curve=known.curve, party_sizes=known.party_sizes)
        return self.market.replace(segments=[segment])


@dataclass(eq=False)
class Memory:
    """A seller's records. Each new departure takes the share `fading` off the weight of the rest.

    The first forecast counts as `weight` departures with every fare open throughout.
    """

    told: Briefing
    fading: float
    weight: float
    _sales: dict[Offer, Floats] = field(default_factory=dict)
    _exposure: dict[Offer, Floats] = field(default_factory=dict)

    @property
    def offers_varied(self) -> bool:
        """Sales under a single offer say nothing of who substitutes."""
        return len(self._sales.keys() - {frozenset()}) > 1

    def add(self, entries: Sequence[Entry]) -> None:
        """Take in one departure's ledger."""
        told, self.weight = self.told, max(self.weight * (1 - self.fading), LEAST_WEIGHT)
        for counts in (*self._sales.values(), *self._exposure.values()):
            counts *= 1 - self.fading
        posted = [entry for entry in entries if entry.fare is None]
        times = [*(-entry.time_to_go for entry in posted), 0.0]
        come = np.column_stack([np.interp(times, -told.knots, curve) for curve in told.curves])
        for entry, (before, after) in zip(posted, pairwise(come), strict=True):
            self._exposure[self._known(entry.offer)] += after - before
        offer: Offer = frozenset()
        for entry in entries:
            if entry.fare is None:
                offer = entry.offer
            else:  # A party may meet another offer than the one posted, which has the exposure.
                under = offer if told.market.names[entry.fare] in offer else entry.offer
                self._sales[self._known(under)][entry.fare] += 1

    def records(self) -> tuple[list[Offer], Floats, Floats]:
        """The offers, the bookings under each, and the share of each curve that each stood for."""
        told, weight = self.told, self.weight
        return (
            [frozenset(told.market.names), *self._sales],
            np.array([weight * told.demand, *self._sales.values()]),
            np.array([np.full(len(told.curves), weight), *self._exposure.values()]),
        )

    def _known(self, offer: Offer) -> Offer:
        self._sales.setdefault(offer, np.zeros(len(self.told.demand)))
        self._exposure.setdefault(offer, np.zeros(len(self.told.curves)))
        return offer


def raw_sales(memory: Memory) -> Floats:
    """Each fare's demand is taken to be its mean sales."""
    _, sales, exposure = memory.records()
    return np.asarray(sales.sum(axis=0) / exposure[:, -1].sum())


def unconstrained(memory: Memory) -> Floats:
    """The booking-curve method: sales over the share of the fare's curve for which it was open."""
    offers, sales, exposure = memory.records()
    was_open = memory.told.market.responses.flags(offers)
    return np.asarray(sales.sum(axis=0) / (exposure[:, :-1] * was_open).sum(axis=0))


def by_fare(demand_in: Callable[[Memory], Floats], nesting: str, memory: Memory) -> NestedLimits:
    """EMSR-b on a forecast for each fare."""
    told, demand = memory.told, demand_in(memory)
    forecast = told.forecast(demand.sum(), _independent(told.market, demand))
    return EMSRb(nesting=nesting).plan(forecast)


def by_choice(model: str, nesting: str, memory: Memory) -> NestedLimits:
    """The rule (28) on the most likely `model`. Time is measured in customers come."""
    told, (offers, sales, exposure) = memory.told, memory.records()
    if not memory.offers_varied:
        return by_fare(unconstrained, nesting, memory)
    evidence = Sales(
        fares=told.market.names,
        offers=told.market.responses.flags(offers),
        sales=sales,
        knots=np.array([1.0, 0.0]),
        exposure=exposure[:, -1:],
        span_sales=sales.sum().reshape(1),
    )
    found = estimate(model, evidence, told.share, starts=1)
    return ChoiceEMSR(nesting=nesting).plan(told.forecast(found.arrivals.sum(), found.choice()))


def _independent(market: Market, demand: Floats) -> Independent:
    return Independent(dict(zip(market.names, demand.tolist(), strict=True)), no_purchase=0)
