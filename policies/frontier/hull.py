"""The least increasing concave function above some points, and the frontier that it gives."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sim import checks
from sim.arrays import CLOSED, Floats, Offer

TIE = 1e-12
"""Revenues or probabilities this close, relative to their size, count as equal."""


def corners(sales: Floats, revenues: Floats) -> list[int]:
    """The points at which the hull bends, after the origin. Of equal points the first counts."""
    order = np.argsort(sales, kind="stable")
    best_before = np.maximum.accumulate(np.concatenate([[0], revenues[order]]))[:-1]
    rising = order[revenues[order] > best_before * (1 + TIE)]
    hull = [(0.0, 0.0)]
    for x, y in zip(sales[rising].tolist(), revenues[rising].tolist(), strict=True):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0 - TIE * y1) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return [int(np.argmax(same(sales, x) & same(revenues, y))) for x, y in hull[1:]]


def same(values: Floats, other: Floats | float) -> np.ndarray:
    """Equality up to rounding."""
    return np.asarray(np.abs(values - other) <= TIE / 4 * np.abs(other))


@dataclass(frozen=True, eq=False)
class Frontier:
    """The efficient sets E_1 to E_m of one mix of customers, by rising chance of a sale.

    The empty set is left out, as is a set that sells more and earns no more.
    """

    fares: tuple[str, ...]
    sets: tuple[Offer, ...]
    purchases: Floats
    """The chance of selling each fare to one customer: [set, fare]."""
    revenue: Floats
    """Expected revenue from one customer, r_j."""
    method: str
    approximate: bool = False
    """Whether the search may have missed better sets."""

    @property
    def sale_probability(self) -> Floats:
        """The chance that one customer buys, pi_j."""
        return np.asarray(self.purchases.sum(axis=1))

    @property
    def average_fare(self) -> Floats:
        """q_j = r_j / pi_j, the price in the pricing form (13)."""
        return self.revenue / self.sale_probability

    @property
    def marginal_revenue(self) -> Floats:
        """The slopes u_j, which are also the fares of the independent form (16)."""
        return np.diff(self.revenue, prepend=0) / np.diff(self.sale_probability, prepend=0)

    @property
    def is_nested(self) -> bool:
        """Whether each set holds the one before."""
        return all(before <= after for before, after in pairwise(self.sets))

    @property
    def is_nested_by_fare(self) -> bool:
        """Whether each set is a run of the dearest fares (section 3.1)."""
        return all(offer == frozenset(self.fares[: len(offer)]) for offer in self.sets)

    def revenue_at(self, sale_probability: float) -> float:
        """R(rho) of (5): the most that a customer can bring if at most this share may buy."""
        rho = checks.number(sale_probability, "sale_probability")
        return float(np.interp(rho, [0, *self.sale_probability], [0, *self.revenue]))

    def best_offer(self, seat_cost: float) -> Offer:
        """The assortment that maximises r(S) - z pi(S), for a cost z of each seat sold."""
        cost = checks.number(seat_cost, "seat_cost")
        return (CLOSED, *self.sets)[int((self.marginal_revenue > cost).sum())]
