"""Tell records from the rest of a sheet: empty rows, repeated headers, totals and footers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from experiments.records.table import Column, Rows, Table, name_columns
from experiments.records.words import fold, quoted
from sim.errors import InputError

BLANK = r"^[\s\pZ\x{200b}]*$"
TOTAL = (
    r"(grand |sub-? ?|sous-)?(totals?|totale|totaal|totalt|total g[eé]n[eé]ral|total geral|sum|"
    r"summe|gesamt|gesamtsumme|gesamtergebnis|zwischensumme|suma|summa|somme|razem|итого|合計|合计)"
)
_TOTAL = re.compile(rf"{TOTAL}([ :].*)?|.* total:?")
_AMOUNT = re.compile(r"\D{0,4}\d[\d\s']*([.,]\d{2,3})*([.,]\d+)?(e[+-]?\d+)?\D{0,6}|-|=.*")
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d+")
FILLER = r"[-=_:+]+|null|na|n/a|nan"
_FILLER = re.compile(FILLER)
_UNIT = re.compile(rf"{FILLER}|[$€£¥%#]|eur|usd|gbp|days?|[(\[]\D*[)\]]|(dd|mm|yy)[dmyhs\W]+")
_REMARK = re.compile(r"#\s|```|\(\d+ rows?")
FOOTER_ROWS = 20


@dataclass(frozen=True)
class Sheet:
    """A header and all that stands below it. `ragged` has the lines that fit no columns."""

    above: Sequence[Sequence[str]]
    header: Sequence[str]
    header_line: int
    columns: Sequence[Column]
    lines: Rows
    unit: str
    ragged: dict[int, list[str]] = field(default_factory=dict)


def tidy(sheet: Sheet, notes: list[str]) -> Table:
    """The sheet's records. Whatever is left out, unless it is empty, is named in a note."""
    if title := [row for row in sheet.above if any(row)]:
        notes.append(
            f"The header is {sheet.unit} {sheet.header_line}; what stands above it "
            f"({quoted(next(filter(None, title[0])))}) was left out."
        )
    rows, suspects = _survey(sheet.columns, _suspicious(sheet))
    suspects = np.union1d(suspects, _only_fillers(sheet.columns, rows))
    looked_at = np.union1d(suspects, np.concatenate([rows[:1], rows[-FOOTER_ROWS:]]))
    cells = zip(*(column.texts(looked_at) for column in sheet.columns), strict=True)
    by_line: dict[int, Sequence[str]] = dict(
        zip(sheet.lines[looked_at].tolist(), cells, strict=True)
    )
    by_line |= {line: row for line, row in sheet.ragged.items() if any(row)}
    blank = set(np.delete(sheet.lines, rows)[-1000:].tolist()) | (sheet.ragged.keys() - by_line)
    left_out = _not_records(sheet, dict(sorted(by_line.items())), blank)
    for line in sorted((by_line.keys() & sheet.ragged.keys()) - left_out.keys()):
        raise ragged_error(line, sheet.ragged[line], sheet.header)
    for what in dict.fromkeys(left_out.values()):
        lines = sorted(line for line in left_out if left_out[line] == what)
        notes.append(f"Left out as {what}: {_listed(sheet.unit, lines)}.")
    rows = rows[~np.isin(sheet.lines[rows], list(left_out))]
    columns = _named_columns(sheet, rows, notes)
    return Table(columns, sheet.lines, rows, sheet.unit, notes, sheet.header_line)


def filled_rows(columns: Sequence[Column]) -> Rows:
    """The rows that are not empty throughout."""
    return _survey(columns, "^$")[0]


def _survey(columns: Sequence[Column], pattern: str) -> tuple[Rows, Rows]:
    """The rows that hold anything, and those in which the first thing matches `pattern`."""
    every = empty = np.arange(len(columns[0].cells))
    suspects = []
    for column in columns:
        blank, suspect = column.matches(empty, BLANK, pattern)
        suspects.append(empty[suspect & ~blank])
        empty = empty[blank]
    return np.delete(every, empty), np.concatenate(suspects)


