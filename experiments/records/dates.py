"""Columns of dates: days and times are parsed apart, and the order of day and month is settled."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from experiments.records.cells import Cells, Habit, differ
from experiments.records.days import DAY, SERIAL, read_clock, read_day
from experiments.records.reading import DATE_ORDERS
from experiments.records.words import as_label
from sim.errors import InputError

DMY, MDY, YMD = range(3)
_MOMENT = (
    r"(?i)^(?P<day>|.*?[ T]|.*\d{4}:)"
    r"(?P<clock>\d\d?:\d\d(?::\d\d)?)(?:[.,]\d+)?(?P<half> ?[ap]\.? ?m\.?)?"
    r"(?P<zone> ?(?:Z|UTC|GMT|[A-Z]{1,3}[SDE]?T)?(?: ?[+-]\d\d?(?::?\d\d)?)?)"
    r"(?: Uhr)?(?P<year> \d{4})?$"
)
_COMPACT = r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)"


def read_dates(columns: Sequence[Cells], order: str | None) -> NDArray[np.float64]:
    """Each row's seconds from 1970, and NaN where it is empty."""
    day, clock = day_and_clock(columns)
    seconds = _settle(day, order)[day.codes]
    if clock is None:
        return seconds
    return seconds // DAY * DAY + _times_of_day(clock)[clock.codes]


def day_and_clock(columns: Sequence[Cells]) -> tuple[Cells, Cells | None]:
    """The date as one column, and the time of day if it has a column of its own."""
    if len(columns) > 4:
        raise InputError("a date has at most four columns: year+month+day+time")
    if len(columns) < 3:
        return columns[0], columns[1] if len(columns) == 2 else None
    parts = [replace(part, texts=[as_label(text) for text in part.texts]) for part in columns[:3]]
    if not any(len(text) == 4 for text in parts[2].texts):
        # The year is known to come first, so two digits of it leave nothing open.
        years = [_in_full(text) for text in parts[0].texts]
        parts[0] = replace(parts[0], texts=years)
    return reduce(Cells.join, parts), columns[3] if len(columns) == 4 else None


def are_dates(cells: Cells) -> bool:
    """Whether most of the rows that are not empty hold a date."""
    counts = np.bincount(cells.codes, minlength=len(cells.texts))
    dated = ~np.isnan(_readings(cells)).all(axis=1)
    return bool(2 * counts[dated].sum() > counts[~cells.empty()].sum())


def _in_full(year: str) -> str:
    return str((int(year) - 69) % 100 + 1969) if re.fullmatch(r"\d\d", year) else year


def _each(texts: Any, read: Callable[[str], Any]) -> NDArray[np.float64]:
    encoded = texts.dictionary_encode()
    values = np.array([read(text) for text in encoded.dictionary.to_pylist()], float)
    return values[encoded.indices.to_numpy()]


def _split(cells: Cells) -> tuple[Any, Any, Any]:
    """Each value's day, clock and zone. A million moments have few of each."""
    narrow = (
        text if text.isascii() else unicodedata.normalize("NFKC", text) for text in cells.texts
    )
    texts = pa.array(narrow, pa.large_string()).cast(pa.string())
    texts = pc.replace_substring_regex(texts, _COMPACT, r"\1 \2:\3:\4")
    found = pc.extract_regex(texts, _MOMENT)
    day, clock, half, zone, year = found.flatten()
    return (
        pc.utf8_trim_whitespace(pc.coalesce(pc.binary_join_element_wise(day, year, ""), texts)),
        pc.binary_join_element_wise(clock, half, "").fill_null("0:00"),
        zone,
    )


def _readings(cells: Cells) -> NDArray[np.float64]:
    if not cells.texts:
        return np.empty((0, 3))
    day, clock, _ = _split(cells)
    return _each(day, read_day) + _each(clock, read_clock)[:, None]


def _settle(cells: Cells, order: str | None) -> NDArray[np.float64]:
    readings = _readings(cells)
    ways = ORDER.possible(cells, readings, order)
    _note_doubts(cells, readings)
    if not differ(readings, ways).any():
        return readings[:, ways[0]]
    # Dates like 14/03/24 also read as 2014-03-24, which is a rival only if it packs them closer.
    spans = np.nanmax(readings[:, ways], axis=0) - np.nanmin(readings[:, ways], axis=0)
    likely = [way for way in ways if way != YMD or spans[-1] < spans[:-1].min()]
    way = ORDER.shown_elsewhere(cells, likely) if differ(readings, likely).any() else likely[0]
    unclear = differ(readings, ways)
    dotted = all(re.match(r"\d+\. ?\d+\.", cells.texts[index]) for index in np.flatnonzero(unclear))
    if way is None and dotted and likely == [DMY, MDY]:
        way, likely = DMY, []
    if way is None:
        raise ORDER.ask(cells, readings, likely, _spelled_out)
    if likely != ways:
        cells.note(
            f"In column {cells.name!r}, {cells.example(unclear)} was read as "
            f"{_spelled_out(readings[unclear.argmax(), way])}. If that is wrong, pass --date-order."
        )
    return readings[:, way]


def _note_doubts(cells: Cells, readings: NDArray[np.float64]) -> None:
    name, sample = cells.name, cells.texts[:: len(cells.texts) // 5000 + 1]
    if any(map(SERIAL.fullmatch, sample)):
        cells.note(f"Numbers in column {name!r} were read as Excel's days, counted from 1900.")
    if sample and len(pc.unique(_split(replace(cells, texts=sample))[2].drop_null())) > 1:
        cells.note(f"Column {name!r} has several time zones. Times were taken as they are written.")
    # A spreadsheet set to the other order converts the dates that it can, wrongly, and no others.
    days = [value.day for value in cells.values if isinstance(value, datetime.date)]
    if days and max(days) <= 12:
        left = np.isnan(readings[:, DMY]) != np.isnan(readings[:, MDY])
        cells.refuse(
            left,
            "is text among dates whose days are all 12 or less, so a spreadsheet has probably "
            "swapped their days and months; read the file that it was made from",
        )


def _spelled_out(seconds: float) -> str:
    date = datetime.date(1970, 1, 1) + datetime.timedelta(seconds // DAY)
    return f"{date.day} {date:%B %Y}"


def _times_of_day(cells: Cells) -> NDArray[np.float64]:
    """From 18:05, 6:05 pm, a timetable's 1805, or a spreadsheet's share of a day. Empty is 0:00."""
    if not cells.texts:
        return np.empty(0)
    _, clock, zone = _split(cells)
    seconds = np.where(zone.is_valid(), _each(clock, read_clock), np.nan)
    timetable = any(re.fullmatch(r"\d{3,4}", text) for text in cells.texts)
    for index, text in enumerate(cells.texts):
        if re.fullmatch(r"0([.,]\d{3,}|[.,](25|5|75))?", text):
            seconds[index] = round(float(text.replace(",", ".")) * DAY)
        elif timetable and re.fullmatch(r"\d{1,4}", text):
            seconds[index] = read_clock(f"{text[:-2] or 0}:{text[-2:]:0>2}")
    seconds[cells.empty()] = 0
    cells.refuse(np.isnan(seconds), "is not a time of day")
    return seconds


ORDER = Habit("a date", "--date-order", DATE_ORDERS, _readings)
