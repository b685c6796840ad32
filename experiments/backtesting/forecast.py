"""A sample of requests as the market that policies plan on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from experiments.backtesting.hindsight import Terms
from experiments.backtesting.history import Past
from experiments.backtesting.lapses import Lapses
from experiments.backtesting.sample import Sample
from sim import (
    Attrition,
    BookingCurve,
    ChoiceModel,
    Control,
    Independent,
    Market,
    MarkovChain,
    Segment,
    limits,
)
from sim.arrays import Floats, Ints

SPANS = 4
"""Stretches of time with equal demand, each with its own mix of prices."""
LARGEST_PARTY = 8
"""Plans take time in proportion to this. They count a larger party as single seats, because a
table judges it by the bid price of its last seat."""
UNSEEN = 1e-6
"""Every fare's least share of demand. A plan has no reason to open one that nobody asks for."""
SHORTEST = 1e-3
"""The horizon, in days, of a plan that is made as the departure leaves."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """A `market` for the rest of a sale. Its fares are the file's `names`, or else price bands."""

    market: Market
    names: tuple[str, ...]
    plans: dict[tuple[str, int], Control] = field(default_factory=dict)
    """Controls by policy and seats, for the departures that share this forecast."""

    @classmethod
    def of(cls, sample: Sample, past: Past, names: Sequence[str], bands: int, terms: Terms) -> Self:
        """What `sample` foretells from `past.time_to_go` on."""
        ahead, demand_cv = sample.take(sample.to_come(past.time_to_go)), 0.0
        if sample.fare is None:
            ahead = sample.evened(past.time_to_go) if len(ahead.price) else ahead
            prices = price_bands(ahead if len(ahead.price) else sample, bands)
            fares = {f"band {k}": price for k, price in enumerate(prices.tolist(), 1)}
            wanted = nearest(prices, ahead.price)
        else:
            demand_cv = min(sample.demand_cv(past.time_to_go), limits.DEMAND_CV)
            by_code = past.fares() | _mean_prices(sample) | _mean_prices(ahead)
            codes = sorted(by_code, key=lambda code: -by_code[code])
            fares = {names[code]: by_code[code] for code in codes}
            wanted = _positions(codes, len(names))[ahead.fare]
        horizon = max(past.time_to_go, SHORTEST)
        ahead = replace(ahead, weight=ahead.weight * past.lapses.firm)
        market = Market(
            fares,
            terms.capacity,
            _segments(ahead, wanted, list(fares), horizon, terms.buy_up),
            horizon=horizon,
            attrition=_attrition(past, fares, horizon, terms),
            demand_cv=demand_cv,
        )
        return cls(market, tuple(names))

    def first_choices(self, price: Floats, fare: Ints | None) -> Ints:
        """The fare that each request asks for: its own if that is known, else the nearest."""
        by_price = nearest(self.market.prices, price)
        if fare is None:
            return by_price
        place = {name: position for position, name in enumerate(self.market.names)}
        own = np.array([place.get(name, -1) for name in self.names])[fare]
        return np.where(own < 0, by_price, own)

    def clock(self, lead_time: Floats) -> Floats:
        """When each request counts as coming. Those of one moment, as in a file of whole days,
        follow each other at the forecast's pace, or else a plan would wait for them forever.
        """
        timeline = self.market.timeline
        before = np.arange(len(lead_time)) - np.searchsorted(-lead_time, -lead_time)
        paced = timeline.time_when(timeline.arrived(lead_time) + before)
        spread = np.where(before > 0, np.clip(paced, lead_time - 1, lead_time), lead_time)
        return np.minimum.accumulate(spread)

    def fare_now(self, fare: str, price: float) -> str:
        """The fare that a booking made under another forecast counts for in this one."""
        if fare in self.names and fare in self.market.fares:
            return fare
        return self.market.names[int(nearest(self.market.prices, price))]


