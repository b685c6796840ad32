"""Charts of what each policy earns and sells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from experiments.report import fares, style
from experiments.report.style import FAINT, INK, MUTED, Palette
from experiments.results.text import numbers

CAPACITY: dict[str, Any] = {"color": INK, "linewidth": 0.9, "linestyle": (0, (3, 2))}


def gaps(figure: Figure, rows: pd.DataFrame, palette: Palette) -> None:
    """A bar for each `name` and `gap`, least first, and an interval from any `low` to `high`."""
    rows = rows.sort_values("gap", kind="stable")
    axes, places = figure.subplots(), np.arange(len(rows))
    colours = [palette.colour(name) for name in rows["name"]]
    axes.barh(places, rows["gap"], 0.62, color=colours)
    axes.axvline(0, color=MUTED, linewidth=0.8)
    style.name_rows(axes, list(rows["name"]))
    style.percent_axis(axes.xaxis, "Revenue lost")
    _beside(axes, numbers(rows["gap"], 2, "%"))
    ends = rows.drop(columns="name").to_numpy().ravel()
    low, high = np.nanmin([0, *ends]), np.nanmax([0.01, *ends])
    axes.set_xlim(low - 0.02 * (high - low) * (low < 0), high + 0.03 * (high - low))
    if "low" in rows and rows["low"].notna().any():
        line: dict[str, Any] = {"color": INK, "linewidth": 1.1, "marker": "|", "markersize": 6}
        path = [[a, b, np.nan] for a, b in zip(rows["low"], rows["high"], strict=True)]
        halo = {"color": "white", "linewidth": 2.6, "markeredgewidth": 2.4, "markersize": 7}
        for look in (line | halo, line):
            axes.plot(np.ravel(path), places.repeat(3), **look)
        style.legend(figure, {"95% interval, same customers": Line2D([], [], **line)})


def revenues(figure: Figure, table: pd.DataFrame, means: pd.Series, palette: Palette) -> None:
    """Nested ranges of one departure's revenue. `means` is indexed by policy."""
    names = list(means.index)
    at = table.pivot(index="policy", columns="percentile", values="revenue").loc[names]
    axes, places = figure.subplots(), np.arange(len(names))
    colours = [palette.colour(name) for name in names]
    axes.hlines(places, at[1], at[99], colours, linewidth=1)
    axes.barh(places, at[95] - at[5], 0.56, at[5], color=colours, alpha=0.35)
    axes.barh(places, at[75] - at[25], 0.56, at[25], color=colours)
    dot: dict[str, Any] = {
        "linestyle": "none",
        "marker": "o",
        "markersize": 5.5,
        "mfc": "white",
        "mec": INK,
    }
    axes.plot(means, places, **dot)
    axes.use_sticky_edges = False
    style.name_rows(axes, names, 0.3)
    style.money_axis(axes.xaxis)
    entries = {
        "Mean": Line2D([], [], **dot),
        "Middle 50%": Patch(facecolor=MUTED),
        "90%": Patch(facecolor=MUTED, alpha=0.35),
        "98%": Line2D([], [], color=MUTED, linewidth=1),
    }
    style.legend(figure, entries)


def fare_mix(figure: Figure, sales: pd.DataFrame, capacity: int) -> None:
    """Each policy's seats sold, stacked from the dearest fare."""
    names, colours = list(sales["policy"].unique()), fares.shades(sales["fare"].unique())
    seats = sales["seats"].to_numpy().reshape(len(names), len(colours))
    ends, axes = seats.cumsum(axis=1), figure.subplots()
    boxes = [
        (ends[row, k] - seats[row, k], ends[row, k], row - 0.34, row + 0.34, colour)
        for row in range(len(names))
        for k, colour in enumerate(colours.values())
    ]
    _fill(axes, boxes, 0.5 * (len(colours) <= 30))
    axes.set_xlim(0, 1.03 * max(capacity, ends.max(), 1))
    axes.axvline(capacity, **CAPACITY)
    style.name_rows(axes, names, 0.3)
    style.number_axis(axes.xaxis, "Seats sold per departure", whole=True)
    fares.key(figure, colours, "Fare, dearest first")


def booking_curves(figure: Figure, table: pd.DataFrame, capacity: int, palette: Palette) -> None:
    """Seats booked over time. Markers are staggered, to show the lines that lie on others."""
    axes = figure.subplots()
    for place, (name, rows) in enumerate(table.groupby("policy", sort=False)):
        marks = (1 + 5 * place) % 12, 12
        axes.plot(rows["time_to_go"], rows["seats_booked"], markevery=marks, **palette.line(name))
    limit = axes.axhline(capacity, **CAPACITY)
    axes.set_ylim(0, 1.05 * max(capacity, table["seats_booked"].max(), 1))
    style.time_axis(axes, table["time_to_go"].max())
    style.number_axis(axes.yaxis, "Seats booked", whole=True)
    palette.legend(figure, extra={"Capacity": limit})


def timeline(figure: Figure, table: pd.DataFrame, fare_names: Sequence[str]) -> None:
    """A band for each policy, with a lane for each fare that is filled while the fare is open."""
    axes, colours, horizon = figure.subplots(), fares.shades(fare_names), table["start"].max()
    lane, boxes = 0.82 / len(colours), []
    for place, (_, rows) in enumerate(table.groupby("policy", sort=False)):
        boxes.append((horizon, 0.0, place - 0.41, place + 0.41, FAINT))
        edges, offers = np.append(rows["start"], 0), list(map(set, rows["offer"]))
        for k, (fare, colour) in enumerate(colours.items()):
            flips = np.flatnonzero(np.diff([False, *(fare in each for each in offers), False]))
            top = place - 0.41 + k * lane
            boxes += [(a, b, top, top + lane, colour) for a, b in edges[flips].reshape(-1, 2)]
    _fill(axes, boxes)
    style.name_rows(axes, list(table["policy"].unique()), min(0.3 + 0.025 * len(colours), 0.55))
    style.time_axis(axes, horizon)
    if style.is_narrow(figure):
        axes.set_xlabel("Time to go")
    axes.grid(False)
    fares.key(figure, colours, "Open fares", "Closed")


def _fill(
    axes: Axes, boxes: Sequence[tuple[float, float, float, float, str]], seam: float = 0
) -> None:
    """Rectangles from x, x, y, y and colour. One collection draws far faster than many bars."""
    corners = [[(a, c), (b, c), (b, d), (a, d)] for a, b, c, d, _ in boxes]
    look: dict[str, Any] = {"edgecolors": "white", "linewidths": seam, "antialiaseds": False}
    axes.add_collection(PolyCollection(corners, facecolors=[box[-1] for box in boxes], **look))


def _beside(axes: Axes, texts: Sequence[str]) -> None:
    """A column of figures to the right of the rows."""
    edge, width = axes.get_yaxis_transform(), 6 * max(map(len, texts)) + 10
    for place, text in enumerate(texts):
        note = axes.annotate(text, (1, place), (width, 0), edge, "offset points")
        note.set(ha="right", va="center_baseline")
