"""What a chart's `draw` needs: colours by policy, axes with units, legends and safe labels.

Pass every name that a user chose through `label` or `labels`, unless a helper here takes it.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from math import ceil
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import Formatter, MaxNLocator

from experiments.report.labels import label, labels

__all__ = [
    "FAINT",
    "INK",
    "MUTED",
    "Palette",
    "is_narrow",
    "label",
    "labels",
    "legend",
    "money_axis",
    "name_rows",
    "number_axis",
    "panels",
    "percent_axis",
    "time_axis",
]

INK, MUTED, FAINT = "#1f2933", "#5f6b76", "#e4e7eb"
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),  # Okabe and Ito's.
    *("#332288", "#999933", "#882255", "#000000", "#999999", "#ddcc77"),  # Mostly Paul Tol's.
)
USUAL = ("dp", "unidirectional-dp", "choice-emsr", "emsr-b-mr", "emsr-b", "fcfs")
"""These policies have the first looks in every report, whichever others are with them."""
MARKERS = "os^DvPX"
DASHES = ("solid", (0, (5, 1.5)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 2.5)))


class Palette:
    """Each name's look. Make one for a report and use it throughout.

    The numbers of colours, markers and dashes share no factor, so 420 names all look different,
    and neighbours differ in all three. Names outside the list are grey.
    """

    def __init__(self, names: Iterable[str]) -> None:
        listed = dict.fromkeys(names)
        taken = {name: place for place, name in enumerate(USUAL) if name in listed}
        free = (place for place in count() if place not in taken.values())
        self._places = {name: taken[name] if name in taken else next(free) for name in listed}

    def colour(self, name: str) -> str:
        """For bars, bands and intervals."""
        return COLOURS[self._places[name] % len(COLOURS)] if name in self._places else MUTED

    def point(self, name: str) -> dict[str, Any]:
        """Keywords for `plot` or `errorbar` that draw markers alone."""
        return self.line(name) | {"linestyle": "none", "markersize": 6}

    def line(self, name: str) -> dict[str, Any]:
        """Keywords for `plot`. Add `markevery` where the points are many."""
        place = self._places.get(name, 0)
        marker, dash = MARKERS[place % len(MARKERS)], DASHES[place % len(DASHES)]
        return {"color": self.colour(name), "marker": marker, "linestyle": dash}

    def legend(
        self,
        figure: Figure,
        names: Iterable[str] | None = None,
        extra: Mapping[str, Artist] | None = None,
    ) -> None:
        """A `legend` of the lines of `names`, by default all, and then any `extra` entries."""
        shown = self._places if names is None else names
        lines = [(name, Line2D([], [], **self.line(name))) for name in shown]
        legend(figure, [*lines, *(extra or {}).items()])


def is_narrow(figure: Figure) -> bool:
    """Whether this is the drawing for a phone."""
    return figure.get_figwidth() < 5


def legend(
    figure: Figure, entries: Mapping[str, Artist] | Sequence[tuple[str, Artist]], title: str = ""
) -> None:
    """A legend of artists by name. It goes below the axes, and the figure grows to hold it."""
    listed = list(entries.items() if isinstance(entries, Mapping) else entries)
    if not listed:
        return
    names = labels([name for name, _ in listed], 34 if is_narrow(figure) else 44)
    handles, columns = [handle for _, handle in listed], min(len(listed), 8)
    while True:
        columns = ceil(len(listed) / ceil(len(listed) / columns))
        blanks = ["x"] * len(listed)  # Matplotlib would drop a name that starts with "_".
        box = figure.legend(handles, blanks, loc="outside lower center", ncols=columns, title=title)
        for text, name in zip(box.get_texts(), names, strict=True):
            text.set_text(name)
        width, height = (pixels / figure.dpi for pixels in box.get_window_extent().size)
        if columns == 1 or width < figure.get_figwidth() - 0.15:
            break
        box.remove()
        columns = max(min(columns - 1, ceil(columns * figure.get_figwidth() / width)), 1)
    figure.set_figheight(figure.get_figheight() + height)


def name_rows(axes: Axes, names: Sequence[str], row: float = 0.28) -> None:
    """Put `names` down the side, at y = 0, 1, ..., and make the figure `row` inches each higher."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    axes.set_yticks(range(len(names)), labels(names, 19 if is_narrow(figure) else 34))
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.grid(False, axis="y")
    axes.spines["left"].set_visible(False)
    figure.set_figheight(0.9 + row * max(len(names), 2.5))


