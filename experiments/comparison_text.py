"""A comparison, for the terminal."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from experiments.results.text import (
    count,
    market_size,
    money_digits,
    number,
    numbers,
    paragraph,
    sections,
    table,
)

if TYPE_CHECKING:
    from experiments.comparison import Comparison


def comparison_text(result: "Comparison") -> str:
    """The heading, then revenue, paired differences, the seats behind them, and any warnings."""
    digits = money_digits(*result.policies["mean"])
    return sections(
        _heading(result, digits),
        table(revenues(result, digits)),
        _differences(result, digits),
        table(operations(result.policies, digits)),
        _sales(result),
        protection_levels(result.policies),
        "\n".join(paragraph(warning, "WARNING: ") for warning in result.warnings),
        notes=result.notes,
    )


def yardsticks(approximate: bool, digits: int, **values: float | None) -> str:
    """`Optimal 20,666.9   Upper bound 21,333.3`, leaving out what is not known."""
    known = [
        f"{label.replace('_', ' ').capitalize()} {number(value, digits)}"
        for label, value in values.items()
        if value is not None
    ]
    return "   ".join(known) + "   (approximate)" * (approximate and bool(known))


def protection_levels(policies: pd.DataFrame) -> str:
    """The levels of the policies that protect any seats."""
    rows = [
        row for row in policies.itertuples() if isinstance(row.protect, list) and any(row.protect)
    ]
    columns = {"Policy": [row.name for row in rows]}
    columns["Seats protected for the 1, 2, ... dearest fares"] = [
        ", ".join(map(str, row.protect)) for row in rows
    ]
    return table(columns, left=2) if rows else ""


def _heading(result: "Comparison", digits: int) -> str:
    fares = result.sales["fare"].nunique()
    market = market_size(result.capacity, fares, result.arrivals, "expected customer")
    order = result.order if isinstance(result.order, str) else f"order {result.order:+g}"
    lines = [
        paragraph(f"{result.name}: {market}" if result.name else market),
        f"{count(result.replications, 'departure')}, seed {result.seed}, {order} arrivals",
        yardsticks(
            result.approximate, digits, optimal=result.optimal, upper_bound=result.upper_bound
        ),
    ]
    return "\n".join(line for line in lines if line)


def revenues(result: "Comparison", digits: int) -> dict[str, Any]:
    """The columns that say what each policy earns."""
    rows = result.policies
    gap = ("Behind best", "behind_best_pct") if result.optimal is None else ("Gap", "gap_pct")
    return {
        "Policy": rows["name"],
        "Revenue": numbers(rows["mean"], digits),
        "+/- 95%": numbers(rows["ci_high"] - rows["mean"], digits),
        "Exact": numbers(rows["exact"], digits),
        gap[0]: numbers(rows[gap[1]], 2, "%"),
        "SD": numbers(rows["sd"], digits - 1),
        "5th pct": numbers(rows["p05"], digits - 1),
    }


def _differences(result: "Comparison", digits: int) -> str:
    """Each policy against the next best, which settles the ranking."""
    ranked = result.policies.sort_values("mean", ascending=False, kind="stable")["name"]
    if len(ranked) < 2:
        return ""
    rows = result.differences.set_index(["policy", "versus"]).loc[list(pairwise(ranked))]
    columns = {
        "Same customers:": rows.index.get_level_values(0),
        "against": rows.index.get_level_values(1),
        "earns more": numbers(rows["mean"], digits),
        "+/- 95%": numbers(rows["ci_high"] - rows["mean"], digits),
        "Exact": numbers(rows["exact"], digits),
    }
    return table(columns, left=2)


def operations(rows: pd.DataFrame, digits: int) -> dict[str, Any]:
    """The columns that say how each policy fills its seats."""
    columns = {
        "Policy": rows["name"],
        "Load factor": numbers(100 * rows["load_factor"], 1, "%"),
        "Avg fare": numbers(rows["average_fare"], digits),
        "Buy-up": numbers(100 * rows["buy_up"], 1, "%"),
        "Spill": numbers(100 * rows["spill"], 1, "%"),
    }
    if (rows["overbook"] != 0).any():
        columns["Denied/10,000"] = numbers(rows["denied_per_10000"])
    return columns


def _sales(result: "Comparison") -> str:
    by_fare = result.sales.groupby("fare", sort=False)["seats"]
    columns = [(fare, numbers(seats)) for fare, seats in by_fare]
    return table([("Seats sold", result.policies["name"]), *columns])
