"""The `farelab` command. Each command imports its work when it runs, so `--help` is instant."""

from importlib.metadata import version
from typing import Annotated

import typer

from experiments.cli import (
    backtest,
    compare,
    fit,
    history,
    init,
    report,
    solve,
    study,
    trace,
    validate,
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(compare.compare)
app.command()(solve.solve)
app.command()(trace.trace)
app.add_typer(study.app, name="study")
app.command()(backtest.backtest)
app.command()(fit.fit)
app.command()(history.history)
app.command()(report.report)
app.command()(validate.validate)
app.command()(init.init)
app.command()(init.examples)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"farelab {version('farelab')}")
        raise typer.Exit


@app.callback()
def farelab(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """What is a booking policy worth? Start with: farelab compare two-fares"""


def main() -> None:
    """Run the command line."""
    app(prog_name="farelab")
