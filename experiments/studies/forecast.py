"""What does a wrong forecast cost? Policies plan on one market and sell in another.

study_forecast("two-fares", buy_up=[0.5, 1.5]).table
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from experiments.files import PathLike
from experiments.plans import check_same_product
from experiments.report.content import Chart, Table
from experiments.running.workers import Workers
from experiments.scenario.scenario import Source, as_scenario
from experiments.studies import charts, showing, tables
from experiments.studies.cell import Cell, Sampling, planned, value_cell
from experiments.studies.grid import Grid
from experiments.studies.study import Study
from experiments.studies.sweep import Values, sweep
from experiments.studies.truths import with_buy_up, with_timing
from sim import InputError, Market, checks
from sim.errors import inside


class Error(NamedTuple):
    """One way to be wrong, by a factor of up to `most`."""

    truth: Callable[[Market, float], Market]
    usual: Values
    most: float
    title: str


ERRORS = {
    "demand": Error(Market.scaled, "0.7:1.3:0.1", 1000, "Customers"),
    "buy-up": Error(with_buy_up, "0:2:0.5", 1000, "Chance of buying up"),
    "timing": Error(with_timing, "0.6:1.4:0.2", 2, "Early arrivals"),
}


def study_forecast(
    scenario: Source,
    policies: Any = None,
    *,
    demand: Values | None = None,
    buy_up: Values | None = None,
    timing: Values | None = None,
    truth: Source | None = None,
    capacity: int | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Study:
    """Plan on the scenario, and sell in markets that differ from it in one respect at a time.

    The truth is a factor times the forecast: of the arrivals (`demand`), of the chance that a
    refused customer buys another fare (`buy_up`), or of the customers who have come by the time
    that half were expected (`timing`). By default all three vary. Or else `truth` is a scenario.
    Gaps are from the optimum that knows the truth.
    """
    setup = as_scenario(scenario, policies, capacity)
    market, files = setup.market, setup.files()
    asked = {"demand": demand, "buy-up": buy_up, "timing": timing}
    given = {error: values for error, values in asked.items() if values is not None}
    truths: list[tuple[str, float | None, Market]] = [("none", 1.0, market)]
    if truth is None:
        truths += _truths(market, given or {key: error.usual for key, error in ERRORS.items()})
    elif given:
        raise InputError(f"cannot be combined with {' or '.join(given)}", "truth")
    else:
        world = as_scenario(truth, "fcfs", capacity)
        check_same_product(market, world.market)
        truths.append(("truth", None, world.market))
        files |= world.files("truth")
    places = [{"error": error, "factor": factor} for error, factor, _ in truths]
    sampling = Sampling(seed, replications, precision).suited_to(truths[-1][2], market)
    settings = {"study": "forecast", "files": files, "errors": places, **sampling.settings()}
    grid = Grid(settings, Workers(workers, scheduler), out, force, progress)

    plans = planned(setup.policies, market)
    cells = grid.run(value_cell, [Cell(world, plans, sampling) for *_, world in truths])
    table = tables.tidy(places, cells)
    summary, of = tables.summarise(table, _names(table)), tables.measure(table)
    return grid.finish(
        Study(
            study="forecast",
            name=showing.title("forecast error", market),
            finding=_finding(table, summary, of),
            answer={"most_robust": tables.ranked(summary, of)["policy"].iloc[0], "measure": of},
            facts=showing.facts(table, seed, market),
            seed=seed,
            summary=summary,
            table=table,
            notes=tables.notes(cells),
            settings=settings,
        )
    )


def _truths(market: Market, asked: dict[str, Values]) -> list[tuple[str, float, Market]]:
    found = []
    for name, values in asked.items():
        factors = sweep(values, name, partial(checks.number, most=ERRORS[name].most))
        with inside(name):
            found += [(name, f, ERRORS[name].truth(market, f)) for f in factors if f != 1]
    if not found:
        raise InputError("needs a factor other than 1, which is the forecast itself", name)
    return found


def _names(table: pd.DataFrame) -> pd.Series:
    """Each row's cell, in words."""
    scaled = table["error"] + table["factor"].map(" x{:.15g}".format)
    return table["error"].map({"none": "as forecast", "truth": "the truth"}).fillna(scaled)


def _finding(table: pd.DataFrame, summary: pd.DataFrame, of: str) -> str:
    rows = tables.ranked(summary, of).set_index("policy")
    sizes = dict(zip(rows.index, showing.figures(rows, f"worst_{of}_pct"), strict=True))
    right = table[table["error"] == "none"]
    best, leader = rows.index[0], right.at[right["revenue"].idxmax(), "policy"]
    yardstick = showing.YARDSTICK[of] + " that knows the truth" * (of == "gap")
    finding = (
        f"The most robust policy is {best}: at worst ({rows.at[best, f'worst_{of}_at']}) it is "
        f"{sizes[best]} behind {yardstick}.{tables.close_call(summary, of)}"
    )
    if leader == best:
        return f"{finding} It also earns most when the forecast is right."
    return (
        f"{finding} When the forecast is right {leader} earns most, but it can fall "
        f"{sizes[leader]} behind ({rows.at[leader, f'worst_{of}_at']})."
    )


def exhibits(study: Study) -> list[Chart | Table]:
    """The study's charts and tables."""
    table, of, names = study.table, study.answer["measure"], _names(study.table)
    rows, column = tables.ranked(study.summary, of), f"{of}_pct"
    right = table[table["error"] == "none"].set_index("policy").loc[rows["policy"]]
    varied = {
        name: table[table["error"].isin([name, "none"])].sort_values("factor", kind="stable")
        for name in ERRORS
        if (table["error"] == name).any()
    }
    panels = {f"{ERRORS[name].title}\n(truth / forecast)": part for name, part in varied.items()}
    behind = f"Behind {showing.YARDSTICK[of]}"
    by_error = Chart(
        "errors",
        f"{of.capitalize()} by forecast error",
        f"At 1 the forecast is right. {showing.MEANING[of]} {charts.INTERVALS}",
        partial(charts.lines, panels, "factor", column, behind),
    )
    marks = {"As forecast": "right", "At worst": f"worst_{column}"}
    spans = rows.assign(right=right[column].to_numpy())
    parts = {ERRORS[name].title: part for name, part in varied.items()} or {"Truth": table}
    return [
        *[by_error] * bool(panels),
        showing.ranking(rows, of, ("As forecast", showing.figures(right, column))),
        Chart(
            "worst",
            "From a right forecast to the worst one",
            showing.MEANING[of],
            partial(charts.ranges, spans, marks, behind, list(study.summary["policy"])),
        ),
        *(
            Table(f"{title}: {of}s", showing.by_cell(part, _heads(part), column))
            for title, part in parts.items()
        ),
        Table("Revenue", showing.by_cell(table, names, "revenue"), folded=bool(varied)),
    ]


def _heads(part: pd.DataFrame) -> pd.Series:
    return _names(part) if part["factor"].isna().any() else part["factor"].map("x{:.15g}".format)