def choice_model(shares: Mapping[str, float], buy_up: float) -> ChoiceModel:
    """First choices by fare, dearest first. A refused request tries the next dearer fare with
    the chance `buy_up`, and so on upwards.
    """
    if not buy_up:
        return Independent(shares, 0)
    return MarkovChain(shares, {fare: {dearer: buy_up} for dearer, fare in pairwise(shares)})


def price_bands(sample: Sample, bands: int) -> Floats:
    """The mean prices, dearest first, of at most `bands` bands with about equal demand."""
    decimals = min(9, 11 - math.floor(math.log10(sample.price.max())))  # Coarser than float error.
    prices, which = np.unique(sample.price.round(decimals), return_inverse=True)
    if len(prices) > bands:
        seats = np.bincount(which, sample.weight * sample.seats)
        band = ((seats.cumsum() - seats / 2) / seats.sum() * bands).astype(np.int64)
        totals = np.bincount(band, seats)
        prices = np.bincount(band, seats * prices)[totals > 0] / totals[totals > 0]
    return prices[::-1]


def nearest(prices: Floats, price: ArrayLike) -> Ints:
    """The position among `prices`, dearest first, that is nearest to each `price`."""
    return np.asarray(np.searchsorted(-(prices[1:] + prices[:-1]) / 2, np.negative(price)))


def _mean_prices(sample: Sample) -> dict[int, float]:
    assert sample.fare is not None
    seats = sample.weight * sample.seats
    totals, paid = np.bincount(sample.fare, seats), np.bincount(sample.fare, seats * sample.price)
    # Rounded, so that a fare with one price has exactly that price.
    return {int(k): float(f"{paid[k] / totals[k]:.12g}") for k in np.flatnonzero(totals)}


def _positions(codes: Sequence[int], size: int) -> Ints:
    positions = np.zeros(size, np.int64)
    positions[list(codes)] = np.arange(len(codes))
    return positions


def _segments(
    ahead: Sample, wanted: Ints, fares: list[str], horizon: float, buy_up: float
) -> list[Segment]:
    if not len(wanted):
        return [Segment(0, choice_model(dict.fromkeys(fares, 1 / len(fares)), buy_up))]
    seats = np.where(ahead.seats > LARGEST_PARTY, 1, ahead.seats)
    parties = ahead.weight * ahead.seats / seats
    steps = np.arange(1, SPANS) / SPANS
    cuts = np.quantile(ahead.lead_time, steps, weights=parties, method="inverted_cdf")
    edges = np.unique([0, *cuts[(cuts > SHORTEST) & (cuts < horizon - SHORTEST)], horizon])
    spans, segments = edges[1:-1].searchsorted(ahead.lead_time), []
    for span in np.unique(spans)[::-1]:
        rows = spans == span
        demand = np.bincount(wanted[rows], parties[rows], len(fares))
        shares = demand / demand.sum() + UNSEEN
        mix = dict(zip(fares, (shares / shares.sum()).tolist(), strict=True))
        sizes = dict(enumerate(np.bincount(seats[rows], parties[rows]).tolist()[1:], 1))
        end = float(max(edges[span], ahead.lead_time[rows].min() - 1))
        start = float(np.clip(ahead.lead_time[rows].max(), end + SHORTEST / 2, edges[span + 1]))
        curve = BookingCurve([start, end], [0, 1])
        choice = choice_model(mix, buy_up)
        segments.append(Segment(float(demand.sum()), choice, curve=curve, party_sizes=sizes))
    return segments


def _attrition(
    past: Past, fares: Mapping[str, float], horizon: float, terms: Terms
) -> Attrition | None:
    (rate, no_show, _), cost = past.lapses, terms.denied_boarding_cost
    if cost is None and past.lapses == Lapses():
        return None
    return Attrition(
        # The stand-in is never paid. It tells a policy that reads only the cost not to overbook.
        denied_boarding_cost=cost or min(100 * max(fares.values()), limits.PRICE),
        overbooking_limit=None if cost else 0,
        cancellation_rate=min(rate, limits.CANCELLATIONS / horizon),
        no_show=no_show,
        refund=dict.fromkeys(fares, terms.refund),
    )
