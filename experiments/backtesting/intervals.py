"""Margins of error for totals over departures, when neighbouring departures are alike."""

import math

import numpy as np
from scipy.special import stdtrit

from sim.arrays import Floats

FEWEST = 10
"""Fewer departures cannot show how alike they are."""


def margin(amounts: Floats) -> float:
    """Half the width of the 95% interval for the total of a series.

    A total varies as the series' slowest waves do, whatever ties neighbours together. The weights
    of the first few cosines are nearly independent draws of that variation, which gives Student's
    t. Taking few keeps the shortest wave many departures long: about two months in a year's.
    """
    size = len(amounts)
    if size < FEWEST:
        return math.nan
    waves = round(0.6 * math.sqrt(size))
    cosines = np.cos(np.pi * np.outer(np.arange(1, waves + 1), np.arange(size) + 0.5) / size)
    variance = 2 * np.mean((cosines @ (amounts - amounts.mean())) ** 2)
    return float(stdtrit(waves, 0.975) * math.sqrt(variance))


def share_pct(parts: Floats, wholes: Floats) -> tuple[float, float]:
    """One total as a percentage of another, and its margin by the delta method."""
    if (whole := float(wholes.sum())) <= 0:
        return math.nan, math.nan
    share = float(parts.sum()) / whole
    return 100 * share, 100 * margin(parts - share * wholes) / whole
