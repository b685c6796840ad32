"""Sales with availability over time, as `farelab history` writes them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.fitting.forms.purchases import prices_paid, read_offers
from experiments.fitting.forms.sample import Sample, groups, used
from experiments.fitting.observations import NOTHING, Choices, Logbook
from experiments.records.records import Records, Roles
from experiments.records.words import fold
from sim import InputError, limits
from sim.arrays import Flags, Floats
from sim.errors import unknown

EVENTS = ("sale", "offer", "no sale")
WHOLE_DAYS = (
    "Times are whole days, but offers change within a day, so how long each stood is unknown. "
    "The times of sales are not used, and the arrivals are not estimated."
)


def read_sales(records: Records, roles: Roles) -> Sample:
    """A `sale` row shows what its buyer saw, and an `offer` row what is open from then on."""
    kind, words = pd.factorize(records.labels(roles["event"]))
    event = pd.Index(EVENTS).get_indexer([fold(word) for word in words])[kind]
    if (event < 0).any():
        row = int(event.argmin())
        raise records.error(row, roles["event"], unknown("event", words[kind[row]], EVENTS))
    sold, choice = event == 0, "chosen" if "chosen" in roles else "fare"
    fares, offered, chosen = read_offers(records, roles[choice], roles["offered"])
    if (wrong := sold != (chosen != NOTHING)).any():
        cause = "must name a fare on the row of a sale, and on no other"
        raise records.error(int(wrong.argmax()), roles[choice], cause)
    prices, notes = prices_paid(records, roles, fares, chosen)
    parties = _party_sizes(records, roles, sold)
    if set(parties) != {1}:
        notes.append("A booking counts as one customer, whatever its seats.")
    clock = "lead_time" if "lead_time" in roles else "booked"
    columns = used(roles, choice, "offered", "price", "departure", "event", "seats")
    if (event == 2).any():  # With every customer on record, there is no hidden demand to infer.
        came = event != 1
        visits = Choices(fares, offered[came], chosen[came], groups(records, roles)[came])
        return Sample(visits, prices, columns, notes, parties)

    records.roles(
        {"departure": [], clock: []}, used(roles, "departure", clock), ["departure", clock]
    )
    departure, times = pd.factorize(records.labels(roles["departure"]))[0], _times(records, roles)
    order = np.lexsort((-times, departure))
    sold, times = sold[order], times[order]
    book = Logbook(fares, offered[order], chosen[order], departure[order], time_to_go=times)
    if sold.any() and not (times % 1).any():
        same_day = (np.diff(times) == 0) & (np.diff(book.group) == 0)
        if (same_day & (np.diff(book.situations) != 0)).any():
            return Sample(book.purchases(), prices, columns, [*notes, WHOLE_DAYS], parties)
        book = _by_days(book, sold)
    if sold.any():
        notes += _gaps(book, sold)
    return Sample(book, prices, columns | used(roles, clock), notes, parties)


def _times(records: Records, roles: Roles) -> Floats:
    if "lead_time" in roles:
        column, times = roles["lead_time"], records.numbers(roles["lead_time"])
    else:
        column = roles["booked"]
        times = (records.dates(roles["departure"]) - records.dates(column)) / np.timedelta64(1, "D")
    if (times < 0).any():
        raise records.error(int((times < 0).argmax()), column, "lies after the departure")
    return times


def _by_days(book: Logbook, sold: Flags) -> Logbook:
    """Lead time d is the day from d + 1 to d, with one offer throughout and its sales at noon."""
    starts = np.append(True, (np.diff(book.time_to_go) != 0) | (np.diff(book.group) != 0))
    book = replace(book, time_to_go=book.time_to_go + np.where(starts & ~sold, 1, 0.5))
    return replace(book, given_knots=np.unique(np.ceil(book.knots))[::-1])


def _party_sizes(records: Records, roles: Roles, sold: Flags) -> dict[int, float]:
    if "seats" not in roles or not sold.any():
        return {1: 1.0}
    sales = records.take(sold)
    seats = sales.numbers(roles["seats"])
    if (wrong := (seats % 1 != 0) | (seats < 1) | (seats > limits.PARTY_SIZE)).any():
        cause = f"must be a whole number from 1 to {limits.PARTY_SIZE}"
        raise sales.error(int(wrong.argmax()), roles["seats"], cause)
    return dict(pd.Series(seats.astype(int)).value_counts(normalize=True).items())


def _gaps(book: Logbook, sold: Flags) -> list[str]:
    """What to say of sales under an offer whose start the file does not show."""
    stands = (book.offered[1:] == book.offered[:-1]).all(axis=1) & (np.diff(book.group) == 0)
    surprises = int((sold & ~np.append(False, stands)).sum())
    lasts = (book.time_to_go > book.until) & book.offered.any(axis=1)
    if not lasts.any() or (evidence := book.evidence()).span_sales[evidence.hidden].any():
        raise InputError("has sales at times when no row shows any fare to be open")
    note = (
        f"Sales whose offer is not that of the row before: {surprises:,}. The time for which those "
        "offers stood is not on record, which biases the fit."
    )
    return [note] if surprises else []
