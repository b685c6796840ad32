"""What a report says, apart from how it looks. All text is plain; the page escapes it.

def draw(figure):
    axes = figure.subplots()
    for name, rows in table.groupby("policy", sort=False):
        axes.plot(rows["capacity"], rows["gap_pct"], **palette.line(name))
    style.percent_axis(axes.yaxis, "Gap to the optimum")
    palette.legend(figure)

Report("two fares", "emsr-b loses 1.2%.", blocks=[Chart("gaps", "Gaps", "By capacity.", draw)])
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    """A chart, saved as `figures/<key>.png`.

    `draw` fills an empty figure that has the house style and a constrained layout, and leaves the
    title alone. It is called once for a desk and once for a phone (`style.is_narrow`), and may
    change the figure's height.
    """

    key: str
    title: str
    caption: str
    draw: Callable[["Figure"], object]


@dataclass(frozen=True)
class Table:
    """Columns by heading, already formatted (see `results.text.numbers`).

    The first `left` columns are text, and the others numbers. A `folded` table opens on a click.
    """

    title: str
    columns: Mapping[str, Any] | Sequence[tuple[str, Any]]
    caption: str = ""
    left: int = 1
    folded: bool = False

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The headings, and then each row."""
        listed = self.columns.items() if isinstance(self.columns, Mapping) else self.columns
        return list(zip(*(map(str, [head, *cells]) for head, cells in listed), strict=True))


@dataclass(frozen=True)
class Report:
    """A page: the `finding` in a plain sentence or two, a few `facts` by label, the evidence."""

    title: str
    finding: str
    facts: Mapping[str, str] = field(default_factory=dict)
    blocks: Sequence[Chart | Table] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    """Reasons to distrust the numbers. They stand straight under the finding."""

    @property
    def charts(self) -> list[Chart]:
        """The blocks that are charts."""
        return [block for block in self.blocks if isinstance(block, Chart)]
