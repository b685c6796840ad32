"""Sales with availability over time, as `farelab history` writes them."""

import numpy as np
import pandas as pd

from experiments.fitting.forms.purchases import prices_paid, read_offers
from experiments.fitting.forms.sample import Sample, groups, used
from experiments.fitting.observations import NOTHING, Choices, Logbook
from experiments.records.records import Records, Roles
from experiments.records.words import fold
from sim import InputError, limits
from sim.arrays import Flags, Floats, Ints
from sim.errors import unknown

EVENTS = ("sale", "offer", "no sale")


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
    departure, times, sold = departure[order], times[order], sold[order]
    if not (times % 1).any():
        times = _spread(departure, times, sold)
        notes.append("Times are whole days, so each day's sales are spread evenly over it.")
    book = Logbook(fares, offered[order], chosen[order], departure, time_to_go=times)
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


def _spread(departure: Ints, days: Floats, sold: Flags) -> Floats:
    """Times within each day. A change of offer stays with the sale before it."""
    by_day = pd.Series(sold).groupby([departure, days])
    return np.asarray(days + 1 - by_day.cumsum() / (by_day.transform("sum") + 1))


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
