"""What the columns of a booking file mean: from its rows to `Bookings`."""

from contextlib import suppress
from itertools import product

import numpy as np

from experiments.backtesting.bookings import LONGEST_LEAD, Bookings, as_days, day_of, days_between
from experiments.records.records import Records, Roles
from experiments.records.roles import Given, plain
from experiments.results.text import count
from sim import InputError, limits
from sim.arrays import Flags, Floats

FLAGS = ("cancelled", "canceled", "is_cancelled", "is_canceled")
DATES = ("cancel_date", "cancellation_date", "cancelled_at", "canceled_at", "cancelled_on")
USUAL_NAMES = {
    "departure": (
        *("departure_date", "departure_date+departure_time", "dep_date", "flight_date"),
        *("travel_date", "stay_date", "arrival", "arrival_date", "check_in", "check_in_date"),
        "arrival_date_year+arrival_date_month+arrival_date_day_of_month",
    ),
    "booked": (
        *("booking_date", "booking_date+booking_time", "booked_at", "booked_on", "book_date"),
        *("date_booked", "reservation_date", "purchase_date", "sale_date", "created_at"),
    ),
    "lead_time": ("lead", "lead_days", "days_before", "days_to_departure", "days_prior"),
    "price": ("adr", "rate", "fare_paid", "price_paid", "ticket_price", "unit_price", "amount"),
    "fare": ("fare_class", "booking_class", "class", "rbd", "rate_code"),
    "seats": ("rooms", "party_size", "passengers", "pax", "quantity"),
    "cancelled": (
        *FLAGS,
        *DATES,
        *map("+".join, product(FLAGS, (*DATES, "reservation_status_date"))),
    ),
}


def read_bookings(
    records: Records, given: Given, banded: bool
) -> tuple[Bookings, Roles, list[str]]:
    """The requests, the columns that they came from, and notices of what was left out."""
    roles, notes = _roles(records, given), list[str]()
    if banded:
        if "fare" in map(plain, given):
            raise InputError("give bands or a fare column, not both", "--bands")
        roles.pop("fare", None)
    for event in (name for name in records.columns if plain(name) == "event"):
        offers = [word.lower() == "offer" for word in records.labels(event, allow_empty=True)]
        records = _without(records, np.array(offers, bool), "recording only a new offer", notes)
    price = records.numbers(roles["price"])
    records, price = (
        _without(records, price <= 0, "priced at zero or less", notes),
        price[price > 0],
    )
    if not len(records):
        raise InputError("has no requests with a price above zero", file=records.file)
    _refuse(records, price > limits.PRICE / 1000, roles["price"], "is too large for a price")
    departure = as_days(records.dates(roles["departure"]))
    lead_time = _lead_time(records, roles, departure)
    seats = records.numbers(roles["seats"]) if "seats" in roles else np.ones(len(records))
    wrong = (seats < 1) | (seats > limits.CAPACITY) | (seats % 1 != 0)
    cause = f"must be a whole number of seats from 1 to {limits.CAPACITY:,}"
    _refuse(records, wrong, roles.get("seats", ()), cause)
    bookings = Bookings.of(
        departure,
        lead_time,
        records.labels(roles["fare"]) if "fare" in roles else None,
        line=records.lines,
        price=price,
        seats=seats.astype(np.int64),
        cancelled=_cancelled(records, roles.get("cancelled", ()), departure, lead_time, notes),
    )
    if len(bookings.fare_names) > limits.FARES:
        cause = f"has {len(bookings.fare_names):,} fares, above the limit of {limits.FARES}"
        raise InputError(cause, f"column {'+'.join(roles['fare'])!r}", records.file)
    return bookings, roles, [*records.notes, *notes]


