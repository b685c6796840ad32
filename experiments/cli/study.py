"""`farelab study`. A command's parameters are those of the function `study_<name>`."""

from typing import Annotated, Any

import typer
from typer import Option

import experiments
from experiments.cli import options
from experiments.cli.console import show, working

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Answer one question over a grid of comparisons. With --out, a study that is cut short "
    "resumes when the same command is run again.",
)


def run(name: str, given: dict[str, Any]) -> None:
    """Run a study on a command's `locals()`."""
    keys = {key: value for key, value in given.items() if key != "as_json"}
    with working():
        result = getattr(experiments, f"study_{name}")(**keys, progress=True)
    show(result, given["as_json"], given["out"])


def _values(flag: str, meaning: str, default: str = "") -> Any:
    ending = f"  [default: {default}]" if default else ""
    return Option(flag, metavar="VALUES", help=f"{meaning}, as A,B,C or FIRST:LAST:STEP.{ending}")


Many = list[str] | None


@app.command()
def orders(
    scenario: options.Scenario,
    policies: options.Policies = None,
    orders: Annotated[
        Many, _values("--order", "Orders by name, or by strength from -1 to 1", "-1:1:0.25")
    ] = None,
    capacity: options.Capacity = None,
    replications: options.Replications = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Find the policy that holds up best in any arrival order."""
    run("orders", locals())


@app.command()
def capacity(
    scenario: options.Scenario,
    policies: options.Policies = None,
    capacities: Annotated[Many, _values("--capacity", "Seats", "around the file's")] = None,
    demand_factors: Annotated[
        Many, _values("--demand-factor", "Scale the arrivals to these seats wanted per seat")
    ] = None,
    replications: options.Replications = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Show revenue and gaps by capacity or demand factor."""
    run("capacity", locals())


@app.command()
def forecast(
    scenario: options.Scenario,
    policies: options.Policies = None,
    demand: Annotated[Many, _values("--demand", "Factors on the arrivals")] = None,
    buy_up: Annotated[
        Many, _values("--buy-up", "Factors on a refused customer's chance of buying another fare")
    ] = None,
    timing: Annotated[
        Many, _values("--timing", "Factors on the customers who come by the forecast's halfway")
    ] = None,
    truth: Annotated[
        str | None, Option(metavar="SCENARIO", help="Sell in this market, in place of any factors.")
    ] = None,
    capacity: options.Capacity = None,
    replications: options.Replications = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Plan on one market and sell in others.

    By default demand, buy-up and timing each vary in turn.
    """
    run("forecast", locals())


@app.command()
def gaps(
    policies: options.Policies = None,
    markets: Annotated[int, Option(metavar="N", help="Random markets to draw.")] = 256,
    models: Annotated[
        Many, Option("--model", metavar="MODEL", help="Draw only this choice model. Repeat it.")
    ] = None,
    capacity: Annotated[
        int | None, Option(metavar="N", help="Seats in every market.  [default: 10 to 100]")
    ] = None,
    search: Annotated[
        str | None,
        Option(
            metavar="NAME", help="The policy whose worst market to find.  [default: choice-emsr]"
        ),
    ] = None,
    rounds: Annotated[int, Option(metavar="N", help="Rounds of search, of 20 markets each.")] = 15,
    replications: options.Replications = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Measure heuristics on random markets, and find the worst."""
    run("gaps", locals())


@app.command()
def spiral(
    scenario: options.Scenario = "buy-down",
    departures: Annotated[int, Option(metavar="N", help="Departures in each history.")] = 40,
    histories: Annotated[int, Option(metavar="N", help="Independent histories to average.")] = 12,
    smoothing: Annotated[
        float, Option(metavar="WEIGHT", help="The latest sales' weight for emsr-b, up to 0.5.")
    ] = 0.15,
    model: Annotated[
        str,
        Option("--model", metavar="MODEL", help="What to fit: mnl, gam, markov or independent."),
    ] = "gam",
    nesting: Annotated[str, Option(metavar="NAME", help="standard or theft.")] = "standard",
    capacity: options.Capacity = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Plan each departure on the sales of those before it.

    It compares emsr-b on raw sales, emsr-b on unconstrained demand, and a fitted choice model.
    """
    run("spiral", locals())
