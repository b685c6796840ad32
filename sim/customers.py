"""The customers of some departures, known before any policy sees them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Floats, Ints

NEVER = -1.0
"""The `cancel_time` of a booking that is kept until departure."""


class Customer(NamedTuple):
    """One request. `first_choice` is a fare's number from 0; the number of fares means none."""

    time_to_go: float
    segment: int
    first_choice: int
    draw: float
    """A uniform number that settles what they do when their first choice is closed."""
    seats: int = 1
    price: float | None = None
    """What a recorded customer pays for each seat of their first choice, in place of the fare."""
    cancel_time: float = NEVER
    shows: bool = True
    patience: float = 0.0


@dataclass(frozen=True, eq=False)
class Customers:
    """Each field of `Customer` as an array, in order of arrival; None stands for its default.

    Departure `d` has the customers from `starts[d]` up to `starts[d + 1]`.
    """

    starts: Ints
    time_to_go: Floats
    segment: Ints
    first_choice: Ints
    draw: Floats
    seats: Ints | None = None
    price: Floats | None = None
    cancel_time: Floats | None = None
    shows: Flags | None = None
    patience: Floats | None = None

    @property
    def departures(self) -> int:
        """The number of departures."""
        return len(self.starts) - 1

    def of(self, departure: int) -> Iterator[Customer]:
        """One departure's customers."""
        rows = slice(self.starts[departure], self.starts[departure + 1])
        columns = [
            repeat(Customer._field_defaults[name]) if column is None else column[rows].tolist()
            for name in Customer._fields
            for column in [getattr(self, name)]
        ]
        return map(tuple.__new__, repeat(Customer), zip(*columns, strict=False))

    def seats_wanted(self, fares: int) -> Ints:
        """The seats asked for, by first choice."""
        return np.bincount(self.first_choice, self.seats, fares + 1).astype(np.int64)
