"""Standard errors by the delta method, and which parameters have none.

A direction in which the Fisher information vanishes is one along which the records are equally
likely. A parameter that changes along such a direction is not identified.
"""

from typing import NamedTuple

import numpy as np

from experiments.fitting.estimate import Estimate
from experiments.fitting.models.base import Label
from sim.arrays import Floats

ESTIMATED, BOUNDARY, FIXED, UNKNOWN = "estimated", "boundary", "fixed", "not identified"


class Parameter(NamedTuple):
    """One reported value. What does not exist is NaN."""

    estimate: float
    stderr: float
    status: str


def parameters(found: Estimate) -> dict[Label, Parameter]:
    """Every parameter of a fit. Errors take those on a boundary as known."""
    family, x, timed = found.family, found.x, found.timed
    free = ~family.pinned(x)
    sizes, directions = np.linalg.eigh(family.information(x, free))
    # Coordinates are of order 1, so this is a standard error of 100, or else rounding.
    flat = sizes < 1e-4 + 1e-8 * family.evidence.sales.sum()

    def judge(value: float, gradient: Floats, at_end: bool, noise: float = 0.0) -> Parameter:
        gradient = gradient * (np.abs(gradient) > 1e-9 * abs(value))  # Less is rounding.
        along = gradient[free] @ directions
        drift, length = np.linalg.norm(along[flat]), np.linalg.norm(along)
        if np.isnan(value) or drift > 1e-3 * (1 if at_end else length):
            return Parameter(np.nan, np.nan, UNKNOWN)
        if not gradient.any() and not noise and not at_end:
            return Parameter(value, np.nan, FIXED)
        if at_end:
            return Parameter(round(value, 6) + 0.0, np.nan, BOUNDARY)
        variance = (along[~flat] ** 2 / sizes[~flat]).sum() + noise
        return Parameter(value, float(np.sqrt(variance)), ESTIMATED)

    values, ends = family.parameters(x), family.on_boundary(x)
    judged = {
        label: judge(value, gradient, label in ends)
        for (label, value), gradient in zip(values.items(), _gradients(found), strict=True)
    }
    if timed is not None:
        # Given the choice model, each span's volume has the error of a Poisson count.
        volumes = found.arrivals
        buy_slopes = family.chances(x, timed)[1](np.ones_like(found.chances))
        gradient = volumes @ timed.rate_slopes(found.chances.sum(axis=1), buy_slopes)
        noise = (volumes**2 / np.maximum(timed.span_sales, 1)).sum()
        total = np.nan if timed.hidden.any() else float(volumes.sum())
        judged["arrivals",] = judge(total, gradient, False, noise)
    return judged


def _gradients(found: Estimate) -> Floats:
    """The gradient of each parameter, by central differences: [parameter, coordinate]."""

    def values(point: Floats) -> Floats:
        return np.array(list(found.family.parameters(point).values()))

    steps = 1e-5 * np.eye(len(found.x))
    return np.array([values(found.x + step) - values(found.x - step) for step in steps]).T / 2e-5
