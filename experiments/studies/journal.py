"""Finished cells, saved as they come. A line counts only if it is whole and in its place."""

import json
import zlib
from typing import Any

from experiments.files import read_bytes, touching
from experiments.results.folder import MOST_BYTES, Folder, stamp

JOURNAL = "cells.jsonl"


class Journal:
    """The `cells` that a run has finished, in order, with those of its earlier starts.

    The file has a line with the format version, and then a line for each cell. Appending costs
    the same however many came before, and a checksum tells a line that was cut short.
    """

    def __init__(self, folder: Folder | None, resume: bool = True) -> None:
        self.folder, self._begun = folder, False
        self.cells: list[Any] = []
        if folder and resume and folder.has(JOURNAL):
            self._read(read_bytes(folder.path / JOURNAL, MOST_BYTES).splitlines(keepends=True))

    def add(self, cell: Any) -> None:
        """Keep a cell as JSON gives it back, so that a fresh one is just like a saved one."""
        cell = json.loads(json.dumps(cell))
        if self.folder:
            self.begin()
            path = self.folder.path / JOURNAL
            with touching(path, "written"), path.open("ab") as file:
                file.write(_line(len(self.cells), cell))
        self.cells.append(cell)

    def begin(self) -> None:
        """Claim the file, and drop whatever follows the last whole cell in it."""
        if self.folder and not self._begun:
            lines = (_line(number, cell) for number, cell in enumerate(self.cells))
            self.folder.write({JOURNAL: _header() + b"".join(lines)})
            self._begun = True

    def _read(self, lines: list[bytes]) -> None:
        for line in lines[1:] if lines[:1] == [_header()] else []:
            try:
                cell = json.loads(line)["result"]
            except (ValueError, KeyError, TypeError, RecursionError):
                return
            if line != _line(len(self.cells), cell):
                return
            self.cells.append(cell)


def _header() -> bytes:
    return f"{json.dumps(stamp('cells'))}\n".encode()


def _line(number: int, cell: Any) -> bytes:
    checksum = zlib.crc32(json.dumps(cell).encode())
    return f"{json.dumps({'cell': number, 'crc32': checksum, 'result': cell})}\n".encode()
