"""Put a file's sales and offers on each departure's clock, and find what does not belong."""

from dataclasses import replace

import numpy as np

from experiments.fitting.observations import NOTHING, Logbook
from sim import InputError
from sim.arrays import Flags, Floats, Ints


def in_order(rows: Logbook) -> Ints:
    """By departure and time. Rows of one moment go in the order that explains the most sales."""
    sold, line = rows.chosen != NOTHING, np.arange(len(rows.chosen))
    orders = (np.lexsort((tie, -rows.time_to_go, rows.group)) for tie in (line, -line, ~sold, sold))
    return min(orders, key=lambda order: int(surprising(rows.take(order)).sum()))


def surprising(book: Logbook) -> Flags:
    """The sales under an offer whose start the file does not show."""
    stands = (book.offered[1:] == book.offered[:-1]).all(axis=1) & (np.diff(book.group) == 0)
    return np.asarray((book.chosen != NOTHING) & ~np.append(False, stands))


def still_selling(book: Logbook, day: Floats) -> Flags:
    """The rows of departures after the file's last moment, if their silence cannot be chance."""
    ahead = day - (day - book.time_to_go).max()
    later, is_last = ahead > 0, np.append(np.diff(book.group) != 0, True)
    silences = ahead[later & is_last & book.offered.any(axis=1)]
    sales = np.sort(book.time_to_go[~later & (book.chosen != NOTHING)])
    missed = np.searchsorted(sales, silences).sum() / max((is_last & ~later).sum(), 1)
    return np.asarray(later & (len(silences) > 1 and missed > 10))


def by_days(book: Logbook, sold: Flags) -> Logbook:
    """Lead time d is the day from d + 1 to d, with one offer throughout and its sales at noon."""
    starts = np.append(True, (np.diff(book.time_to_go) != 0) | (np.diff(book.group) != 0))
    book = replace(book, time_to_go=book.time_to_go + np.where(starts & ~sold, 1, 0.5))
    return replace(book, given_knots=np.unique(np.ceil(book.knots))[::-1])


def check_open(book: Logbook) -> None:
    """Refuse sales that no time on offer explains."""
    lasts = (book.time_to_go > book.until) & book.offered.any(axis=1)
    if not lasts.any() or (evidence := book.evidence()).span_sales[evidence.hidden].any():
        raise InputError("has sales at times when no row shows any fare to be open")
