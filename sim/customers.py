"""The customers of some departures, known before any policy sees them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats, Ints
from sim.errors import InputError, inside
from sim.market import Market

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
    """What a recorded customer pays for each seat of their first choice, unless it is NaN."""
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
    _fits: Market | None = field(default=None, init=False, repr=False)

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

    def checked(self, market: Market) -> "Customers":
        """These customers in the form that engines trust: compiled loops test no bounds.

        Whatever was recorded before the market's sales open happens as they open.
        """
        if self._fits is market:
            return self
        with inside("customers"):
            starts = _column(self.starts, "starts", np.int64, 0, np.inf)
            if not len(starts) or starts[0] or (np.diff(starts) < 0).any():
                raise InputError("must rise from 0 to the number of customers", "starts")
            columns = {
                name: _column(given, name, *rule, size=starts[-1])
                for name, rule in _rules(market).items()
                if (given := getattr(self, name)) is not None
            }
            times = columns["time_to_go"]
            if not np.isin(np.flatnonzero(np.diff(times) > 0) + 1, starts).all():
                raise InputError("must count down within each departure", "time_to_go")
            if (cancel := columns.get("cancel_time")) is not None:
                if ((cancel > times) | ((cancel < 0) & (cancel != NEVER))).any():
                    cause = f"must lie between the booking and departure, or be {NEVER:g} for never"
                    raise InputError(cause, "cancel_time")
                columns["cancel_time"] = np.minimum(cancel, market.horizon)
        columns["time_to_go"] = np.minimum(times, market.horizon)
        return trusted(Customers(starts, **columns), market)


def trusted(customers: Customers, market: Market) -> Customers:
    """Mark customers as fit for `market`, which spares them the check."""
    checks.store(customers, _fits=market)
    return customers


def _rules(market: Market) -> dict[str, tuple[type, float, float]]:
    """Each column's type, its least value, and the value that it must stay below."""
    return {
        "time_to_go": (np.float64, 0, np.inf),
        "segment": (np.int16, 0, len(market.segments)),
        "first_choice": (np.int16, 0, len(market.fares) + 1),
        "draw": (np.float64, 0, 1),
        "seats": (np.int16, 1, 2**15),
        "price": (np.float64, 0, np.inf),
        "cancel_time": (np.float64, NEVER, np.inf),
        "shows": (np.bool_, 0, 2),
        "patience": (np.float64, 0, np.inf),
    }


def _column(
    given: object, name: str, kind: type, least: float, below: float, size: int | None = None
) -> np.ndarray:
    values = np.asarray(given)
    if values.ndim != 1 or values.dtype.kind not in "biuf" or size not in (None, len(values)):
        raise InputError("must have one number for each customer", name)
    fits = (values >= least) & (values < below) | (np.isnan(values) & (name == "price"))
    if not fits.all():
        cause = f"must be at least {least:g} and below {below:g}, but is {values[~fits][0]:g}"
        raise InputError(cause, f"{name}[{fits.argmin()}]")
    clean: np.ndarray = np.array(values, dtype=kind)
    if not np.array_equal(clean, values, equal_nan=True):
        raise InputError("must be whole numbers", name)
    return clean
