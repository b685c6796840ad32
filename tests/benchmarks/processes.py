"""What only a fresh process shows: start-up, peak memory, and growth with the size of the job."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from experiments import compare, load_scenario
from policies import KINDS
from tests.benchmarks.simulation import POLICIES

FARELAB = shutil.which("farelab", path=Path(sys.executable).parent)


# A child's peak memory starts at its parent's, so a small process stands in between.
MEASURE = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
printed = subprocess.run(sys.argv[1:], capture_output=True, text=True, check=True).stdout
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
megabytes = peak / 1024 ** (2 if sys.platform == "darwin" else 1)
print(json.dumps([time.perf_counter() - start, megabytes, printed]))
"""


def run(*command, **environment):
    """Seconds, the peak memory in MB of the largest process, and what was printed."""
    line = [sys.executable, "-c", MEASURE, *command]
    return json.loads(subprocess.check_output(line, env=os.environ | environment))


def line(work, seconds, memory, target=""):
    return f"{work:<44}{seconds:>8.2f} s{memory:>7,.0f} MB   {target}"


def start_up():
    for arguments, target in ("--help", "0.5 s"), ("compare two-fares", "3 s"):
        seconds, memory, _ = min(run(FARELAB, *arguments.split()) for _ in range(4))
        yield line(f"farelab {arguments}", seconds, memory, f"target {target}")
    for arguments in "compare two-fares", "validate":
        with tempfile.TemporaryDirectory() as empty:
            seconds, memory, _ = run(FARELAB, *arguments.split(), NUMBA_CACHE_DIR=empty)
        yield line(f"farelab {arguments}, compiling", seconds, memory)
    seconds, memory, _ = run(FARELAB, "compare", "two-fares", "--replications", "10000000")
    yield line("Ten million replications of two-fares", seconds, memory, "target 1 GB")


def tenfold(what):
    """Print the seconds that a comparison of `airline` takes with ten times `what`."""
    market, kinds, replications = load_scenario("airline").market, [*POLICIES], 100_000
    kinds[1] = "unidirectional-dp"
    compare("mixed-models", kinds, replications=2)  # Load the kernels.
    if "capacity" in what:
        market = market.replace(capacity=10 * market.capacity)
    if "arrivals" in what:
        market = market.scaled(10)
    if what == "fares":
        steps = [(f"{fare}{k}", fare, 1 - k / 200) for fare in market.fares for k in range(10)]
        segments = []
        for each in market.segments:
            attraction = {name: each.choice.attraction[fare] / 10 for name, fare, _ in steps}
            segments.append(replace(each, choice=replace(each.choice, attraction=attraction)))
        fares = {name: market.fares[fare] * share for name, fare, share in steps}
        market = market.replace(fares=fares, segments=segments)
    policies = [KINDS[kind]() for kind in kinds * (10 if what == "policies" else 1)]
    start = time.perf_counter()
    compare(market, policies, replications=replications * (10 if what == "replications" else 1))
    print(time.perf_counter() - start)


def scaling():
    sizes = "capacity", "arrivals", "capacity and arrivals", "fares", "policies", "replications"
    _, memory, base = run(sys.executable, "-m", __name__, "nothing")
    yield line("airline, 8 policies, 100,000 departures", float(base), memory)
    for what in sizes:
        _, memory, seconds = run(sys.executable, "-m", __name__, what)
        yield line(
            f"10 x {what}", float(seconds), memory, f"{float(seconds) / float(base):.1f} x the time"
        )


def bookings(departures, requests):
    """Invented requests with a season, whose prices rise towards departure."""
    rng = np.random.default_rng(0)
    day = np.repeat(np.arange(departures), requests)
    lead_time = rng.exponential(40, len(day)).astype(int).clip(0, 330)
    season = 1 + 0.3 * np.sin(2 * np.pi * day / 365)
    price = season * rng.lognormal(5 - lead_time / 200, 0.35)
    departure = np.datetime64("2012-01-01") + day
    return pd.DataFrame({"departure": departure, "lead_time": lead_time, "price": price.round(2)})


def back_test():
    for departures, requests in (1000, 1000), (4000, 250):
        with tempfile.TemporaryDirectory() as folder:
            bookings(departures, requests).to_csv(file := f"{folder}/a.csv", index=False)
            options = "--capacity", str(requests * 3 // 5), "--json"
            seconds, memory, printed = run(FARELAB, "backtest", file, *options)
        work = f"Back-test of a million rows, {json.loads(printed)['departures']:,} departures"
        yield line(work, seconds, memory, "target 60 s, 2 GB")


if __name__ == "__main__":
    tenfold(sys.argv[1])
