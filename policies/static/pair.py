"""Two consecutive efficient sets, the larger offered first (sections 8.1 and 8.2)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from policies.static.demand import at_least, moments
from policies.static.emsr_rules import quantile_level
from policies.static.outlook import Outlook
from sim.arrays import Floats
from sim.jit import kernel


@kernel
def _refused_fill(excess: Floats, recapture: float, capacity: int) -> Floats:
    """P(U(y - 1) >= y) for y from 1 to `capacity`, where `excess[k]` is P(D = capacity + 1 + k).

    With D = capacity + 1 + k, y + k customers are refused, and y of them must buy.
    """
    fills, chances = np.ones(len(excess)), np.zeros(capacity)
    for y in range(capacity):
        fewer = 0.0
        for k in range(len(excess)):
            fewer = recapture * fills[k] + (1 - recapture) * fewer
            fills[k] = fewer if fewer > 1e-290 else 0.0
            chances[y] += excess[k] * fills[k]
    return chances


@dataclass(frozen=True)
class Pair:
    """Efficient set `index` (from 0) and the next: how many seats to keep for the smaller."""

    outlook: Outlook
    index: int

    @cached_property
    def recapture(self) -> float:
        """beta: the share of the larger set's buyers who would buy from the smaller."""
        small, large = self.outlook.frontier.sale_probability[self.index : self.index + 2]
        return float(small / large)

    @cached_property
    def critical_ratio(self) -> float:
        """r of (21): the larger set's marginal revenue over the smaller set's average fare."""
        frontier = self.outlook.frontier
        return float(frontier.marginal_revenue[self.index + 1] / frontier.average_fare[self.index])

    def demand(self, offset: int) -> Floats:
        """D_j for offset 0, and D_j+1 for offset 1."""
        return self.outlook.demand_under(self.outlook.frontier.sets[self.index + offset])

    @cached_property
    def gains(self) -> Floats:
        """Equation (23): what protecting the y-th seat adds, for y from 1 to the capacity."""
        seats, beta, demand = self.outlook.capacity, self.recapture, self.demand(1)
        demand = np.pad(demand, (0, max(seats + 1 - len(demand), 0)))
        fills = _refused_fill(demand[seats + 1 :], beta, seats)
        refuses = at_least(demand)[seats:0:-1]
        fare = self.outlook.frontier.average_fare[self.index]
        return np.asarray(fare * (1 - beta) * (fills - self.critical_ratio * refuses))

    @cached_property
    def values(self) -> Floats:
        """W(y, c) of (25), for y from 0 to the capacity."""
        unprotected = alone(self.outlook, self.index + 1)
        return unprotected + np.concatenate([[0], self.gains.cumsum()])

    def optimal_level(self) -> int:
        """Equations (22) and (27). If demand is so odd that W has several peaks, the highest."""
        rising = np.concatenate([[True], self.gains > 0, [False]])
        peaks = np.flatnonzero(rising[:-1] & ~rising[1:])
        return int(peaks[self.values[peaks].argmax()])

    def heuristic_level(self, variant: str) -> int:
        """Equation (28), or the variant from which the chapter's tables were computed."""
        seats, beta, small = self.outlook.capacity, self.recapture, self.demand(0)
        pseudo = quantile_level(small, self.critical_ratio)
        if variant == "tables":
            return math.ceil((pseudo - beta * seats) / (1 - beta) - 1e-9)
        if seats >= pseudo + moments(self.demand(1))[0] - moments(small)[0] - 1e-9:
            return 0
        return math.floor((pseudo - beta * (seats + 1)) / (1 - beta) + 1e-9)


def alone(outlook: Outlook, index: int) -> float:
    """The revenue from offering one efficient set throughout: q E min(D, c)."""
    frontier = outlook.frontier
    sales = at_least(outlook.demand_under(frontier.sets[index]))[1 : outlook.capacity + 1].sum()
    return float(frontier.average_fare[index] * sales)


def pairs(outlook: Outlook) -> list[Pair]:
    """Each pair of consecutive efficient sets."""
    return [Pair(outlook, index) for index in range(len(outlook.frontier.sets) - 1)]
