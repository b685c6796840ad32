"""The yardsticks of a market, each given only where the theory supports its name."""

from dataclasses import dataclass

from policies.dynamic.fluid import solve_fluid
from policies.dynamic.optimal import solve_dp
from policies.exact.value import parties_lapse
from policies.frontier.search import APPROXIMATE
from sim import Market
from sim.order import strength


@dataclass(frozen=True)
class Optimum:
    """The `optimal` expected revenue and the fluid `upper_bound`; `notes` explain any None."""

    optimal: float | None
    upper_bound: float | None
    approximate: bool
    notes: tuple[str, ...]


def optimum(market: Market, order: str | float = "mixed") -> Optimum:
    """What the best policy earns, and what no policy can exceed.

    The fluid value is concave in the arrivals, so it stays a bound when their number is uncertain.
    Sorted or waiting customers can be told apart by when they buy, which can beat it.
    """
    if strength(order) or market.has_waiting:
        cause = "customers wait" if market.has_waiting else "arrivals are sorted"
        note = f"No optimum or upper bound is known, because {cause}: dp does not plan for that."
        return Optimum(None, None, False, (note,))
    fluid = solve_fluid(market)
    notes = [APPROXIMATE] if fluid.approximate else []
    if cause := _unplanned(market):
        notes.append(f"No optimum is known, because {cause}.")
    optimal = None if cause else solve_dp(market).value
    return Optimum(optimal, fluid.value, fluid.approximate, tuple(notes))


def _unplanned(market: Market) -> str:
    """What keeps dp from being optimal, if anything does."""
    if parties_lapse(market):
        return "parties cancel as one, and dp plans as if each seat did so alone"
    return "demand is uncertain, and dp does not learn from sales" if market.demand_cv else ""
