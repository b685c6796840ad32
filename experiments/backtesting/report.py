"""The report of a back-test: the shares of the opportunity, and how they came about over time."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.backtesting import text
from experiments.report import style
from experiments.report.content import Chart, Report, Table
from experiments.results.text import number

if TYPE_CHECKING:
    from experiments.backtesting.backtesting import Backtest

HINDSIGHT: dict[str, Any] = {"color": style.MUTED, "linewidth": 2.6, "alpha": 0.55}
PERIODS = 26
"""Single departures would show only noise, so charts pool them into up to this many runs."""


def backtest_report(result: "Backtest") -> Report:
    """The page."""
    palette, rows = style.Palette(result.policies["name"]), result.by_departure
    size = round(result.departures / _periods(result.departures))
    pooled = f"Each point is the mean of about {size:,} departures." if size > 1 else ""
    charts = [
        Chart(
            "opportunity",
            "Share of the revenue opportunity",
            "0% is first come, first served, and 100% is hindsight. Bars are 95% intervals.",
            partial(_opportunity, result.policies, palette),
        ),
        Chart(
            "gain",
            "Gain over fcfs, added up",
            "A line falls where a policy kept seats for demand that did not come.",
            partial(_gain, rows, palette),
        ),
        Chart(
            "revenue",
            "Revenue over time",
            f"Net of any refunds and denied boardings. {pooled}",
            partial(_revenue, rows, palette),
        ),
        Chart(
            "load",
            "Load factor over time",
            f"The share of the seats that were filled. {pooled}",
            partial(_load, rows, palette),
        ),
    ]
    facts = {
        "Departures": f"{result.departures:,}",
        "Dates": f"{result.first} to {result.last}",
        "Requests": f"{result.requests:,}",
        "Capacity": f"{result.capacity:,}",
        "Forecaster": result.settings["forecaster"],
        "fcfs": number(result.fcfs, 2),
    }
    blocks = [Table("Policies", text.columns(result), text.MEANING), *charts]
    notes = [f"Columns: {result.settings['columns']}.", *result.notes]
    return Report(f"Back-test of {result.name}", text.finding(result), facts, blocks, notes)  # type: ignore[arg-type]


def _opportunity(policies: pd.DataFrame, palette: style.Palette, figure: Figure) -> None:
    axes = figure.subplots()
    ranked = policies.sort_values("revenue", ascending=False, kind="stable")
    for share in 0, 100:
        axes.axvline(share, color=style.MUTED, linewidth=1)
    for place, row in enumerate(ranked.itertuples()):
        margin = np.nan_to_num(row.opportunity_pct_margin)
        axes.errorbar(row.opportunity_pct, place, xerr=margin, **palette.point(row.name))
    style.name_rows(axes, ranked["name"].tolist())
    style.percent_axis(axes.xaxis, "Share of the opportunity")


def _gain(rows: pd.DataFrame, palette: style.Palette, figure: Figure) -> None:
    sums = rows.groupby("policy", sort=False)[["gain", "opportunity"]].cumsum()
    axes = _lines(rows.assign(y=sums["gain"], best=sums["opportunity"]), palette, figure)
    style.money_axis(axes.yaxis, "Gain so far")


def _revenue(rows: pd.DataFrame, palette: style.Palette, figure: Figure) -> None:
    best = rows["revenue"] - rows["gain"] + rows["opportunity"]
    axes = _lines(_pooled(rows.assign(y=rows["revenue"], best=best)), palette, figure)
    style.money_axis(axes.yaxis)


def _load(rows: pd.DataFrame, palette: style.Palette, figure: Figure) -> None:
    axes = _lines(_pooled(rows.assign(y=100 * rows["load_factor"])), palette, figure)
    style.percent_axis(axes.yaxis, "Load factor")


def _periods(departures: int) -> int:
    """Runs of a week's worth, unless that leaves too few for a line."""
    return int(np.clip(departures // 7, min(departures, 10), PERIODS))


def _pooled(rows: pd.DataFrame) -> pd.DataFrame:
    position = rows.groupby("policy", sort=False).cumcount()
    departures = position.max() + 1
    period = (position * _periods(departures) // departures).rename("period")
    return rows.groupby(["policy", period], sort=False).mean().reset_index()


def _lines(rows: pd.DataFrame, palette: style.Palette, figure: Figure) -> Axes:
    """Each policy's `y` by date of departure, under hindsight's `best` if there is one."""
    axes, extra = figure.subplots(), {}
    for place, (name, own) in enumerate(rows.groupby("policy", sort=False)):
        if "best" in own and not place:
            axes.plot(own["departure"], own["best"], **HINDSIGHT)
            extra["hindsight"] = Line2D([], [], **HINDSIGHT)
        every = max(len(own) // 8, 1)  # Markers take turns, so that one line hides no other's.
        marked = place * max(every // 5, 1) % every, every
        axes.plot(own["departure"], own["y"], markevery=marked, **palette.line(name))
    first, last = rows["departure"].min(), rows["departure"].max()
    spare = max((last - first) / 40, pd.Timedelta(days=3) - (last - first) / 2)
    axes.set_xlim(first - spare, last + spare)
    locator = AutoDateLocator(minticks=3, maxticks=6 if style.is_narrow(figure) else 9)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.set_xlabel("Departure")
    palette.legend(figure, extra=extra)
    return axes
