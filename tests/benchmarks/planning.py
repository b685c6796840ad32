"""The dynamic program against Euler steps in NumPy, and EMSR-b against two other libraries."""

from string import ascii_uppercase

import numpy as np

from policies import efficient_sets, emsr_b, solve_dp
from sim import GAM, Market, Segment
from tests.benchmarks.timing import Ratio, race

ACCURACY = 1e-5


def wide_market():
    prices = np.geomspace(1200, 120, 26)
    fares = dict(zip(ascii_uppercase, prices, strict=True))
    attraction = dict(zip(fares, 0.5 * np.exp(-prices / 300), strict=True))
    return Market(fares, 300, [Segment(700, GAM(attraction, theta=0.3))])


def euler(market, steps):
    frontier = efficient_sets(market)
    sale = np.append(0, frontier.sale_probability)[:, None] * market.arrivals / steps
    revenue = np.append(0, frontier.revenue)[:, None] * market.arrivals / steps
    values = np.zeros(market.capacity + 1)
    for _ in range(steps):
        values[1:] += (revenue - sale * (values[1:] - values[:-1])).max(axis=0)
    return values[-1]


def dynamic_program():
    """Both sides start from a new market and find its efficient sets."""
    market = wide_market()
    coarse, fine = euler(market, 50_000), euler(market, 100_000)
    truth = 2 * fine - coarse  # Euler's error is proportional to its step.
    steps = round(1.01 * 100_000 * abs(fine / truth - 1) / ACCURACY)
    for value in euler(market, steps), solve_dp(market).value:
        assert abs(value / truth - 1) < ACCURACY
    times = race(
        lambda: euler(wide_market(), steps), lambda: solve_dp(wide_market()).value, rounds=9
    )
    return Ratio(f"dp, against {steps:,} Euler steps", *times, 50)


def emsr():
    import revmng
    from revpy.optimizers import calc_EMSRb

    rng = np.random.default_rng(0)
    fares = np.geomspace(600, 100, 10) * rng.uniform(0.95, 1.05, (10_000, 10))
    means = rng.uniform(10, 40, fares.shape)
    sds = means * rng.uniform(0.2, 0.4, fares.shape)
    classes = np.stack([fares, means, sds], axis=2).tolist()

    def with_revpy():
        return [calc_EMSRb(*forecast)[1:] for forecast in zip(fares, means, sds, strict=True)]

    def with_revmng():
        return [revmng.emsr_b(forecast, 10_000).protection_levels for forecast in classes]

    levels = emsr_b(fares, means, sds)
    assert np.array_equal(levels.round(), with_revpy())  # It rounds to whole seats.
    assert np.allclose(levels, with_revmng(), rtol=1e-9, atol=0)
    revpy_time, revmng_time = race(with_revpy, with_revmng, rounds=1)
    (ours,) = race(lambda: emsr_b(fares, means, sds), rounds=20)
    yield Ratio("EMSR-b, 10,000 forecasts: revpy", revpy_time, ours, 50)
    yield Ratio("EMSR-b, 10,000 forecasts: revmng", revmng_time, ours, 50)


def ratios():
    yield dynamic_program()
    yield from emsr()
