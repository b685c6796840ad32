"""A forecaster's answer: past requests that stand for those to come."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from experiments.backtesting.bookings import SLACK
from experiments.backtesting.forecasters import FORECASTERS
from experiments.backtesting.history import Past
from sim import InputError
from sim.arrays import Floats, Ints
from sim.errors import describe, unknown

RAREST = 0.1
"""A seat that is asked for on a smaller share of departures is left out of the forecast."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Requests, each expected `weight` times. `departure` numbers those that they came from."""

    departure: Ints
    lead_time: Floats
    price: Floats
    seats: Ints
    weight: Floats
    fare: Ints | None

    def take(self, rows: Any) -> Self:
        """Some of the requests."""
        columns = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return type(self)(**{k: None if v is None else v[rows] for k, v in columns.items()})  # type: ignore[arg-type]

    def to_come(self, time_to_go: float) -> np.ndarray:
        """Which requests lie ahead at a given time."""
        return self.lead_time <= time_to_go + SLACK

    @cached_property
    def chances(self) -> Floats:
        """How likely the coming departure is to resemble each of the sample's."""
        sizes = np.maximum(np.bincount(self.departure), 1)
        weights = np.bincount(self.departure, self.weight) / sizes
        return np.asarray(weights / weights.sum())

    def volumes(self, time_to_go: float) -> tuple[Floats, float]:
        """The seats to come on each departure, and the share of their variance that is not due
        to requests coming independently of each other.
        """
        ahead, chances = self.take(self.to_come(time_to_go)), self.chances
        seats = ahead.weight * ahead.seats / chances[ahead.departure]
        totals = np.bincount(ahead.departure, seats, len(chances)).astype(float)
        variance = chances @ (totals - chances @ totals) ** 2
        # No `@` on long rows: it wakes threads that then spin against the other workers.
        by_chance = (1 - chances @ chances) * (chances[ahead.departure] * seats**2).sum()
        return totals, max(float(1 - by_chance / variance), 0) if variance > SLACK else 0.0

    def demand_cv(self, time_to_go: float) -> float:
        """The variation in volume from one departure to the next, beyond Poisson's."""
        totals, excess = self.volumes(time_to_go)
        mean = float(self.chances @ totals)
        return float((excess * self.chances @ (totals - mean) ** 2) ** 0.5 / mean) if mean else 0.0

    def evened(self, time_to_go: float) -> Self:
        """The requests to come, as one steady departure whose seats are worth as much.

        Real demand comes in lumps, and a plan that takes its mean for sure keeps too many seats.
        Here the x-th dearest seat gets the mean price of each departure's x-th dearest, which is
        0 where there were fewer. The variation that a plan expects anyway is first taken out.
        """
        totals, excess = self.volumes(time_to_go)
        ahead, chances = self.take(self.to_come(time_to_go)), self.chances
        if not excess:
            return ahead
        ahead = ahead.take(np.lexsort((-ahead.price, ahead.departure)))
        mean, which = chances @ totals, ahead.departure
        calmer = mean + excess**0.5 * (totals - mean)
        weight = ahead.weight / chances[which] * calmer[which] / totals[which]
        seats = weight * ahead.seats
        before = np.cumsum(calmer * (totals > 0)) - calmer
        ranks = seats.cumsum() - seats / 2 - before[which]
        grid = np.linspace(0, ranks.max(), 257)
        price, asked = np.zeros(len(grid)), np.zeros(len(grid))
        for each in np.flatnonzero(totals):
            rows, reaches = slice(*which.searchsorted([each, each + 1])), grid < calmer[each]
            price += chances[each] * reaches * np.interp(grid, ranks[rows], ahead.price[rows])
            asked += chances[each] * reaches
        share = np.maximum(np.interp(ranks, grid, asked), chances[which])
        weight *= chances[which] / share
        even = replace(ahead, price=np.interp(ranks, grid, price), weight=weight)
        return even.take(share >= min(RAREST, share.max()))


def sample_of(forecaster: Any, past: Past, fares: tuple[str, ...]) -> Sample | None:
    """Ask a forecaster, and check what a user's answers. None means that it has nothing to say."""
    if type(forecaster) in FORECASTERS.values():
        return Sample(**forecaster.forecast(past))
    place = f"forecaster {type(forecaster).__name__!r} on {past.day:%Y-%m-%d}"
    try:
        answer = forecaster.forecast(past)
    except Exception as error:
        raise InputError(f"forecast() raised {describe(error)}", place) from error
    try:
        return None if answer is None else _checked(answer, fares, past)
    except InputError as error:
        raise InputError(error.cause, place) from None


def _checked(table: Any, fares: tuple[str, ...], past: Past) -> Sample | None:
    needed = ["lead_time", "price", *(["fare"] if fares else [])]
    if not isinstance(table, pd.DataFrame) or not set(needed) <= set(table):
        raise InputError(f"forecast() must return a data frame with {', '.join(needed)}")
    departure = np.zeros(len(table), np.int64)
    if "departure" in table:
        departure = pd.factorize(table["departure"], use_na_sentinel=False)[0]

    def numbers(name: str, least: float, default: float = 0.0) -> Floats:
        given = pd.to_numeric(table[name], errors="coerce") if name in table else default
        values = np.full(len(table), given, dtype=float)
        if not (np.isfinite(values) & (values >= least)).all():
            raise InputError(f"the forecast's {name} must hold numbers of at least {least:g}")
        return values

    codes = None
    if fares:
        known = {fares[code]: code for code in past.fares()}
        if (codes := table["fare"].map(known)).isna().any():
            stranger = table["fare"][codes.isna()].iloc[0]
            raise InputError(f"the forecast has an {unknown('fare', stranger, known)}")
        codes = codes.to_numpy(np.int64)
    weight = numbers("weight", 0, 1 / (departure.max(initial=0) + 1))
    seats = numbers("seats", 1, 1).round().astype(np.int64)
    sample = Sample(departure, numbers("lead_time", 0), numbers("price", 0), seats, weight, codes)
    counted = (weight > 0) & (sample.price > 0)
    return sample.take(counted) if counted.any() else None
