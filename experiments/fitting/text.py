"""A fit, for the terminal."""

from typing import TYPE_CHECKING

import pandas as pd

from experiments.fitting.uncertainty import ESTIMATED
from experiments.results.text import count, number, numbers, paragraph, sections, table

if TYPE_CHECKING:
    from experiments.fitting.fitting import Fit


def fit_text(result: "Fit") -> str:
    """The likelihoods, the parameters, the booking curve and the notes."""
    heading = [
        f"{result.name}: {result.model} fitted to {count(result.observations, 'observation')}",
        "Columns: " + ", ".join(f"{role}={name}" for role, name in result.columns.items()),
        f"Log-likelihood {result.likelihood}: {number(result.log_likelihood, 2)}",
        f"Held out: {number(result.held_out_log_likelihood, 2)}",
    ]
    rows = result.estimates
    # A chain has a move for every pair of fares, and most are 0 or unknown.
    dull = rows["parameter"].str.startswith("transitions.") & ~(rows["estimate"] > 0)
    rows = rows[~dull]
    columns = {
        "Parameter": rows["parameter"],
        "Estimate": [_figure(value) for value in rows["estimate"]],
        "Standard error": [
            _figure(error, 2) if status == ESTIMATED else status
            for error, status in zip(rows["stderr"], rows["status"], strict=True)
        ],
    }
    omitted = "Transitions that are 0 or not identified are listed by --json." * bool(dull.any())
    curve = ""
    if points := result.parameters.get("curve"):
        arrived = numbers([100 * share for share in points["arrived"]], 1, "%")
        times = [_figure(time) for time in points["time_to_go"]]
        every = 1 + len(times) // 8
        shown = [*range(0, len(times) - 1, every), -1]
        curve = table(
            {"Lead time": [times[i] for i in shown], "Arrived": [arrived[i] for i in shown]}, 0
        )
    head = "\n".join(map(paragraph, heading))
    return sections(head, table(columns), omitted, curve, notes=result.notes)


def _figure(value: float, digits: int = 4) -> str:
    return "-" if pd.isna(value) else f"{float(f'{value:.{digits}g}'):,g}"
