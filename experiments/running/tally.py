"""Statistics of many departures, kept in memory that does not grow with their number."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtrit

from sim.arrays import Floats, Ints
from sim.engines.outcomes import Outcomes
from sim.jit import kernel

SAMPLE = 200_000
"""Percentiles come from this many departures, the first ones. Everything else comes from all."""


@kernel
def _moments(revenue: Floats) -> tuple[Floats, Floats]:
    """Means, and sums of squared deviations. Plain loops, since the rounding of a matrix product
    depends on its size, and one policy's figures must not depend on another's presence."""
    policies, departures = revenue.shape
    mean, squares = np.zeros(policies), np.zeros((policies, policies))
    for a in range(policies):
        for d in range(departures):
            mean[a] += revenue[a, d]
        mean[a] /= departures
        for b in range(a + 1):
            other, total = 0.0 if a == b else 1.0, 0.0
            for d in range(departures):
                total += (revenue[a, d] - mean[a] - other * (revenue[b, d] - mean[b])) ** 2
            squares[a, b] = squares[b, a] = total
    return mean, squares


@dataclass(eq=False)
class Tally:
    """Totals by policy over `count` departures."""

    count: int
    mean: Floats
    squares: Floats
    """Squared deviations: of each revenue on the diagonal, of each difference off it."""
    boarded: Ints
    denied: Ints
    sales: Ints
    wanted: Ints
    """Seats asked for, by first choice."""
    samples: list[Floats]

    @classmethod
    def of(cls, outcomes: Outcomes, wanted: Ints, capacity: int, first: int) -> Self:
        """The tally of a batch that begins at departure number `first`."""
        revenue, boarded = outcomes.revenue, np.minimum(outcomes.shown, capacity).sum(axis=1)
        seats = boarded, outcomes.shown.sum(axis=1) - boarded, outcomes.sales, wanted
        samples = [revenue[:, : SAMPLE - first]] if first < SAMPLE else []
        return cls(revenue.shape[1], *_moments(revenue), *seats, samples)

    def add(self, other: "Tally") -> None:
        """Take in the departures that follow, by Chan's update."""
        shift, count = other.mean - self.mean, self.count + other.count
        apart = shift[:, None] - shift + np.diag(shift)
        self.squares += other.squares + apart**2 * (self.count * other.count / count)
        self.mean += shift * (other.count / count)
        self.count = count
        self.boarded += other.boarded
        self.denied += other.denied
        self.sales += other.sales
        self.wanted += other.wanted
        self.samples += other.samples

    @property
    def sd(self) -> Floats:
        """Standard deviations, laid out as `squares`."""
        return np.sqrt(self.squares / (self.count - 1))

    @property
    def stderr(self) -> Floats:
        """Standard errors of the means, laid out as `squares`."""
        return self.sd / self.count**0.5

    def margin(self, confidence: float = 0.95) -> Floats:
        """Half the width of Student's intervals, laid out as `squares`."""
        return self.stderr * stdtrit(self.count - 1, (1 + confidence) / 2)

    def revenues(self, policy: int) -> Floats:
        """One policy's revenue on the first departures."""
        return np.concatenate([sample[policy] for sample in self.samples])
