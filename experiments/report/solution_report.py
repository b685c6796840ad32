"""The report of `solve`."""

from functools import partial
from typing import TYPE_CHECKING

from experiments.report import findings, policy_charts
from experiments.report.content import Chart, Report, Table
from experiments.report.market_charts import market_charts
from experiments.report.shared import gap_title, market_facts, protection_levels
from experiments.report.style import Palette
from experiments.results.text import money_digits, number, numbers
from experiments.tracing import offer_text

if TYPE_CHECKING:
    from experiments.solution import Solution


def solution_report(result: "Solution") -> Report:
    """What each policy is worth, then the offers and bid prices behind the best."""
    rows, fares = result.policies, list(result.fares)
    digits = money_digits(result.dp, result.upper_bound, *rows["exact"])
    facts = market_facts(result, len(fares), digits)
    periods = f", {result.periods:,} periods" if result.periods else ""
    if result.dp is not None and (periods or result.optimal is None):
        facts[f"dp{periods}"] = number(result.dp, digits)
    if result.unidirectional_dp is not None:
        facts[f"unidirectional-dp{periods}"] = number(result.unidirectional_dp, digits)
    facts["One more seat, fluid"] = number(result.dual_price, digits)
    columns = {"Policy": rows["name"], "Exact": numbers(rows["exact"], digits)}
    if result.optimal is not None:
        columns["Gap"] = numbers(rows["gap_pct"], 2, "%")
    if rows["overbook"].any():
        columns["Overbooks up to"] = numbers(rows["overbook"], 0)
    proven = result.optimal is not None and not result.approximate
    blocks: list[Chart | Table] = [
        *_gaps(result),
        Table("Revenue per departure", columns, "Expected values, in continuous time."),
        *market_charts(result.details, fares, proven),
        *_efficient_sets(result),
        *protection_levels(rows),
        *_booking_limits(result),
    ]
    title = f"Market solved: {result.name}" if result.name else "Market solved"
    return Report(title, findings.of_solution(result), facts, blocks, result.notes)


def _gaps(result: "Solution") -> list[Chart]:
    rows, palette = result.policies.dropna(subset="exact"), Palette(result.policies["name"])
    gap, best = rows["gap_pct"], rows["exact"].max()
    if result.optimal is None:
        gap = 100 * (best - rows["exact"]) / abs(best)
    rows = rows[["name"]].assign(gap=gap).dropna()
    caption = "Shorter is better. Only policies with an exact value are shown."
    draw = partial(policy_charts.gaps, rows=rows, palette=palette)
    return [Chart("gaps", gap_title(result), caption, draw)] if len(rows) else []


def _efficient_sets(result: "Solution") -> list[Table]:
    sets = result.efficient_sets
    columns = {
        "Open fares": [offer_text(offer, list(result.fares)) for offer in sets["fares"]],
        "Chance of a sale": numbers(100 * sets["sale_probability"], 1, "%"),
        "Revenue": numbers(sets["revenue"], 2),
        "Average fare": numbers(sets["average_fare"], 2),
        "Marginal revenue": numbers(sets["marginal_revenue"], 2),
    }
    caption = "For one customer, at departure. Y..K stands for every fare from Y to K."
    return [Table("Efficient sets", columns, caption)] if len(sets) else []


def _booking_limits(result: "Solution") -> list[Table]:
    rows = result.booking_limits
    columns = {
        "Policy": rows["policy"],
        "Nesting": rows["nesting"],
        "Open fares": [offer_text(offer, list(result.fares)) for offer in rows["fares"]],
        "Seats kept from it": rows["protected_from"],
        "Booking limit": rows["booking_limit"],
    }
    return [Table("Booking limits", columns, left=3, folded=True)] if len(rows) else []
