"""One history: successive departures, each planned on the sales of those before it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from experiments.records.ledger import ledger
from experiments.studies.spiral_sellers import (
    Briefing,
    Memory,
    by_choice,
    by_fare,
    raw_sales,
    unconstrained,
)
from policies import NoExactValue, exact_value
from policies.exact.standard import count_states
from sim import CompiledEngine, Customers, Demand, Market, NestedLimits, SimPyEngine
from sim.arrays import Offer

MOST_DEPARTURES = 1000
STRIDE = 2 * MOST_DEPARTURES
"""From one history to the next in a seed's series. Fixed, so a long run extends a short one."""
MOST_WORK = 2e7
"""States times events. Beyond it, one exact value takes more than about a tenth of a second."""
TOKEN = 0.01
"""The first forecast's weight in a fit. It misstates what sells when all fares are open."""

RAW, UNCONSTRAINED, CHOICE = "raw sales", "unconstrained", "choice model"


@dataclass(frozen=True)
class History:
    """The history with this `number`, from 0, among those of a seed."""

    market: Market
    departures: int
    smoothing: float
    model: str
    nesting: str
    seed: int
    number: int


def run_history(history: History) -> dict[str, Any]:
    """For each seller, a row for each departure: what its control is worth, and its levels."""
    market, start = history.market, history.number * STRIDE
    sellers: dict[str, Callable[[str, Memory], NestedLimits]] = {
        RAW: partial(by_fare, raw_sales),
        UNCONSTRAINED: partial(by_fare, unconstrained),
        CHOICE: partial(by_choice, history.model),
    }
    told, demand = Briefing.of(market), Demand(market, history.seed)
    held_out = demand.draw(range(start + MOST_DEPARTURES, start + MOST_DEPARTURES + trials(market)))
    smoothed = partial(Memory, told, history.smoothing, 1 / history.smoothing)
    # A fit forgets nothing: once it settles on one offer, only old records identify the model.
    memories = {RAW: smoothed(), UNCONSTRAINED: smoothed(), CHOICE: Memory(told, 0.0, TOKEN)}
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in sellers}
    values: dict[Limits, tuple[float, str | None]] = {}
    for departure in range(start, start + history.departures):
        customers = demand.draw(range(departure, departure + 1))
        for name, plan in sellers.items():
            control = plan(history.nesting, memories[name])
            key = Limits(control.sets, control.levels, control.nesting, control.overbook)
            if key not in values:
                values[key] = _value(key, market, held_out)
            (revenue, why), protect = values[key], kept_from(control, market)
            row = {"revenue": revenue, "protect": protect, "why_simulated": why}
            rows[name].append(row | {"offers_varied": memories[name].offers_varied})
            memories[name].add(ledger(market, name, control, customers.of(0)))
    return rows


def trials(market: Market) -> int:
    """The departures, which no seller learns from, that value a control with no exact value."""
    customers = 1000 if market.has_waiting else 100_000  # Only SimPy runs those who wait.
    return int(np.clip(customers // market.arrivals, 1, STRIDE - MOST_DEPARTURES))


class Limits(NamedTuple):
    """A control as a key."""

    sets: tuple[Offer, ...]
    levels: tuple[int, ...]
    nesting: str
    overbook: int

    def control(self) -> NestedLimits:
        """The control itself."""
        return NestedLimits(self.sets, self.levels, self.nesting, overbook=self.overbook)


def _value(limits: Limits, market: Market, held_out: Customers) -> tuple[float, str | None]:
    if not isinstance(exact := _exact(limits, market), str):
        return exact, None
    control = limits.control()
    engine = SimPyEngine if CompiledEngine.obstacle(market, control) else CompiledEngine
    return float(engine(market, {"limits": control}).sell(held_out).revenue.mean()), exact


@lru_cache(maxsize=4096)
def _exact(limits: Limits, market: Market) -> float | str:
    """The value, or why there is none. Histories come upon the same controls again and again."""
    states = count_states(np.full(len(market.fares), market.capacity))
    if market.demand_cv or (
        limits.nesting == "standard" and states * (market.arrivals + 50) > MOST_WORK
    ):
        return "exact values of so many controls would take too long"
    try:
        return exact_value(limits.control(), market)
    except NoExactValue as reason:
        return str(reason)


def kept_from(control: NestedLimits, market: Market) -> list[int]:
    """The seats that each fare but the dearest may not take.

    These are the protection levels, but exist also where the sets are not runs of dearest fares.
    """
    room = market.capacity + control.overbook
    edges = [0, *(min(level, room) for level in control.levels), room]
    spells = list(zip(control.sets, edges, edges[1:], strict=False))
    return [
        room - sum(high - low for offer, low, high in spells if fare in offer)
        for fare in market.names[1:]
    ]
