"""The horizon as steps, each with the efficient sets of its own mix of customers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from policies.frontier.search import APPROXIMATE, Search, search
from sim import Independent, Market
from sim.arrays import CLOSED, Floats, Ints, Offer
from sim.timeline import countdown

MOST_CELLS = 10**7


def time_grid(market: Market, cells_per_step: int, most_cells: int = MOST_CELLS) -> Floats:
    """The edges of a table's steps, from the horizon to 0. No step straddles a change of rate.

    Demand still to come is uncertain by the square root of its size, so steps are even in that
    root. Holding one offer for a step then costs about a millionth of the revenue. Whichever
    segment needs the shortest steps sets the pace, because a few dear customers may decide the
    bid price while a crowd of cheap ones is still to come.
    """
    knots, arrivals = market.timeline.knots[::-1], market.timeline.arrivals[::-1]
    to_come = np.pad(np.column_stack([arrivals, arrivals.sum(axis=1)]), ((1, 0), (0, 0))).cumsum(0)
    curves = [(each / each[-1], 24 * math.sqrt(each[-1]) + 96) for each in to_come.T if each[-1]]
    even_roots = np.linspace(0, 1, 257) ** 2
    samples = countdown(knots, *(np.interp(even_roots, share, knots) for share, _ in curves))[::-1]
    needed = np.zeros(len(samples))
    for share, steps in curves:
        roots = np.sqrt(np.interp(samples, knots, share))
        needed = np.maximum(needed, steps * np.diff(roots, prepend=0))
    steps = round(min(needed.sum(), max(most_cells / cells_per_step, 64)))
    times = [np.interp(np.linspace(0, needed.sum(), steps + 1)[1:-1], needed.cumsum(), samples)]
    if market.attrition and market.attrition.cancellation_rate:
        times.append(np.linspace(0, market.horizon, 97))
    return countdown(knots, *times)


class Lapses(NamedTuple):
    """Attrition, for kernels: a booking held at time t shows with `shows * exp(-rate * t)`."""

    rate: float
    shows: float

    @classmethod
    def of(cls, market: Market) -> "Lapses":
        """A market's rates, which are 0 and 1 if nobody cancels."""
        if not market.attrition:
            return cls(0.0, 1.0)
        return cls(market.attrition.cancellation_rate, 1 - market.attrition.no_show)

    def lost(self, time_to_go: float) -> float:
        """The share of the bookings made at a time that do not show."""
        return 1 - self.shows * math.exp(-self.rate * time_to_go)


def worth(market: Market, offers: Sequence[Offer]) -> Floats:
    """One customer's sale chance, revenue and refundable revenue: [offer, segment, 3]."""
    return market.responses.purchases(offers) @ _unit_worth(market)


def _unit_worth(market: Market) -> Floats:
    prices = market.prices
    return np.column_stack([np.ones_like(prices), prices, prices * market.refund_shares])


class Menus(NamedTuple):
    """The sets worth offering to each size of party in each step. A menu is a range of items."""

    edges: Floats
    arrivals: Floats
    """Expected parties: [step, seats - 1]."""
    menu: Ints
    """[step, seats - 1]."""
    first_item: Ints
    offer: Ints
    """Each item's position in the list of offers."""
    worth: Floats
    """[item, 3], as `worth` gives it."""


def menus(market: Market, edges: Floats) -> tuple[Menus, list[Offer], list[str]]:
    """The menus between `edges`, the offers on them (first the empty one), and any notes."""
    arrivals = market.timeline.between(edges)[:, None, :] * market.party_shares
    totals = arrivals.sum(axis=2, keepdims=True)
    # Where no customer is expected, one who comes anyway is taken for an average one.
    average = market.timeline.arrivals.sum(axis=0) + (market.arrivals == 0)
    mixes = np.where(totals > 0, arrivals, average).reshape(-1, len(market.segments))
    mixes /= mixes.sum(axis=1, keepdims=True)
    _, first, menu = np.unique(mixes.round(11), axis=0, return_index=True, return_inverse=True)
    menu, lapses = menu.reshape(arrivals.shape[:2]), Lapses.of(market)
    if _demand_is_independent(market):
        offers, table = _runs(market, mixes[first])
        return Menus(edges, totals[:, :, 0], menu, *table), offers, []
    positions, items, worths, first_item, approximate = {CLOSED: 0}, [], [], [0], False
    for index, mix in enumerate(mixes[first]):
        steps = np.flatnonzero((menu == index).any(axis=1))
        lost = lapses.lost(edges[steps[-1] + 1]), lapses.lost(edges[steps[0]])
        sets = _ever_efficient(search(market), mix, *lost)
        approximate |= search(market).frontier(mix, lost[0]).approximate
        items += [positions.setdefault(offer, len(positions)) for offer in sets]
        worths += list(mix @ worth(market, sets)) if sets else []
        first_item.append(len(items))
    table = np.array(first_item), np.array(items, dtype=np.int64), np.reshape(worths, (-1, 3))
    return Menus(edges, totals[:, :, 0], menu, *table), list(positions), [APPROXIMATE] * approximate


def _demand_is_independent(market: Market) -> bool:
    """Whether nobody substitutes, and refunds leave the fares in the order of their prices."""
    independent = all(type(segment.choice) is Independent for segment in market.segments)
    return independent and not np.ptp(market.refund_shares)


def _runs(market: Market, mixes: Floats) -> tuple[list[Offer], tuple[Ints, Ints, Floats]]:
    """The offers and items of independent demand, whose efficient sets need no search: they are
    the runs of the dearest fares that end on a wanted one and leave out none of the same price.
    """
    prices, demand = market.prices, mixes @ market.responses.first_choices[:, :-1]
    wanted = (demand > 0) & (prices > 0)
    tied_later = np.triu(prices == prices[:, None], 1)
    menu, last = np.nonzero(wanted & ~(wanted @ tied_later.T))
    used, offer = np.unique(last, return_inverse=True)
    totals = (demand[:, :, None] * _unit_worth(market)).cumsum(axis=1)
    offers = [CLOSED, *(frozenset(market.names[: fare + 1]) for fare in used)]
    return offers, (menu.searchsorted(np.arange(len(mixes) + 1)), offer + 1, totals[menu, last])


def _ever_efficient(found: Search, mix: Floats, least: float, most: float) -> list[Offer]:
    """The sets that are efficient while the share of bookings lost runs from `least` to `most`."""
    low, high = found.frontier(mix, least).sets, found.frontier(mix, most).sets
    if most - least > (0.1 if low == high else 0.004):
        middle = (least + most) / 2
        low = tuple(_ever_efficient(found, mix, least, middle))
        high = tuple(_ever_efficient(found, mix, middle, most))
    return list(dict.fromkeys(low + high))
