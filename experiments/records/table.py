"""What every kind of file is read into: named columns of cells that are not yet parsed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from experiments.records.words import as_text

Rows: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Column:
    """Cells of one type in an Arrow array, or of any types in an array of objects."""

    cells: Any

    def distinct(self, rows: Rows) -> tuple[Rows, list[Any]]:
        """The distinct cells of these rows in order of appearance, and each row's among them."""
        codes, cells = self._encode(rows)
        return codes, cells if isinstance(cells, list) else cells.to_pylist()

    def texts(self, rows: Rows) -> list[str]:
        codes, cells = self.distinct(rows)
        texts = [as_text(cell) for cell in cells]
        return [texts[code] for code in codes]

    def matches(self, rows: Rows, *patterns: str) -> list[NDArray[np.bool_]]:
        """For each pattern, whether it is found in each row's text, whatever the case."""
        codes: Rows | slice
        if isinstance(self.cells, np.ndarray) or pa.types.is_dictionary(self.cells.type):
            codes, cells = self._encode(rows)
        else:
            codes, cells = slice(None), self._take(rows)
        if isinstance(cells, list):
            cells = pa.array([as_text(cell) for cell in cells], pa.large_string())
        texts = cells.cast(pa.large_string()).fill_null("")
        found = (pc.match_substring_regex(texts, each, ignore_case=True) for each in patterns)
        return [each.to_numpy(zero_copy_only=False)[codes] for each in found]

    def _encode(self, rows: Rows) -> tuple[Rows, Any]:
        if isinstance(self.cells, np.ndarray):
            codes, cells = pd.factorize(self.cells[rows])
            return codes % (len(cells) + 1), [*cells, None] if (codes < 0).any() else list(cells)
        cells = self._take(rows)
        if not pa.types.is_dictionary(cells.type):
            cells = cells.dictionary_encode()
        cells = cells.combine_chunks()
        codes, used = pd.factorize(cells.indices.cast(pa.int64()).fill_null(-1).to_numpy())
        return codes, cells.dictionary.take(pa.array(used, mask=used < 0))

    def _take(self, rows: Rows) -> Any:
        """Arrow's own `take` copies the whole column first, and a filter does not."""
        if len(rows) > 1 and (np.diff(rows) <= 0).any():
            return self.cells.take(rows)
        wanted = np.zeros(len(self.cells), bool)
        wanted[rows] = True
        return self.cells if wanted.all() else self.cells.filter(wanted)


@dataclass(frozen=True)
class Table:
    """`rows` are the positions in `columns` that hold records, and `lines` places each position.

    `unit` is what a line is called in this kind of file.
    """

    columns: dict[str, Column]
    lines: Rows
    rows: Rows
    unit: str
    notes: list[str] = field(default_factory=list)
    header_line: int | None = None


def name_columns(header: Sequence[str], notes: list[str]) -> list[str]:
    """A name of its own for each column."""
    names: dict[str, None] = {}
    for number, text in enumerate(header, 1):
        name, copy = text or f"column {number}", 1
        while name in names:
            copy += 1
            name = f"{text or 'column'} ({copy})"
        if copy > 1:
            notes.append(f"Column {number} has the name of an earlier one, and is called {name!r}.")
        names[name] = None
    return list(names)
