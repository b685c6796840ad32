"""Fisher scoring within bounds, damped after Levenberg and Marquardt.

These likelihoods have ridges, and maxima on many bounds at once. L-BFGS-B needs thousands of steps
on them where scoring needs tens.
"""

from itertools import islice

import numpy as np

from experiments.fitting.models.base import Family
from sim.arrays import Floats

MOST_STEPS = 500
LEAST_GAIN = 1e-8
CRAWL_STEPS, CRAWL_GAIN = 25, 0.01
"""A Markov chain may gain ever less by closing a cycle ever further; a crawl this slow ends."""


def maximum(family: Family, starts: int | None = None) -> Floats:
    """The most likely point found. A later start must do clearly better to replace the first."""
    best, highest = np.empty(0), -np.inf
    for start in islice(family.starts(maximum), starts):
        x, height = _climb(family, start)
        if height > highest + 0.01:
            best, highest = x, height
    return best


def _climb(family: Family, x: Floats) -> tuple[Floats, float]:
    (height, slope), (least, most) = family.log_likelihood(x), family.bounds()
    sales, damping = family.evidence.sales.sum(), 1e-2
    heights: list[float] = []
    for _ in range(MOST_STEPS):
        heights.append(height)
        if len(heights) > 2 * CRAWL_STEPS and height - heights[-CRAWL_STEPS] < CRAWL_GAIN:
            break
        free = ~((x < least + 1e-8) & (slope <= 0) | (x > most - 1e-8) & (slope >= 0))
        information, step = family.information(x, free), np.zeros(len(x))
        while True:
            curvature = information + damping * sales * np.eye(len(information))
            step[free] = _step(curvature, slope[free], (least - x)[free], (most - x)[free])
            tried = family.tidy(x + step)
            higher, next_slope = family.log_likelihood(tried)
            if higher >= height or damping > 1e6:
                break
            damping *= 5
        if not higher >= height:
            break
        gain, promised = higher - height, step[free] @ (slope[free] - curvature @ step[free] / 2)
        x, height, slope = tried, higher, next_slope
        if gain < LEAST_GAIN and (damping < 1e-6 or gain < LEAST_GAIN / 100):
            break
        damping = max(damping / 5, 1e-13) if gain > promised / 2 else damping * 2
    return x, height


def _step(curvature: Floats, slope: Floats, least: Floats, most: Floats) -> Floats:
    """The step to the top of a quadratic. A coordinate that would pass a bound stops there."""
    step, free = np.zeros(len(slope)), np.ones(len(slope), dtype=bool)
    while free.any():
        pull = slope[free] - curvature[np.ix_(free, ~free)] @ step[~free]
        step[free] = np.linalg.solve(curvature[np.ix_(free, free)], pull)
        beyond = (step < least) | (step > most)
        if not beyond.any():
            break
        step, free = np.clip(step, least, most), free & ~beyond
    return step
