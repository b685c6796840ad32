"""The uni-directional program (18) and (19): a fare that has closed stays closed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from policies.dynamic import one_way_kernel
from policies.dynamic.menus import Lapses, menus, time_grid, worth
from policies.dynamic.optimal import PeriodPolicy, period_edges
from policies.frontier.assortment import by_fare
from policies.frontier.search import all_subsets, efficient_sets
from policies.overbooking import denied_cost, dynamic_limit
from sim import Market
from sim.arrays import Flags, Floats, Ints
from sim.controls.tables import OneWayTable

ALWAYS_ALL_SUBSETS = 8
"""Up to this many fares, every subset is searched whatever it costs."""
SALES_AT_A_LOSS = 8
"""Room beyond dp's overbooking limit: a sale at a loss keeps a fare open for seats that cancel."""
MOST_WORK = 3 * 10**7
MOST_OFFERS = 256
MOST_CELLS = 4 * 10**7


class UnidirectionalProgram:
    """V_N(T, c), and the control that earns it.

    A first pass over many offers finds the value and the few offers that can ever be in force.
    A second pass over those keeps the decisions, which for all of them would not fit in memory.
    """

    def __init__(self, market: Market, periods: int | None = None) -> None:
        self.market, self.periods = market, periods
        self.overbook = dynamic_limit(market, SALES_AT_A_LOSS if Lapses.of(market).rate else 0)
        self._rooms = market.capacity + self.overbook + 1
        edges = self._edges(1)
        offers, self.searched_all = self._candidates(edges)
        self.notes = [] if self.searched_all else [self._searched(len(offers))]
        self.value, _, used = self._solve(offers, edges, keep=False)
        reached = np.arange(len(offers)) == 0
        for offer in range(len(offers)):
            reached |= reached[offer] & used[offer]
        self._offers = offers[reached]

    @cached_property
    def control(self) -> OneWayTable:
        """The optimal moves as a table."""
        edges = self._edges(len(self._offers))
        moves = self._solve(self._offers, edges, keep=True)[1]
        offers = map(self.market.offer, self._offers)
        return OneWayTable(edges[:-1], offers, moves, overbook=self.overbook, notes=self.notes)

    def _edges(self, offers: int) -> Floats:
        if self.periods is None:
            return time_grid(self.market, offers * self._rooms, MOST_CELLS)
        return period_edges(self.market, self.periods, offers * self._rooms // 4)

    def _candidates(self, edges: Floats) -> tuple[Flags, bool]:
        """The offers to search, from all fares to none, and whether they are all subsets."""
        market, fares = self.market, len(self.market.fares)
        work = 2**fares * self._rooms * (len(edges) + market.arrivals)
        if fares <= ALWAYS_ALL_SUBSETS or (fares <= 11 and work <= MOST_WORK):
            return all_subsets(fares)[::-1], True
        runs = by_fare(market.prices)
        efficient = market.responses.flags([*menus(market, edges)[1], *efficient_sets(market).sets])
        efficient = _distinct(efficient)
        efficient = efficient[:: len(efficient) // MOST_OFFERS + 1]
        cut = _distinct((efficient[:, None] & runs).reshape(-1, fares))
        offers = np.vstack([runs, ~runs[-1:], cut if len(cut) <= MOST_OFFERS else efficient])
        offers = _distinct(offers)
        return offers[np.argsort(-offers.sum(axis=1), kind="stable")], False

    def _searched(self, offers: int) -> str:
        return (
            f"Searched {offers} offers, not all 2^{len(self.market.fares)} subsets: the runs of "
            "dearest fares, the efficient sets and, where few, their overlaps."
        )

    def _solve(self, offers: Flags, edges: Floats, keep: bool) -> tuple[float, Ints, Flags]:
        market, count = self.market, len(offers)
        missing = offers.astype(np.float32) @ (~offers).T.astype(np.float32)
        inside = ((missing.T == 0) & ~np.eye(count, dtype=bool)).astype(np.float32)
        parents, children = np.nonzero((inside > 0) & (inside @ inside == 0))
        family = one_way_kernel.Family(
            worth(market, [market.offer(flags) for flags in offers]),
            np.searchsorted(parents, np.arange(count + 1)),
            children.copy(),
        )
        values = np.tile(-denied_cost(market, self._rooms - 1)[::-1], (count, 1))
        moves = np.zeros((len(edges) - 1 if keep else 1, count, self._rooms), dtype=np.int16)
        used = np.zeros((count, count), dtype=bool)
        arrivals = market.timeline.between(edges)[:, None, :] * market.party_shares
        how = Lapses.of(market), self.periods is not None
        one_way_kernel.integrate(values, family, edges, arrivals, *how, moves, used)
        return float(values[0, -1]) + 0.0, moves, used


def _distinct(offers: Flags) -> Flags:
    """Each offer once. Packed into bits, hundreds of fares sort quickly."""
    return offers[np.unique(np.packbits(offers, axis=1), axis=0, return_index=True)[1]]


def solve_unidirectional(market: Market, periods: int | None = None) -> UnidirectionalProgram:
    """Solve the uni-directional program, in continuous time unless `periods` are given."""
    return UnidirectionalProgram(market, periods)


@dataclass(frozen=True, kw_only=True)
class UnidirectionalDP(PeriodPolicy):
    """The best policy that never reopens a fare, so that no customer gains by waiting."""

    kind = "unidirectional-dp"

    def plan(self, market: Market) -> OneWayTable:
        return UnidirectionalProgram(market, self.periods).control
