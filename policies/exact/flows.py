"""What some offers would sell in each stretch of constant rates, in any arrival order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from policies.dynamic.menus import Lapses
from sim import InputError, Market
from sim.arrays import Floats, Offer
from sim.order import phases
from sim.timeline import countdown


class NoExactValue(Exception):
    """A control has no exact value that can be computed. The message says why."""


class Flows(NamedTuple):
    """For each stretch, party size and offer: [stretch, seats - 1, offer], as in `Stretches`."""

    starts: Floats
    sales: Floats
    """With a last axis for the groups of fares that were asked for."""
    kept: Floats
    at_risk: Floats
    decay: Floats


def flows(
    market: Market,
    offers: Sequence[Offer],
    groups: Floats,
    order: float = 0.0,
    cuts: Floats | None = None,
    window: tuple[float, float] | None = None,
) -> Flows:
    """The flows within a `window` of time, cut at `cuts`. `groups[fare, group]` pools the sales."""
    lapses, prices = Lapses.of(market), market.prices
    refundable = prices * market.refund_shares
    columns = np.column_stack([groups, prices - refundable, refundable])
    if order:
        totals = _sorted(market, offers, order, columns)
        edges = np.zeros(len(totals) + 1)
    else:
        start, end = window or (market.horizon, 0.0)
        spans = [span.start for span in market.timeline.spans]
        edges = countdown(
            market.timeline.knots if lapses.rate else spans, [] if cuts is None else cuts
        )
        edges = countdown([start, end], edges[(edges < start) & (edges > end)])
        arrivals = market.timeline.between(edges)[:, None, :] * market.party_shares
        totals = np.tensordot(arrivals, market.responses.purchases(offers) @ columns, ([2], [1]))
    seats = np.arange(1, len(market.party_shares) + 1)[:, None]
    shows = lapses.shows * np.exp(-lapses.rate * edges[1:, None, None])
    money = totals[..., -2] * seats, totals[..., -1] * seats * shows
    return Flows(edges[:-1], totals[..., :-2], *money, -lapses.rate * np.diff(edges))


def _sorted(market: Market, offers: Sequence[Offer], order: float, columns: Floats) -> Floats:
    if Lapses.of(market).rate:
        raise NoExactValue("sorted arrivals have no exact value when bookings cancel over time")
    try:
        wanted = phases(market, order)
    except InputError as error:
        raise NoExactValue(error.cause) from None
    undecided = market.responses.first_choices[:, -1] * market.timeline.arrivals.sum(axis=0) > 1e-12
    by_offer = []
    for offer in offers:
        bought = market.responses.substitution(offer)[:, :, :-1]
        if bought[undecided, -1].max(initial=0) > 1e-12:
            raise NoExactValue("customers without a first choice buy, and they are not sorted")
        by_segment = np.einsum("psf,sfc->psc", wanted, bought[:, :-1] @ columns)
        by_offer.append(market.party_shares @ by_segment)
    return np.stack(by_offer, axis=2)
