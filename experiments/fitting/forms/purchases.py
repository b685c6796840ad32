"""One row for each customer: what they chose, and the list of what was offered."""

import numpy as np
import pandas as pd

from experiments.fitting.forms.sample import (
    NO_PURCHASE,
    Sample,
    fare_names,
    groups,
    mean_prices,
    used,
)
from experiments.fitting.observations import NOTHING, Choices
from experiments.records.records import Records, Roles
from experiments.records.words import fold, quoted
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
    in_lists, in_names = "".join(lists), "".join(taken)
    mark = next((m for m in "|;," if m in in_lists and m not in in_names), "|")
    named = [[name for part in each.split(mark) if (name := part.strip())] for each in lists]
    fares = fare_names(name for names in named for name in names)
    number = {fold(fare): position for position, fare in enumerate(fares)}
    offers = np.zeros((len(named), len(fares) + 1), dtype=bool)  # The last is never offered.
    for flags, names in zip(offers, named, strict=True):
        flags[[number[fold(name)] for name in names]] = True
    number = dict.fromkeys(["", "0", *NO_PURCHASE], NOTHING) | number
    chosen = np.array([number.get(fold(name), len(fares)) for name in taken])[choice_of]
    if (wrong := (chosen != NOTHING) & ~offers[offer_of, chosen]).any():
        row = int(wrong.argmax())
        cause = f"{quoted(taken[choice_of[row]])} is not among the fares offered"
        raise records.error(row, choice, f"{cause}, {quoted(lists[offer_of[row]])}")
    return fares, offers[offer_of, :-1], chosen


def prices_paid(
    records: Records, roles: Roles, fares: tuple[str, ...], chosen: Ints
) -> tuple[dict[str, float], list[str]]:
    """The mean price paid for each fare, and what to say of it."""
    if "price" not in roles or not (sold := chosen != NOTHING).any():
        return {}, []
    paid, fare = records.take(sold).numbers(roles["price"], allow_empty=True), chosen[sold]
    priced, notes = paid > 0, []
    if not priced.all():
        notes.append(f"Sales with no price above 0 are left out of mean prices: {sum(~priced):,}.")
    if (pd.Series(paid[priced]).groupby(fare[priced]).nunique() > 1).any():
        notes.append(
            "Prices vary within a fare, but the file lacks those of the fares not chosen, so there "
            "is no price coefficient. A scenario takes each fare's mean price."
        )
    return mean_prices(fares, fare[priced], paid[priced]), notes
