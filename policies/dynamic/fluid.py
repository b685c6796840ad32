"""The fluid program (section 6): demand as a steady flow, which bounds every policy's revenue.

The linear program is a knapsack. Each step up a frontier, in each span of time, takes some seats
and earns its marginal revenue on them, so the best steps are taken first until the seats run out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from policies.base import BuiltIn
from policies.dynamic.menus import Lapses
from policies.frontier.hull import Frontier
from policies.frontier.search import APPROXIMATE, search
from policies.overbooking import dynamic_limit
from sim import InputError, Market, OfferTable, checks
from sim.arrays import CLOSED, Floats, Offer
from sim.controls.tables import Replanned
from sim.timeline import countdown, step_at


class Stream(NamedTuple):
    """The parties of one size in one span: their `seats` in all, and the share that will show."""

    start: float
    end: float
    party_size: int
    seats: float
    shows: float
    frontier: Frontier


class TimeShare(NamedTuple):
    """The share of a span's customers who meet `offer`, and the seats that they buy."""

    start: float
    end: float
    party_size: int
    offer: Offer
    share: float
    sales: float


def streams(market: Market, time_to_go: float) -> list[Stream]:
    """The demand that is left at `time_to_go`. Cancellations make finer spans necessary."""
    lapses, found = Lapses.of(market), []
    edges = countdown([0], [span.start for span in market.timeline.spans])
    if lapses.rate:
        spans = max(128, round(48 * lapses.rate * market.horizon))
        edges = countdown(market.timeline.knots, np.linspace(0, market.horizon, spans + 1))
    edges = countdown([time_to_go], edges[edges < time_to_go])
    for (start, end), arrivals in zip(pairwise(edges), market.timeline.between(edges), strict=True):
        decay = lapses.rate * (start - end)
        shows = (1 - lapses.lost(end)) * (-np.expm1(-decay) / decay if decay else 1)
        for size, shares in enumerate(market.party_shares, 1):
            if shares.any():
                frontier = search(market).frontier(arrivals * shares, 1 - shows)
                found.append(Stream(start, end, size, size * arrivals @ shares, shows, frontier))
    return found


class FluidProgram:
    """The best time shares for `seats` and some demand: their `value`, and the `dual_price`.

    With attrition, seats are taken by those who show, and more can be had at the cost of a denial.
    """

    def __init__(self, market: Market, demand: Sequence[Stream], seats: float) -> None:
        self.market, self.demand = market, demand
        self.approximate = any(each.frontier.approximate for each in demand)
        steps = [np.diff(each.frontier.sale_probability, prepend=0) for each in demand]
        need = np.concatenate([d.seats * d.shows * s for d, s in zip(demand, steps, strict=True)])
        gain = np.concatenate([d.seats * np.diff(d.frontier.revenue, prepend=0) for d in demand])
        worth = np.divide(gain, need, out=np.full_like(gain, np.inf), where=need > 0)
        denial = market.attrition.denied_boarding_cost if market.attrition else np.inf
        order = np.argsort(-worth, kind="stable")
        short = np.flatnonzero(need[order].cumsum() > max(seats, 0) * (1 + 1e-12))
        self.dual_price = float(min(worth[order[short[0]]], denial)) if len(short) else 0.0
        """The worth of one more seat, z."""
        tied = np.isclose(worth, self.dual_price, rtol=1e-10, atol=0)
        taken = ((worth > self.dual_price) & ~tied).astype(float)
        if tied.any():
            taken[tied] = np.clip((seats - need @ taken) / need[tied].sum(), 0, 1)
        excess = max(need @ taken - seats, 0) if market.attrition else 0
        self.value = float(gain @ taken - (excess and excess * denial))
        self._taken = np.split(taken, np.cumsum([len(each) for each in steps])[:-1])

    @cached_property
    def time_shares(self) -> list[TimeShare]:
        """Each span's offers in the order of use, the largest first. The rest of it is closed."""
        found = []
        for stream, taken in zip(self.demand, self._taken, strict=True):
            shares, frontier = -np.diff(taken, append=0), stream.frontier
            for j in np.flatnonzero(shares > 1e-12)[::-1]:
                sales = float(stream.seats * shares[j] * frontier.sale_probability[j])
                found.append(TimeShare(*stream[:3], frontier.sets[j], float(shares[j]), sales))
        return found

    @property
    def sales(self) -> dict[str, float]:
        """The seats sold at each fare."""
        total = np.zeros(len(self.market.fares))
        for stream, taken in zip(self.demand, self._taken, strict=True):
            total += stream.seats * -np.diff(taken, append=0) @ stream.frontier.purchases
        return dict(zip(self.market.names, total.tolist(), strict=True))

    def timetable(self, overbook: int, until: float = 0.0) -> OfferTable:
        """The time shares as a control whose offer depends on time alone."""
        timeline, largest = self.market.timeline, len(self.market.party_shares)
        changes: list[dict[float, Offer]] = [{} for _ in range(largest)]
        for stream, taken in zip(self.demand, self._taken, strict=True):
            if stream.start <= until:
                break
            offers, mine = (CLOSED, *stream.frontier.sets), changes[stream.party_size - 1]
            full, partly = int((taken >= 1).sum()), taken[(taken > 0) & (taken < 1)]
            mine[stream.start] = offers[full + len(partly)]
            if len(partly):
                before, after = timeline.arrived([stream.start, stream.end])
                switch = float(timeline.time_when(before + partly[0] * (after - before)))
                mine[min(max(switch, stream.end), stream.start)] = offers[full]
        starts, positions = countdown(*map(list, changes)), {CLOSED: 0}
        cells = np.zeros((len(starts), largest, 1), dtype=np.int16)
        for row, mine in enumerate(changes):
            own = np.array([positions.setdefault(o, len(positions)) for o in mine.values()])
            cells[:, row, 0] = own[step_at(np.array(list(mine)), starts)] if mine else 0
        notes = [APPROXIMATE] * self.approximate
        return OfferTable(starts, positions, cells, overbook=overbook, notes=notes)


