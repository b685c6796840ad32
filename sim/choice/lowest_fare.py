"""A market without fences: every customer takes the cheapest open fare, or nothing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats
from sim.choice.base import ArrayModel
from sim.errors import InputError


@dataclass(frozen=True)
class LowestFare(ArrayModel):
    """Willingness to pay is exponential above the cheapest of `fares`, which everyone would pay.

    `frat5` is the ratio to that fare at which half of the customers still buy.
    """

    fares: Mapping[str, float]
    frat5: float

    def __post_init__(self) -> None:
        fares = checks.by_fare(self.fares, "fares")
        if min(fares.values(), default=0) <= 0:
            raise InputError("needs a cheapest fare above 0, since frat5 is a ratio to it")
        frat5 = checks.number(self.frat5, "frat5")
        if frat5 <= 1:
            raise InputError(f"must be above 1, but is {frat5:g}", "frat5")
        checks.store(self, fares=fares, frat5=frat5)

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        return {"fares": self.fares}

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        cheapest_first = sorted(self.fares, key=lambda fare: -self.fares[fare])[::-1]
        columns = np.array([fares.index(fare) for fare in cheapest_first])
        prices = np.array([self.fares[fare] for fare in cheapest_first])
        willing = 0.5 ** ((prices / prices[0] - 1) / (self.frat5 - 1))
        lowest, rows = offers[:, columns].argmax(axis=1), np.arange(len(offers))
        table = np.zeros(offers.shape)
        table[rows, columns[lowest]] = willing[lowest] * offers[rows, columns[lowest]]
        return table
