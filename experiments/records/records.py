"""The one place where record files are read.

    records = read_records("bookings.csv").where(["hotel=Resort Hotel"])
    roles = records.roles({"price": ["adr", "rate"]}, given={}, required=["price"])
    prices = records.numbers(roles["price"])

Cells stay as the file has them until a getter asks, so a column or a row that nobody uses can
hold anything. Every failure is an `InputError` that names the file, the line and the column.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from experiments.files import PathLike
from experiments.records.cells import NEEDED, Cells
from experiments.records.dates import are_dates, day_and_clock, read_dates
from experiments.records.delimited import read_delimited
from experiments.records.filters import parse_filters, passing
from experiments.records.numbers import read_numbers
from experiments.records.packing import ZIP, load, unpack
from experiments.records.reading import Reading
from experiments.records.roles import Given, Roles, assign_roles, find_column, show_roles
from experiments.records.table import Rows, Table
from experiments.records.typed import digest_of, read_frame, read_parquet
from experiments.records.words import as_flag, as_label, fold, is_empty
from experiments.records.workbook import read_workbook
from sim.errors import InputError, inside

__all__ = ["Reading", "Records", "Roles", "read_records", "show_roles"]

# A column's name, or a role's columns as `Records.roles` gives them.
Columns: TypeAlias = str | Sequence[str]

# By a file's first bytes, whatever its name.
READERS: dict[bytes, Callable[[bytes, Reading], Table]] = {
    b"PAR1\x15": read_parquet,
    ZIP: read_workbook,
    b"\xd0\xcf\x11\xe0": read_workbook,
    b"": read_delimited,
}


def read_records(source: PathLike | pd.DataFrame, reading: Reading = Reading()) -> "Records":  # noqa: B008
    """The rows of a CSV, TSV, Excel or Parquet file, compressed or not, or of a data frame."""
    file = "the data frame" if isinstance(source, pd.DataFrame) else str(source)
    with inside(file=file):
        if isinstance(source, pd.DataFrame):
            table = read_frame(source)
            digest = cache(lambda: digest_of(table))
        else:
            # Handed over from a list, so that each stage can free the bytes that it is done with.
            held = [load(Path(source))]
            digest = cache(hashlib.sha256(held[0]).hexdigest)
            held.append(unpack(held.pop()))
            read = next(read for mark, read in READERS.items() if held[0].startswith(mark))
            table = read(held.pop(), reading)
        if not len(table.rows):
            raise InputError("has a header, but no rows below it")
    pa.default_memory_pool().release_unused()
    return Records(table, table.rows, file, reading, digest)


class Records:
    """Rows in the file's order. A `row` is a position among them, from 0.

    `file` is the name to show, `columns` the header, and `lines` each row's line in the file.
    `notes` are sentences for the user on how the file was read; getters add to them, so show
    them last. `digest` is the SHA-256 of the file's content, whatever the filters.
    """

    def __init__(
        self, table: Table, rows: Rows, file: str, reading: Reading, digest: Callable[[], str]
    ) -> None:
        self._table, self._rows, self._reading, self._digest = table, rows, reading, digest
        self.file, self.columns, self.notes = file, tuple(table.columns), table.notes
        self.lines: Rows = table.lines[rows]

    @property
    def digest(self) -> str:
        return self._digest()

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: NDArray[Any]) -> "Records":
        """The rows at these positions, or where this mask is true."""
        return Records(self._table, self._rows[rows], self.file, self._reading, self._digest)

    def where(self, filters: Iterable[str] | Mapping[str, object]) -> "Records":
        """The rows that pass every filter, each "NAME=VALUE" or an item of a mapping.

        Case does not matter, and 0 equals 0.0. Several values for one column are alternatives.
        """
        records = self
        with inside(file=self.file):
            for name, wanted in parse_filters(filters, self.columns).items():
                (cells,) = records._cells(name)
                records = records.take(passing(cells, wanted, self._reading.date_order))
        return records

    def roles(
        self,
        usual_names: Mapping[str, Iterable[str]],
        given: Given | None = None,
        required: Iterable[str] = (),
    ) -> Roles:
        """Each role's columns. A role that has none, and is not `required`, is left out.

        `usual_names` has a key for every role, with the names that it goes by besides its own;
        "year+month+day" is a name of three columns. `given` is the user's word, and comes first.
        `show_roles` puts the result on one line.
        """
        with inside(file=self.file):
            return assign_roles(
                self.columns, usual_names, given or {}, required, self._table.header_line
            )

    def numbers(self, column: Columns, allow_empty: bool = False) -> NDArray[np.float64]:
        """Finite numbers, and NaN for an empty cell if that is allowed. Several columns add up."""
        total = np.zeros(len(self))
        with inside(file=self.file):
            for cells in self._cells(column):
                cells.empty(allow_empty)
                total += read_numbers(cells, self._reading.decimal)[cells.codes]
        return total

    def dates(self, columns: Columns, allow_empty: bool = False) -> NDArray[np.datetime64]:
        """Moments as `datetime64[s]`, and NaT for an empty cell if that is allowed.

        They come from one column, from a date and a time, or from a year, a month and a day.
        """
        with inside(file=self.file):
            parts = self._cells(columns)
            for cells in [] if allow_empty else parts:
                cells.empty(allowed=False)
            return read_dates(parts, self._reading.date_order).astype("datetime64[s]")

    def labels(self, column: Columns, allow_empty: bool = False) -> NDArray[np.object_]:
        """Trimmed text, and "" for an empty cell if that is allowed.

        Spellings that differ only in case become one. Several columns are joined by a space.
        """
        with inside(file=self.file):
            cells = reduce(Cells.join, self._cells(column))
            labels = np.array([as_label(text) for text in cells.texts], object)
            if not allow_empty:
                cells.refuse(labels == "", NEEDED)
        # The first spelling stands for all, so that later rows change nothing about earlier ones.
        first: dict[str, str] = {}
        return np.array([first.setdefault(fold(each), each) for each in labels], object)[
            cells.codes
        ]

    def flags(self, column: Columns, allow_empty: bool = False) -> NDArray[np.bool_]:
        """Yes or no, 1 or 0, true or false. An empty cell, if that is allowed, is no."""
        with inside(file=self.file):
            cells = reduce(Cells.join, self._cells(column))
            flags = np.array([as_flag(text) for text in cells.texts], float)
            bad = np.isnan(flags) & ~cells.empty(allow_empty)
            cells.refuse(bad, "is not yes or no, 1 or 0, true or false")
        return (flags == 1)[cells.codes]

    def holds_flags(self, column: Columns) -> bool:
        """Whether the cells that are not empty, if there are any, are flags."""
        cells = reduce(Cells.join, self._cells(column))
        return all(is_empty(text) or as_flag(text) is not None for text in cells.texts)

    def holds_dates(self, columns: Columns) -> bool:
        """Whether most cells that are not empty are dates. `dates` then names any that is not."""
        with inside(file=self.file):
            return are_dates(day_and_clock(self._cells(columns))[0])

    def error(self, row: int, column: Columns, cause: str) -> InputError:
        """The error to raise for a bad cell."""
        name = column if isinstance(column, str) else "+".join(column)
        place = f"{self._table.unit} {self.lines[row]}, column {name!r}"
        return InputError(cause, place, self.file)

    def _cells(self, columns: Columns) -> list[Cells]:
        with inside(file=self.file):
            asked = [columns] if isinstance(columns, str) else columns
            names = [find_column(name, self.columns) for name in asked]
        return [Cells.of(self._table, self._rows, name) for name in names]