def panels(
    figure: Figure, count: int, columns: int = 2, height: float = 2.6, **shared: Any
) -> list[Axes]:
    """`count` axes in rows `height` inches high, in one column on a phone."""
    columns = 1 if is_narrow(figure) else min(columns, count)
    rows = ceil(count / columns)
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for place in range(count, len(grid)):
        grid[place].remove()
        grid[place - columns].tick_params(labelbottom=True)
    figure.set_figheight(rows * height + 0.3)
    return grid[:count]


def number_axis(axis: Axis, title: str, whole: bool = False, unit: str = "") -> None:
    """A linear axis with separators, no offset, and only as many ticks as fit."""
    axis.set_label_text(title)
    axis.set_major_locator(_Roomy(whole, unit))
    axis.set_major_formatter(_Plain(unit))


def money_axis(axis: Axis, title: str = "Revenue per departure") -> None:
    """An axis of money. A scenario names no currency, so the unit is that of its fares."""
    roomy = axis is axis.axes.xaxis and axis.axes.bbox.width > 4 * axis.axes.figure.dpi
    space = " " if roomy or len(title) <= 12 else "\n"
    number_axis(axis, f"{title}{space}(fare currency)")


def percent_axis(axis: Axis, title: str) -> None:
    """An axis of values that are already percentages."""
    number_axis(axis, title, unit="%")


def time_axis(axes: Axes, horizon: float) -> None:
    """Time to go along the bottom, with departure on the right."""
    number_axis(axes.xaxis, "Time to go (0 is departure)")
    axes.set_xlim(horizon, 0)


def _texts(values: Sequence[float], unit: str) -> list[str]:
    """Numbers with the fewest decimals that show them all."""
    if max(map(abs, values), default=0) >= 1e12:
        return [f"{value:.4g}{unit}" for value in values]
    slack = 1e-4 * ((max(values, default=0) - min(values, default=0)) or 1)
    digits = next((d for d in range(9) if all(abs(round(v, d) - v) <= slack for v in values)), 9)
    return [f"{value:z,.{digits}f}{unit}".replace("-", "\N{MINUS SIGN}") for value in values]


class _Plain(Formatter):
    def __init__(self, unit: str) -> None:
        self.unit = unit

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _texts([x], self.unit)[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return _texts(list(values), self.unit)


class _Roomy(MaxNLocator):
    """Matplotlib allows every label three letters' width; this one counts the letters."""

    def __init__(self, whole: bool, unit: str) -> None:
        super().__init__(steps=[1, 2, 5, 10], integer=whole, min_n_ticks=2)
        self.unit = unit

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        axis = self.axis
        assert isinstance(axis, Axis)
        across = axis is axis.axes.xaxis
        points = axis.axes.bbox.size[0 if across else 1] * 72 / axis.axes.figure.dpi
        for bins in (8, 6, 4, 3, 2, 1):
            self.set_params(nbins=bins, steps=[1, 2, 5, 10] if bins > 3 else [1, 2, 2.5, 5, 10])
            ticks = super().tick_values(vmin, vmax)
            needed = 6 * max(map(len, _texts(list(ticks), self.unit))) + 8 if across else 18
            if len(ticks) < 2 or points * (ticks[1] - ticks[0]) >= needed * abs(vmax - vmin):
                break
        return ticks