def _only_fillers(columns: Sequence[Column], rows: Rows) -> Rows:
    for column in columns:
        rows = rows[column.matches(rows, rf"^\s*({FILLER})?\s*$")[0]]
    return rows


def _suspicious(sheet: Sheet) -> str:
    """A quick first sieve, so that only a few rows are looked at one by one."""
    starts = [*sheet.header, *(next(filter(None, row), "") for row in sheet.above)]
    words = (re.sub(r"[\W_]+", ".*", text[:40]) for text in starts if re.search(r"[^\W_]", text))
    return rf"^\s*({'|'.join(words)})\s*$|^\s*{TOTAL}([\s:]|$)|\stotal:?\s*$"


def _not_records(sheet: Sheet, rows: dict[int, Sequence[str]], blank: set[int]) -> dict[int, str]:
    header = _words(sheet.header)
    titles = [_words(row) for row in sheet.above]
    found, last = {}, max(rows, default=0)
    usual = next((row for row in rows.values() if not _is_total(_words(row))), sheet.header)
    for line, row in rows.items():
        words = _words(row)
        has_gap = any(one and not other for one, other in zip(usual, [*row, ""], strict=False))
        if words == header or words in titles:
            found[line] = "a repeat of the header"
        elif len(set(words).intersection(header)) > max(1, len(header) / 2):
            cause = "starts a second table with other columns; keep one table to a file"
            raise InputError(cause, f"{sheet.unit} {line}")
        elif all(map(_FILLER.fullmatch, words)):
            found[line] = "holding no values"
        elif line == sheet.header_line + 1 and all(map(_UNIT.fullmatch, words)):
            found[line] = "units"
        elif _is_total(words) and (has_gap or line == last):
            found[line] = "totals"
    remarks: list[int] = []
    for line in reversed(rows):
        first, *rest = rows[line]
        if line in found:
            continue
        if any(rest) or len(header) < 2 or not (" " in first or _REMARK.match(first)):
            break
        remarks.append(line)
        # Unless something sets it apart, a lone cell may be a record that was cut short.
        if line - 1 in blank or line - 1 in found or _REMARK.match(first):
            found |= dict.fromkeys(remarks, "a footer")
    return found


def _words(row: Sequence[str]) -> list[str]:
    return [fold(text) for text in row if text]


def _is_total(words: Sequence[str]) -> bool:
    """A word for a total, and then amounts only. A company called Total has dates in its row."""
    return bool(words and _TOTAL.fullmatch(words[0])) and all(
        _AMOUNT.fullmatch(text) and not _DOTTED_DATE.fullmatch(text) for text in words[1:]
    )


def ragged_error(line: int, row: Sequence[str], header: Sequence[str]) -> InputError:
    count, width = len(row), len(header)
    cause = f"has {count} {'cell' if count == 1 else 'cells'} where the table has {width}"
    if count > width:
        return InputError(
            f"{cause}; put quotes around a cell that holds the separator", f"line {line}"
        )
    name = name_columns(header, [])[count]
    return InputError(f"the row ends early: it {cause}", f"line {line}, column {name!r}")


def _named_columns(sheet: Sheet, rows: Rows, notes: list[str]) -> dict[str, Column]:
    """The columns, less those that have neither a name nor a value."""
    columns = {}
    names = name_columns(sheet.header, notes)
    for place, (name, column) in enumerate(zip(names, sheet.columns, strict=True)):
        if not sheet.header[place]:
            filled = rows[~column.matches(rows, BLANK)[0]]
            if not len(filled):
                continue
            if not any(sheet.header[place:]):
                notes.append(
                    f"There are values beyond the last named column, in {name}: "
                    f"{_listed(sheet.unit, sheet.lines[filled].tolist())}. "
                    "Check that no cells have shifted."
                )
        columns[name] = column
    return columns


def _listed(unit: str, lines: Sequence[int]) -> str:
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"{unit}{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"
