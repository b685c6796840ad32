"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from experiments.records import limits
from experiments.records.header import SEARCHED_ROWS, find_header
from experiments.records.packing import ZIP
from experiments.records.reading import Reading
from experiments.records.table import Column, Table
from experiments.records.tidy import Sheet, tidy
from experiments.records.words import as_text
from sim.errors import InputError, unknown

# The address of a cell that holds something; one that is only formatted closes itself.
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]+)(\d{1,12})["'][^>]{0,200}(?<!/)>""")


def read_workbook(content: bytes, reading: Reading) -> Table:
    if content.startswith(ZIP):
        _check_extent(zipfile.ZipFile(io.BytesIO(content)))
    notes: list[str] = []
    with _opening():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = book.get_sheet_by_name(_choose_sheet(book, reading.sheet, notes))
        limits.check_shape(sheet.height, sheet.width)
        rows = sheet.to_python(skip_empty_area=False)
    head = [[as_text(cell) for cell in row] for row in rows[: reading.header_line or SEARCHED_ROWS]]
    line = reading.header_line or find_header(head)[0] + 1
    if line > len(head) or not any(head[line - 1]):
        raise InputError("is empty", f"row {line}")
    cells = np.array(rows, dtype=object)[line:]
    columns = [Column(column) for column in cells.T]
    lines = np.arange(len(cells)) + line + 1
    return tidy(Sheet(head[: line - 1], head[line - 1], line, columns, lines, "row"), notes)


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the reader's Rust is no `Exception`.
        raise InputError(f"cannot be read as a workbook: {error}") from None


def _choose_sheet(book: CalamineWorkbook, wanted: str | int | None, notes: list[str]) -> str:
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets]
    if wanted is not None:
        known = {str(number): name for number, name in enumerate(names, 1)}
        known |= {name.strip().casefold(): name for name in names}
        if (name := known.get(str(wanted).strip().casefold())) is None:
            raise InputError(unknown("sheet", wanted, names), "--sheet")
        return name
    if len(names) == 1:
        return names[0]
    visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    shapes = ((name, book.get_sheet_by_name(name)) for name in visible)
    tables = [name for name, sheet in shapes if min(sheet.height, sheet.width) > 1]
    if len(tables) != 1:
        listed = ", ".join(map(repr, tables or names))
        raise InputError(f"has several sheets ({listed}); choose one with --sheet")
    notes.append(f"Read sheet {tables[0]!r}, the only visible one with a table.")
    return tables[0]


def _check_extent(archive: zipfile.ZipFile) -> None:
    """The reader allocates a sheet's whole rectangle, which one far cell can make enormous."""
    for member in archive.infolist():
        height, width, tail = 0, 0, b""
        with archive.open(member) as stream:
            while block := stream.read(2**22):
                if addresses := _ADDRESS.findall(tail + block):
                    letters, numbers = map(set, zip(*addresses, strict=True))
                    width = max(width, *map(_column_number, letters))
                    height = max(height, *map(int, numbers))
                    limits.check_shape(height, width)
                    limits.check_count(height * width, limits.SINGLE_CELLS, "cells in a sheet")
                tail = block[-300:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:9]))
