"""What a published figure can measure. Each uses only the packages' public names.

A figure names its `market`, a file in `markets/`, and perhaps a `capacity`; a measure is handed
the two as a scenario. A `policy` is one of that scenario's, by name.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

from experiments import Scenario, load_scenario
from policies import (
    adjusted_fares,
    efficient_sets,
    emsr_a,
    emsr_b,
    emsr_b_mr,
    exact_value,
    solve_dp,
    solve_fluid,
    solve_unidirectional,
)

MARKETS = Path(__file__).parent / "markets"
PROGRAMS: dict[str, Any] = {"dp": solve_dp, "unidirectional-dp": solve_unidirectional}
RULES = {"emsr_a": emsr_a, "emsr_b": emsr_b, "emsr_b_mr": emsr_b_mr}
MEASURES: dict[str, Callable[..., float]] = {}

Forecast = Mapping[str, Sequence[float]]


def compute(
    name: str, market: str | None = None, capacity: int | None = None, **keys: Any
) -> float:
    """The measure of that name."""
    inputs = [] if market is None else [scenario_of(market, capacity)]
    return float(MEASURES[name](*inputs, **keys))


@cache
def scenario_of(market: str, capacity: int | None = None) -> Scenario:
    """A scenario in `markets/`."""
    if capacity is None:
        return load_scenario(MARKETS / f"{market}.toml")
    return _resized(scenario_of(market), capacity)


def measure(function: Callable[..., float]) -> Callable[..., float]:
    """Make a function known to the data files by its name."""
    MEASURES[function.__name__] = function
    return function


@measure
def attraction(scenario: Scenario, fare: str) -> float:
    model: Any = scenario.market.segments[0].choice
    return model.attraction[fare]


@measure
def utility(scenario: Scenario, fare: str, scale: float) -> float:
    return math.log(attraction(scenario, fare)) / scale


@measure
def choice_probability(scenario: Scenario, offer: str, fare: str | None = None) -> float:
    """The chance of buying `fare`, or without one, of buying nothing."""
    chances = _chances(scenario, offer)
    return 1 - sum(chances.values()) if fare is None else chances[fare]


@measure
def sale_probability(scenario: Scenario, offer: str) -> float:
    return sum(_chances(scenario, offer).values())


@measure
def offer_revenue(scenario: Scenario, offer: str) -> float:
    return sum(scenario.market.fares[fare] * p for fare, p in _chances(scenario, offer).items())


@measure
def is_efficient(scenario: Scenario, offer: str) -> bool:
    """Whether the offer is the best one for some cost of a seat."""
    frontier = efficient_sets(scenario.market)
    when_dearest = frontier.best_offer(seat_cost=2 * max(scenario.market.fares.values()))
    return _fares(offer) in (when_dearest, *frontier.sets)


@measure
def efficient_count(scenario: Scenario) -> int:
    return len(efficient_sets(scenario.market).sets)


@measure
def is_nested(scenario: Scenario) -> bool:
    return efficient_sets(scenario.market).is_nested


@measure
def is_nested_by_fare(scenario: Scenario) -> bool:
    return efficient_sets(scenario.market).is_nested_by_fare


@measure
def upper_bound(scenario: Scenario) -> float:
    return solve_fluid(scenario.market).value


@measure
def time_share(scenario: Scenario, offer: str) -> float:
    shares = solve_fluid(scenario.market).time_shares
    return sum(each.share for each in shares if each.offer == _fares(offer))


@measure
def offer_sales(scenario: Scenario, offer: str) -> float:
    shares = solve_fluid(scenario.market).time_shares
    return sum(each.sales for each in shares if each.offer == _fares(offer))


@measure
def fare_sales(scenario: Scenario, fare: str) -> float:
    return solve_fluid(scenario.market).sales[fare]


@measure
def demand_per_seat(scenario: Scenario) -> float:
    """The chapter's load factor: the demand with every fare open, over the capacity."""
    market = scenario.market
    chances = market.choice().probabilities(frozenset(market.fares))
    return market.arrivals * sum(chances.values()) / market.capacity


@measure
def program_value(scenario: Scenario, policy: str, periods: int) -> float:
    return PROGRAMS[policy](scenario.market, periods).value


@measure
def protect(scenario: Scenario, policy: str, k: int) -> int:
    market = scenario.market
    return _policy(scenario, policy).plan(market).protect(market.names, market.capacity)[k - 1]


@measure
def revenue(scenario: Scenario, policy: str, order: str = "mixed") -> float:
    return exact_value(_policy(scenario, policy), scenario.market, order)


@measure
def gap(scenario: Scenario, policy: str, versus: str, order: str = "mixed") -> float:
    return 1 - revenue(scenario, policy, order) / revenue(scenario, versus, order)


@measure
def average_gap(scenario: Scenario, **keys: Any) -> float:
    return fmean(_gaps(scenario, **keys).values())


@measure
def largest_gap(scenario: Scenario, **keys: Any) -> float:
    return max(_gaps(scenario, **keys).values())


@measure
def worst_capacity(scenario: Scenario, **keys: Any) -> int:
    gaps = _gaps(scenario, **keys)
    return max(gaps, key=gaps.__getitem__)


@measure
def emsr_level(forecast: Forecast, rule: str, k: int) -> float:
    return RULES[rule](**forecast)[k - 1]


@measure
def adjusted_fare(forecast: Forecast, k: int) -> float:
    return adjusted_fares(forecast["fares"], forecast["means"])[k - 1]


@measure
def ever_opens(forecast: Forecast, k: int) -> bool:
    """Whether EMSRb-MR protects only finitely many seats against fare `k`."""
    return emsr_level(forecast, "emsr_b_mr", k - 1) != math.inf


def _fares(offer: str) -> frozenset[str]:
    """The fares of an offer written `{1,2}`."""
    return frozenset(re.findall(r"\w+", offer))


def _chances(scenario: Scenario, offer: str) -> Mapping[str, float]:
    return scenario.market.choice().probabilities(_fares(offer))


def _policy(scenario: Scenario, name: str) -> Any:
    return scenario.policies[scenario.names.index(name)]


def _resized(scenario: Scenario, capacity: int) -> Scenario:
    return Scenario(scenario.market.replace(capacity=capacity), scenario.policies)


def _gaps(scenario: Scenario, capacities: Sequence[int], **keys: Any) -> dict[int, float]:
    return {seats: gap(_resized(scenario, seats), **keys) for seats in capacities}
