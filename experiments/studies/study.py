"""What every study returns."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import pandas as pd

import experiments
from experiments.report.content import Chart, Report, Table
from experiments.results import text
from experiments.results.result import Result


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Study(Result):
    """The answer to one question about some policies. Amounts are for one departure."""

    kind = "study"

    study: str
    """Which one, such as `orders`."""
    finding: str
    answer: dict[str, Any]
    """The finding's names and figures, for programs."""
    facts: dict[str, str] = field(metadata={"brief": False})
    """What was studied, by label."""
    seed: int
    summary: pd.DataFrame
    table: pd.DataFrame
    """One row for each cell of the grid and policy."""
    scenarios: dict[str, str] = field(default_factory=dict)
    """Any scenario files that the study made, as text by file name."""

    def report(self) -> Report:
        return Report(self.name, self.finding, self.facts, self._exhibits(), self.notes)

    def text(self) -> str:
        heading = [self.name, *(f"{label}: {fact}" for label, fact in self.facts.items())]
        tables = [
            f"{text.paragraph(each.title)}\n{text.table(each.columns, each.left)}"
            for each in self._exhibits()
            if isinstance(each, Table) and not each.folded
        ]
        top = "\n".join(map(text.paragraph, heading))
        return text.sections(top, text.paragraph(self.finding), *tables, notes=self.notes)

    def files(self) -> dict[str, str | bytes]:
        return {**self.scenarios, **super().files()}

    def _exhibits(self) -> list[Chart | Table]:
        """The charts and tables, from the module of the function that runs this study."""
        home = getattr(experiments, f"study_{self.study}").__module__
        return import_module(home).exhibits(self)
