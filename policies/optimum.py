"""The yardsticks of a market, each given only where the theory supports its name."""

from dataclasses import dataclass

from policies.dynamic.fluid import solve_fluid
from policies.dynamic.optimal import solve_dp
from policies.exact.flows import NoExactValue
from policies.exact.value import check_market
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
    notes = [APPROXIMATE] * fluid.approximate
    try:
        check_market(market)
        cause = "demand is uncertain, and dp does not learn from sales" * bool(market.demand_cv)
    except NoExactValue:
        cause = "parties cancel as one, and dp plans as if each seat did so alone"
    if cause:
        notes.append(f"No optimum is known, because {cause}.")
    optimal = None if cause else solve_dp(market).value
    return Optimum(optimal, fluid.value, fluid.approximate, tuple(notes))
