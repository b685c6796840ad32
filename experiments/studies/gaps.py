"""How far from the optimum is each heuristic over many markets, and how bad can one get?

study_gaps(["choice-emsr", "emsr-b"], markets=100).summary
"""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from experiments.files import PathLike
from experiments.running.workers import Workers
from experiments.scenario import policy_list
from experiments.scenario.scenario import Scenario
from experiments.studies import showing, tables
from experiments.studies.cell import Sampling
from experiments.studies.gaps_showing import bounds, exhibits, finding
from experiments.studies.grid import Grid
from experiments.studies.random_markets import MODELS, Family, band
from experiments.studies.study import Study
from experiments.studies.worst_market import Trial, own_seed, worst_point
from policies import DP, Fixed
from policies.base import name_of
from policies.static.emsr_rules import EMSR
from sim import InputError, checks

__all__ = ["exhibits", "study_gaps"]

HEURISTICS = (
    *("unidirectional-dp", "independent-dp", "fluid", "choice-littlewood", "choice-emsr"),
    *("best-pair", "emsr-a", "emsr-b", "emsr-b-buyup", "emsr-b-mr", "fcfs"),
)
WORST = "worst.toml"
MOST_MARKETS, MOST_ROUNDS, MOST_SEATS = 100_000, 10_000, 10_000


def study_gaps(
    policies: Any = None,
    *,
    markets: int = 256,
    models: str | Iterable[str] | None = None,
    capacity: int | None = None,
    search: str | None = None,
    rounds: int = 15,
    replications: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Study:
    """Each policy's gap on some random `markets`, then `rounds` of search for one policy's worst.

    `search` names that policy: by default `choice-emsr`, or else the first that is not `dp`.
    The market found is `scenarios["worst.toml"]`, and is saved under that name.
    """
    family, sampling = _family(models, capacity), Sampling(seed, replications, precision)
    extent = sampling.settings()
    seed, markets = extent["seed"], checks.whole(markets, "markets", 1, MOST_MARKETS)
    rounds = checks.whole(rounds, "rounds", 0, MOST_ROUNDS)
    points = [family.draw(seed, number) for number in range(markets)]
    setup = Scenario(family.market(points[0], "Random market 1"), _policies(policies))
    target = _target(setup, search)
    settings = {
        "study": "gaps",
        "files": setup.files("first-market"),
        **{"markets": markets, "models": family.models, "capacity": family.capacity},
        **{"search": name_of(target), "rounds": rounds, **extent},
    }
    grid = Grid(settings, Workers(workers, scheduler), out, force, progress, [WORST])

    jobs = [(point, own_seed(seed, number)) for number, point in enumerate(points)]
    cells = grid.run(Trial(family, setup.policies, sampling), jobs)
    places = [
        {"market": number, **family.describe(point), "demand_band": band(point)}
        for number, point in enumerate(points, 1)
    ]
    table = tables.tidy(places, cells).drop(columns="protect")
    summary = _summarise(table)

    trial, name = Trial(family, [target], sampling), name_of(target)
    known = list(zip(table["gap_pct"][table["policy"] == name], points, strict=True))
    point = worst_point(grid, trial, known, rounds)
    # Valued again on other customers, since the largest of many noisy gaps is too large.
    row = grid.run(trial, [(point, seed)])[0]["rows"][0]
    keys = "policy", "gap_pct", "gap_stderr_pct", "method", "replications", "revenue", "optimal"
    worst = {key: row[key] for key in keys} | family.describe(point)
    found = Scenario(family.market(point, f"The worst market found for {name}"), [DP(), target])
    return grid.finish(
        Study(
            study="gaps",
            name="Gaps on random markets",
            finding=finding(summary, worst),
            answer={"worst_market": worst},
            facts={"Markets": f"{markets:,}, {bounds(family)}", **showing.facts(table, seed)},
            seed=seed,
            summary=summary,
            table=table,
            scenarios={WORST: found.files("worst")[WORST]},
            notes=[*tables.notes(cells), *_on_nesting(setup), _how_to_repeat(worst, seed)],
            settings=settings,
        )
    )


def _on_nesting(setup: Scenario) -> list[str]:
    note = (
        "The EMSR levels assume that cheap customers come first. Arrivals here are mixed, and "
        "theft nesting then keeps too many seats, so part of their gaps is not from ignoring "
        "choice. Try --policy emsr-b,nesting=standard."
    )
    return [note] * any(isinstance(p, EMSR) and p.nesting == "theft" for p in setup.policies)


def _family(models: str | Iterable[str] | None, capacity: int | None) -> Family:
    listed = [models] if isinstance(models, str) else list(models or MODELS)
    asked = {checks.one_of(each, "model", MODELS, "model") for each in listed}
    seats = None if capacity is None else checks.whole(capacity, "capacity", 1, MOST_SEATS)
    return Family([model for model in MODELS if model in asked], seats)


def _policies(given: Any) -> Sequence[Any]:
    policies = policy_list.resolve(() if given is None else given)
    for policy in policies:
        if isinstance(policy, Fixed):
            cause = "has levels for one market, and cannot be used on random ones"
            raise InputError(cause, f"policy {policy.name!r}")
    return policies or policy_list.resolve(HEURISTICS)


def _target(setup: Scenario, search: str | None) -> Any:
    by_name = dict(zip(setup.names, setup.policies, strict=True))
    if search is not None:
        return by_name[checks.one_of(search, "search", by_name, "policy")]
    others = (policy for policy in setup.policies if not isinstance(policy, DP))
    return by_name.get("choice-emsr") or next(others, setup.policies[0])


def _summarise(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each policy over `all` markets, and for each model and band of demand factors."""
    groups = [("all", "all", table)]
    groups += [("model", name, rows) for name, rows in table.groupby("model", sort=False)]
    groups += [("demand_factor", name, rows) for name, rows in table.groupby("demand_band")]
    return pd.DataFrame(
        {
            "by": by,
            "group": group,
            "policy": name,
            "markets": len(rows),
            "mean_gap_pct": rows["gap_pct"].mean(),
            "mean_gap_stderr_pct": rows["gap_pct"].sem(),
            "p95_gap_pct": rows["gap_pct"].quantile(0.95),
            **tables.shortfall(rows, "gap", rows["market"]),
            "method": tables.method(rows),
        }
        for by, group, part in groups
        for name, rows in part.groupby("policy", sort=False)
    )


def _how_to_repeat(worst: dict[str, Any], seed: int) -> str:
    same = f" --seed {seed} --replications {worst['replications']}" * bool(worst["replications"])
    return (
        f"--out saves the worst market found, and `farelab compare {WORST}{same}` gives its gap "
        "again. A search can miss: worse markets may lie within the same bounds."
    )
