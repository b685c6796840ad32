"""The kinds of chart that studies draw. Each takes the figure last, to suit `partial`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from experiments.report import style
from experiments.report.style import Palette
from experiments.studies.showing import stderr_of
from sim.arrays import Floats

INTERVALS = "Bars are 95% intervals, where a value is simulated."
ROUND_PERCENTS = 0.1, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 80, 100, 200, 500, 1000


def lines(
    panels: Mapping[str, pd.DataFrame],
    x: str,
    y: str,
    y_title: str,
    figure: Figure,
    ticks: Mapping[float, str] | None = None,
    references: Mapping[str, str] | None = None,
) -> None:
    """Each policy's `y` against `x`, in a panel for each table, by the title of its x axis.

    `references` are further columns to draw in grey, by their titles.
    """
    whole = pd.concat(panels.values())
    palette, extra = Palette(whole["policy"]), {}
    height = 3.8 if len(panels) == 1 else 2.7 if style.is_narrow(figure) else 3.4
    grid = style.panels(figure, len(panels), 3, height, sharey=True)
    for axes, (x_title, table) in zip(grid, panels.items(), strict=True):
        for (name, column), dash in zip((references or {}).items(), "-:", strict=False):
            if len(known := table.dropna(subset=column).drop_duplicates(x)):
                look = {"color": style.MUTED, "linestyle": dash, "linewidth": 1.2, "zorder": 1}
                (extra[name],) = axes.plot(known[x], known[column], **look)  # type: ignore[arg-type]
        for name, rows in table.groupby("policy", sort=False):
            axes.plot(rows[x], rows[y], markevery=1 + len(rows) // 16, **palette.line(name))
            if len(rough := rows[rows[stderr_of(y)] > 0]):
                margin = 1.96 * rough[stderr_of(y)]
                axes.vlines(rough[x], rough[y] - margin, rough[y] + margin, palette.colour(name))
        style.number_axis(axes.xaxis, x_title, whole=table[x].dtype.kind == "i")
        if ticks:
            axes.set_xticks(list(ticks), list(ticks.values()))
    for axes in grid if style.is_narrow(figure) else grid[:1]:
        if y.endswith("_pct"):
            _percent_scale(figure, axes, "y", y_title, whole[y].to_numpy())
        else:
            style.money_axis(axes.yaxis, y_title)
    palette.legend(figure, extra=extra)


def ranges(
    rows: pd.DataFrame, marks: Mapping[str, str], title: str, order: Sequence[str], figure: Figure
) -> None:
    """A row for each policy, with a mark for each of up to three columns of percentages."""
    axes, palette = figure.subplots(), Palette(order)
    looks = [{"marker": "o"}, {"marker": "D", "markerfacecolor": "white"}][: len(marks) - 1]
    looks.append({"marker": "X"})
    for y, (_, row) in enumerate(rows.iterrows()):
        values, colour = [row[column] for column in marks.values()], palette.colour(row["policy"])
        axes.plot([min(values), max(values)], [y, y], color=colour, alpha=0.45, linewidth=2.5)
        for value, look in zip(values, looks, strict=True):
            axes.plot(value, y, color=colour, markersize=7, **look)  # type: ignore[arg-type]
    style.name_rows(axes, list(rows["policy"]), 0.32)
    _percent_scale(figure, axes, "x", title, rows[list(marks.values())].to_numpy())
    keys = [Line2D([], [], color=style.INK, linestyle="none", **look) for look in looks]  # type: ignore[arg-type]
    style.legend(figure, list(zip(marks, keys, strict=True)))


def _percent_scale(figure: Figure, axes: Axes, which: str, title: str, values: Floats) -> None:
    """Linear, unless that would leave the good policies in a heap: then by the square root."""
    axis, low, high = getattr(axes, f"{which}axis"), min(values.min(), 0.0), max(values.max(), 0.01)
    style.percent_axis(axis, title)
    if high < 5 or np.median(values) > high / 5:
        # From zero to at least a hundredth, so that errors of integration do not fill the chart.
        axes.update_datalim([(0, 0), (high, high)], updatex=which == "x", updatey=which == "y")
        axes.autoscale_view()
        return
    getattr(axes, f"set_{which}scale")("function", functions=(_root, _square))
    axis.set_label_text(f"{title}\n(square-root scale)")
    span = _root(high) - _root(low)
    ticks, room = [0.0], 0.2 if which == "x" and style.is_narrow(figure) else 0.09
    for tick in ROUND_PERCENTS:
        if tick <= high * 1.05 and _root(tick) - _root(ticks[-1]) > room * span:
            ticks.append(tick)
    axis.set_ticks(ticks, [f"{tick:g}%" for tick in ticks])
    axis.set_minor_locator(NullLocator())
    limits = _square(np.array([_root(low) - 0.04 * span, _root(high) + 0.04 * span]))
    getattr(axes, f"set_{which}lim")(*limits)


def _root(values: Floats | float) -> Floats:
    return np.sign(values) * np.sqrt(np.abs(values))


def _square(values: Floats) -> Floats:
    return values * np.abs(values)
