"""`farelab trace`."""

from typing import Annotated

from typer import Option

from experiments.cli import options
from experiments.cli.console import print_json, print_text, working


def trace(
    scenario: options.Scenario,
    policy: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="A name from the file, or as in compare.  [default: the file's first]",
        ),
    ] = None,
    departure: Annotated[int, Option(metavar="N", help="Which departure, from 0.")] = 0,
    capacity: options.Capacity = None,
    seed: options.Seed = 0,
    order: options.Order = "mixed",
    as_json: options.Json = False,
) -> None:
    """Show every event of one departure."""
    with working():
        from experiments import tracing
        from experiments.results.tables import plain
        from experiments.results.text import paragraph

        events = tracing.trace(
            scenario, policy, departure=departure, capacity=capacity, seed=seed, order=order
        )
    name = events.attrs["policy"]
    if as_json:
        which = {"policy": name, "departure": departure, "seed": seed}
        print_json(plain(which | {"revenue": events["revenue"].sum(), "events": events}))
    else:
        heading = paragraph(f"Departure {departure} of seed {seed} under {name}")
        print_text(f"{heading}\n\n{tracing.trace_text(events)}")
