"""When each departure is planned again, and on which forecast.

Plans are the cost of a back-test, so a forecast that is all but the same as one from an earlier
day is replaced by it, and its plans serve both.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from experiments.backtesting.bookings import Bookings, day_of
from experiments.backtesting.forecast import Forecast
from experiments.backtesting.hindsight import Terms
from experiments.backtesting.history import Past
from experiments.backtesting.sample import Sample, sample_of

CHECKPOINTS = (3, 10, 30, 90, 180)
"""Days before departure. The first request from each on brings a new plan."""
VOLUME, PRICE, TIMING, LAPSES, EVIDENCE = 0.06, 0.03, 0.15, 0.1, 0.25
"""How far, as shares, two forecasts may differ and count as the same."""


class Stage(NamedTuple):
    """From its request number `first` on, a departure sells by `forecast`."""

    first: int
    forecast: Forecast


class Outline(NamedTuple):
    """A few figures that tell one forecast from another."""

    day: float
    time_to_go: float
    figures: tuple[float, ...]
    slack: tuple[float, ...]
    """How far each figure may be missed."""
    fares: tuple[int, ...]

    @classmethod
    def of(cls, sample: Sample, past: Past) -> "Outline":
        """The outline of the part of a sample that lies ahead."""
        seats = sample.weight * sample.seats * sample.to_come(past.time_to_go)
        total = float(seats.sum())
        seats /= total or 1
        price = (seats * sample.price).sum()
        spread = np.sqrt((seats * (sample.price - price) ** 2).sum())
        lead_time, drawn_on = (seats * sample.lead_time).sum(), sample.departure.max() + 1
        figures, slack = np.transpose(
            [
                (total, VOLUME * total),
                (price, PRICE * price),
                (spread, PRICE * price),
                (lead_time, TIMING * lead_time),
                (drawn_on, EVIDENCE * drawn_on),
                (past.lapses.rate, LAPSES * past.lapses.rate),
                (past.lapses.no_show, LAPSES * past.lapses.no_show),
                (past.lapses.firm, VOLUME * past.lapses.firm),
            ]
        ).tolist()
        return cls(past.today, past.time_to_go, tuple(figures), tuple(slack), tuple(past.fares()))

    def serves(self, other: "Outline") -> bool:
        """Whether plans for this forecast would do for a later one."""
        if self.day >= other.day or self.time_to_go < other.time_to_go or self.fares != other.fares:
            return False
        compared = zip(self.figures, other.figures, other.slack, strict=True)
        return all(abs(ours - theirs) <= slack for ours, theirs, slack in compared)


@dataclass(frozen=True)
class Planner:
    """Forecasts for a file's departures, made in the order of the calendar."""

    bookings: Bookings
    forecaster: Any
    bands: int
    terms: Terms

    def stages(self, block: range, chosen: Sequence[int]) -> dict[int, list[Stage]]:
        """The stages of the `chosen` departures, which may share forecasts with all in `block`."""
        book, last_day = self.bookings, self.bookings.departures[chosen[-1]]
        found: dict[int, list[Stage]] = {departure: [] for departure in chosen}
        seen = defaultdict[int, list[tuple[Outline, Past]]](list)
        names = book.fare_names
        made: dict[Past, Forecast] = {}
        occasions = sorted(each for departure in block for each in self._occasions(departure))
        for day, departure, first, checkpoint in occasions:
            past = Past(book, book.departures[departure], day)
            if day > last_day or (sample := self._sample(past)) is None:
                continue
            outline = Outline.of(sample, past)
            alike = (each for old, each in reversed(seen[checkpoint]) if old.serves(outline))
            if (source := next(alike, past)) is past:
                seen[checkpoint].append((outline, past))
            if departure in found:
                if source not in made:  # Samples are too large to keep, so ask for it again.
                    drawn = sample if source is past else self._sample(source) or sample
                    made[source] = Forecast.of(drawn, source, names, self.bands, self.terms)
                found[departure].append(Stage(first, made[source]))
        return found

    def _sample(self, past: Past) -> Sample | None:
        """The forecaster's requests, without the parties that can never fit."""
        sample = sample_of(self.forecaster, past, self.bookings.fare_names)
        if sample is None or not (fits := sample.seats <= self.terms.capacity).any():
            return None
        return sample if fits.all() else sample.take(fits)

    def _occasions(self, departure: int) -> Iterator[tuple[float, int, int, int]]:
        """The day, the departure, the request and the checkpoint of each plan."""
        book = self.bookings
        days = book.day[book.rows(departure, departure + 1)]
        passed = np.searchsorted(CHECKPOINTS, day_of(book.departures[departure]) - days)
        passed[days <= day_of(book.departures[0])] = -1  # No departure has finished yet.
        for first in np.flatnonzero(np.diff(passed, prepend=-1)).tolist():
            yield float(days[first]), departure, first, int(passed[first])
