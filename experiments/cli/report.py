"""`farelab report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli import options
from experiments.cli.console import show, working


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="What a command saved with --out.")],
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Save the results and their report here.  [default: in place]"),
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Show saved results, and write their report again."""
    with working():
        from experiments.report.again import report_again

        result, place = report_again(folder, out, force)
    show(result, as_json, place)
