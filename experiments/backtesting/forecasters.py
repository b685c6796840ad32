"""Forecasters. Each picks, from the past, requests like those that a departure will get.

class LastWeek:
    def forecast(self, history):
        return history.requests(history.finished[-7], history.finished[-1])
"""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from experiments.backtesting.history import Past
from experiments.scenario import plugins
from sim import InputError, checks

YEAR = 364
"""Days back to the same weekday a year before."""
SEASON = 14
"""Days on either side of a date that count as its season."""
RECENT = 28
FEWEST, MOST = 4, 120
"""Departures that a forecast draws on."""
SAME_WEEKDAY = 3.0
"""The weight of a departure on the same weekday, which gives those a third of the say."""
CREDIBLE = 30
"""The requests at which a comparison with the year before is half believed."""
VOLUME_TREND, PRICE_TREND = 1 / 2, 2 / 3
"""How much of a change since the year before is taken to last."""


class Recent:
    """The departures of the last four weeks, and at least the last four."""

    name = "recent"

    def forecast(self, history: Past) -> dict[str, Any]:
        found = history.finished_between(history.today - RECENT, history.today)
        start = max(min(found.start, found.stop - FEWEST), found.stop - MOST, 0)
        return _weighted(history, range(start, found.stop))


class Seasonal:
    """The same season a year before, brought up to date. Without one, `Recent`."""

    name = "seasonal"

    def forecast(self, history: Past) -> dict[str, Any]:
        middle = history.leaves - YEAR
        earlier = history.finished_between(middle - SEASON, middle + 1)
        later = history.finished_between(middle + 1, middle + SEASON + 1)
        if not earlier or not later or len(earlier) + len(later) < FEWEST:
            return Recent().forecast(history)
        found = range(earlier[-MOST // 2 :].start, later[: MOST // 2].stop)
        volume, price = _since_last_year(history)
        requests = _weighted(history, found, volume)
        return requests | {"price": requests["price"] * price}


def _weighted(history: Past, departures: range, total: float = 1.0) -> dict[str, Any]:
    weights = np.where((history.leaves - history.days(departures)) % 7 == 0, SAME_WEEKDAY, 1.0)
    return history.columns(departures, weights * total / weights.sum())


def _since_last_year(history: Past) -> tuple[float, float]:
    """Factors on volume and price, from comparing two witnesses with the same point a year before:
    the end of the sale of the latest departures, and the latest bookings for this one's season.

    Growth may not last, and keeping seats for demand that stays away costs more than selling them
    too soon. So trends are damped, and volume follows only the milder witness, if both agree.
    """
    witnesses = partial(history.late_prices, RECENT), partial(history.new_prices, RECENT, SEASON)
    volumes, price, trust = [0.0, 0.0, 0.0], 0.0, 0.0
    for position, witness in enumerate(witnesses):
        if len(now := witness()) and len(then := witness(YEAR)):
            belief = 1 / (1 + CREDIBLE * (1 / len(now) + 1 / len(then)) / 2)
            volumes[position] = belief * math.log(len(now) / len(then))
            price, trust = price + belief * math.log(now.mean() / then.mean()), trust + belief
    return math.exp(VOLUME_TREND * sorted(volumes)[1]), math.exp(
        PRICE_TREND * price / max(trust, 1)
    )


FORECASTERS = {each.name: each for each in (Seasonal, Recent)}


def as_forecaster(given: Any) -> Any:
    """A forecaster from its name, from `file.py:Class`, or from a class or an object."""
    if plugins.is_reference(given):
        given = plugins.create(given, {}, Path())
    elif isinstance(given, str):
        given = FORECASTERS[checks.one_of(given, "forecaster", FORECASTERS, "forecaster")]
    forecaster = given() if isinstance(given, type) else given
    if not callable(getattr(forecaster, "forecast", None)):
        raise InputError("needs a forecast(history) method", "forecaster")
    return forecaster
