"""A column's distinct cells, each parsed once, and the choice among ways to read them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.records.table import Rows, Table
from experiments.records.words import as_text, is_empty, quoted
from sim.errors import InputError

SAMPLED_ROWS = 2_000
NEEDED = "stands for an empty cell, and a value is needed"


@dataclass(frozen=True)
class Cells:
    """Row `i` of `rows` holds `values[codes[i]]`. Values stand in order of first appearance."""

    table: Table
    rows: Rows
    name: str
    codes: Rows
    values: list[Any]
    texts: list[str]

    @classmethod
    def of(cls, table: Table, rows: Rows, name: str) -> "Cells":
        codes, values = table.columns[name].distinct(rows)
        return cls(table, rows, name, codes, values, [as_text(value) for value in values])

    def join(self, other: "Cells") -> "Cells":
        """The two columns as one, with a space between their texts."""
        size = len(other.texts)
        codes, pairs = pd.factorize(self.codes * size + other.codes)
        parts = ((self.texts[pair // size], other.texts[pair % size]) for pair in pairs)
        texts = [" ".join(text for text in part if not is_empty(text)) for part in parts]
        return Cells(self.table, self.rows, f"{self.name}+{other.name}", codes, texts, texts)

    def empty(self, allowed: bool = True) -> NDArray[np.bool_]:
        """Which values are empty."""
        if not allowed:
            self.refuse(self._empty, NEEDED)
        return self._empty

    @cached_property
    def _empty(self) -> NDArray[np.bool_]:
        return np.fromiter(map(is_empty, self.texts), bool, len(self.texts))

    def refuse(self, bad: NDArray[np.bool_], cause: str) -> None:
        """Raise for the first row that holds a bad value, if there is one."""
        if bad.any():
            text, count = self.texts[bad.argmax()], bad[self.codes].sum()
            cause = f"{quoted(text)} {cause}" if text else "is empty"
            more = f" (the first of {count:,} such rows)" if count > 1 else ""
            raise InputError(cause + more, f"{self.line(bad)}, column {self.name!r}")

    def line(self, among: NDArray[np.bool_]) -> str:
        """The first line that holds one of these values."""
        return f"{self.table.unit} {self.table.lines[self.rows[among[self.codes].argmax()]]}"

    def example(self, among: NDArray[np.bool_]) -> str:
        return f"{quoted(self.texts[among.argmax()])} on {self.line(among)}"

    def note(self, note: str) -> None:
        if note not in self.table.notes:
            self.table.notes.append(note)

    def witnesses(self) -> Iterable["Cells"]:
        """Where else the file may show its habits: rows that were filtered out, other columns."""
        every = self.table.rows
        if self.name in self.table.columns and len(self.rows) < len(every):
            yield Cells.of(self.table, every, self.name)
        for name in self.table.columns:
            if name != self.name:
                yield Cells.of(self.table, every[:: len(every) // SAMPLED_ROWS + 1], name)


@dataclass(frozen=True)
class Habit:
    """Something that files do in one of several ways, such as marking decimals.

    `read` gives a row for each value and a column for each way, with NaN where that way fails.
    """

    noun: str
    option: str
    ways: Sequence[str]
    read: Callable[[Cells], NDArray[np.float64]]

    def possible(self, cells: Cells, readings: NDArray[np.float64], given: str | None) -> list[int]:
        """The ways that read every value. There is at least one, or this raises."""
        fails = np.isnan(readings) & ~cells.empty()[:, None]
        cells.refuse(np.asarray(fails.all(axis=1)), f"is not {self.noun}")
        if given is not None:
            way = list(self.ways).index(given)
            cells.refuse(fails[:, way], f"is not {self.noun} under {self.option} {given}")
            return [way]
        ways = np.flatnonzero(~fails.any(axis=0)).tolist()
        if not ways:
            usual = (np.bincount(cells.codes) @ fails).argmin()
            rival = (~fails[fails[:, usual].argmax()]).argmax()
            other = cells.example(fails[:, rival])
            cells.refuse(fails[:, usual], f"is written another way than {other}; use one way")
        return ways

    def shown_elsewhere(self, cells: Cells, ways: list[int]) -> int | None:
        """The one of `ways` that the rest of the file agrees on, if it does."""
        shown: dict[int, str] = {}
        for witness in cells.witnesses():
            fails = np.isnan(self.read(witness)[~witness.empty()])
            if len(left := [way for way in ways if not fails[:, way].any()]) == 1:
                if witness.name == cells.name:
                    return left[0]
                shown.setdefault(left[0], witness.name)
        if len(shown) != 1:
            return None
        ((way, name),) = shown.items()
        cells.note(
            f"Column {cells.name!r} can be read in two ways, and was read like column {name!r}, "
            f"as with {self.option} {self.ways[way]}."
        )
        return way

    def ask(
        self,
        cells: Cells,
        readings: NDArray[np.float64],
        ways: list[int],
        show: Callable[[float], str],
    ) -> InputError:
        """The error that leaves the choice to the user."""
        unclear = differ(readings, ways)
        index = unclear.argmax()
        meanings = " or ".join(show(readings[index, way]) for way in ways)
        options = " or ".join(f"{self.option} {self.ways[way]}" for way in ways)
        cause = f"{quoted(cells.texts[index])} is ambiguous: it could be {meanings}; pass {options}"
        return InputError(cause, f"{cells.line(unclear)}, column {cells.name!r}")


def differ(readings: NDArray[np.float64], ways: list[int]) -> NDArray[np.bool_]:
    """Which values depend on the way that they are read."""
    return np.ptp(readings[:, ways], axis=1) > 0
