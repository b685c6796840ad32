"""What is read from a file, whatever its form."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from experiments.fitting.observations import Choices
from experiments.records.records import Records, Roles
from experiments.records.words import fold
from sim import checks, limits
from sim.arrays import Floats, Ints

NO_PURCHASE = {"none", "nothing", "no purchase", "no_purchase", "no-purchase", "outside"}


@dataclass(frozen=True)
class Sample:
    """The `choices`, each fare's mean price where there is one, and the `roles` that were used."""

    choices: Choices
    prices: dict[str, float]
    roles: Roles
    notes: list[str] = field(default_factory=list)
    party_sizes: dict[int, float] = field(default_factory=lambda: {1: 1.0})


def fare_names(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct names whatever their case, sorted with 2 before 10."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(fold(name), name)
    checks.within(len(first), limits.FARES, "", "different fares")
    order = sorted(first, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(20), name))
    return tuple(first[name] for name in order)


def groups(records: Records, roles: Roles) -> Ints:
    """A number for each row's departure, or for each row if there are not several departures."""
    if "departure" in roles:
        codes, found = pd.factorize(records.labels(roles["departure"], allow_empty=True))
        if len(found) > 1:
            return np.asarray(codes)
    return np.arange(len(records))


def mean_prices(fares: tuple[str, ...], fare: Ints, prices: Floats) -> dict[str, float]:
    """Each fare's mean price, without the rounding error that a sum of equal prices would have."""
    means = pd.Series(prices).groupby(fare).mean()
    return {fares[number]: float(f"{mean:.12g}") for number, mean in means.items()}


def used(roles: Roles, *names: str) -> Roles:
    """Those of some roles that have a column."""
    return {role: columns for role, columns in roles.items() if role in names}
