"""Recompute figures, simulate those that ask for it, and judge each."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import pandas as pd

from experiments import compare
from experiments.validation.figures import Figure
from experiments.validation.measures import compute, scenario_of

SEED = 0
MOST_STDERRS = 4.5
"""Chance alone puts one mean in 150,000 further from its exact value."""

Simulate = Callable[[str, int], pd.DataFrame]


def check_figures(figures: Sequence[Figure], replications: int) -> pd.DataFrame:
    """One row for each figure, with its `status`."""
    simulated = [each.arguments for each in figures if each.simulate]

    @cache
    def simulate(market: str, capacity: int) -> pd.DataFrame:
        """One run serves all the figures of a market, since drawing customers costs most."""
        names = {
            a["policy"] for a in simulated if (a["market"], a["capacity"]) == (market, capacity)
        }
        scenario = scenario_of(market, capacity)
        result = compare(scenario, sorted(names), replications=replications, seed=SEED)
        return result.policies.set_index("name")

    return pd.DataFrame([_check(figure, simulate) for figure in figures])


def _check(figure: Figure, simulate: Simulate) -> dict[str, Any]:
    keys = figure.arguments
    computed = mean = stderr = exact = math.nan
    try:
        computed = compute(figure.measure, **keys) * (100 if figure.printed.unit else 1)
        faults = _figure_faults(figure, computed)
        if figure.simulate:
            run = simulate(keys["market"], keys["capacity"]).loc[keys["policy"]]
            mean, stderr, exact = run["mean"], run["stderr"], run["exact"]
            faults += _simulation_faults(figure, computed, mean, stderr, exact)
    except Exception as error:  # One broken part must not hide the state of the others.
        faults = [f"Computing it raised {type(error).__name__}: {error}"]
    return {
        "source": figure.source,
        "title": figure.title,
        "by": figure.by,
        "row": figure.row,
        "column": figure.column,
        "printed": str(figure.printed),
        "published": figure.printed.value,
        "computed": computed,
        "simulated": mean,
        "stderr": stderr,
        "exact": exact,
        "status": "failed" if faults else "misprint" if figure.correction else "ok",
        "correction": figure.correction.value if figure.correction else math.nan,
        "reason": " ".join(faults) or figure.reason or "",
        "second_hand": figure.second_hand,
    }


def _figure_faults(figure: Figure, computed: float) -> list[str]:
    if figure.correction:
        if figure.correction.agrees(computed):
            return []
        return [f"It is a known misprint, but should come to {figure.correction}."]
    if figure.printed.agrees(computed, figure.tolerance):
        return []
    within = "to the printed digit" if figure.tolerance is None else f"within {figure.tolerance:g}"
    return [f"They should agree {within}."]


def _simulation_faults(
    figure: Figure, computed: float, mean: float, stderr: float, exact: float
) -> list[str]:
    """The mean is tied to the policy's exact value, and that to the figure. NaN fails both."""
    faults = []
    if not abs(mean - exact) <= MOST_STDERRS * stderr:
        faults.append(
            f"The simulated {mean:,.1f} (standard error {stderr:,.1f}) is further from the exact "
            f"{exact:,.1f} than chance allows."
        )
    if not abs(exact - computed) <= figure.drift:
        faults.append(f"The policy that was simulated is worth {exact:,.1f}.")
    return faults
