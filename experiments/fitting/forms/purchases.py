"""One row for each customer: what they chose, and the list of what was offered."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from experiments.fitting.forms.sample import (
    MAYBE_NO_PURCHASE,
    Sample,
    fare_names,
    groups,
    prices_paid,
    used,
)
from experiments.fitting.observations import NOTHING, Choices
from experiments.records.records import Records, Roles
from experiments.records.words import NO_PURCHASE, as_label, fold, quoted
from sim.arrays import Flags, Ints

UNTIMED = (
    "The file does not show what was open between sales, so the times of sales are not used. "
    "Rows whose event is 'offer' would give the arrivals and the booking curve."
)


def read_purchases(records: Records, roles: Roles) -> Sample:
    """A row that names no choice is a customer who bought nothing."""
    choice = "chosen" if "chosen" in roles else "fare"
    fares, offered, chosen = read_offers(records, roles[choice], roles["offered"])
    prices, notes = prices_paid(records, roles, fares, chosen)
    if "departure" in roles and {"lead_time", "booked"} & set(roles):
        notes.append(UNTIMED)
    choices = Choices(fares, offered, chosen, groups(records, roles))
    return Sample(choices, prices, used(roles, choice, "offered", "price", "departure"), notes)


def read_offers(
    records: Records, choice: tuple[str, ...], offer: tuple[str, ...]
) -> tuple[tuple[str, ...], Flags, Ints]:
    """The fares, and each row's offer and choice among them."""
    offer_of, lists = pd.factorize(records.labels(offer, allow_empty=True))
    choice_of, taken = pd.factorize(records.labels(choice, allow_empty=True))
    named = _split(lists, taken)
    for position, names in enumerate(named):
        if blank := [name for name in names if not as_label(name)]:
            cause = f"{quoted(blank[0])} cannot name a fare, since it stands for an empty cell"
            raise records.error(int((offer_of == position).argmax()), offer, cause)
    fares = fare_names(name for names in named for name in names)
    number = {fold(fare): position for position, fare in enumerate(fares)}
    offers = np.zeros((len(named), len(fares) + 1), dtype=bool)  # The last is never offered.
    for flags, names in zip(offers, named, strict=True):
        flags[[number[fold(name)] for name in names]] = True
    number = dict.fromkeys(["", *MAYBE_NO_PURCHASE, *NO_PURCHASE], NOTHING) | number
    chosen = np.array([number.get(fold(name), len(fares)) for name in taken])[choice_of]
    if (wrong := (chosen != NOTHING) & ~offers[offer_of, chosen]).any():
        row = int(wrong.argmax())
        cause = f"{quoted(taken[choice_of[row]])} is not among the fares offered"
        raise records.error(row, choice, f"{cause}, {quoted(lists[offer_of[row]])}")
    return fares, offers[offer_of, :-1], chosen


def _split(lists: Iterable[str], taken: Iterable[str]) -> list[list[str]]:
    """The fares in each list, parted by the first mark that is in no chosen fare's name."""
    names = "".join(name for name in taken if fold(name) not in NO_PURCHASE)
    wrapping = " " + "".join(mark for mark in "[]{}'\"" if mark not in names)
    in_lists = "".join(lists)
    mark = next((mark for mark in "|;,/ " if mark in in_lists and mark not in names), "|")
    parts = ((part.strip(wrapping) for part in each.split(mark)) for each in lists)
    return [[name for name in each if name and fold(name) not in NO_PURCHASE] for each in parts]
