"""The optimal dynamic program, equations (8) to (14).

program = solve_dp(market)
program.value, program.bid_price(time_to_go=0.5, seats_left=10)
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from policies.base import BuiltIn
from policies.dynamic import bellman
from policies.dynamic.menus import Lapses, menus, time_grid
from policies.overbooking import denied_cost, dynamic_limit
from sim import InputError, Market, OfferTable, checks
from sim.arrays import CLOSED, Floats, Ints, Offer
from sim.timeline import step_at

MOST_DISCRETE_CELLS = 6 * 10**7


class DynamicProgram:
    """V(t, x) for a market, in continuous time or in `periods` of equal length."""

    def __init__(self, market: Market, periods: int | None = None) -> None:
        self.market, self.periods, self.overbook = market, periods, dynamic_limit(market)
        rooms, self._lapses = market.capacity + self.overbook + 1, Lapses.of(market)
        if periods is None:
            self.times = time_grid(market, rooms * len(market.party_shares))
        else:
            self.times = period_edges(market, periods, rooms)
        self._menus, self._offers, self.notes = menus(market, self.times)
        self.values = np.empty((len(self.times), rooms))
        """V at each of `times`, for seats left from `-overbook` up to the capacity."""
        self.values[-1] = -denied_cost(market, rooms - 1)[::-1]
        bellman.integrate(self.values, self._menus, self._lapses, periods is not None)

    @property
    def value(self) -> float:
        """The expected revenue from the opening of sales, V(T, c)."""
        return float(self.values[0, -1]) + 0.0

    @property
    def approximate(self) -> bool:
        """Whether the efficient sets, and so the values, may fall short of the best."""
        return bool(self.notes)

    def value_at(self, time_to_go: float, seats_left: int) -> float:
        """The expected revenue still to come."""
        return float(self._values_at(time_to_go)[self._room(seats_left, 0)])

    def bid_price(self, time_to_go: float, seats_left: int) -> float:
        """What selling a seat now gives up: V(t, x) - V(t, x - 1), or at t - 1 in periods."""
        values, room = self._values_at(time_to_go, after=True), self._room(seats_left, 1)
        return float(values[room] - values[room - 1])

    def offer(self, time_to_go: float, seats_left: int) -> Offer:
        """The optimal action (12) for a customer who wants one seat."""
        return self._action(time_to_go, seats_left)[0]

    def price(self, time_to_go: float, seats_left: int) -> float | None:
        """The average fare of the optimal offer, q in the pricing form (13), if one is open."""
        return self._action(time_to_go, seats_left)[1]

    def at(self, time_to_go: float) -> tuple[Floats, list[Offer]]:
        """The bid prices and offers for all seats left, from `1 - overbook` up to the capacity."""
        bids, items = self._best_items(time_to_go)
        return bids, [self._offers[i] for i in np.append(self._menus.offer, 0)[items]]

    def seat_costs(self, seats: int) -> Floats:
        """What a sale of `seats` gives up in each step: [step, room - seats]."""
        during = self.values[1:] if self.periods else (self.values[1:] + self.values[:-1]) / 2
        return np.asarray(during[:, seats:] - during[:, :-seats])

    @cached_property
    def control(self) -> OfferTable:
        """The optimal actions as a table."""
        largest, rooms = len(self.market.party_shares), self.values.shape[1]
        cells = np.zeros((len(self.times) - 1, largest, rooms), dtype=np.int16)
        for seats in range(1, min(largest + 1, rooms)):
            best = bellman.decide(self.seat_costs(seats), self._menus, self._lapses, seats)
            cells[:, seats - 1, seats:] = best
        starts = self.times[:-1]
        return OfferTable(starts, self._offers, cells, overbook=self.overbook, notes=self.notes)

    def _room(self, seats_left: int, least: int) -> int:
        seats = checks.whole(seats_left, "seats_left", least - self.overbook)
        checks.number(seats, "seats_left", -np.inf, self.market.capacity)
        return seats + self.overbook

    def _step(self, time_to_go: float) -> int:
        time = checks.number(time_to_go, "time_to_go", most=self.market.horizon)
        return int(step_at(self.times[:-1], time * (1 - 1e-12)))

    def _values_at(self, time_to_go: float, after: bool = False) -> Floats:
        """Between two edges, integrate on from the later one. A period has one value throughout."""
        step = self._step(time_to_go)
        if self.periods:
            return np.asarray(self.values[step + (after or time_to_go == 0)])
        start, end = self.times[step : step + 2]
        rest = self._menus._replace(
            edges=np.array([time_to_go, end]),
            arrivals=self._menus.arrivals[step : step + 1] * (time_to_go - end) / (start - end),
            menu=self._menus.menu[step : step + 1],
        )
        values = self.values[step : step + 2].copy()
        bellman.integrate(values, rest, self._lapses, False)
        return np.asarray(values[0])

    def _action(self, time_to_go: float, seats_left: int) -> tuple[Offer, float | None]:
        room = self._room(seats_left, 0)
        item = self._best_items(time_to_go)[1][room - 1] if room else -1
        if item < 0:
            return CLOSED, None
        sale, revenue, _ = self._menus.worth[item]
        return self._offers[self._menus.offer[item]], float(revenue / sale)

    def _best_items(self, time_to_go: float) -> tuple[Floats, Ints]:
        """For each room from 1 up, the bid price and the best item of the menu, or -1."""
        menu = self._menus.menu[self._step(time_to_go), 0]
        items = np.arange(*self._menus.first_item[menu : menu + 2])
        sale, revenue, refundable = self._menus.worth[items].T[:, :, None]
        bids = np.diff(self._values_at(time_to_go, after=True))
        net = revenue - self._lapses.lost(time_to_go) * refundable
        gains = np.vstack([np.zeros_like(bids), net * (1 + bellman.TIE) - sale * bids])
        return bids, np.append(-1, items)[gains.argmax(axis=0)]


def period_edges(market: Market, periods: int, cells_per_period: int) -> Floats:
    """The edges of equal periods, each short enough for its events to be probabilities."""
    count = checks.whole(periods, "periods", 1, MOST_DISCRETE_CELLS // (cells_per_period + 20))
    edges = np.linspace(market.horizon, 0, count + 1)
    busiest = -np.diff(market.timeline.arrived(edges[::-1])).min()
    busiest += Lapses.of(market).rate * edges[-2] * (market.capacity + dynamic_limit(market))
    if busiest > 1 + checks.ROUNDING:
        cause = f"{count:,} are too few: the busiest expects {busiest:.3g} events, and may hold one"
        raise InputError(cause, "periods")
    return edges


@lru_cache(maxsize=2)
def _solved(market: Market, periods: int | None) -> DynamicProgram:
    return DynamicProgram(market, periods)


def solve_dp(market: Market, periods: int | None = None) -> DynamicProgram:
    """Solve the dynamic program: (9) in continuous time, or (8) if `periods` are given."""
    return _solved(market, None if periods is None else checks.whole(periods, "periods", 1))


@dataclass(frozen=True, kw_only=True)
class PeriodPolicy(BuiltIn):
    """A dynamic program, solved in continuous time unless `periods` are given."""

    periods: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.periods is not None:
            checks.store(self, periods=checks.whole(self.periods, "periods", 1))


@dataclass(frozen=True, kw_only=True)
class DP(PeriodPolicy):
    """The optimal policy: at each time and number of seats left, the best efficient set."""

    kind = "dp"

    def plan(self, market: Market) -> OfferTable:
        return solve_dp(market, self.periods).control
