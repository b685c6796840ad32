"""One comparison in a grid: exact values where they exist, and simulation for the rest.

A simulated policy sells to the same customers as an anchor whose value is exact: the optimum if
that is known, else the best policy that has an exact value. Its revenue is the anchor's plus their
mean difference, which takes out the luck that they share, and lets it be ranked among exact values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from experiments.comparison import run_length
from experiments.plans import Plan, gap_pct, make_plan
from experiments.running.simulation import Simulation
from experiments.running.tally import Tally
from experiments.running.workers import Workers
from policies import solve_dp
from policies.base import Renamed, name_of, plan
from policies.optimum import optimum
from sim import Control, Market, checks
from sim.arrays import Floats

WHEN_WAITING = 2000
"""The default replications in each cell where customers wait, which only SimPy can run."""


@dataclass(frozen=True)
class Sampling:
    """How to simulate what has no exact value."""

    seed: int = 0
    replications: int | None = None
    precision: float | str | None = None

    def suited_to(self, *markets: Market) -> "Sampling":
        """With a shorter default run if any of the markets is slow to simulate."""
        unset = self.replications is None and self.precision is None
        slow = any(market.has_waiting for market in markets)
        return replace(self, replications=WHEN_WAITING) if unset and slow else self

    def settings(self) -> dict[str, Any]:
        """The checked values, for a study's settings."""
        length = run_length(self.replications, self.precision)
        extent = (
            {"replications": length} if self.precision is None else {"precision": self.precision}
        )
        return {"seed": checks.whole(self.seed, "seed"), **extent}

    def run(self, market: Market, controls: Mapping[str, Control], order: float) -> Tally:
        """Sell the same departures under each control."""
        simulation = Simulation(market, controls, int(self.seed), order)
        run = partial(simulation.run, workers=Workers(1))
        length = run_length(self.replications, self.precision)
        return run(range(length)) if isinstance(length, int) else length.run(run, len(controls))


@dataclass(frozen=True)
class Cell:
    """Policies that plan on a market and sell in it. To sell elsewhere, pass them `planned`."""

    market: Market
    policies: Sequence[Any]
    sampling: Sampling
    order: float = 0.0


def planned(policies: Sequence[Any], forecast: Market) -> list[Renamed]:
    """Policies that keep to their plan for `forecast`, whatever market they meet."""
    return [Renamed(plan(policy, forecast), name_of(policy)) for policy in policies]


def value_cell(cell: Cell) -> dict[str, Any]:
    """The cell's `notes`, and under `rows` what each policy earns."""
    market, best = cell.market, optimum(cell.market, cell.order)
    plans = [make_plan(policy, market, market, cell.order) for policy in cell.policies]
    revenue, errors, replications = _estimate(cell, plans, best.optimal)
    leader = int(revenue.argmax())
    most = float(revenue[leader])
    rows = [
        {
            "policy": each.name,
            "revenue": value,
            "stderr": error[-1],
            "method": "simulated" if each.exact is None else "exact",
            "replications": replications if each.exact is None else 0,
            "gap_pct": gap_pct(best.optimal, (best.optimal or 0) - value),
            "gap_stderr_pct": gap_pct(best.optimal, error[-1]),
            "regret_pct": gap_pct(abs(most), most - value),
            "regret_stderr_pct": gap_pct(abs(most), error[leader]),
            "optimal": best.optimal,
            "upper_bound": best.upper_bound,
            "protect": each.protect,
            "why_simulated": each.why_not,
            "notes": [note for note in each.control.notes if note not in best.notes],
        }
        for each, value, error in zip(plans, revenue.tolist(), errors.tolist(), strict=True)
    ]
    return {"rows": rows, "notes": list(best.notes)}


def _estimate(
    cell: Cell, plans: Sequence[Plan], optimal: float | None
) -> tuple[Floats, Floats, int]:
    """Revenues, the standard errors of their differences and then of themselves, and the count."""
    revenue = np.array([each.exact for each in plans], dtype=float)
    errors = np.zeros((len(plans), len(plans) + 1))
    if not len(unknown := np.flatnonzero(np.isnan(revenue))):
        return revenue, errors, 0
    controls = {plans[i].name: plans[i].control for i in unknown.tolist()}
    anchors = [(each.exact, each.control) for each in plans if each.exact is not None]
    if optimal is not None:
        anchors = [(optimal, solve_dp(cell.market).control)]
    if not anchors:
        tally = cell.sampling.run(cell.market, controls, cell.order)
        own = np.diag(tally.stderr)
        return tally.mean, np.column_stack([tally.stderr - np.diag(own), own]), tally.count
    value, controls[max(controls, key=len) + " (anchor)"] = max(anchors, key=lambda a: a[0])
    tally = cell.sampling.run(cell.market, controls, cell.order)
    revenue[unknown] = value + (tally.mean[:-1] - tally.mean[-1])
    # An exact value has no more error than the anchor's has, so it takes the anchor's place.
    place = np.full(len(plans) + 1, len(unknown))
    place[unknown] = range(len(unknown))
    paired = tally.stderr - np.diag(np.diag(tally.stderr))
    return revenue, paired[np.ix_(place[:-1], place)], tally.count
