"""How do revenue and gaps change as seats become scarce? (Tables 7 to 9, for any market.)

study_capacity("three-fares", capacities=range(4, 30, 2)).table
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from experiments.files import PathLike
from experiments.report.content import Chart, Table
from experiments.results.text import count, money_digits, numbers
from experiments.running.workers import Workers
from experiments.scenario.scenario import Source, as_scenario
from experiments.studies import charts, showing, tables
from experiments.studies.cell import Cell, Sampling, value_cell
from experiments.studies.grid import Grid
from experiments.studies.study import Study
from experiments.studies.sweep import Values, sweep
from experiments.studies.truths import seats_wanted
from sim import InputError, Market, checks, limits
from sim.errors import inside

FACTOR = "Demand factor (seats wanted per seat)"
DEMAND_FACTOR = "the seats that would sell with every fare open, over the capacity"
LEVELS = "Seats protected for the 1, 2, ... dearest fares"


def study_capacity(
    scenario: Source,
    policies: Any = None,
    *,
    capacities: Values | None = None,
    demand_factors: Values | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Study:
    """Plan and value every policy at each of some `capacities`, by default around the scenario's.

    `demand_factors` scale the arrivals instead, at one capacity. A demand factor is the seats
    that would sell with every fare open and no limit, over the capacity.
    """
    setup = as_scenario(scenario, policies)
    sampling = Sampling(seed, replications, precision).suited_to(setup.market)
    markets, factors = _markets(setup.market, capacities, demand_factors)
    settings = {
        "study": "capacity",
        "files": setup.files(),
        "capacities": sorted({market.capacity for market in markets}),
        "demand_factors": factors,
        **sampling.settings(),
    }
    grid = Grid(settings, Workers(workers, scheduler), out, force, progress)

    cells = grid.run(value_cell, [Cell(market, setup.policies, sampling) for market in markets])
    factors = factors or [seats_wanted(market) / market.capacity for market in markets]
    places = [
        {"capacity": market.capacity, "demand_factor": factor, "arrivals": market.arrivals}
        for market, factor in zip(markets, factors, strict=True)
    ]
    table = tables.tidy(places, cells)
    seats = table["capacity"].map(partial(count, noun="seat"))
    at = seats if demand_factors is None else table["demand_factor"].map("factor {:.15g}".format)
    summary, of = tables.summarise(table, at), tables.measure(table)
    return grid.finish(
        Study(
            study="capacity",
            name=showing.title("capacity and demand", setup.market),
            finding=_finding(summary, of),
            answer={"most_robust": tables.ranked(summary, of)["policy"].iloc[0], "measure": of},
            facts=showing.facts(table, seed, setup.market),
            seed=seed,
            summary=summary,
            table=table,
            notes=tables.notes(cells),
            settings=settings,
        )
    )


def _markets(
    market: Market, capacities: Values | None, demand_factors: Values | None
) -> tuple[list[Market], list[float] | None]:
    """The markets to study, and the checked demand factors if those were given."""
    step = max(int(float(f"{market.capacity / 8:.1g}")), 1)
    around = range(market.capacity - 6 * step, market.capacity + 5 * step, step)
    if capacities is None and demand_factors is None:
        capacities = [each for each in around if 0 < each <= limits.CAPACITY]
    check = partial(checks.whole, least=1, limit=limits.CAPACITY)
    seats = sweep(market.capacity if capacities is None else capacities, "capacity", check)
    markets = [market.replace(capacity=each) for each in seats]
    if demand_factors is None:
        return markets, None
    if len(markets) > 1:
        raise InputError("cannot be combined with more than one capacity", "demand-factor")
    if not (wanted := seats_wanted(market)):
        raise InputError("needs a market in which somebody buys", "demand-factor")
    factors = sweep(demand_factors, "demand-factor", checks.positive)
    with inside("demand-factor"):
        return [markets[0].scaled(factor * seats[0] / wanted) for factor in factors], factors


def _finding(summary: pd.DataFrame, of: str) -> str:
    rows = tables.ranked(summary, of)
    level, rest = (rows[(rows[f"worst_{of}_pct"].abs() < 0.005) == side] for side in (True, False))
    said = [f"{', '.join(level['policy'])}: level with {showing.YARDSTICK[of]} throughout."]
    said *= len(level) > 0
    sizes, places = showing.figures(rest, f"worst_{of}_pct"), list(rest[f"worst_{of}_at"])
    if len(rest):
        said.append(
            f"{'Next is' if said else 'The closest is'} {rest['policy'].iloc[0]}, at most "
            f"{sizes[0]} behind {showing.YARDSTICK[of]} (at {places[0]})."
        )
    if len(rest) > 1:
        said.append(f"{rest['policy'].iloc[-1]} falls furthest, by {sizes[-1]} at {places[-1]}.")
    return " ".join(said)


def exhibits(study: Study) -> list[Chart | Table]:
    """The study's charts and tables."""
    table, of = study.table, study.answer["measure"]
    by_seats = study.settings["demand_factors"] is None
    x, x_title = ("capacity", "Capacity (seats)") if by_seats else ("demand_factor", FACTOR)
    draw = partial(charts.lines, {x_title: table}, x)
    yardsticks = {"Optimal": "optimal", "Upper bound": "upper_bound"}
    cells, digits = table.drop_duplicates(x), money_digits(*table["revenue"])
    seats = ("Seats", numbers(cells["capacity"], 0))
    factor = ("Factor", numbers(cells["demand_factor"], 2))
    lead = [seats, factor] if by_seats else [factor, seats]
    known = {head: cells[key] for head, key in yardsticks.items() if cells[key].notna().any()}

    def each(rows: pd.DataFrame, show: Callable[[Any], list[str]]) -> list[tuple[str, Any]]:
        return [(name, show(own)) for name, own in rows.groupby("policy", sort=False)]

    revenue = [(head, numbers(column, digits)) for head, column in known.items()]
    revenue += each(table, lambda rows: showing.figures(rows, "revenue", digits))
    gaps = each(table, lambda rows: showing.figures(rows, f"{of}_pct"))
    protects = table["protect"].map(lambda levels: isinstance(levels, list) and any(levels))
    levels = each(table[protects.groupby(table["policy"]).transform("any")], _levels)
    return [
        Chart(
            of,
            f"{of.capitalize()} by {x.replace('_', ' ')}",
            f"{showing.MEANING[of]} Policies plan afresh at each point. {charts.INTERVALS}",
            partial(draw, f"{of}_pct", f"Behind {showing.YARDSTICK[of]}"),
        ),
        showing.ranking(tables.ranked(study.summary, of), of),
        Chart(
            "revenue",
            f"Revenue by {x.replace('_', ' ')}",
            charts.INTERVALS,
            partial(draw, "revenue", "Revenue per departure", references=yardsticks),
        ),
        Table("Revenue", lead + revenue, f"The factor is that of demand: {DEMAND_FACTOR}.", left=0),
        Table(f"{of.capitalize()}s", lead[:1] + gaps, left=0),
        *[Table(LEVELS, lead[:1] + levels, left=1 + len(levels))] * bool(levels),
    ]


def _levels(rows: pd.DataFrame) -> list[str]:
    return [" ".join(map(str, each)) if isinstance(each, list) else "-" for each in rows["protect"]]
