"""The EMSR rules, for users who have only a forecast for each fare.

    emsr_b([1050, 567, 534, 520], means=[17.3, 45.1, 39.6, 34], sds=[5.8, 15, 13.2, 11.3])

Each takes the dearest fare first and returns the seats to protect for the 1, 2, ..., n - 1 dearest
fares. Demand is normal and levels are unrounded; without `sds` it is Poisson and they are whole.
Levels never decrease, and a fare that must never open has an infinite level. Arguments may have
a row for each of many forecasts, and then so does the result.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, pdtrc

from policies.frontier.hull import corners
from sim import InputError
from sim.arrays import Floats

EQUAL = 1 - 1e-12
"""A ratio of fares above this is 1, and nothing is protected against an equal fare."""


def emsr_a(fares: ArrayLike, means: ArrayLike, sds: ArrayLike | None = None) -> Floats:
    """EMSR-a: the sum of Littlewood's levels for each dearer fare on its own."""
    prices, mean, sd = _forecast(fares, means, sds)
    levels = np.zeros(mean[..., 1:].shape)
    for k in range(mean.shape[-1] - 1):
        dearer = np.s_[..., : k + 1]
        ratio = fare_ratio(prices[..., k + 1 : k + 2], prices[dearer])
        levels[..., k] = littlewood(ratio, mean[dearer], None if sd is None else sd[dearer]).sum(-1)
    return _rising(levels)


def emsr_b(fares: ArrayLike, means: ArrayLike, sds: ArrayLike | None = None) -> Floats:
    """EMSR-b: Littlewood's level for the dearer fares pooled, at their average fare."""
    prices, mean, sd = _forecast(fares, means, sds)
    pooled, pooled_sd = _pooled(mean, sd)
    ratio = fare_ratio(prices[..., 1:] * pooled, _running(prices[..., :-1] * mean[..., :-1]))
    return _rising(littlewood(ratio, pooled, pooled_sd))


def emsr_b_mr(fares: ArrayLike, means: ArrayLike, sds: ArrayLike | None = None) -> Floats:
    """EMSRb-MR (Fiig et al., 2010), for customers who all buy the cheapest open fare.

    `means` are the customers who would pay each fare and no more. EMSR-b runs on `adjusted_fares`.
    """
    prices, mean, sd = _forecast(fares, means, sds)
    adjusted = adjusted_fares(prices, mean)
    pooled, pooled_sd = _pooled(mean, sd)
    worth_opening = adjusted[..., 1:] > 0
    ratio = fare_ratio(np.maximum(adjusted[..., 1:], 0), prices[..., :-1])
    levels = np.where(worth_opening, littlewood(ratio, pooled, pooled_sd), np.inf)
    # A fare inside a step of the hull opens at that step's level, which its first fare has.
    same_step = adjusted[..., 1:] == adjusted[..., :-1]
    return _rising(
        np.where((same_step & worth_opening) | (mean.sum(-1)[..., None] == 0), 0, levels)
    )


def adjusted_fares(fares: ArrayLike, means: ArrayLike) -> Floats:
    """Each fare's marginal revenue when customers buy down: the slope of the concave hull.

    A fare under the hull shares the slope of the next one on it. One that adds no revenue gets 0.
    """
    prices, mean, _ = _forecast(fares, means, None)
    adjusted = np.zeros(mean.shape)
    for row in np.ndindex(mean.shape[:-1]):
        demand = mean[row].cumsum()
        revenue = demand * prices[row]
        ends = corners(demand, revenue)
        slopes = np.diff(revenue[ends], prepend=0) / np.diff(demand[ends], prepend=0)
        step = np.searchsorted(ends, np.arange(len(demand)))
        adjusted[row] = np.append(slopes, 0)[step]
    return adjusted


def fare_ratio(cheap: ArrayLike, dear: ArrayLike) -> Floats:
    """cheap / dear, or 1 where there is nothing dearer to protect."""
    low, high = np.broadcast_arrays(np.asarray(cheap, float), np.asarray(dear, float))
    return np.asarray(np.divide(low, high, out=np.ones(low.shape), where=high > 0))


def littlewood(ratio: Floats, mean: Floats, sd: Floats | None) -> Floats:
    """The largest y with P(demand >= y) > ratio, for normal demand, or Poisson without `sd`."""
    wanted = (ratio < EQUAL) & (mean > 0)
    never = wanted & (ratio <= 0)
    ratio = np.where(wanted & ~never, ratio, 0.5)
    if sd is not None:
        levels = np.maximum(mean - sd * ndtri(ratio), 0)
    else:
        levels = np.maximum(np.floor(mean - np.sqrt(mean) * ndtri(ratio)), 0)
        while (more := pdtrc(levels, mean) > ratio).any():
            levels = levels + more
        while (fewer := (levels > 0) & (pdtrc(np.maximum(levels - 1, 0), mean) <= ratio)).any():
            levels = levels - fewer
    return np.where(never, np.inf, levels * wanted)


def _running(values: Floats) -> Floats:
    return np.asarray(values.cumsum(axis=-1))


def _rising(levels: Floats) -> Floats:
    return np.asarray(np.maximum.accumulate(levels, axis=-1))


def _pooled(mean: Floats, sd: Floats | None) -> tuple[Floats, Floats | None]:
    """The demand for the 1, 2, ..., n - 1 dearest fares together."""
    return _running(mean[..., :-1]), None if sd is None else np.sqrt(_running(sd[..., :-1] ** 2))


def _forecast(
    fares: ArrayLike, means: ArrayLike, sds: ArrayLike | None
) -> tuple[Floats, Floats, Floats | None]:
    given = {"fares": fares, "means": means} | ({} if sds is None else {"sds": sds})
    arrays = [_numbers(values, name) for name, values in given.items()]
    for name, array in zip(given, arrays, strict=True):
        if array.shape[-1] != arrays[0].shape[-1]:
            cause = f"has {array.shape[-1]} values, but there are {arrays[0].shape[-1]} fares"
            raise InputError(cause, name)
    if (rises := np.diff(arrays[0]) > 0).any():
        raise InputError(
            "is above the fare before it; put the dearest first",
            _place("fares", np.insert(rises, 0, False, -1)),
        )
    try:
        prices, mean, *sd = np.broadcast_arrays(*arrays)
    except ValueError:
        raise InputError("fares, means and sds have different numbers of rows") from None
    return prices, mean, sd[0] if sd else None


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("must be numbers, one for each fare", name) from None
    if not array.ndim or not array.shape[-1]:
        raise InputError("must have a number for each fare", name)
    if array.size and not (array.min() >= 0 and array.max() < 1e15):
        bad = ~((array >= 0) & (array < 1e15))
        value = f"{array[bad][0]:g}".replace("nan", "NaN")
        raise InputError(f"must be finite and not negative, but is {value}", _place(name, bad))
    return array


def _place(name: str, wrong: np.ndarray) -> str:
    return f"{name}[{', '.join(map(str, np.argwhere(wrong)[0]))}]"
