"""Solve a market without simulating: efficient sets, values and protection levels.

solve("three-fares").efficient_sets
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from experiments import solution_tables as tables
from experiments.files import PathLike
from experiments.plans import gap_pct, make_plan, make_plans, notes_on
from experiments.report import details
from experiments.report.content import Report
from experiments.results.result import Result
from experiments.scenario.scenario import Source, as_scenario
from experiments.solution_text import solution_text
from policies import DP, UnidirectionalDP, solve_dp, solve_fluid, solve_unidirectional
from sim import InputError


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Solution(Result):
    """A market's theory. `details` holds the bid prices."""

    kind = "solve"

    capacity: int
    arrivals: float
    fares: dict[str, float]
    periods: int | None
    dp: float | None
    unidirectional_dp: float | None
    optimal: float | None
    """`dp` in continuous time, where that is provably the optimum. Gaps are measured from it."""
    upper_bound: float | None
    dual_price: float
    approximate: bool
    nested_by_fare: bool
    """Whether every efficient set, at every time, is a run of the dearest fares."""
    efficient_sets: pd.DataFrame
    """Those at departure."""
    spans: pd.DataFrame
    """The efficient sets of every span of time."""
    time_shares: pd.DataFrame
    policies: pd.DataFrame
    booking_limits: pd.DataFrame

    def text(self) -> str:
        return solution_text(self)

    def report(self) -> Report:
        from experiments.report.solution_report import solution_report

        return solution_report(self)


def solve(
    scenario: Source,
    policies: Any = None,
    *,
    capacity: int | None = None,
    periods: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Solution:
    """The dynamic programs, the fluid bound, and each policy's levels and exact value.

    With `periods` the two dynamic programs are those of discrete time. Policies are always valued
    in continuous time, where they are simulated.
    """
    setup = as_scenario(scenario, policies, capacity)
    market, settings = setup.market, {"files": setup.files(), "periods": periods}
    folder = None if out is None else Solution.folder(out, settings, force)
    if periods is not None:
        solve_dp(market, periods)  # Refuse too few before the rest of the work.
    best, plans = make_plans(setup, market, "mixed", progress)
    fluid, program = solve_fluid(market), solve_dp(market, periods)
    if best.optimal is not None:
        one_way = solve_unidirectional(market, periods)
        values: list[float | None] = [program.value, one_way.value]
        notes = notes_on(plans, best)
        notes += [
            f"unidirectional-dp: {n}" for n in one_way.notes if not any(n in o for o in notes)
        ]
    elif periods is None:  # The programs' own claims would ignore what makes them fall short.
        both = [make_plan(policy, market, market) for policy in (DP(), UnidirectionalDP())]
        values, named = [each.exact for each in both], {each.name for each in plans}
        notes = notes_on([*(each for each in both if each.name not in named), *plans], best)
    else:
        raise InputError(f"cannot be used on this market. {best.notes[-1]}", "periods")
    exact = np.array([each.exact for each in plans], dtype=float)
    gaps = [gap_pct(best.optimal, (best.optimal or 0) - value) for value in exact]
    spans = tables.spans(market)
    last = spans[spans["end"] == 0].drop(columns=["start", "end"]).reset_index(drop=True)
    return Solution(
        name=market.name,
        notes=notes,
        settings=settings,
        find_details=partial(details.of_solution, program),
        capacity=market.capacity,
        arrivals=market.arrivals,
        fares=dict(market.fares),
        periods=periods,
        dp=values[0],
        unidirectional_dp=values[1],
        optimal=best.optimal,
        upper_bound=best.upper_bound,
        dual_price=fluid.dual_price,
        approximate=fluid.approximate,
        nested_by_fare=all(tuple(each) == market.names[: len(each)] for each in spans["fares"]),
        efficient_sets=last,
        spans=spans,
        time_shares=tables.time_shares(fluid),
        booking_limits=tables.booking_limits(market, plans),
        policies=pd.DataFrame(
            {
                "name": [each.name for each in plans],
                "exact": exact,
                "gap_pct": np.array(gaps, dtype=float),
                "overbook": pd.Series([each.overbook for each in plans], dtype=object),
                "protect": pd.Series([each.protect for each in plans], dtype=object),
            }
        ),
    ).saved_to(folder)
