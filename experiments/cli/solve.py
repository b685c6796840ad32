"""`farelab solve`."""

from typing import Annotated

from typer import Option

import experiments
from experiments.cli import options
from experiments.cli.console import show, working


def solve(
    scenario: options.Scenario,
    policies: options.Policies = None,
    capacity: options.Capacity = None,
    periods: Annotated[
        int | None, Option(metavar="N", help="Solve in discrete time.  [default: continuous]")
    ] = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Find efficient sets, values and protection levels."""
    with working():
        result = experiments.solve(
            scenario,
            policies,
            capacity=capacity,
            periods=periods,
            out=out,
            force=force,
            progress=True,
        )
    show(result, as_json, out)
