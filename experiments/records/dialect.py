"""How a text file is laid out: its separator, its header and the width of its rows."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from experiments.records import limits
from experiments.records.header import SEARCHED_ROWS, find_header
from experiments.records.reading import Reading
from experiments.records.words import as_text
from sim.errors import InputError

SEPARATORS = ",;\t|"
LONGEST_LINE = 2**20
_DECLARED = re.compile(rb'"?sep=([^\n\x80-\xff])"?[,;\t ]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """The first rows under one separator. Row `i` takes lines `ends[i] + 1` to `ends[i + 1]`."""

    separator: str
    rows: list[list[str]]
    ends: list[int]
    header: int
    score: int

    @property
    def width(self) -> int:
        """The cells in a row. The header or the rows may end in a separator, without the other."""
        header, below = self.rows[self.header], self._below
        usual = Counter(map(len, below)).most_common(1)[0][0] if below else len(header)
        rows = [header, *(row for row in below if len(row) == usual)]
        spare = min(usual, len(header))
        return len(header) if any(any(row[spare:]) for row in rows) else usual

    @property
    def rank(self) -> tuple[bool, bool, bool, int, int]:
        """Greatest for the true separator. A bar more often joins the fares of an offer."""
        width = self.width
        fitting = sum(len(row) == width for row in self._below)
        named = width > 1 and self.score > 0
        regular = named and 2 * fitting >= max(1, len(self._below))
        return named, regular, self.separator != "|", self.score, -self.header

    @property
    def _below(self) -> list[list[str]]:
        return [row for row in self.rows[self.header + 1 :] if any(row)]


def find_dialect(text: bytes, reading: Reading) -> Dialect:
    declared = _DECLARED.match(text)
    stream = io.BytesIO(text)
    head = []
    for number in range(1, (reading.header_line or 0) + 2 * SEARCHED_ROWS):
        if not (line := stream.readline(LONGEST_LINE)):
            break
        if not line.endswith(b"\n"):
            raise InputError("is longer than the limit of 1 MB to a line", f"line {number}")
        head.append(line.decode())
        if stream.tell() > 4 * LONGEST_LINE and number > (reading.header_line or 0):
            break
    if declared:
        head[0] = "\n"
    separators = reading.separator or (declared[1].decode() if declared else SEPARATORS)
    dialects = (_under(separator, head, reading.header_line) for separator in separators)
    # Only bare separators, or nothing at all, leave no dialect.
    found = [dialect for dialect in dialects if dialect]
    if len(found) < len(separators):
        place = f"line {reading.header_line}" if reading.header_line else ""
        raise InputError("is empty", place)
    return max(found, key=lambda dialect: dialect.rank)


def split_line(line: str, separator: str) -> list[str]:
    """One record's cells."""
    try:
        cells = next(csv.reader([line], delimiter=separator), [])
    except csv.Error:
        cells = line.split(separator)
    return [as_text(cell) for cell in cells]


def _under(separator: str, head: list[str], header_line: int | None) -> Dialect | None:
    # Lines above a stated header are taken one by one, since a title may hold a stray quote.
    skipped = min((header_line or 1) - 1, len(head))
    rows = [split_line(line, separator) for line in head[:skipped]]
    ends = list(range(skipped + 1))
    reader = csv.reader(head[skipped:], delimiter=separator, skipinitialspace=separator != " ")
    try:
        for row in islice(reader, SEARCHED_ROWS):
            limits.check_count(len(row), limits.COLUMNS, "columns")
            rows.append([as_text(cell) for cell in row])
            ends.append(skipped + reader.line_num)
    except csv.Error:
        pass  # A quote that is never closed: the full reading names its line.
    searched = rows[skipped : skipped + 1] if header_line else rows
    if not any(map(any, searched)):
        return None
    header, score = find_header(searched)
    return Dialect(separator, rows, ends, skipped + header, score)
