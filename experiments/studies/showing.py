"""The pieces from which studies make their tables and sentences."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from experiments.report.content import Table
from experiments.results.text import market_size, money_digits, number, numbers
from sim import Market

MEANING = {
    "gap": "A gap is the share of the optimal revenue that a policy misses.",
    "regret": "A regret is the share of the best listed policy's revenue that a policy misses.",
}
YARDSTICK = {"gap": "the optimum", "regret": "the best policy listed"}


def title(question: str, market: Market) -> str:
    """A study's name."""
    return f"{market.name}: {question}" if market.name else question.capitalize()


def facts(table: pd.DataFrame, seed: int, market: Market | None = None) -> dict[str, str]:
    """What was studied, and how the values were found."""
    counts = table["replications"][table["method"] == "simulated"]
    how = "all exact"
    if len(counts):
        length = " to ".join(f"{n:,}" for n in sorted({counts.min(), counts.max()}))
        how = (
            f"{len(table) - len(counts):,} exact, {len(counts):,} simulated on {length} departures "
            f"with seed {seed}; se is a standard error"
        )
    if market is None:
        return {"Values": how}
    return {
        "Market": market_size(market.capacity, len(market.fares), market.arrivals),
        "Values": how,
    }


def figure(value: float, error: float, digits: int, unit: str = "") -> str:
    """A number, with its standard error if it has one."""
    return number(value, digits, unit) + (f" (se {number(error, digits)})" if error > 0 else "")


def figures(rows: pd.DataFrame, column: str, digits: int = 2) -> list[str]:
    """A column of money, or of percentages, with the standard errors that the table has for it."""
    unit = "%" if column.endswith("_pct") else ""
    errors = rows[stderr_of(column)]
    return [figure(*pair, digits, unit) for pair in zip(rows[column], errors, strict=True)]


def stderr_of(column: str) -> str:
    """The name of the column that holds another's standard errors."""
    if column.endswith("_pct"):
        return column.removesuffix("_pct") + "_stderr_pct"
    return "stderr" if column == "revenue" else f"{column}_stderr"


def by_cell(table: pd.DataFrame, heads: Iterable[str], column: str) -> list[tuple[str, Any]]:
    """Policies down the side, and a column for each cell. `heads` names each row's cell."""
    digits = 2 if column.endswith("_pct") else money_digits(*table["revenue"])
    cells = table.groupby(pd.Series(heads, table.index), sort=False)
    policies = table["policy"].unique()
    return [("Policy", policies), *((head, figures(rows, column, digits)) for head, rows in cells)]


def ranking(summary: pd.DataFrame, of: str, *first: tuple[str, Sequence[str]]) -> Table:
    """Each policy's mean and worst gap or regret, in the order given."""
    columns = [
        ("Policy", summary["policy"]),
        *first,
        (f"Mean {of}", numbers(summary[f"mean_{of}_pct"], 2, "%")),
        (f"Worst {of}", figures(summary, f"worst_{of}_pct")),
        ("Worst at", summary[f"worst_{of}_at"].where(summary[f"worst_{of}_pct"] >= 0.005, "-")),
    ]
    return Table("From the most robust policy down", columns, MEANING[of])