def _roles(records: Records, given: Given) -> Roles:
    named, usual = {plain(role) for role in given}, dict(USUAL_NAMES)
    if {"booked", "leadtime"} <= named:
        raise InputError("give booked or lead_time, not both", "--column")
    for role, other in ("booked", "lead_time"), ("lead_time", "booked"):
        if plain(role) in named:
            del usual[other]
    roles = records.roles(usual, given, ["departure"])
    if "price" not in roles and "fare" in roles and "fare" not in named:
        with suppress(InputError):  # In many files the price goes by the name of fare.
            records.take(np.arange(min(len(records), 100))).numbers(roles["fare"])
            given = {**given, "price": roles["fare"]}
    roles = records.roles(usual, given, ["price"])
    if "booked" in roles:
        roles.pop("lead_time", None)
    elif "lead_time" not in roles:
        cause = (
            "has no column for when a request came; name one with --column booked=NAME or "
            f"--column lead_time=NAME. The columns are {', '.join(records.columns[:40])}"
        )
        raise InputError(cause, file=records.file)
    if (columns := roles.get("cancelled")) and not any(map(records.holds_flags, columns)):
        # A status date alone cannot tell a no-show from a guest who left on the day of arrival.
        flags = [name for name in records.columns if plain(name) in map(plain, FLAGS)]
        roles["cancelled"] = (*filter(records.holds_flags, flags), *columns)
    return roles


def _lead_time(records: Records, roles: Roles, departure: Floats) -> Floats:
    """Days before departure. Later hours of the departure's own day are below zero."""
    if "booked" in roles:
        column, booked = roles["booked"], as_days(records.dates(roles["booked"]))
        late, lead_time = day_of(booked) > day_of(departure), days_between(booked, departure)
    else:
        column, lead_time = roles["lead_time"], records.numbers(roles["lead_time"])
        late = lead_time < 0
    _refuse(records, late, column, "puts the booking after its departure")
    _refuse(records, lead_time > LONGEST_LEAD, column, "puts the booking over ten years ahead")
    return lead_time


def _cancelled(
    records: Records, columns: tuple[str, ...], departure: Floats, lead: Floats, notes: list[str]
) -> Floats:
    """When each booking was given up, from a flag, a date, or both."""
    when = np.full(len(records), np.nan)
    flags = [name for name in columns if records.holds_flags(name)]
    dates = [name for name in columns if name not in flags]
    flagged = np.zeros(len(records), bool)
    for name in flags:
        flagged |= records.flags(name, allow_empty=True)
    if flagged.any() and not dates:
        cause = (
            f"marks {count(flagged.sum(), 'booking')} as cancelled, but not when. Add the dates "
            f"with --column cancelled={flags[0]}+NAME, or use --where to leave those rows out"
        )
        raise InputError(cause, f"column {flags[0]!r}", records.file)
    if flags and flagged.any():
        when[flagged] = as_days(records.take(flagged).dates(dates))
    elif dates and not flags:
        when = as_days(records.dates(dates, allow_empty=True))
        if (after := day_of(when) > day_of(departure)).any():
            when[after] = np.nan
            notes.append(
                f"{count(after.sum(), 'date')} in {'+'.join(dates)} after the day of departure "
                "did not count as cancellations."
            )
    # The bare date of a departure does not say that the seat came back before it left.
    when = np.where(when == day_of(departure), departure, when)
    early = day_of(when) < day_of(departure - lead)
    _refuse(records, early, tuple(dates), "puts the cancellation before its booking")
    return when


def _without(records: Records, unwanted: Flags, why: str, notes: list[str]) -> Records:
    if not unwanted.any():
        return records
    first = records.lines[unwanted.argmax()]
    notes.append(f"Left out: {count(unwanted.sum(), 'row')} {why}, the first on line {first}.")
    return records.take(~unwanted)


def _refuse(records: Records, wrong: Flags, column: tuple[str, ...], cause: str) -> None:
    if wrong.any():
        more = f" ({count(wrong.sum(), 'such row')})" if wrong.sum() > 1 else ""
        raise records.error(int(wrong.argmax()), column, cause + more)
