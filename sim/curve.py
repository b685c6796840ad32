"""Booking curves: when a segment's customers come.

BookingCurve(time_to_go=[30, 10, 0], arrived=[0, 0.2, 1])
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sim import checks, limits
from sim.arrays import Floats
from sim.errors import InputError

MOST_CELLS = 200_000


@dataclass(frozen=True)
class BookingCurve:
    """The share of customers who have `arrived` by each `time_to_go`, linear in between."""

    time_to_go: Sequence[float]
    arrived: Sequence[float]

    def __post_init__(self) -> None:
        times = checks.numbers(self.time_to_go, "time_to_go")
        arrived = checks.numbers(self.arrived, "arrived")
        checks.within(len(times), limits.CURVE_POINTS, "time_to_go", "points")
        if len(times) < 2:
            raise InputError("needs at least two points", "time_to_go")
        if len(arrived) != len(times):
            cause = f"has {len(arrived)} values, but time_to_go has {len(times)}"
            raise InputError(cause, "arrived")
        for position, (before, after) in enumerate(pairwise(times), 2):
            if after >= before:
                cause = f"must count down to departure, but {before:g} is followed by {after:g}"
                raise InputError(cause, f"time_to_go[{position}]")
        for position, (before, after) in enumerate(pairwise(arrived), 2):
            if after < before:
                cause = f"falls from {before:g} to {after:g}; a cumulative share cannot fall"
                raise InputError(cause, f"arrived[{position}]")
        if arrived[0] != 0 or abs(arrived[-1] - 1) > checks.ROUNDING:
            cause = f"must run from 0 to 1, but runs from {arrived[0]:g} to {arrived[-1]:g}"
            raise InputError(cause, "arrived")
        checks.store(self, time_to_go=times, arrived=tuple(min(a, 1.0) for a in arrived))

    def share_arrived(self, time_to_go: ArrayLike) -> Floats:
        """The share of customers who have come by each given time."""
        times = np.asarray(time_to_go, dtype=float)
        return np.asarray(np.interp(times, self.time_to_go[::-1], self.arrived[::-1]))


class _Cell(NamedTuple):
    """A stretch of time and the arrivals in each half. A heap yields the worst one first."""

    minus_error: float
    start: float
    end: float
    early: float
    late: float

    @property
    def mass(self) -> float:
        return self.early + self.late


def integrate(intensity: Callable[[float], float], horizon: float) -> tuple[float, BookingCurve]:
    """The expected arrivals under an intensity function of time to go, and their curve.

    Cells are halved until the curve's straight pieces are within 1e-6 of the true share, so
    jumps and spikes get short pieces. Lobatto's rule looks at a cell's ends, where a jump
    would hide from Gauss's; the ends move in a little, to allow a pole at departure. A burst
    shorter than 1/3000 of the horizon can fall between the samples.
    """
    nodes = np.array([1e-9, 0.5 - (3 / 28) ** 0.5, 0.5, 0.5 + (3 / 28) ** 0.5, 1 - 1e-9])
    weights = np.array([9, 49, 64, 49, 9]) / 180

    def rate(time: float) -> float:
        return checks.number(intensity(time), f"intensity({time:g})")

    def mass(start: float, end: float) -> float:
        rates = [rate(time) for time in (start + (end - start) * nodes).tolist()]
        return float(weights @ rates) * (start - end)

    def cell(start: float, end: float, whole: float) -> _Cell:
        middle = (start + end) / 2
        if start - end < horizon * 1e-12:  # The midpoint is safe from a pole at either end.
            half = rate(middle) * (start - end) / 2
            return _Cell(0.0, start, end, half, half)
        early, late = mass(start, middle), mass(middle, end)
        error = max(abs(early - late) / 2, 10 * abs(early + late - whole))
        return _Cell(-error, start, end, early, late)

    edges = np.linspace(checks.positive(horizon, "horizon"), 0, 513).tolist()
    cells = sorted(cell(start, end, mass(start, end)) for start, end in pairwise(edges))
    total = sum(each.mass for each in cells)
    while -cells[0].minus_error > 1e-6 * max(total, 0):
        if len(cells) > MOST_CELLS:
            raise InputError("changes too often to be integrated; give a curve", "intensity")
        _, start, end, early, late = heapq.heappop(cells)
        middle = (start + end) / 2
        for half in cell(start, middle, early), cell(middle, end, late):
            heapq.heappush(cells, half)
            total += half.mass
        total -= early + late
    cells.sort(key=lambda each: -each.start)
    times = [float(horizon), *(each.end for each in cells)]
    arrived = np.cumsum([0, *(each.mass for each in cells)])
    if (total := float(arrived[-1])) == 0:
        return 0.0, BookingCurve([horizon, 0], [0, 1])
    if sum(each.mass for each in cells if each.start - each.end < horizon * 1e-12) > 1e-4 * total:
        raise InputError("rises too steeply to be integrated; give a curve", "intensity")
    # Too many points are thinned only now, so that the total and the rest stay exact.
    stride = math.ceil(len(times) / (limits.CURVE_POINTS - 1))
    shares = (arrived[:-1:stride] / total).tolist()
    return total, BookingCurve([*times[:-1:stride], 0], [*shares, 1])
