"""The booking horizon, cut wherever a segment's arrival rate changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Floats, Ints
from sim.curve import BookingCurve
from sim.segment import Segment


class Span(NamedTuple):
    """A stretch of time with one mix of customers, and each segment's expected `arrivals` in it."""

    start: float
    end: float
    arrivals: Floats


@dataclass(frozen=True, eq=False)
class Timeline:
    """Pieces of time with constant rates. `knots` count down from the horizon to 0."""

    knots: Floats
    arrivals: Floats
    """Expected arrivals: [piece, segment]."""

    @classmethod
    def of(cls, segments: Sequence[Segment], horizon: float) -> Self:
        """The timeline of some segments."""
        curves = [segment.curve or BookingCurve([horizon, 0], [0, 1]) for segment in segments]
        knots = countdown([horizon, 0], *(curve.time_to_go for curve in curves))
        shares = np.column_stack([np.diff(curve.share_arrived(knots)) for curve in curves])
        return cls(knots, np.maximum(shares, 0) * [segment.arrivals for segment in segments])

    @cached_property
    def elapsed(self) -> Floats:
        """Expected arrivals of all segments before each knot."""
        return np.concatenate([[0], self.arrivals.sum(axis=1).cumsum()])

    def arrived(self, time_to_go: ArrayLike) -> Floats:
        """Expected arrivals before each given time."""
        times = np.asarray(time_to_go, dtype=float)
        return np.asarray(np.interp(times, self.knots[::-1], self.elapsed[::-1]))

    def time_when(self, arrived: ArrayLike) -> Floats:
        """The time to go by which each given number of customers is expected to have come."""
        return np.asarray(np.interp(np.asarray(arrived, dtype=float), self.elapsed, self.knots))

    def between(self, edges: Floats) -> Floats:
        """Expected arrivals between neighbouring `edges`, which count down: [step, segment]."""
        cuts = countdown(edges, self.knots[(self.knots < edges[0]) & (self.knots > edges[-1])])
        pieces = step_at(self.knots[:-1], cuts[:-1])
        share = np.diff(cuts) / np.diff(self.knots)[pieces] * (cuts[:-1] <= self.knots[0])
        steps = np.zeros((len(edges) - 1, self.arrivals.shape[1]))
        np.add.at(steps, step_at(edges[:-1], cuts[:-1]), self.arrivals[pieces] * share[:, None])
        return steps

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """The longest stretches over which the mix of customers stays the same."""
        spans: list[Span] = []
        for start, end, arrivals in zip(self.knots, self.knots[1:], self.arrivals, strict=False):
            so_far = spans[-1].arrivals if spans else arrivals
            if spans and np.allclose(so_far * arrivals.sum(), arrivals * so_far.sum(), 1e-9, 0):
                spans[-1] = Span(spans[-1].start, float(end), so_far + arrivals)
            else:
                spans.append(Span(float(start), float(end), arrivals))
        return tuple(spans)


def countdown(*times: ArrayLike) -> Floats:
    """All the given times, once each, from the earliest to departure."""
    return np.unique(np.concatenate([np.asarray(each, dtype=float) for each in times]))[::-1].copy()


def step_at(starts: Floats, time_to_go: ArrayLike) -> Ints:
    """The step in force at each time, given the steps' `starts`, which count down."""
    begun = np.searchsorted(-starts, -np.asarray(time_to_go, dtype=float), side="right")
    return np.asarray(np.maximum(begun - 1, 0))
