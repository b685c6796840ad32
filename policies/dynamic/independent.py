"""Independent demand: as a simplification that ignores choice, and as an exact transformation."""

from dataclasses import dataclass, replace

import numpy as np

from policies.dynamic.bellman import TIE
from policies.dynamic.menus import Lapses
from policies.dynamic.optimal import DynamicProgram, PeriodPolicy
from policies.frontier.search import search
from policies.overbooking import net_prices
from sim import BookingCurve, Independent, InputError, Market, OfferTable, Segment
from sim.arrays import CLOSED


def first_choice_market(market: Market) -> Market:
    """The market in which a customer buys their first choice or nothing."""
    segments = [
        replace(segment, choice=Independent(dict(zip(market.names, row, strict=False)), row[-1]))
        for segment, row in zip(market.segments, market.responses.first_choices, strict=True)
    ]
    return market.replace(segments=segments)


def independent_equivalent(market: Market) -> Market:
    """Theorem 7: a market of independent demands with the same dynamic program.

    Efficient set j becomes a fare at its marginal revenue, wanted by the customers whom it adds.
    The fares are named E1, E2, ...; where the mix changes, span 2's are E1/2, E2/2, ...
    """
    if market.attrition or market.has_parties or market.has_waiting:
        raise InputError("the transformation holds only without attrition, parties and waiting")
    timeline, segments = market.timeline, []
    fares: dict[str, float] = {}
    for number, span in enumerate(timeline.spans, 1):
        frontier = search(market).frontier(span.arrivals)
        suffix = f"/{number}" if len(timeline.spans) > 1 else ""
        names = [f"E{j}{suffix}" for j in range(1, len(frontier.sets) + 1)]
        fares |= dict(zip(names, frontier.marginal_revenue, strict=True))
        added = np.diff(frontier.sale_probability, prepend=0)
        choice = Independent(dict(zip(names, added, strict=True)), max(1 - added.sum(), 0))
        times = timeline.knots[(timeline.knots <= span.start) & (timeline.knots >= span.end)]
        arrived = timeline.arrived(times) - timeline.arrived(span.start)
        curve = BookingCurve(times.tolist(), arrived / arrived[-1]) if arrived[-1] else None
        segments.append(Segment(span.arrivals.sum(), choice, curve=curve))
    return market.replace(fares=fares or {"E1": 0}, segments=segments)


@dataclass(frozen=True, kw_only=True)
class IndependentDP(PeriodPolicy):
    """Lee and Hersh's program (15) on first-choice demand: open each fare above the bid price."""

    kind = "independent-dp"

    def plan(self, market: Market) -> OfferTable:
        program = DynamicProgram(first_choice_market(market), self.periods)
        times, rooms, lapses = program.times, program.values.shape[1], Lapses.of(market)
        sizes = range(1, min(len(market.party_shares) + 1, rooms))
        bid_prices = [program.seat_costs(seats) / seats for seats in sizes]
        cells = np.zeros((len(times) - 1, len(market.party_shares), rooms), dtype=np.int16)
        positions, runs = {CLOSED: 0}, {}
        for step, time in enumerate((times[1:] + times[:-1]) / 2):
            net = net_prices(market, lapses.lost(time))
            order = np.argsort(-net, kind="stable")
            if (key := order.tobytes()) not in runs:
                names = [market.names[fare] for fare in order]
                offers = (frozenset(names[:count]) for count in range(len(names) + 1))
                runs[key] = np.array([positions.setdefault(o, len(positions)) for o in offers])
            for seats, bids in zip(sizes, bid_prices, strict=True):
                above = np.searchsorted(-net[order] * (1 + TIE), -bids[step])
                cells[step, seats - 1, seats:] = runs[key][above]
        return OfferTable(times[:-1], positions, cells, overbook=program.overbook)
