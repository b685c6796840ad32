"""Sales with availability over time, as `farelab history` writes them."""

import numpy as np
import pandas as pd

from experiments.fitting.forms import timeline
from experiments.fitting.forms.purchases import UNTIMED, read_offers
from experiments.fitting.forms.sample import (
    Sample,
    departure_dates,
    departures,
    groups,
    prices_paid,
    used,
)
from experiments.fitting.observations import NOTHING, Choices, Logbook
from experiments.records.records import Records, Roles
from experiments.records.words import fold
from sim import limits
from sim.arrays import Flags, Floats, Ints
from sim.errors import unknown

EVENTS = ("sale", "offer", "no sale")
WHOLE_DAYS = (
    "Times are whole days, but offers change within a day, so how long each stood is unknown. "
    "The times of sales are not used, and the arrivals are not estimated."
)
SURPRISES = (
    "Sales whose offer is not that of the row before: {:,}. Rows of offers are missing, or several "
    "departures share a name; --column departure=date+flight would part them. {}"
)
PARTIES = (
    "A booking counts as one customer, whatever its seats. Parties too large for the seats left "
    "are not corrected for, so any arrivals are understated."
)
MOST_SURPRISES = 0.05
"""The share of such sales above which the times of offers are not trusted."""


def read_sales(records: Records, roles: Roles) -> Sample:
    """A `sale` row shows what its buyer saw, and an `offer` row what is open from then on."""
    kind, words = pd.factorize(records.labels(roles["event"]))
    event = pd.Index(EVENTS).get_indexer([fold(word) for word in words])[kind]
    if (event < 0).any():
        row = int(event.argmin())
        cause = unknown("event", words[kind[row]], EVENTS)
        raise records.error(row, roles["event"], f"{cause} (--where can leave such rows out)")
    sold, choice = event == 0, "chosen" if "chosen" in roles else "fare"
    fares, offered, chosen = read_offers(records, roles[choice], roles["offered"])
    if (wrong := sold != (chosen != NOTHING)).any():
        cause = "must name a fare on the row of a sale, and on no other"
        raise records.error(int(wrong.argmax()), roles[choice], cause)
    prices, notes = prices_paid(records, roles, fares, chosen)
    seats = _seats(records, roles, sold)
    parties = dict(pd.Series(seats[sold]).value_counts(normalize=True).items()) or {1: 1.0}
    if set(parties) != {1}:
        notes.append(PARTIES)
    clock = "lead_time" if "lead_time" in roles else "booked"
    columns = used(roles, choice, "offered", "price", "departure", "event", "seats")
    all_on_record = (event == 2).any()  # Then there is no hidden demand to infer.
    if all_on_record or sold.all() or not sold.any():
        came = event != 1
        visits = Choices(fares, offered[came], chosen[came], groups(records, roles)[came])
        return Sample(visits, prices, columns, notes + [UNTIMED] * (not all_on_record), parties)

    records.roles(
        {"departure": [], clock: []}, used(roles, "departure", clock), ["departure", clock]
    )
    departure, times = departures(records, roles), _times(records, roles)
    order = timeline.in_order(Logbook(fares, offered, chosen, departure, time_to_go=times))
    book = Logbook(fares, offered[order], chosen[order], departure[order], time_to_go=times[order])
    if (dates := departure_dates(records, roles)) is not None:
        selling = timeline.still_selling(
            book, (dates - dates.min())[order] / np.timedelta64(1, "D")
        )
        if left_out := len(np.unique(book.group[selling])):
            notes.append(f"Departures still selling when the file ends are left out: {left_out:,}.")
            book, order = book.take(~selling), order[~selling]
    sold = sold[order]
    if not (book.time_to_go % 1).any():
        same_day = (np.diff(book.time_to_go) == 0) & (np.diff(book.group) == 0)
        if (same_day & (np.diff(book.situations) != 0)).any():
            return Sample(book.purchases(), prices, columns, [*notes, WHOLE_DAYS], parties)
        book = timeline.by_days(book, sold)
    timeline.check_open(book)
    # A party may be shown fewer fares than stand open for one seat.
    if surprises := int((timeline.surprising(book) & (seats[order] == 1)).sum()):
        if surprises > MOST_SURPRISES * book.size:
            notes.append(SURPRISES.format(surprises, "The times of sales are not used."))
            return Sample(book.purchases(), prices, columns, notes, parties)
        notes.append(SURPRISES.format(surprises, "This biases the fit."))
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


def _seats(records: Records, roles: Roles, sold: Flags) -> Ints:
    """The seats of each sale, and 1 on other rows."""
    found = np.ones(len(sold), dtype=int)
    if "seats" not in roles or not sold.any():
        return found
    sales = records.take(sold)
    seats = sales.numbers(roles["seats"])
    if (wrong := (seats % 1 != 0) | (seats < 1) | (seats > limits.PARTY_SIZE)).any():
        cause = f"must be a whole number from 1 to {limits.PARTY_SIZE}"
        raise sales.error(int(wrong.argmax()), roles["seats"], cause)
    found[sold] = seats
    return found
