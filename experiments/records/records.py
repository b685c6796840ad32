"""The one place where record files are read.

    records = read_records("bookings.csv").where(["hotel=Resort Hotel"])
    roles = records.roles({"price": ["adr", "rate"]}, given={}, required=["price"])
    prices = records.numbers(roles["price"])

Cells stay as the file has them until a getter asks, so a column or a row that nobody uses can
hold anything. Every failure is an `InputError` that names the file, the line and the column.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.files import PathLike
from experiments.records.reading import Reading
from experiments.records.roles import Given, Roles, assign_roles, find_column, show_roles
from sim.errors import InputError, inside

__all__ = ["Reading", "Records", "Roles", "read_records", "show_roles"]

# A column's name, or a role's columns as `Records.roles` gives them.
Columns: TypeAlias = str | Sequence[str]


def read_records(source: PathLike | pd.DataFrame, reading: Reading = Reading()) -> "Records":  # noqa: B008
    """The rows of a CSV, TSV, Excel or Parquet file, compressed or not, or of a data frame."""
    if isinstance(source, pd.DataFrame):
        frame, file = source.astype(str).fillna(""), "the data frame"
    else:
        frame, file = pd.read_csv(Path(source), dtype=str, keep_default_na=False), str(source)
    return Records(frame, file, np.arange(len(frame)) + 2)


class Records:
    """Rows in the file's order. A `row` is a position among them, from 0.

    `file` is the name to show, `columns` the header, and `lines` each row's line in the file.
    `notes` are sentences for the user on how the file was read; getters add to them, so show
    them last. `digest` is the SHA-256 of the file's content, whatever the filters.
    """

    def __init__(self, frame: pd.DataFrame, file: str, lines: NDArray[np.int64]) -> None:
        self._frame, self.file, self.lines = frame, file, lines
        self.columns: tuple[str, ...] = tuple(frame.columns)
        self.notes: list[str] = []

    @property
    def digest(self) -> str:
        return hashlib.sha256(pd.util.hash_pandas_object(self._frame).to_numpy()).hexdigest()

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: NDArray[Any]) -> "Records":
        """The rows at these positions, or where this mask is true."""
        return Records(self._frame.iloc[rows], self.file, self.lines[rows])

    def where(self, filters: Iterable[str] | Mapping[str, object]) -> "Records":
        """The rows that pass every filter, each "NAME=VALUE" or an item of a mapping.

        Case does not matter, and 0 equals 0.0. Several values for one column are alternatives.
        """
        pairs = (
            filters.items() if isinstance(filters, Mapping) else (f.split("=", 1) for f in filters)
        )
        records = self
        for name, value in pairs:
            cells = records._cells(name).str.casefold()
            records = records.take((cells == str(value).casefold()).to_numpy())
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
            return assign_roles(self.columns, usual_names, given or {}, required)

    def numbers(self, column: Columns, allow_empty: bool = False) -> NDArray[np.float64]:
        """Finite numbers, and NaN for an empty cell if that is allowed. Several columns add up."""
        return pd.to_numeric(
            self._cells(column), errors="coerce" if allow_empty else "raise"
        ).to_numpy(float)

    def dates(self, columns: Columns, allow_empty: bool = False) -> NDArray[np.datetime64]:
        """Moments as `datetime64[s]`, and NaT for an empty cell if that is allowed.

        They come from one column, from a date and a time, or from a year, a month and a day.
        """
        return pd.to_datetime(self._cells(columns)).to_numpy("datetime64[s]")

    def labels(self, column: Columns, allow_empty: bool = False) -> NDArray[np.object_]:
        """Trimmed text, and "" for an empty cell if that is allowed.

        Spellings that differ only in case become one. Several columns are joined by a space.
        """
        return self._cells(column).to_numpy(object)

    def flags(self, column: Columns, allow_empty: bool = False) -> NDArray[np.bool_]:
        """Yes or no, 1 or 0, true or false. An empty cell, if that is allowed, is no."""
        return self._cells(column).str.lower().isin(["1", "yes", "true"]).to_numpy()

    def holds_flags(self, column: Columns) -> bool:
        """Whether the cells that are not empty, if there are any, are flags."""
        return bool(
            self._cells(column).str.lower().isin(["", "0", "1", "yes", "no", "true", "false"]).all()
        )

    def holds_dates(self, columns: Columns) -> bool:
        """Whether the cells that are not empty are written as dates, and there are some."""
        return bool(self._cells(columns).str.match(r"\d{4}\D").any())

    def error(self, row: int, column: Columns, cause: str) -> InputError:
        """The error to raise for a bad cell."""
        name = column if isinstance(column, str) else "+".join(column)
        return InputError(cause, f"line {self.lines[row]}, column {name!r}", self.file)

    def _cells(self, columns: Columns) -> pd.Series:
        names = [columns] if isinstance(columns, str) else columns
        first, *rest = (self._frame[find_column(name, self.columns)].str.strip() for name in names)
        return first.str.cat(rest, sep=" ") if rest else first
