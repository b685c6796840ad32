"""Parquet files and data frames, whose columns come with names and types."""

import hashlib
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from experiments.records import limits
from experiments.records.reading import Reading
from experiments.records.table import Column, Table, name_columns
from experiments.records.tidy import filled_rows
from experiments.records.words import as_text
from sim.errors import InputError


def read_parquet(content: bytes, _: Reading) -> Table:
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        limits.check_shape(about.num_rows, about.num_columns)
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        leaves = [about.schema.column(index) for index in range(about.num_columns)]
        lists = [index for index, leaf in enumerate(leaves) if leaf.max_repetition_level]
        items = sum(group.column(index).num_values for group in groups for index in lists)
        limits.check_count(items, limits.SINGLE_CELLS, "items in lists")
        # Text stays in its dictionary: written out for each row, a small file could fill memory.
        texts = [each for each in leaves if each.physical_type == "BYTE_ARRAY"]
        paths = [each.path for each in texts if each.logical_type.type in ("STRING", "NONE")]
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=paths).read()
        table.validate(full=True)
        # What pandas saves of an index without a name is no part of the records.
        names = enumerate(table.column_names)
        table = table.select([at for at, name in names if not name.startswith("__index_level_")])
        return _table(table.column_names, [_from_arrow(cells) for cells in table.columns])
    except pa.ArrowNotImplementedError as error:
        raise InputError(f"cannot be read as Parquet: {error}") from None
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError("cannot be read as Parquet: it is damaged or cut short") from None


def read_frame(frame: pd.DataFrame) -> Table:
    limits.check_shape(*frame.shape)
    if levels := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(levels)
    return _table(list(frame.columns), [_from_pandas(series) for _, series in frame.items()])


def digest_of(table: Table) -> str:
    """The SHA-256 of a table that has no file."""
    digest = hashlib.sha256()
    for name, column in table.columns.items():
        codes, cells = column.distinct(table.rows)
        digest.update(repr([name, *map(as_text, cells)]).encode())
        digest.update(codes.astype("<i8").tobytes())
    return digest.hexdigest()


def _table(header: Sequence[object], columns: list[Column]) -> Table:
    if not columns:
        raise InputError("is empty")
    notes: list[str] = []
    names = name_columns([as_text(name) for name in header], notes)
    lines = np.arange(len(columns[0].cells)) + 1
    return Table(dict(zip(names, columns, strict=True)), lines, filled_rows(columns), "row", notes)


def _from_pandas(series: pd.Series) -> Column:
    if series.dtype != object and not isinstance(series.dtype, pd.PeriodDtype | pd.IntervalDtype):
        try:
            return _from_arrow(pa.table({"cells": series.reset_index(drop=True)})["cells"])
        except (pa.ArrowException, TypeError):
            pass  # Arrow lacks the type, so the cells are taken one by one.
    return _from_objects(series.astype(object).where(series.notna(), None))


def _from_objects(cells: Any) -> Column:
    return Column(np.fromiter(map(_simple, cells), object, len(cells)))


def _simple(cell: Any) -> Any:
    if cell is None or isinstance(cell, str | int | float):
        return cell
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return "|".join(
            sorted(map(as_text, cell)) if isinstance(cell, set | frozenset) else map(as_text, cell)
        )
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return float(str(cell)) if isinstance(cell, Decimal | np.floating) else as_text(cell)


def _from_arrow(cells: Any) -> Column:
    kind, types = cells.type, pa.types
    if types.is_dictionary(kind):
        if types.is_string(kind.value_type) or types.is_large_string(kind.value_type):
            return Column(cells)
        _check_written_out(cells)
        return _from_arrow(cells.cast(kind.value_type))
    if types.is_list(kind) or types.is_large_list(kind):
        _check_written_out(pc.list_flatten(cells))
    if types.is_timestamp(kind):
        moments = pc.local_timestamp(cells) if kind.tz else cells
        encoded = moments.cast(pa.timestamp("s"), safe=False).cast(pa.string())
        return Column(pc.replace_substring(encoded, " 00:00:00", ""))
    if types.is_duration(kind):
        return Column(pa.chunked_array([cells.to_numpy() / np.timedelta64(1, "D")]))
    if types.is_decimal(kind) or types.is_float32(kind):
        # By way of text, so that 99.99 does not become 99.98999786.
        return Column(cells.cast(pa.string()).cast(pa.float64()))
    plain = (types.is_string, types.is_large_string, types.is_integer, types.is_float64)
    if any(test(kind) for test in (*plain, types.is_boolean, types.is_date)):
        return Column(cells)
    return _from_objects(cells.to_pylist())


def _check_written_out(cells: Any) -> None:
    """Refuse text that is small in its dictionary, but too large once each row has its own."""
    if pa.types.is_dictionary(cells.type) and cells.type.value_type in (pa.string(), pa.binary()):
        lengths = (pc.binary_length(each.dictionary).take(each.indices) for each in cells.chunks)
        limits.check_bytes(sum(pc.sum(each).as_py() or 0 for each in lengths))
