"""Both engines against the loop that one would write by hand."""

import random
import statistics
from bisect import bisect

import numpy as np
import simpy

from experiments import compare, load_scenario
from policies import KINDS
from sim import NestedLimits
from tests.benchmarks.timing import Ratio, race

POLICIES = ["dp", "independent-dp", "fluid", "static-optimal"]
POLICIES += ["choice-emsr", "emsr-b", "emsr-b-mr", "fcfs"]


def lean_loop(market, control):
    """A function that sells some departures, with everything that can be prepared as lists."""
    table = control.as_table(market.capacity) if isinstance(control, NestedLimits) else control
    steps, timeline, horizon = 1000, market.timeline, market.horizon
    middles = horizon * (1 - (np.arange(steps + 1) + 0.5) / steps)
    rows = np.maximum(np.searchsorted(-table.starts, -middles, side="right") - 1, 0)
    offer_at = table.widened(market.capacity)[rows, 0].tolist()
    purchases = market.responses.purchases(table.offers)
    pieces = [
        (
            horizon - end,
            each.sum() / (start - end),
            (each @ purchases / each.sum()).cumsum(1).tolist(),
        )
        for start, end, each in zip(
            timeline.knots, timeline.knots[1:], timeline.arrivals, strict=False
        )
    ]
    prices, per_step = market.prices.tolist(), steps / horizon
    fares = len(prices)

    def customers(env, revenues):
        seats, revenue = market.capacity, 0.0
        for end, rate, thresholds in pieces:
            while seats:
                gap = random.expovariate(rate)
                if env.now + gap > end:
                    yield env.timeout(end - env.now)
                    break
                yield env.timeout(gap)
                offer = offer_at[int(env.now * per_step)][seats]
                fare = bisect(thresholds[offer], random.random())
                if fare < fares:
                    seats -= 1
                    revenue += prices[fare]
        revenues.append(revenue)

    def sell(departures):
        revenues = []
        for _ in range(departures):
            env = simpy.Environment()
            env.process(customers(env, revenues))
            env.run()
        return statistics.fmean(revenues), statistics.stdev(revenues) / departures**0.5

    return sell


def ratios():
    """Times are for one departure. Ours are a whole `compare` of controls planned beforehand."""
    random.seed(0)
    market = load_scenario("airline").market
    controls = {kind: KINDS[kind]().plan(market) for kind in POLICIES}
    loops = {kind: lean_loop(market, control) for kind, control in controls.items()}
    for row in compare(market, controls, replications=2).policies.itertuples():
        mean, stderr = loops[row.name](500)
        assert abs(mean - row.exact) < 4 * stderr, f"the baseline does not sell as {row.name} does"

    def measure(work, kinds, replications, target, **how):
        chosen = {kind: controls[kind] for kind in kinds}
        departures = 800 // len(kinds)
        baseline, ours = race(
            lambda: [loops[kind](departures) for kind in kinds],
            lambda: compare(market, chosen, replications=replications, **how),
        )
        return Ratio(work, baseline / departures, ours / replications, target)

    yield measure("8 policies, 2 cores", POLICIES, 300_000, 250, workers=2)
    yield measure("One policy (dp), 2 cores", ["dp"], 500_000, 75, workers=2)
    yield measure("SimPy engine (dp), one core", ["dp"], 800, 0.5, workers=1, engine="simpy")
