"""Policies planned and valued without simulation: the part that `compare` and `solve` share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from experiments.running.progress import tracked
from experiments.scenario.scenario import Scenario
from policies import NoExactValue, exact_value
from policies.base import name_of, plan
from policies.optimum import Optimum, optimum
from policies.overbooking import most_requests
from sim import Control, InputError, Market, NestedLimits, OfferTable
from sim.controls.base import is_data
from sim.engines.guard import check_control


@dataclass(frozen=True)
class Plan:
    """A policy's control, and its `exact` value or the reason `why_not`."""

    name: str
    control: Control
    protect: list[int] | None
    overbook: int | None
    exact: float | None
    why_not: str | None


def make_plan(policy: Any, forecast: Market, truth: Market, order: str | float = "mixed") -> Plan:
    """Plan on `forecast`, and value the result on `truth`."""
    name, control = name_of(policy), plan(policy, forecast)
    check_control(name, control, truth)
    protect, overbook = None, _overbook(control, forecast) if truth.attrition else 0
    if isinstance(control, NestedLimits):
        protect = control.protect(truth.names, truth.capacity)
    try:
        return Plan(name, control, protect, overbook, exact_value(control, truth, order), None)
    except NoExactValue as reason:
        return Plan(name, control, protect, overbook, None, str(reason))


def make_plans(
    setup: Scenario, truth: Market, order: str | float, progress: bool
) -> tuple[Optimum, list[Plan]]:
    """The yardsticks of `truth`, and the plans of a scenario's policies."""

    def work() -> Iterator[Any]:
        yield optimum(truth, order)
        yield from (make_plan(policy, setup.market, truth, order) for policy in setup.policies)

    best, *plans = tracked(work(), len(setup.policies) + 1, "Planning", progress)
    return best, plans


def _overbook(control: Control, market: Market) -> int | None:
    """The most seats beyond capacity that a control sells, or None if it has no such limit.

    A table's own `overbook` says only how wide it is.
    """
    most = control.overbook
    if most and is_data(control) and not isinstance(control, NestedLimits):
        if not isinstance(control, OfferTable) or control.cells.shape[2] == 1:
            return None
        sells = np.array([bool(offer) for offer in control.offers])[control.cells].any(axis=0)
        rooms_left = [room - row - 1 for row, room in np.argwhere(sells).tolist()]
        most = max(most - max(min(rooms_left, default=most), 0), 0)
    return None if most and market.capacity + most >= most_requests(market) else most


def check_same_product(forecast: Market, truth: Market) -> None:
    """Refuse a truth that differs in what the seller knows for sure."""
    for key in ("fares", "capacity", "horizon"):
        if (theirs := getattr(truth, key)) != (ours := getattr(forecast, key)):
            raise InputError(f"is {theirs}, but the policies plan for {ours}", f"truth.{key}")


def gap_pct(optimal: float | None, loss: float | None) -> float | None:
    """A loss as a percentage of the optimum."""
    if optimal is None or loss is None:
        return None
    gap = 100 * loss / optimal if optimal else 0.0
    return 0.0 if -1e-4 < gap < 0 else gap  # That small, it is the error of integration.


def notes_on(plans: Sequence[Plan], best: Optimum) -> list[str]:
    """What a reader should know. A remark that holds for several policies is made once."""
    names: dict[str, list[str]] = {}
    for each in plans:
        missing = [f"No exact value: {each.why_not}."] if each.why_not else []
        for note in [*each.control.notes, *missing]:
            if note not in best.notes:
                names.setdefault(note, []).append(each.name)
    return [*best.notes, *(f"{', '.join(who)}: {note}" for note, who in names.items())]
