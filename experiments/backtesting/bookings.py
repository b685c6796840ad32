"""Recorded requests as arrays. Moments are days since 1970, so a calendar day is a whole number."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sim.arrays import Flags, Floats, Ints

SECONDS = 86_400
LONGEST_LEAD = 3660
SLACK = 1e-8
"""Days by which rounding may put a moment before the midnight at which it lies."""


def as_days(moments: NDArray[np.datetime64]) -> Floats:
    """Days since 1970, and NaN for a missing moment."""
    return np.asarray((moments - np.datetime64(0, "s")) / np.timedelta64(1, "D"))


def as_moments(days: ArrayLike) -> NDArray[np.datetime64]:
    """The reverse of `as_days`, to the second."""
    seconds = np.round(np.asarray(days, dtype=float) * SECONDS)
    return np.datetime64(0, "s") + seconds.astype("timedelta64[s]")


def day_of(days: ArrayLike) -> Floats:
    """The calendar day of each moment."""
    return np.asarray(np.floor(np.asarray(days) + SLACK))


def days_between(earlier: Floats, later: Floats | float) -> Floats:
    """A difference to the second, so that equal ones are equal despite rounding."""
    return np.round((later - earlier) * SECONDS) / SECONDS


@dataclass(frozen=True, eq=False)
class Bookings:
    """Requests by departure, and then in order of arrival.

    Departure `d` leaves at `departures[d]` and has the rows from `starts[d]` to `starts[d + 1]`.
    """

    departures: Floats
    starts: Ints
    line: Ints
    lead_time: Floats
    price: Floats
    """For one seat."""
    seats: Ints
    cancelled: Floats
    """When the booking was given up, or NaN. From its departure on, that makes it a no-show."""
    fare: Ints | None
    """Positions in `fare_names`."""
    fare_names: tuple[str, ...]

    @classmethod
    def of(cls, departure: Floats, lead_time: Floats, fare: Any, **columns: Any) -> Self:
        """Put a file's rows in order. Requests of the same moment keep theirs."""
        order = np.lexsort((-lead_time, departure))
        departures, starts = np.unique(departure[order], return_index=True)
        codes, names = (None, ()) if fare is None else pd.factorize(fare[order], sort=True)
        return cls(
            departures=departures,
            starts=np.append(starts, len(order)),
            lead_time=np.maximum(lead_time[order], 0),
            fare=codes,
            fare_names=tuple(names),
            **{name: column[order] for name, column in columns.items()},
        )

    def part(self, departures: range) -> Self:
        """The requests of a range of departures."""
        rows = self.rows(first := departures.start, stop := departures.stop)
        names = "line", "lead_time", "price", "seats", "cancelled"
        return replace(
            self,
            departures=self.departures[first:stop],
            starts=self.starts[first : stop + 1] - rows.start,
            fare=None if self.fare is None else self.fare[rows],
            **{name: getattr(self, name)[rows] for name in names},
        )

    def rows(self, first: int, stop: int) -> slice:
        """The rows of a range of departures."""
        return slice(self.starts[first], self.starts[stop])

    def between(self, first: float, stop: float) -> range:
        """The departures from one moment up to another."""
        return range(*self.departures.searchsorted([first, max(first, stop)]).tolist())

    @cached_property
    def departure(self) -> Floats:
        """Each request's departure."""
        return np.repeat(self.departures, np.diff(self.starts))

    @cached_property
    def day(self) -> Floats:
        """The calendar day on which each request was recorded."""
        return day_of(self.departure - self.lead_time)

    @cached_property
    def kept(self) -> Flags:
        """Whether each request, if accepted, claims its seats at departure."""
        return np.isnan(self.cancelled)

    @cached_property
    def first_seen(self) -> Ints:
        """For each fare, the row in which it was first recorded."""
        if self.fare is None:
            return np.zeros(0, np.int64)
        order = np.argsort(self.day, kind="stable")
        return order[np.unique(self.fare[order], return_index=True)[1]]

    def by_departure(self, amounts: ArrayLike) -> Floats:
        """The total for each departure of an amount for each request."""
        return np.add.reduceat(np.asarray(amounts, dtype=float), self.starts[:-1])
