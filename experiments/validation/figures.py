"""Published figures, as read from the files in `published/`.

A file holds one source's `tables`. A table is a grid (`by`, `columns`, `rows`) or a list of
`figures`, and may name `misprints`. A cell is the text as printed; an empty one was not published.
A figure's keys are those `given` for its table, its row's and its column's. Any that `Figure`
does not name are the arguments of its `measure`.
"""

import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PUBLISHED = Path(__file__).parent / "published"
ANSWERS = {"no": 0.0, "yes": 1.0}
ROUNDING = 1e-9


class Printed(str):
    """A figure as it stands on the page: `$658.15`, `0.07%`, `<0.5%` or `yes`."""

    @property
    def value(self) -> float:
        """The number, in percent if it is printed so. Yes is 1 and no is 0."""
        return ANSWERS[self] if self in ANSWERS else float(self.strip("<$%").replace(",", ""))

    @property
    def decimals(self) -> int:
        return len(self.rstrip("%").partition(".")[2])

    @property
    def unit(self) -> str:
        return "%" if self.endswith("%") else ""

    def agrees(self, computed: float, tolerance: float | None = None) -> bool:
        """Whether `computed` rounds to this figure, or is within a stated `tolerance` of it."""
        if self.startswith("<"):
            return computed < self.value
        most = 0.5 * 10.0**-self.decimals if tolerance is None else tolerance
        return abs(computed - self.value) <= most + ROUNDING


@dataclass(frozen=True, kw_only=True)
class Figure:
    """One published number, and how to compute it."""

    source: str
    title: str
    second_hand: bool
    by: str
    """What the table's rows differ in."""
    row: str
    column: str
    printed: Printed
    measure: str
    arguments: dict[str, Any]
    tolerance: float | None = None
    simulate: bool = False
    drift: float = ROUNDING
    """How far the simulated policy's exact value may lie from a value computed in periods."""
    correction: Printed | None = None
    reason: str | None = None


def read_figures(files: Iterable[Path] | None = None) -> tuple[list[Figure], list[str]]:
    """The figures in some files, by default the bundled ones, and the notes that go with them."""
    figures: list[Figure] = []
    notes: list[str] = []
    for file in sorted(PUBLISHED.glob("*.toml")) if files is None else files:
        document = tomllib.loads(file.read_text(encoding="utf-8"))
        notes += document.get("notes", [])
        for table in document["tables"]:
            figures += _figures(document, table)
    return figures, notes


def _figures(document: dict[str, Any], table: dict[str, Any]) -> Iterator[Figure]:
    source = f"{document['source']}, {table['place']}"
    misprints = {(each["row"], each.get("column", "")): each for each in table.get("misprints", [])}
    for cell in _cells(table):
        keys = table.get("given", {}) | cell
        row, column = keys.pop("row"), keys.pop("heading", "")
        own = {key: keys.pop(key) for key in ("tolerance", "simulate", "drift") if key in keys}
        if misprint := misprints.pop((row, column), None):
            own |= {"correction": Printed(misprint["correction"]), "reason": misprint["reason"]}
        yield Figure(
            source=source,
            title=table["title"],
            second_hand=document["second_hand"],
            by=table.get("by", ""),
            row=str(row),
            column=column,
            printed=Printed(keys.pop("printed")),
            measure=keys.pop("measure"),
            arguments=keys,
            **own,
        )
    if misprints:
        raise ValueError(f"{source} has no figure for the misprints at {list(misprints)}")


def _cells(table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield from table.get("figures", [])
    for row, *cells in table.get("rows", []):
        for column, printed in zip(table["columns"], cells, strict=True):
            if printed:
                yield column | {table["by"]: row, "row": row, "printed": printed}
