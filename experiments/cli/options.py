"""Arguments that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Scenario = Annotated[
    str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a bundled example.")
]
Policies = Annotated[
    list[str] | None,
    Option(
        "--policy",
        metavar="KIND",
        help="A kind, a name from the file, or file.py:Class, with any keys after commas: "
        "emsr-b,nesting=standard. Repeat it; it replaces the file's list.",
    ),
]
Capacity = Annotated[int | None, Option(metavar="N", help="Seats, in place of the file's.")]
Replications = Annotated[
    int | None, Option(metavar="N", help="Departures to simulate.  [default: 10000]")
]
Precision = Annotated[
    str | None,
    Option(
        metavar="AMOUNT",
        help="In place of --replications: know every paired difference to this amount, or to a "
        "share of revenue such as 0.05%.",
    ),
]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same customers.")]
Order = Annotated[
    str,
    Option(
        "--order",
        metavar="ORDER",
        help="mixed, low-to-high, high-to-low, or a strength from -1 (high-to-low) to 1.",
    ),
]
Engine = Annotated[str, Option(metavar="NAME", help="auto, simpy or compiled.")]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use.  [default: all]")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="Save the report, the tables, and what repeats the run."),
]
Force = Annotated[bool, Option("--force", help="Replace what is already there.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else.")]
