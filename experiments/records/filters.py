"""Choose rows by NAME=VALUE."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from experiments.records.cells import Cells
from experiments.records.dates import are_dates, read_dates
from experiments.records.days import DAY, read_day
from experiments.records.roles import find_column
from experiments.records.words import as_flag, as_text, fold, is_empty, quoted
from sim.errors import InputError

LISTED = 12


def parse_filters(
    filters: Iterable[str] | Mapping[str, object], columns: Sequence[str]
) -> dict[str, list[str]]:
    """The values wanted in each column."""
    pairs: list[tuple[str, object]] = []
    if isinstance(filters, Mapping):
        for name, values in filters.items():
            several = values if isinstance(values, list | tuple | set) else [values]
            pairs += [(name, value) for value in several]
    else:
        for text in [filters] if isinstance(filters, str) else filters:
            name, equals, value = text.partition("=")
            if not equals or not name.strip() or name.endswith(("!", "<", ">")):
                cause = f"must be NAME=VALUE, such as hotel=Resort, not {text!r}"
                raise InputError(cause, "--where")
            pairs.append((name, value))
    wanted: dict[str, list[str]] = {}
    for name, each in pairs:
        wanted.setdefault(find_column(name, columns), []).append(as_text(each))
    return wanted


def passing(cells: Cells, wanted: Sequence[str], date_order: str | None) -> NDArray[np.bool_]:
    """Which rows hold one of the values. A value that no row holds is an error."""
    passed = np.zeros(len(cells.codes), bool)
    for value in wanted:
        equal = _equal(cells, value, date_order)
        if not equal.any():
            order = np.argsort(-np.bincount(cells.codes), kind="stable")
            listed = ", ".join(quoted(cells.texts[index]) for index in order[:LISTED])
            more = f" and {len(order) - LISTED:,} more" if len(order) > LISTED else ""
            earlier = " that passed the filters before" * (len(cells.rows) < len(cells.table.rows))
            cause = f"no row{earlier} has {cells.name}={value}; the values are {listed}{more}"
            raise InputError(cause, "--where")
        passed |= equal
    return passed


def _equal(cells: Cells, value: str, date_order: str | None) -> NDArray[np.bool_]:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", value) and are_dates(cells):
        return read_dates([cells], date_order) // DAY * DAY == read_day(value)[0]
    key = _key(value)
    equal = np.array([_key(text) == key for text in cells.texts])
    # NA may be Namibia, and a lone Y is as likely a fare class as a yes.
    if is_empty(value) and not (value and equal.any()):
        equal = cells.empty()
    elif (flag := as_flag(value)) is not None and not (len(value) == 1 and value.isalpha()):
        flags = [as_flag(text) for text in cells.texts]
        if all(cells.empty()[[each is None for each in flags]]):
            equal = np.array([each is flag for each in flags])
    return equal[cells.codes]


def _key(text: str) -> object:
    # Three digits after a mark may be thousands, so such a number equals only its own spelling.
    number = re.fullmatch(r"[-+]?\d+([.,](\d\d?|\d{4,}))?|0[.,]\d+", text := fold(text), re.ASCII)
    return Decimal(text.replace(",", ".")) if number else text
