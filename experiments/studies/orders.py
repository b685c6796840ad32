"""Which policy holds up when customers come in another order than planned? (Section 8.3.)

study_orders("two-fares").summary
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from experiments.files import PathLike
from experiments.report.content import Chart, Table
from experiments.results.text import money_digits
from experiments.running.workers import Workers
from experiments.scenario.scenario import Scenario, Source, as_scenario
from experiments.studies import charts, showing, tables
from experiments.studies.cell import Cell, Sampling, planned, value_cell
from experiments.studies.grid import Grid
from experiments.studies.study import Study
from experiments.studies.sweep import Values, sweep
from policies import FCFS, Fixed
from policies.static.base import Static
from sim.order import ORDERS, order_name, strength

SAME_LEVELS = "same levels"


def study_orders(
    scenario: Source,
    policies: Any = None,
    *,
    orders: Values | None = None,
    capacity: int | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Study:
    """Value every policy, static ones under both nestings, in each of some `orders`.

    Those are names or strengths, by default -1 to 1 in steps of 0.25, and always include `mixed`.
    The most robust policy is the one whose worst regret is least.
    """
    given = as_scenario(scenario, policies, capacity)
    setup = Scenario(market := given.market, both_nestings(given.policies))
    asked = sweep("-1:1:0.25" if orders is None else orders, "order", lambda v, _: strength(v))
    strengths = sorted({0.0, *asked})
    sampling = Sampling(seed, replications, precision).suited_to(market)
    settings = {"study": "orders", "files": setup.files(), "orders": strengths}
    settings |= sampling.settings()
    grid = Grid(settings, Workers(workers, scheduler), out, force, progress)

    plans = planned(setup.policies, market)
    cells = grid.run(value_cell, [Cell(market, plans, sampling, each) for each in strengths])
    table = tables.tidy([{"order": _name(each), "strength": each} for each in strengths], cells)
    nestings = {plan.name: getattr(plan.policy, "nesting", None) for plan in plans}
    table.insert(3, "nesting", table["policy"].map(nestings))
    summary = pd.DataFrame(_summarise(rows) for _, rows in table.groupby("policy", sort=False))
    return grid.finish(
        Study(
            study="orders",
            name=showing.title("arrival order", market),
            finding=_finding(summary),
            answer={
                "most_robust": tables.ranked(summary, "regret")["policy"].iloc[0],
                "highest_worst_case": summary["policy"][summary["worst"].idxmax()],
            },
            facts=showing.facts(table, seed, market),
            seed=seed,
            summary=summary,
            table=table,
            notes=_notes(setup.names) + tables.notes(cells),
            settings=settings,
        )
    )


def both_nestings(policies: Sequence[Any]) -> list[Any]:
    """The policies, each static one followed by its like under the other nesting, if not listed."""
    statics = [each for each in policies if isinstance(each, Static) and type(each) is not FCFS]
    listed, found = [replace(each, name="") for each in statics], []
    for policy in policies:
        found.append(policy)
        if any(policy is each for each in statics):
            other = "standard" if policy.nesting == "theft" else "theft"
            if (twin := replace(policy, name="", nesting=other)) not in listed:
                label = f"{SAME_LEVELS}, {other}" if isinstance(policy, Fixed) else other
                found.append(replace(twin, name=f"{policy.name} ({label})"))
                listed.append(twin)
    return found


def _name(order: float) -> str:
    return name if isinstance(name := order_name(order), str) else f"{order:+.15g}"


def _summarise(rows: pd.DataFrame) -> dict[str, Any]:
    mixed, worst = rows[rows["strength"] == 0].iloc[0], rows.loc[rows["revenue"].idxmin()]
    if mixed["revenue"] - worst["revenue"] <= 1e-7 * abs(mixed["revenue"]):
        worst = mixed  # That small, it is the error of integration.
    return {
        "policy": mixed["policy"],
        "nesting": mixed["nesting"],
        "mixed": mixed["revenue"],
        "mixed_stderr": mixed["stderr"],
        "worst": worst["revenue"],
        "worst_stderr": worst["stderr"],
        "worst_at": worst["order"],
        "loss": mixed["revenue"] - worst["revenue"],
        # The two cells share customers; the sum bounds the error whatever their correlation.
        "loss_stderr": (mixed["stderr"] + worst["stderr"]) * (worst is not mixed),
        **tables.shortfall(rows, "regret", rows["order"]),
        "method": tables.method(rows),
    }


def _finding(summary: pd.DataFrame) -> str:
    rows, digits = summary.set_index("policy"), money_digits(*summary["mixed"])
    best, safest = tables.ranked(rows, "regret").index[0], rows["worst"].idxmax()

    def shown(name: str, column: str, digits: int = digits) -> str:
        return showing.figure(rows.at[name, column], 0, digits, "%" * column.endswith("_pct"))

    frail, steady = rows["loss"].idxmax(), rows["loss"].idxmin()
    losses = (
        f"Against mixed arrivals, {frail} loses the most: {shown(frail, 'loss')} at order "
        f"{rows.at[frail, 'worst_at']}."
    )
    losses += f" {steady} loses the least: {shown(steady, 'loss')}." * (steady != frail)
    behind = f"more than {shown(best, 'worst_regret_pct', 2)} behind the best one listed"
    behind = behind if rows.at[best, "worst_regret_pct"] else "behind another one listed"
    floor = f" The highest worst case is that of {safest}, {shown(safest, 'worst')}."
    return (
        f"The most robust policy is {best}: in no order is it {behind}."
        f"{tables.close_call(summary, 'regret')}{floor * (safest != best)} "
        f"{losses if rows['loss'].any() else ''}"
    ).strip()


def _notes(names: Sequence[str]) -> list[str]:
    note = (
        f'A policy marked "{SAME_LEVELS}" keeps the numbers of a fixed policy under the other '
        "nesting. That is a different control, not a conversion by equation (24)."
    )
    return [note] * any(f"({SAME_LEVELS}, " in name for name in names)


def exhibits(study: Study) -> list[Chart | Table]:
    """The study's charts and tables."""
    table, rows = study.table, tables.ranked(study.summary, "regret")
    digits, named = money_digits(*table["revenue"]), table[table["order"].isin(ORDERS)]
    ticks = {value: name for name, value in ORDERS.items()}
    draw = partial(charts.lines, {"Arrival order, by fare wanted": table}, "strength", ticks=ticks)
    ranking = {
        "Policy": rows["policy"],
        "Worst regret": showing.figures(rows, "worst_regret_pct"),
        "Worst case": showing.figures(rows, "worst", digits),
        "At order": rows["worst_at"],
        "Below mixed": showing.figures(rows, "loss", digits),
    }
    return [
        Chart(
            "regret",
            "Regret by arrival order",
            f"{showing.MEANING['regret']} A robust policy stays low throughout. {charts.INTERVALS}",
            partial(draw, "regret_pct", "Behind the best policy listed"),
        ),
        Table("From the most robust policy down", ranking, showing.MEANING["regret"]),
        Chart(
            "revenue",
            "Revenue by arrival order",
            f"Towards the right, customers who want cheap fares come first. {charts.INTERVALS}",
            partial(draw, "revenue", "Revenue per departure"),
        ),
        Table("Revenue", showing.by_cell(named, named["order"], "revenue")),
        Table(
            "Revenue in every order", showing.by_cell(table, table["order"], "revenue"), folded=True
        ),
    ]
