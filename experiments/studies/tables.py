"""From a grid's cells to a study's tidy table, its summary and its notes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

Cells = Sequence[Mapping[str, Any]]

_MAY_BE_UNKNOWN = ("gap_pct", "gap_stderr_pct", "optimal", "upper_bound")


def tidy(places: Cells, cells: Cells) -> pd.DataFrame:
    """One row for each cell and policy. `places` gives each cell's own columns."""
    rows = [{**at, **row} for at, cell in zip(places, cells, strict=True) for row in cell["rows"]]
    table = pd.DataFrame(rows).drop(columns=["why_simulated", "notes"])
    return table.astype(dict.fromkeys(_MAY_BE_UNKNOWN, float))


def measure(table: pd.DataFrame) -> str:
    """What to judge by: the `gap` if every cell has an optimum, else the `regret`."""
    return "gap" if table["gap_pct"].notna().all() else "regret"


def method(rows: pd.DataFrame) -> str:
    """How the figures in some rows were found."""
    found = set(rows["method"])
    return found.pop() if len(found) == 1 else "both"


def shortfall(rows: pd.DataFrame, of: str, at: pd.Series) -> dict[str, Any]:
    """The mean and the worst of one policy's `gap` or `regret`, and where the worst is `at`."""
    values, known = rows[f"{of}_pct"], rows[f"{of}_pct"].notna().all()
    worst = values.idxmax() if known else None
    return {
        f"mean_{of}_pct": values.mean(skipna=False),
        f"worst_{of}_pct": values.max(skipna=False),
        f"worst_{of}_stderr_pct": rows.at[worst, f"{of}_stderr_pct"] if known else np.nan,
        f"worst_{of}_at": at[worst] if known else None,
    }


def summarise(table: pd.DataFrame, at: pd.Series) -> pd.DataFrame:
    """One row for each policy, with its gaps and regrets. `at` names each row's cell."""
    return pd.DataFrame(
        {"policy": name}
        | shortfall(rows, "gap", at)
        | shortfall(rows, "regret", at)
        | {"method": method(rows)}
        for name, rows in table.groupby("policy", sort=False)
    )


def ranked(summary: pd.DataFrame, of: str) -> pd.DataFrame:
    """A summary from the most robust policy down: by the worst shortfall, then by the mean."""
    keys = [f"worst_{of}_pct", f"mean_{of}_pct"]
    return summary.sort_values(keys, key=lambda column: column.round(6), kind="stable")


def close_call(summary: pd.DataFrame, of: str) -> str:
    """A sentence on the runners-up that cannot be told from the most robust policy, if any."""
    rows = ranked(summary, of)
    worst, error = rows[f"worst_{of}_pct"], rows[f"worst_{of}_stderr_pct"]
    near = rows["policy"][worst - worst.iloc[0] <= 2 * np.hypot(error, error.iloc[0]) + 1e-6][1:]
    names = ", ".join(near[:3]) + f" and {len(near) - 3} more" * (len(near) > 3)
    return f" The results cannot tell it from {names}." if len(near) else ""


def notes(cells: Cells) -> list[str]:
    """What a reader should know. Remarks that differ only in their figures are made once."""
    remarks: dict[str, tuple[str, dict[str, None]]] = {}
    for row in (row for cell in cells for row in cell["rows"]):
        why = [f"Simulated where {row['why_simulated']}."] if row["why_simulated"] else []
        for note in [*row["notes"], *why]:
            remarks.setdefault(re.sub(r"[\d,]+", "", note), (note, {}))[1][row["policy"]] = None
    general = dict.fromkeys(note for cell in cells for note in cell["notes"])
    return [*general, *(f"{'; '.join(who)}: {note}" for note, who in remarks.values())]
