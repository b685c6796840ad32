"""The sentences, charts and tables of the spiral-down study."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import stdtrit

from experiments.report import style
from experiments.report.content import Chart, Table
from experiments.report.style import Palette
from experiments.results.text import money_digits, number
from experiments.studies import showing
from experiments.studies.study import Study

BANDS = "Bands are 95% intervals for the mean over histories."


def _width(histories: int) -> float:
    """The standard errors in half of a 95% interval."""
    return float(stdtrit(histories - 1, 0.975))


def sign(summary: pd.DataFrame, histories: int) -> pd.Series:
    """Whether each seller's revenue fell (-1) or rose (1) by more than its interval."""
    margin = _width(histories) * summary["change_stderr"] + 1e-7 * summary["first"].abs()
    return (summary["change"] > margin).astype(int) - (summary["change"] < -margin).astype(int)


def _span(departures: int, lasting: int) -> str:
    first = departures - lasting + 1
    return f"departures {first} to {departures}" if lasting > 1 else f"departure {departures}"


def finding(summary: pd.DataFrame, histories: int, departures: int, lasting: int) -> str:
    """What became of each seller's revenue."""
    digits, parts = money_digits(*summary["first"]), []
    ways = "on raw sales", "on unconstrained demand", "with a choice model"
    for way, moved, (_, row) in zip(
        ways, sign(summary, histories), summary.iterrows(), strict=True
    ):
        size = showing.figure(abs(row["change"]), row["change_stderr"], digits)
        verbs = {-1: f"falls by {size}", 0: "shows no clear change", 1: f"rises by {size}"}
        parts.append(f"{verbs[moved]} {way}")
    start = showing.figures(summary, "first", digits)[0]
    return (
        f"The first departure is worth {start}. By {_span(departures, lasting)}, revenue "
        f"{parts[0]}, {parts[1]}, and {parts[2]}."
    )


def exhibits(study: Study, lasting: int) -> list[Chart | Table]:
    """Revenue and protection levels: over time, and at the two ends."""
    table, summary, fares = study.table, study.summary, study.answer["fares"]
    digits, width = money_digits(*table["revenue"]), _width(study.settings["histories"])
    span, optimal = _span(study.settings["departures"], lasting), study.answer["optimal"]
    revenue = {
        "Forecast": summary["policy"],
        "Revenue": showing.figures(summary, "last", digits),
        "Over raw sales": showing.figures(summary, "over_raw", digits),
    }
    caption = "Differences are paired: in each history, all sellers meet the same customers."
    if optimal is not None:
        revenue["Gap"] = pd.Series(showing.figures(summary, "gap_pct"))
        caption += f" {showing.MEANING['gap']} The optimum is {number(optimal, digits)}."
    levels = [
        ("Kept from", fares[1:]),
        ("At first", [f"{level:,}" for level in summary["first_protect"][0]]),
    ]
    for _, row in summary.iterrows():
        pairs = zip(row["last_protect"], row["last_protect_stderr"], strict=True)
        levels.append((row["policy"].capitalize(), [showing.figure(*pair, 1) for pair in pairs]))
    return [
        Chart(
            "revenue",
            "Revenue, departure by departure",
            f"What each departure's plan is worth in the true market. {BANDS}",
            partial(_revenue, table, optimal, width),
        ),
        Table(f"Revenue in {span}", revenue, caption),
        Chart(
            "protection",
            "Protection levels, departure by departure",
            f"The seats that a fare may not take, for up to three fares whose levels move. {BANDS}",
            partial(_levels, table, fares, width),
        ),
        Table(f"Seats protected in {span}", levels),
    ]


def _revenue(table: pd.DataFrame, optimal: float | None, width: float, figure: Figure) -> None:
    axes, extra = figure.subplots(), {}
    if optimal is not None:
        extra["optimum"] = axes.axhline(optimal, color=style.MUTED, linewidth=1.2, zorder=1)
    palette = _bands(axes, table, table["revenue"], width * table["stderr"])
    style.money_axis(axes.yaxis)
    palette.legend(figure, extra=extra)


def _levels(table: pd.DataFrame, fares: list[str], width: float, figure: Figure) -> None:
    spread = np.ptp(np.array(table["protect"].tolist()), axis=0)
    moving = np.flatnonzero(spread >= spread.max() / 5)
    shown = np.unique(moving[np.linspace(0, len(moving) - 1, 3).astype(int)]).tolist()
    grid = style.panels(figure, len(shown), 3, 2.5 if style.is_narrow(figure) else 3.2, sharey=True)
    for axes, level in zip(grid, shown, strict=True):
        means, errors = (table[key].str[level] for key in ("protect", "protect_stderr"))
        palette = _bands(axes, table, means, width * errors)
        axes.set_title(f"Kept from {style.label(fares[level + 1], 16)}")
    grid[0].set_ylim(0, max(grid[0].get_ylim()[1], 1))
    for axes in grid if style.is_narrow(figure) else grid[:1]:
        style.number_axis(axes.yaxis, "Seats protected", whole=True)
    palette.legend(figure)


def _bands(axes: Axes, table: pd.DataFrame, means: pd.Series, margins: pd.Series) -> Palette:
    palette = Palette(table["policy"])
    for name, rows in table.groupby("policy", sort=False):
        x, mean, margin = rows["departure"], means[rows.index], margins[rows.index]
        axes.plot(x, mean, markevery=1 + len(rows) // 10, **palette.line(str(name)))
        colour = palette.colour(str(name))
        axes.fill_between(x, mean - margin, mean + margin, color=colour, alpha=0.18, linewidth=0)
    style.number_axis(axes.xaxis, "Departure", whole=True)
    return palette
