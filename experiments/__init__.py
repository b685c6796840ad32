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
    from experiments.backtesting.backtesting import Backtest, backtest
    from experiments.comparison import Comparison, compare
    from experiments.fitting.fitting import Fit, fit
    from experiments.records.reading import Reading
    from experiments.records.simulated import history
    from experiments.results.result import load_results
    from experiments.scenario.scenario import Scenario, load_scenario
    from experiments.solution import Solution, solve
    from experiments.studies.capacity import study_capacity
    from experiments.studies.forecast import study_forecast
    from experiments.studies.gaps import study_gaps
    from experiments.studies.orders import study_orders
    from experiments.studies.spiral import study_spiral
    from experiments.studies.study import Study
    from experiments.tracing import trace
    from experiments.validation.validation import Validation, validate

_HOMES = {
    "backtesting.backtesting": ("Backtest", "backtest"),
    "comparison": ("Comparison", "compare"),
    "fitting.fitting": ("Fit", "fit"),
    "records.reading": ("Reading",),
    "records.simulated": ("history",),
    "results.result": ("load_results",),
    "scenario.scenario": ("Scenario", "load_scenario"),
    "solution": ("Solution", "solve"),
    "studies.capacity": ("study_capacity",),
    "studies.forecast": ("study_forecast",),
    "studies.gaps": ("study_gaps",),
    "studies.orders": ("study_orders",),
    "studies.spiral": ("study_spiral",),
    "studies.study": ("Study",),
    "tracing": ("trace",),
    "validation.validation": ("Validation", "validate"),
}

__all__ = [
    "Backtest",
    "Comparison",
    "Fit",
    "Reading",
    "Scenario",
    "Solution",
    "Study",
    "Validation",
    "backtest",
    "compare",
    "fit",
    "history",
    "load_results",
    "load_scenario",
    "solve",
    "study_capacity",
    "study_forecast",
    "study_gaps",
    "study_orders",
    "study_spiral",
    "trace",
    "validate",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
