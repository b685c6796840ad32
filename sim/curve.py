"""Booking curves: when a segment's customers come.

BookingCurve(time_to_go=[30, 10, 0], arrived=[0, 0.2, 1])
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from sim import checks, limits
from sim.arrays import Floats
from sim.errors import InputError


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


def integrate(intensity: Callable[[float], float], horizon: float) -> tuple[float, BookingCurve]:
    """The expected arrivals under an intensity function of time to go, and their curve.

    Cells are halved until the curve's straight pieces are within 1e-6 of the true share, so
    jumps and spikes get short pieces. Lobatto's rule looks at a cell's ends, where a jump
    would hide from Gauss's; the ends move in a little, to allow a pole at departure.
    """
    nodes = np.array([1e-9, 0.5 - (3 / 28) ** 0.5, 0.5, 0.5 + (3 / 28) ** 0.5, 1 - 1e-9])
    weights = np.array([9, 49, 64, 49, 9]) / 180

    def mass(start: float, end: float) -> float:
        times = (start + (end - start) * nodes).tolist()
        rates = [checks.number(intensity(time), f"intensity({time:g})") for time in times]
        return float(weights @ rates) * (start - end)

    edges = np.linspace(checks.positive(horizon, "horizon"), 0, 513).tolist()
    pending = [(start, end, mass(start, end)) for start, end in pairwise(edges)][::-1]
    tolerance = 1e-6 * sum(cell[2] for cell in pending)
    times, arrived = [float(horizon)], [0.0]
    while pending:
        start, end, whole = pending.pop()
        middle = (start + end) / 2
        early, late = mass(start, middle), mass(middle, end)
        bent = abs(early - late) / 2 > tolerance or abs(early + late - whole) > tolerance / 10
        if bent and start - end > horizon * 1e-12 and len(times) < limits.CURVE_POINTS - 600:
            pending += [(middle, end, late), (start, middle, early)]
        else:
            times.append(end)
            arrived.append(arrived[-1] + early + late)
    total = arrived[-1]
    if total == 0:
        return 0.0, BookingCurve([horizon, 0], [0, 1])
    return total, BookingCurve(times, [count / total for count in arrived])