def solve_fluid(market: Market) -> FluidProgram:
    """Solve the fluid program (17). Its `value` is the upper bound on expected revenue."""
    return FluidProgram(market, streams(market, market.horizon), market.capacity)


def _replans(market: Market, overbook: int, time: float, until: float) -> list[OfferTable]:
    """A checkpoint's timetable for each room from 0, until more seats would change nothing."""
    demand, shows = streams(market, time), 1 - Lapses.of(market).lost(time)
    tables: list[OfferTable] = []
    for held in range(market.capacity + overbook, -1, -1):
        if (seats := market.capacity - held * shows) <= 0 and tables:
            tables.append(tables[-1])
            continue
        program = FluidProgram(market, demand, seats)
        tables.append(program.timetable(overbook, until))
        if not program.dual_price:
            break
    return tables


@dataclass(frozen=True, kw_only=True)
class Fluid(BuiltIn):
    """Offer each set for its time share, the larger set first.

    The program is solved again, for the seats then left, at each of `checkpoints`: a list of times
    to go, or a number of times, which are spread evenly over the expected arrivals.
    """

    kind = "fluid"
    checkpoints: int | Sequence[float] = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.checkpoints, int | float):
            checks.store(self, checkpoints=checks.whole(self.checkpoints, "checkpoints", limit=500))
        else:
            checks.store(self, checkpoints=checks.numbers(self.checkpoints, "checkpoints"))

    def check(self, market: Market) -> None:
        self._times(market)

    def plan(self, market: Market) -> OfferTable | Replanned:
        overbook, times = dynamic_limit(market), self._times(market)
        opening = solve_fluid(market).timetable(overbook)
        if not len(times):
            return opening
        plans = [_replans(market, overbook, *leg) for leg in pairwise([*times.tolist(), 0.0])]
        return Replanned(opening, times.tolist(), plans)

    def _times(self, market: Market) -> Floats:
        if isinstance(self.checkpoints, int):
            arrived = np.linspace(0, market.arrivals, self.checkpoints + 2)[1:-1]
            times = countdown(market.timeline.time_when(arrived))
        else:
            times = countdown(self.checkpoints)
            if len(times) and times[0] > market.horizon:
                cause = f"{times[0]:g} is before sales open at horizon = {market.horizon:g}"
                raise InputError(cause, "checkpoints")
        checks.within(len(times) * market.capacity, 200_000, "checkpoints", "(times capacity)")
        return times[(times > 0) & (times < market.horizon)]
