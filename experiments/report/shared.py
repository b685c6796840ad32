"""The parts that the reports of `compare` and `solve` have in common."""

from typing import TYPE_CHECKING

import pandas as pd

from experiments.report.content import Table
from experiments.results.text import number

if TYPE_CHECKING:
    from experiments.comparison import Comparison
    from experiments.solution import Solution


def market_facts(result: "Comparison | Solution", fares: int, digits: int) -> dict[str, str]:
    """The market's size, and the yardsticks that are known."""
    facts = {
        "Seats": f"{result.capacity:,}",
        "Fares": str(fares),
        "Expected customers": f"{round(result.arrivals, 1):,.15g}",
    }
    names = ("dp, approximate", "Fluid, approximate")
    names = names if result.approximate else ("Optimum", "Upper bound")
    values = zip(names, (result.optimal, result.upper_bound), strict=True)
    return facts | {name: number(value, digits) for name, value in values if value is not None}


def gap_title(result: "Comparison | Solution") -> str:
    """What the gaps are measured from."""
    if result.optimal is None:
        return "Gap to the best policy here"
    return "Gap to dp" if result.approximate else "Gap to the optimum"


def protection_levels(policies: pd.DataFrame) -> list[Table]:
    """A table of the policies that protect any seats, if there are some."""
    rows = [r for r in policies.itertuples() if isinstance(r.protect, list) and any(r.protect)]
    if not rows:
        return []
    levels = zip(*(row.protect for row in rows), strict=True)
    columns = [("Policy", [row.name for row in rows])]
    columns += [(str(k), [f"{n:,}" for n in seats]) for k, seats in enumerate(levels, 1)]
    caption = "The seats kept for the 1, 2, … dearest fares."
    return [Table("Protection levels", columns, caption)]
