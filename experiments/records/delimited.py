"""CSV and its kin. Arrow splits the cells; this module keeps each row's true line."""

import csv
import io
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from experiments.records import limits
from experiments.records.dialect import LONGEST_LINE, find_dialect, split_line
from experiments.records.encoding import plain_lines, to_utf8
from experiments.records.reading import Reading
from experiments.records.table import Column, Rows, Table
from experiments.records.tidy import Sheet, ragged_error, tidy
from sim.errors import InputError

MOST_RAGGED = 1_000_000
_MARKUP = re.compile(rb'\s*(<[!?a-z][^\n]*>\s*[<\n]|[\[{]\s*[{\["]|%PDF)', re.IGNORECASE)


def read_delimited(text: bytes, reading: Reading) -> Table:
    notes: list[str] = []
    text = to_utf8(text, reading.encoding, notes)
    text = plain_lines(text)
    if _MARKUP.match(text[:1000]) and not reading.header_line:
        raise InputError("is a web page, XML, JSON or PDF; save it as CSV, Excel or Parquet")
    dialect = find_dialect(text, reading)
    separator, width = dialect.separator, dialect.width
    line_count = text.count(b"\n")
    limits.check_shape(line_count - 1, width)
    text = _close_up_quotes(text, separator)
    header_line, header_end = dialect.ends[dialect.header] + 1, dialect.ends[dialect.header + 1]
    header = (dialect.rows[dialect.header] + [""] * width)[:width]
    start = 0
    for _ in range(header_end):
        start = text.index(b"\n", start) + 1

    columns, ragged = _split(text, start, separator, width)
    count = len(columns[0]) + len(ragged) if columns else -1
    if count == line_count - header_end:
        lines = np.arange(header_end + 1, line_count + 1)
        _first_lines(text, text.rfind(b"\n", 0, -1) + 1, line_count, separator, notes)
    else:
        lines = _first_lines(text, start, header_end + 1, separator, notes)
    if count != len(lines):
        for index, row in ragged.items():
            if index < len(lines) and any(cells := split_line(row, separator)):
                raise ragged_error(lines[index], cells, header)
        raise InputError(f"cannot be split into rows of {width} cells; check its quotes")
    sheet = Sheet(
        above=dialect.rows[: dialect.header],
        header=header,
        header_line=header_line,
        columns=[Column(cells) for cells in columns],
        lines=np.delete(lines, list(ragged)),
        unit="line",
        ragged={int(lines[index]): split_line(row, separator) for index, row in ragged.items()},
    )
    return tidy(sheet, notes)


def _close_up_quotes(text: bytes, separator: str) -> bytes:
    """Drop the spaces in `a, "b"`, after which Arrow would not see the quote as one."""
    if separator == " " or b' "' not in text:
        return text
    mark = re.escape(separator.encode())
    return re.sub(rb'(?<=[%b\n]) +(?="(?!"[^%b\n]))' % (mark, mark), b"", text)


def _split(text: bytes, start: int, separator: str, width: int) -> tuple[list[Any], dict[int, str]]:
    """The columns (none, if Arrow gives up), and by index the records of another width."""
    ragged: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip" if len(ragged) < MOST_RAGGED else "error"

    if start == len(text):
        return [pa.chunked_array([], pa.string())] * width, ragged
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:]),
            # With threads, Arrow does not number the rows that it sets aside.
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=4 * LONGEST_LINE
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return [], ragged
    return table.columns, ragged


def _first_lines(text: bytes, start: int, line: int, separator: str, notes: list[str]) -> Rows:
    """The line on which each record starts, from the one at byte `start`, which is on `line`.

    This is strict about quotes that span lines, since a stray one swallows the rows after it.
    """
    stream = io.BytesIO(text)
    stream.seek(start)
    reader = csv.reader(map(bytes.decode, stream), delimiter=separator, strict=True)
    lines, doubted = list[int](), False
    while True:
        before = reader.line_num
        try:
            row = next(reader)
            if not doubted and reader.line_num > before + 1 and _holds_rows(row, separator):
                doubted = True
                notes.append(
                    f"A quoted cell on line {line + before} runs over what look like further rows. "
                    "If they are, remove its quotes."
                )
        except StopIteration:
            return np.array(lines, np.int64)
        except csv.Error as error:
            if reader.line_num > before + 1 or "end of data" in str(error):
                cause = 'has a quote (") that is not closed where its cell ends'
                raise InputError(cause, f"line {line + before}") from None
        lines.append(line + before)


def _holds_rows(row: list[str], separator: str) -> bool:
    return any(0 < cell.count("\n") * (len(row) - 1) == cell.count(separator) for cell in row)
