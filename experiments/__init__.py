"""The questions that users bring, each as one call: scenario files, comparisons and studies.

    compare("two-fares").policies

Names are imported on first use, which keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from experiments._shadowing import reclaim

reclaim("sim")
reclaim("policies")

if TYPE_CHECKING:
    from experiments.comparison import Comparison, compare
    from experiments.results.result import load_results
    from experiments.scenario.scenario import Scenario, load_scenario
    from experiments.solution import Solution, solve
    from experiments.tracing import trace

_HOMES = {
    "comparison": ("Comparison", "compare"),
    "results.result": ("load_results",),
    "scenario.scenario": ("Scenario", "load_scenario"),
    "solution": ("Solution", "solve"),
    "tracing": ("trace",),
}

__all__ = [
    "Comparison",
    "Scenario",
    "Solution",
    "compare",
    "load_results",
    "load_scenario",
    "solve",
    "trace",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
