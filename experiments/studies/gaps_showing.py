"""The sentences, charts and tables of the study of gaps."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from experiments.report import style
from experiments.report.content import Chart, Table
from experiments.results.text import count, number, numbers
from experiments.studies import charts, showing
from experiments.studies.random_markets import CAPACITY, DEMAND_FACTOR, FARES, SPREAD, Family
from experiments.studies.study import Study

STATISTICS = {"Mean": "mean_gap_pct", "95th percentile": "p95_gap_pct", "Worst": "worst_gap_pct"}
GROUPS = {"model": "choice model", "demand_factor": "demand factor"}


def bounds(family: Family) -> str:
    """The limits within which markets are drawn and searched."""
    fares, spread, factor, seats = (
        f"{low:g} to {high:g}" for low, high in (FARES, SPREAD, DEMAND_FACTOR, CAPACITY)
    )
    return (
        f"of {count(len(family.models), 'model')}, with {fares} fares, the dearest {spread} times "
        f"the cheapest, {family.capacity or seats} seats and demand factors of {factor}"
    )


def finding(summary: pd.DataFrame, worst: dict[str, Any]) -> str:
    """The best and the worst policy on average, and the market that the search found."""
    rows = _overall(summary)
    best, last = rows.iloc[0], rows.iloc[-1]
    mean, high, most = (number(best[column], 2, "%") for column in STATISTICS.values())
    gap = showing.figure(worst["gap_pct"], worst["gap_stderr_pct"], 2, "%")
    lead = f"{best['policy']} {'comes closest to the optimum, with' if len(rows) > 1 else 'has'}"
    tail = f"; {last['policy']} averages {number(last['mean_gap_pct'], 2, '%')}" * (len(rows) > 1)
    return (
        f"Over {count(best['markets'], 'random market')}, {lead} a gap of {mean} on average, "
        f"{high} at the 95th percentile and {most} at worst{tail}. The worst market found for "
        f"{worst['policy']} costs it {gap}: {worst['model']}, with {worst['fares']} fares, "
        f"{count(worst['capacity'], 'seat')} and a demand factor of {worst['demand_factor']:.2f}."
    )


def exhibits(study: Study) -> list[Chart | Table]:
    """The study's charts and tables."""
    rows, order = _overall(study.summary), list(study.table["policy"].unique())
    overall = {
        "Policy": rows["policy"],
        "Mean": showing.figures(rows, "mean_gap_pct"),
        "95th percentile": numbers(rows["p95_gap_pct"], 2, "%"),
        "Worst": showing.figures(rows, "worst_gap_pct"),
        "Values": rows["method"],
    }
    blocks: list[Chart | Table] = [
        Chart(
            "gaps",
            "Gaps over all markets",
            showing.MEANING["gap"],
            partial(charts.ranges, rows, STATISTICS, "Gap to the optimum", order),
        ),
        Table(
            "Gaps over all markets (a mean's standard error is from the draw of markets)", overall
        ),
    ]
    for by, words in GROUPS.items():
        part = study.summary[study.summary["by"] == by]
        grids = {
            name: part.pivot(index="policy", columns="group", values=column).loc[
                rows["policy"], part["group"].unique()
            ]
            for name, column in STATISTICS.items()
        }
        caption = "The mean gap, in percent of the optimum. Darker is worse."
        draw = partial(_heat, grids["Mean"], words.capitalize())
        blocks.append(Chart(by.replace("_", "-"), f"Gaps by {words}", caption, draw))
        for name, grid in grids.items():
            columns = [("Policy", grid.index), *((g, numbers(grid[g], 2, "%")) for g in grid)]
            blocks.append(Table(f"{name} gap by {words}", columns, folded=name != "Mean"))
    return blocks


def _overall(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[summary["by"] == "all"].sort_values("mean_gap_pct", kind="stable")


def _heat(grid: pd.DataFrame, title: str, figure: Figure) -> None:
    """Policies down the side and groups along the bottom, with the figure in each cell."""
    axes, values = figure.subplots(), grid.to_numpy()
    shade = PowerNorm(0.5, 0, max(values.max(), 1.0), clip=True)
    axes.imshow(values, cmap="Blues", norm=shade, aspect="auto")
    tight = style.is_narrow(figure) and grid.shape[1] > 4
    for y, row in enumerate(values):
        for x, value in enumerate(row):
            words = number(value, int(value < 9.95)) if tight else number(value, 2, "%")
            colour = "white" if shade(value) > 0.6 else style.INK
            axes.text(x, y, words, ha="center", va="center", color=colour, fontsize=9 - tight)
    style.name_rows(axes, list(grid.index), 0.3)
    upright = style.is_narrow(figure)
    names = [name if upright else name.replace("-", "-\n") for name in grid.columns]
    axes.set_xticks(range(len(names)), names, rotation=90 * upright)
    axes.set_xlabel(title)
    axes.tick_params(axis="x", length=0)
    axes.grid(False)
    axes.spines["bottom"].set_visible(False)
    figure.set_figheight(figure.get_figheight() + 0.7 * upright)
