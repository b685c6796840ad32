"""What had been recorded before a calendar day. It is all that a forecaster gets to see."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from experiments.backtesting.bookings import Bookings, as_days, as_moments, day_of, days_between
from experiments.backtesting.lapses import Lapses
from sim.arrays import Floats

LAPSE_DEPARTURES = 91
"""Cancellations are learnt from this many of the latest finished departures."""


class History:
    """The past as it stood when `day` began, `time_to_go` days before `departure`."""

    def __init__(self, bookings: Bookings, departure: float, day: float) -> None:
        self._bookings, self._departure, self._day = bookings, departure, day
        self._finished = bookings.between(-np.inf, day)
        self.time_to_go = float(departure - day)

    @property
    def day(self) -> pd.Timestamp:
        """The day on which the plan is made."""
        return pd.Timestamp(as_moments(self._day))

    @property
    def departure(self) -> pd.Timestamp:
        """The departure to forecast."""
        return pd.Timestamp(as_moments(self._departure))

    @cached_property
    def finished(self) -> pd.DatetimeIndex:
        """The departures that have left, so that all their requests are known."""
        return pd.DatetimeIndex(as_moments(self._bookings.departures[: len(self._finished)]))

    def requests(self, first: Any = None, last: Any = None) -> pd.DataFrame:
        """The requests recorded so far for the departures from day `first` to day `last`."""
        book = self._bookings
        found = book.between(_day(first, -np.inf), _day(last, np.inf) + 1)
        rows = np.arange(book.starts[found.start], book.starts[found.stop])
        rows = rows[book.day[rows] < self._day]
        cancelled = book.cancelled[rows]
        table = {
            "departure": as_moments(book.departure[rows]),
            **{name: getattr(book, name)[rows] for name in ("lead_time", "price", "seats")},
            "cancelled": as_moments(np.where(cancelled < self._day, cancelled, np.nan)),
        }
        if book.fare is not None:
            table["fare"] = np.array(book.fare_names, object)[book.fare[rows]]
        return pd.DataFrame(table)


class Past(History):
    """The same view in arrays, which the built-in forecasters need for speed."""

    @property
    def today(self) -> float:
        """`day` as a number."""
        return self._day

    @property
    def leaves(self) -> float:
        """The day of `departure` as a number."""
        return float(day_of(self._departure))

    def finished_between(self, first: float, stop: float) -> range:
        """The positions of the finished departures from one day up to another."""
        return self._bookings.between(min(first, self._day), min(stop, self._day))

    def days(self, departures: range) -> Floats:
        """The days of some departures."""
        return day_of(self._bookings.departures[departures.start : departures.stop])

    def columns(self, departures: range, weights: Floats) -> dict[str, Any]:
        """The requests of some finished departures, each with its departure's weight."""
        book = self._bookings
        rows = book.rows(departures.start, departures.stop)
        sizes = np.diff(book.starts[departures.start : departures.stop + 1])
        return {
            "departure": np.repeat(np.arange(len(sizes)), sizes),
            "weight": np.repeat(weights, sizes),
            "fare": None if book.fare is None else book.fare[rows],
            **{name: getattr(book, name)[rows] for name in ("lead_time", "price", "seats")},
        }

    def late_prices(self, days: int, ago: int = 0) -> Floats:
        """The prices within `time_to_go` of the last `days`' departures, as of some days `ago`."""
        book, today = self._bookings, self._day - ago
        found = book.between(today - days, today)
        rows = book.rows(found.start, found.stop)
        return book.price[rows][book.lead_time[rows] <= self.time_to_go]

    def new_prices(self, days: int, around: int, ago: int = 0) -> Floats:
        """The last `days`' prices for the departures `around` this one, as of some days `ago`."""
        book, today, leaves = self._bookings, self._day - ago, self.leaves - ago
        found = book.between(leaves - around, leaves + around + 1)
        rows = book.rows(found.start, found.stop)
        return book.price[rows][(book.day[rows] < today) & (book.day[rows] >= today - days)]

    def fares(self) -> dict[int, float]:
        """The fares recorded so far, by code, each with the price at which it first sold."""
        rows = self._bookings.first_seen
        codes = np.flatnonzero(self._bookings.day[rows] < self._day)
        return dict(zip(codes.tolist(), self._bookings.price[rows[codes]].tolist(), strict=True))

    @cached_property
    def lapses(self) -> Lapses:
        """How the bookings of the latest finished departures lapsed from `time_to_go` on."""
        book, stop = self._bookings, len(self._finished)
        rows = book.rows(max(stop - LAPSE_DEPARTURES, 0), stop)
        if book.kept[rows].all() or not (lapsed := book.cancelled[rows] < self._day).any():
            return Lapses()
        notice = np.where(lapsed, days_between(book.cancelled[rows], book.departure[rows]), 0)
        return Lapses.of(book.lead_time[rows], np.maximum(notice, 0), lapsed, self.time_to_go)


def _day(date: Any, default: float) -> float:
    return default if date is None else float(day_of(as_days(pd.Timestamp(date).to_datetime64())))
