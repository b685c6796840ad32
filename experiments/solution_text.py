"""A solved market, for the terminal."""

from typing import TYPE_CHECKING

from experiments.comparison_text import protection_levels, yardsticks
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
from experiments.tracing import offer_text

if TYPE_CHECKING:
    from experiments.solution import Solution


def solution_text(result: "Solution") -> str:
    """The values, the efficient sets at departure, and the policies."""
    digits = money_digits(result.dp, result.upper_bound, *result.policies["exact"])
    market = market_size(result.capacity, len(result.fares), result.arrivals, "expected customer")
    values = (
        f"dp {number(result.dp, digits)}   "
        f"unidirectional-dp {number(result.unidirectional_dp, digits)}   "
        + yardsticks(result.approximate, digits, upper_bound=result.upper_bound)
    )
    time = count(result.periods, "period") if result.periods else "Continuous time"
    heading = [
        paragraph(f"{result.name}: {market}" if result.name else market),
        paragraph(values),
        f"{time}. One more seat is worth {number(result.dual_price, digits)} in the fluid program.",
    ]
    rows, sets, spans = result.policies, result.efficient_sets, result.spans["end"].nunique()
    frontier = {
        "Efficient set": [offer_text(offer, list(result.fares)) for offer in sets["fares"]],
        "Sale chance": numbers(100 * sets["sale_probability"], 1, "%"),
        "Revenue": numbers(sets["revenue"], 2),
        "Avg fare": numbers(sets["average_fare"], 2),
        "Marginal revenue": numbers(sets["marginal_revenue"], 2),
    }
    policies = {
        "Policy": rows["name"],
        "Exact": numbers(rows["exact"], digits),
        "Gap": numbers(rows["gap_pct"], 2, "%"),
    }
    if rows["overbook"].any():
        policies["Overbooks up to"] = numbers(rows["overbook"], 0)
    changing = (
        f"These efficient sets hold at departure; --json gives those of {spans} spans of time."
    )
    return sections(
        "\n".join(heading),
        table(frontier) if len(sets) else "No offer earns anything.",
        table(policies),
        protection_levels(rows),
        _other_limits(result),
        notes=[*result.notes, *[changing] * (spans > 1)],
    )


def _other_limits(result: "Solution") -> str:
    """The booking limits of static policies whose sets are not runs of the dearest fares."""
    without = result.policies["name"][result.policies["protect"].isna()]
    rows = result.booking_limits[result.booking_limits["policy"].isin(without)]
    columns = {
        "Policy": rows["policy"].mask(rows["policy"].duplicated(), ""),
        "Offer": [offer_text(offer, list(result.fares)) for offer in rows["fares"]],
        "Seats kept from it": rows["protected_from"],
        "Booking limit": rows["booking_limit"],
    }
    return table(columns, left=2) if len(rows) else ""
