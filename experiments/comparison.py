"""Compare policies by simulation, and check the simulation against exact values.

compare("two-fares", replications=100_000).policies
"""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from experiments import comparison_tables as tables
from experiments.comparison_text import comparison_text
from experiments.files import PathLike
from experiments.plans import check_same_product, make_plans, notes_on
from experiments.report import details
from experiments.report.content import Report
from experiments.results.result import Result
from experiments.running.precision import Precision
from experiments.running.simulation import ENGINES, Simulation
from experiments.running.workers import Workers
from experiments.scenario.scenario import Source, as_scenario
from policies import solve_dp
from sim import InputError, checks, limits
from sim.order import order_name

REPLICATIONS = 10_000


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Comparison(Result):
    """What each policy earns on one market. Amounts are for one departure."""

    kind = "compare"

    capacity: int
    arrivals: float
    optimal: float | None
    upper_bound: float | None
    approximate: bool
    """Whether `optimal` and `upper_bound` rest on approximate efficient sets."""
    replications: int
    seed: int
    order: str | float
    policies: pd.DataFrame
    differences: pd.DataFrame
    """Each pair of policies on the same customers, the one that earned more first."""
    sales: pd.DataFrame
    engines: dict[str, str]
    warnings: list[str]

    def text(self) -> str:
        return comparison_text(self)

    def report(self) -> Report:
        from experiments.report.comparison_report import comparison_report

        return comparison_report(self)


def compare(
    scenario: Source,
    policies: Any = None,
    *,
    capacity: int | None = None,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    order: str | float = "mixed",
    truth: Source | None = None,
    engine: str = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Comparison:
    """Sell the same simulated departures under each policy.

    `policies` and `capacity` replace the scenario's. `precision` takes the place of `replications`
    (10,000 by default): an amount, or a share such as `"0.05%"`, to which every paired difference
    must be known. Policies plan on the scenario, and sell in `truth` if that is given.
    """
    setup = as_scenario(scenario, policies, capacity)
    world = setup if truth is None else as_scenario(truth, "fcfs", capacity)
    check_same_product(setup.market, market := world.market)
    seed, order, pool = checks.whole(seed, "seed"), order_name(order), Workers(workers, scheduler)
    checks.one_of(engine, "engine", ["auto", *ENGINES], "engine")
    length = run_length(replications, precision)
    files = setup.files() | ({} if truth is None else world.files("truth"))
    extent = {"replications": length} if precision is None else {"precision": precision}
    settings = {"files": files, "seed": seed, "order": order, **extent}
    folder = None if out is None else Comparison.folder(out, settings, force)

    best, plans = make_plans(setup, market, order, progress)
    ideal = None if best.optimal is None else solve_dp(market).control
    controls = {each.name: each.control for each in plans}
    if ideal and any(each.exact is None for each in plans) and ideal not in controls.values():
        controls[max(controls, key=len) + " (optimum)"] = ideal  # To pair with, for their gaps.
    simulation = Simulation(market, controls, seed, order, engine)
    run = partial(simulation.run, workers=pool, progress=progress)
    tally = run(range(length)) if isinstance(length, int) else length.run(run, len(plans))

    paired_with = next((i for i, each in enumerate(controls.values()) if each is ideal), None)
    alarms = tables.disagreements(market, plans, tally)
    for alarm in alarms:
        warnings.warn(alarm, stacklevel=2)
    return Comparison(
        name=setup.market.name,
        notes=notes_on(plans, best),
        settings=settings,
        find_details=partial(details.of_comparison, market, seed, order, plans, tally, bool(ideal)),
        capacity=market.capacity,
        arrivals=market.arrivals,
        optimal=best.optimal,
        upper_bound=best.upper_bound,
        approximate=best.approximate,
        replications=tally.count,
        seed=seed,
        order=order,
        policies=tables.policies(market, plans, tally, best.optimal, paired_with),
        differences=tables.differences(plans, tally),
        sales=tables.sales(market, plans, tally),
        engines={each.name: simulation.engines[each.name] for each in plans},
        warnings=alarms,
    ).saved_to(folder)


def run_length(replications: int | None, precision: float | str | None) -> int | Precision:
    """A checked number of replications, or the precision that will decide it."""
    if precision is None:
        count = REPLICATIONS if replications is None else replications
        return checks.whole(count, "replications", 2, limits.REPLICATIONS)
    if replications is not None:
        raise InputError("give replications or precision, not both", "precision")
    return Precision.parse(precision)
