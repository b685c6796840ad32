"""The mean of a value over the gamma factor of uncertain demand."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from policies.exact.flows import NoExactValue
from sim.arrays import Floats

Valuer = Callable[[float], float]
"""Gives the expected revenue when the arrival rates are multiplied by a factor."""

TOLERANCE = 2e-7


def repeats(cv: float) -> float:
    """Roughly how many plain values the integral costs: many factors, and some of them large."""
    return 50 * max(1, 8 * cv**2) if cv else 1


@cache
def fine_rule(cv: float) -> tuple[Floats, Floats]:
    """Many factors and weights for a gamma mean: the tanh-sinh rule on its quantiles."""
    x = np.linspace(-2.7, 2.7, 2001)
    upper = 1 / (1 + np.exp(np.pi * np.sinh(x)))
    weights = np.cosh(x) * upper * upper[::-1]
    shape = cv**-2
    factors = np.where(x < 0, gammaincinv(shape, upper[::-1]), gammainccinv(shape, upper)) / shape
    return factors, weights / weights.sum()


def over_factor(valuer: Valuer, cv: float) -> float:
    """Interpolate the value in the factor's root at Chebyshev points, doubling them until stable.

    A value is smooth in the factor but bends sharply where demand meets capacity, which a fixed
    Gauss-Laguerre rule misses on large markets.
    """
    if cv < 1e-5:  # The factor moves the value by less than the tolerance.
        return valuer(1.0)
    factors, weights = fine_rule(cv)
    roots = np.sqrt(factors)
    low, high, value = roots[0], roots[-1], cache(valuer)
    mean, settled = np.inf, 0
    for points in 2 ** np.arange(3, 11):
        nodes = low + (high - low) * (1 - np.cos(np.pi * (np.arange(points + 1) / points))) / 2
        values = [value(float(node**2)) for node in nodes]
        curve = np.polynomial.Chebyshev.fit(nodes, values, points)
        before, mean = mean, float(weights @ curve(roots))
        change = abs(mean - before) / (weights @ np.abs(curve(roots)) or 1)
        settled = settled + 1 if change < 100 * TOLERANCE else 0
        if change < TOLERANCE or settled == 2:
            return mean
    raise NoExactValue("the integral over the demand factor did not settle")
