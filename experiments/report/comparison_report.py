"""The report of `compare`."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from experiments.comparison_text import operations, revenues
from experiments.report import findings, policy_charts
from experiments.report.content import Chart, Report, Table
from experiments.report.market_charts import market_charts
from experiments.report.shared import gap_title, market_facts, protection_levels
from experiments.report.style import Palette
from experiments.results.text import count, money_digits, numbers
from experiments.running.tally import SAMPLE

if TYPE_CHECKING:
    from experiments.comparison import Comparison


def comparison_report(result: "Comparison") -> Report:
    """What each policy earns, then how it sells, then the theory of the market."""
    rows, fares = result.policies, list(result.sales["fare"].unique())
    palette, digits = Palette(rows["name"]), money_digits(*rows["mean"])
    order = result.order if isinstance(result.order, str) else f"{result.order:+g}"
    facts = market_facts(result, len(fares), digits) | {
        "Departures": f"{result.replications:,}",
        "Seed": str(result.seed),
        "Arrival order": order,
    }
    remark = ""
    if "truth.toml" in result.settings.get("files", ()):
        facts["Policies plan on"] = "another market"
        remark = "Here dp knows the true market, which the policies compared do not."
    blocks: list[Chart | Table] = [
        _gaps(result, palette),
        _revenue(result, digits),
        *_spread(result, palette),
        *_selling(result, palette, fares, digits),
        *market_charts(result.details, fares, not result.approximate, remark),
        *protection_levels(rows),
        *_appendix(result, digits),
    ]
    title = f"Policies compared: {result.name}" if result.name else "Policies compared"
    finding = findings.of_comparison(result)
    too_large = ["The market is too large to replay for booking curves and a timeline."]
    notes = [
        *result.notes,
        *too_large * ("timeline" not in result.details and bool(result.details)),
    ]
    return Report(title, finding, facts, blocks, notes, result.warnings)


def paired_gaps(result: "Comparison") -> tuple[pd.DataFrame, str | None]:
    """Each policy's `gap` with a 95% interval from `low` to `high`, and the intervals' anchor.

    An interval is that of the paired difference from the anchor, added to the anchor's own gap.
    A policy without an exact value was paired with the optimum itself, where there is one.
    """
    rows = result.policies.set_index("name")
    gap = rows["behind_best_pct" if result.optimal is None else "gap_pct"]
    margin = rows["gap_stderr_pct"] * stdtrit(result.replications - 1, 0.975)
    found = pd.DataFrame({"gap": gap, "low": gap - margin, "high": gap + margin})
    if result.optimal is None:
        anchored = rows.index
        anchor = rows["exact" if rows["exact"].notna().all() else "mean"].idxmax()
        whole = abs(rows["exact"].fillna(rows["mean"])[anchor])
    else:
        anchored, whole = rows.index[rows["exact"].notna()], result.optimal
        anchor = rows["exact"].idxmax() if len(anchored) else None
    found.loc[anchored, ["low", "high"]] = np.nan
    for pair in result.differences.itertuples() if whole else ():
        other, sign = (pair.versus, 1) if pair.policy == anchor else (pair.policy, -1)
        if anchor in (pair.policy, pair.versus) and other in anchored:
            ends = sign * 100 * np.array([pair.ci_low, pair.ci_high]) / whole
            found.loc[other, ["low", "high"]] = gap[anchor] + np.sort(ends)
    return found.reset_index(), anchor if len(anchored) > 1 else None


def _gaps(result: "Comparison", palette: Palette) -> Chart:
    rows, anchor = paired_gaps(result)
    exact = result.policies["exact"].notna()
    caption = "Shorter is better. The bars are " + (
        "exact." if exact.all() else "exact where possible." if exact.any() else "simulated."
    )
    if rows["low"].notna().any():
        caption += " The intervals come from selling to the same simulated customers"
        caption += f" as {anchor}." if anchor else " as dp."
    draw = partial(policy_charts.gaps, rows=rows, palette=palette)
    return Chart("gaps", gap_title(result), caption, draw)


def _revenue(result: "Comparison", digits: int) -> Table:
    heads = {"Revenue": "Simulated", "+/- 95%": "± 95%", "5th pct": "5th percentile"}
    columns = {heads.get(head, head): cells for head, cells in revenues(result, digits).items()}
    caption = "An exact value has no sampling error, and checks the simulation."
    return Table("Revenue per departure", columns, caption)


def _spread(result: "Comparison", palette: Palette) -> list[Chart]:
    if (table := result.details.get("revenue_percentiles")) is None:
        return []
    means = result.policies.set_index("name")["mean"]
    sample = count(min(result.replications, SAMPLE), "departure")
    caption = f"What a single departure may bring, from {sample}."
    draw = partial(policy_charts.revenues, table=table, means=means, palette=palette)
    return [Chart("revenues", "The spread of revenue", caption, draw)]


def _selling(
    result: "Comparison", palette: Palette, fares: list[str], digits: int
) -> list[Chart | Table]:
    rows, seats = result.policies, result.capacity
    columns = operations(rows, digits)
    terms = (
        "Buy-up is the share of sales made above the buyer's first choice. Spill is the share of "
        "the seats wanted, with every fare open, whose customers bought nothing."
    )
    caption = "Every sale counts, even if it is cancelled later. The dashed line is the capacity."
    draw = partial(policy_charts.fare_mix, sales=result.sales, capacity=seats)
    blocks: list[Chart | Table] = [
        Chart("fare_mix", "Fare mix", caption, draw),
        Table("Seats and fares", columns, terms),
    ]
    if (curves := result.details.get("booking_curves")) is not None:
        sample = count(curves["departures"].max(), "departure")
        caption = f"Bookings held, on average over the first {sample} of the run."
        draw = partial(policy_charts.booking_curves, table=curves, capacity=seats, palette=palette)
        blocks.append(Chart("booking_curves", "Booking curves", caption, draw))
    if (timeline := result.details.get("timeline")) is not None:
        caption = (
            "The run's first departure, with the same customers for every policy. Each fare has a "
            "lane, the dearest on top. A change shows from the next customer or checkpoint."
        )
        draw = partial(policy_charts.timeline, table=timeline, fare_names=fares)
        blocks.append(Chart("timeline", "Open fares on one departure", caption, draw))
    return blocks


def _appendix(result: "Comparison", digits: int) -> list[Table]:
    pairs, by_fare = result.differences, result.sales.groupby("fare", sort=False)["seats"]
    sales = [("Policy", result.policies["name"]), *((f, numbers(s)) for f, s in by_fare)]
    columns = {
        "Policy": pairs["policy"],
        "Against": pairs["versus"],
        "Earns more": numbers(pairs["mean"], digits),
        "± 95%": numbers(pairs["ci_high"] - pairs["mean"], digits),
        "Exact": numbers(pairs["exact"], digits),
    }
    caption = "On the same customers. Each interval stands alone, so about 1 in 20 will miss."
    return [
        Table("Seats sold at each fare", sales, folded=True),
        *[Table("Every pair of policies", columns, caption, 2, folded=True)] * bool(len(pairs)),
    ]
