"""`farelab history`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import experiments
from experiments.cli import options
from experiments.cli.console import say, working


def history(
    scenario: options.Scenario,
    policy: Annotated[
        str | None, Option(metavar="KIND", help="As in compare.  [default: the file's first]")
    ] = None,
    departures: Annotated[int, Option(metavar="N", help="One a day, from 2024-01-01.")] = 365,
    capacity: options.Capacity = None,
    seed: options.Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The CSV file.  [default: standard output]")
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a simulated booking file, to try backtest and fit on."""
    with working():
        from experiments.results.tables import to_csv
        from experiments.results.text import count

        rows = experiments.history(
            scenario,
            policy,
            departures=departures,
            capacity=capacity,
            seed=seed,
            out=out,
            force=force,
        )
    if out is None:
        sys.stdout.buffer.write(to_csv(rows))
    else:
        sales = count(int((rows["event"] == "sale").sum()), "sale")
        say(f"Wrote {sales} on {count(departures, 'departure')} to {out}")
