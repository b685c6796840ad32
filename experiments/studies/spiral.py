"""Does a seller who forecasts from its own sales spiral down? (Cooper et al., 2006; section 1.)

study_spiral("buy-down").summary
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from experiments.files import PathLike
from experiments.fitting.models import FAMILIES
from experiments.plans import gap_pct
from experiments.report.content import Chart, Table
from experiments.results.text import count, market_size
from experiments.running.workers import Workers
from experiments.scenario.scenario import Scenario, Source, as_scenario
from experiments.studies import showing, spiral_showing
from experiments.studies.grid import Grid
from experiments.studies.spiral_history import (
    CHOICE,
    MOST_DEPARTURES,
    RAW,
    History,
    run_history,
    trials,
)
from experiments.studies.spiral_sellers import Briefing
from experiments.studies.study import Study
from policies import EMSRb
from policies.optimum import optimum
from sim import InputError, Market, checks
from sim.arrays import Floats

MOST_HISTORIES = 1000
LEAST_SMOOTHING = 1 / MOST_DEPARTURES
MOST_SMOOTHING = 0.5
"""Beyond it, a moment's sales on one departure can be unconstrained to any size."""


def study_spiral(
    scenario: Source = "buy-down",
    *,
    departures: int = 40,
    histories: int = 12,
    smoothing: float = 0.15,
    model: str = "gam",
    nesting: str = "standard",
    capacity: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Study:
    """Follow three sellers through successive `departures`, in independent `histories`.

    Two run EMSR-b, on raw sales and on unconstrained demand, and give their latest departure the
    weight `smoothing`. One fits a choice `model` to all of its records. The scenario's own policies
    take no part.
    """
    market = as_scenario(scenario, [EMSRb()], capacity).market
    if len(market.fares) < 2:
        raise InputError("needs at least two, or there is nothing to protect", "fares")
    Briefing.of(market)
    how: dict[str, Any] = {
        "departures": checks.whole(departures, "departures", 2, MOST_DEPARTURES),
        "smoothing": _smoothing(smoothing),
        "model": checks.one_of(model, "model", FAMILIES, "model"),
        "nesting": (rule := EMSRb(nesting=nesting)).nesting,
        "seed": checks.whole(seed, "seed"),
    }
    histories = checks.whole(histories, "histories", 2, MOST_HISTORIES)
    settings: dict[str, Any] = {"study": "spiral", "files": Scenario(market, [rule]).files()}
    settings |= {"histories": histories, **how}
    grid = Grid(settings, Workers(workers, scheduler), out, force, progress)

    cells = grid.run(run_history, [History(market, number=n, **how) for n in range(histories)])
    best = optimum(market)
    table, summary = _tables(cells, best.optimal)
    lasting = _settled(how["departures"])
    return grid.finish(
        Study(
            study="spiral",
            name=showing.title("spiral-down", market),
            finding=spiral_showing.finding(summary, histories, how["departures"], lasting),
            answer={
                "sinking": list(summary["policy"][spiral_showing.sign(summary, histories) < 0]),
                "best": summary["policy"][summary["last"].idxmax()],
                "optimal": best.optimal,
                "fares": list(market.names),
            },
            facts=_facts(market, table, settings),
            seed=how["seed"],
            summary=summary,
            table=table,
            notes=[*best.notes, *_notes(market, cells)],
            settings=settings,
        )
    )


def exhibits(study: Study) -> list[Chart | Table]:
    """The study's charts and tables."""
    return spiral_showing.exhibits(study, _settled(study.settings["departures"]))


def _smoothing(given: object) -> float:
    if (smoothing := checks.positive(given, "smoothing", MOST_SMOOTHING)) < LEAST_SMOOTHING:
        raise InputError(f"must be at least {LEAST_SMOOTHING:g}, but is {smoothing:g}", "smoothing")
    return smoothing


def _settled(departures: int) -> int:
    """How many of the last departures the summary averages."""
    return max(departures // 4, 1)


def _mean(name: str, values: Floats) -> dict[str, Any]:
    """The mean over histories, which are the first axis, and its standard error."""
    error = (values - values[0]).std(axis=0, ddof=1) / len(values) ** 0.5  # Exactly 0 if all agree.
    return {name: values.mean(axis=0).tolist(), showing.stderr_of(name): error.tolist()}


def _gaps(optimal: float | None, revenue: Floats) -> dict[str, Any]:
    error = _mean("revenue", revenue)["stderr"]
    loss = (optimal or 0) - float(revenue.mean())
    return {"gap_pct": gap_pct(optimal, loss), "gap_stderr_pct": gap_pct(optimal, error)}


def _tables(cells: Sequence[Any], optimal: float | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    def gather(name: str, key: str) -> Any:
        return np.array([[row[key] for row in cell[name]] for cell in cells])

    rows, summary, lasting = [], [], _settled(len(cells[0][RAW]))
    raw = gather(RAW, "revenue")[:, -lasting:].mean(axis=1)
    for name in cells[0]:
        revenue, protect = gather(name, "revenue"), gather(name, "protect")
        simulated = gather(name, "why_simulated").astype(bool).any(axis=0)
        rows += [
            {"departure": at + 1, "policy": name}
            | _mean("revenue", revenue[:, at])
            | {"method": "simulated" if simulated[at] else "exact"}
            | _gaps(optimal, revenue[:, at])
            | _mean("protect", protect[:, at])
            for at in range(revenue.shape[1])
        ]
        last = revenue[:, -lasting:].mean(axis=1)
        summary.append(
            {"policy": name}
            | _mean("first", revenue[:, 0])
            | _mean("last", last)
            | _mean("change", last - revenue[:, 0])
            | _mean("over_raw", last - raw)
            | _gaps(optimal, last)
            | {"first_protect": protect[0, 0].tolist()}
            | _mean("last_protect", protect[:, -lasting:].mean(axis=1))
        )
    kinds = {"gap_pct": float, "gap_stderr_pct": float}
    table = pd.DataFrame(rows).sort_values("departure", kind="stable", ignore_index=True)
    return table.astype(kinds), pd.DataFrame(summary).astype(kinds)


def _facts(market: Market, table: pd.DataFrame, settings: dict[str, Any]) -> dict[str, str]:
    how = "each plan is valued exactly"
    if (table["method"] == "simulated").any():
        how = f"plans are valued on {count(trials(market), 'further departure')} in each history"
    return {
        "Market": market_size(market.capacity, len(market.fares), market.arrivals),
        "Sellers": "emsr-b on raw sales, emsr-b on unconstrained demand, and choice-emsr on a "
        f"fitted {settings['model']} model; {settings['nesting']} nesting, smoothing "
        f"{settings['smoothing']:g}",
        "Values": f"means of {settings['histories']:,} histories with seed {settings['seed']}; "
        f"{how}; se is a standard error",
    }


def _notes(market: Market, cells: Sequence[Any]) -> list[str]:
    rows = (row for cell in cells for seller in cell.values() for row in seller)
    reasons = [row["why_simulated"] for row in rows if row["why_simulated"]]
    notes = [
        "All start from the demand that each fare would have if nobody could buy down, and are "
        "told the booking curves. The choice model is also told the market share, "
        f"{Briefing.of(market).share:.1%}.",
        *(f"Simulated, because {reason}." for reason in reasons[:1]),
    ]
    if blind := sum(not cell[CHOICE][-1]["offers_varied"] for cell in cells):
        notes.append(
            f"In {blind:,} of the histories the offer never varied, so no choice model could be "
            "fitted, and that seller went on with emsr-b on unconstrained demand."
        )
    if len(market.timeline.spans) > 1:
        notes.append(
            "The mix of customers changes over time, but one choice model is fitted to them all, "
            "so it takes part of that change for substitution."
        )
    if market.demand_cv:
        notes.append(
            "Busy departures close fares sooner, which the unconstraining and the fit ignore, so "
            "both understate the demand for fares that close."
        )
    return notes
