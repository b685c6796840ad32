"""Distributions of demand, as arrays of the chance of 0, 1, 2, ... seats."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from sim import InputError, checks
from sim.arrays import Floats
from sim.jit import kernel

MOST_CUSTOMERS = 50_000


@kernel
def compound(parties: Floats, cv: float, beyond: int) -> Floats:
    """Seats asked for, where `parties[seats - 1]` are expected and a gamma factor has this `cv`.

    Panjer's recursion, for Poisson (cv 0) and negative binomial counts. It runs until the tail is
    negligible even beside the chance of exceeding `beyond`, since (22) conditions on that.
    """
    spread, sizes = cv * cv, len(parties)
    mean, scale = 0.0, 1.0
    for seats in range(1, sizes + 1):
        mean, scale = mean + seats * parties[seats - 1], scale + spread * parties[seats - 1]
    chances, yardstick, count = [1.0], 0.0, 0
    while True:
        count += 1
        chance, latest = 0.0, 0.0
        for seats in range(1, min(sizes, count) + 1):
            weight = (spread + (1 - spread) * seats / count) * parties[seats - 1] / scale
            chance += weight * chances[count - seats]
        chances.append(chance)
        if chance > 1e200:
            for k in range(count + 1):
                chances[k] *= 1e-200
            yardstick *= 1e-200
        if count > max(mean, beyond):
            for k in range(max(count - sizes + 1, 0), count + 1):
                latest += chances[k]
            yardstick = max(yardstick, latest)
            if latest <= 1e-17 * yardstick + 1e-300 and count > max(mean, beyond) + sizes:
                return np.array(chances) / sum(chances)


@kernel
def thinned(total: Floats, share: float) -> Floats:
    """The customers who buy, if each of `total` does so with chance `share`."""
    buyers = np.zeros(len(total))
    for customers in range(len(total) - 1, -1, -1):
        for k in range(len(total) - 1 - customers, 0, -1):
            buyers[k] = (1 - share) * buyers[k] + share * buyers[k - 1]
        buyers[0] = (1 - share) * buyers[0] + total[customers]
    return buyers


def at_least(chances: Floats) -> Floats:
    """P(demand >= y) for y from 0."""
    return np.asarray(chances[::-1].cumsum()[::-1])


def moments(chances: Floats) -> tuple[float, float]:
    """The mean and the standard deviation."""
    seats = np.arange(len(chances))
    mean = float(seats @ chances)
    return mean, float((seats - mean) ** 2 @ chances) ** 0.5


def total_demand(given: Any) -> Floats:
    """The chances of a user's distribution: a list, a SciPy distribution, or a named one."""
    if isinstance(given, Mapping):
        return _named(dict(given))
    if hasattr(given, "cdf") and hasattr(given, "isf"):
        try:
            most = checks.number(float(given.isf(1e-14)), "demand", limit=MOST_CUSTOMERS)
        except TypeError:
            raise InputError("needs its parameters, as in poisson(25)", "demand") from None
        chances = np.diff(given.cdf(np.arange(most + 2) + 0.5), prepend=0)
    else:
        chances = np.array(checks.numbers(given, "demand"))
        checks.within(len(chances), MOST_CUSTOMERS, "demand", "values")
    if abs(chances.sum() - 1) > 1e-6:
        raise InputError(f"the chances add up to {chances.sum():.8g}, not 1", "demand")
    return np.asarray(chances / chances.sum())


def _named(keys: dict[str, Any]) -> Floats:
    for key in keys:
        checks.one_of(key, "demand", ("distribution", "mean", "sd"), "key")
    if missing := {"distribution", "mean", "sd"} - set(keys):
        raise InputError(f"needs the key {min(missing)!r}", "demand")
    name = checks.one_of(
        keys["distribution"], "demand.distribution", ("normal", "negative-binomial")
    )
    mean, sd = checks.positive(keys["mean"], "demand.mean"), checks.number(keys["sd"], "demand.sd")
    checks.within(mean + 8 * sd + sd**2 / mean, MOST_CUSTOMERS, "demand", "customers in its tail")
    if name == "normal":
        edges = np.arange(mean + 9 * sd + 2) + 0.5
        return np.asarray(np.diff(ndtr((edges - mean) / max(sd, 1e-9)), prepend=0))
    if sd**2 < mean:
        raise InputError("must be at least the square root of the mean", "demand.sd")
    return compound(np.array([mean]), (sd**2 - mean) ** 0.5 / mean, 0)
