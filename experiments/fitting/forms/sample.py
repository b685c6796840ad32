"""What is read from a file, whatever its form."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.fitting.observations import NOTHING, Choices, Logbook
from experiments.records.records import Records, Roles
from experiments.records.words import fold
from sim import InputError, checks, limits
from sim.arrays import Floats, Ints

MAYBE_NO_PURCHASE = ("0", "outside")
"""These name fares too, such as a ship's outside cabins."""


@dataclass(frozen=True)
class Sample:
    """The `choices`, each fare's mean price where there is one, and the `roles` that were used."""

    choices: Choices
    prices: dict[str, float]
    roles: Roles
    notes: list[str] = field(default_factory=list)
    party_sizes: dict[int, float] = field(default_factory=lambda: {1: 1.0})

    def informative(self) -> "Sample":
        """Without those who bought nothing, if none had a choice: they do not show a share."""
        left = self.choices.chosen == NOTHING
        if isinstance(self.choices, Logbook) or not left.any() or self.choices.offered[left].any():
            return self
        note = f"Customers who were offered nothing are left out: {left.sum():,}."
        return replace(self, choices=self.choices.take(~left), notes=[*self.notes, note])


def fare_names(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct names whatever their case, sorted with 2 before 10."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(fold(name), name)
    checks.within(len(first), limits.FARES, "", "different fares")
    order = sorted(first, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(20), name))
    return tuple(first[name] for name in order)


def departure_dates(records: Records, roles: Roles) -> NDArray[np.datetime64] | None:
    """Each row's departure as a moment, if the column has one clear reading as dates."""
    with suppress(InputError):
        if records.holds_dates(roles["departure"]):
            return records.dates(roles["departure"])
    return None


def departures(records: Records, roles: Roles, allow_empty: bool = False) -> Ints:
    """A number for each row's departure, the same for all spellings of a date."""
    dates = departure_dates(records, roles)
    names = records.labels(roles["departure"], allow_empty) if dates is None else dates
    return np.asarray(pd.factorize(names)[0])


def groups(records: Records, roles: Roles) -> Ints:
    """A number for each row's departure, or for each row if there are not several departures."""
    if "departure" in roles and (codes := departures(records, roles, allow_empty=True)).any():
        return codes
    return np.arange(len(records))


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


def mean_prices(fares: tuple[str, ...], fare: Ints, prices: Floats) -> dict[str, float]:
    """Each fare's mean price, without the rounding error that a sum of equal prices would have."""
    means = pd.Series(prices).groupby(fare).mean()
    return {fares[number]: float(f"{mean:.12g}") for number, mean in means.items()}


def used(roles: Roles, *names: str) -> Roles:
    """Those of some roles that have a column."""
    return {role: columns for role, columns in roles.items() if role in names}
