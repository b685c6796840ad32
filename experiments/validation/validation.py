"""Recompute the published figures that farelab rests on.

validate().checks.query("status != 'ok'")
"""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from experiments.results.result import Result
from experiments.validation.checking import SEED, check_figures
from experiments.validation.figures import Figure, read_figures
from experiments.validation.text import validation_text

REPLICATIONS = 100_000
STATUSES = ("ok", "misprint", "failed")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Validation(Result):
    """Published figures beside the computed and simulated ones."""

    kind = "validate"

    passed: bool
    """Whether every figure agrees, or is a known misprint whose correction agrees."""
    counts: dict[str, int]
    """The number of checks with each status."""
    replications: int
    seed: int
    checks: pd.DataFrame

    def text(self) -> str:
        return validation_text(self)


def validate() -> Validation:
    """Check Gallego (2013) and some other literature against this installation."""
    return validation_of(*read_figures(), REPLICATIONS)


def validation_of(figures: Sequence[Figure], notes: Sequence[str], replications: int) -> Validation:
    """Check some figures."""
    checks = check_figures(figures, replications)
    counts = {status: int((checks["status"] == status).sum()) for status in STATUSES}
    return Validation(
        name="Published figures",
        notes=list(notes),
        settings={"replications": replications, "seed": SEED},
        passed=not counts["failed"],
        counts=counts,
        replications=replications,
        seed=SEED,
        checks=checks,
    )
