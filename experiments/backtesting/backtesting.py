"""Replay a file of bookings under policies that plan only on what had been recorded before.

backtest("bookings.csv", capacity=25, start="2016-09-01").policies
"""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.backtesting import tables
from experiments.backtesting.bookings import Bookings, as_days, as_moments
from experiments.backtesting.columns import read_bookings
from experiments.backtesting.forecasters import as_forecaster
from experiments.backtesting.hindsight import Terms, hindsight, settle
from experiments.backtesting.replay import NEEDS_COST
from experiments.backtesting.stages import Planner
from experiments.backtesting.text import assumptions, backtest_text
from experiments.backtesting.walk import Walk
from experiments.files import PathLike
from experiments.records.records import Reading, read_records, show_roles
from experiments.records.roles import Given
from experiments.report.content import Report
from experiments.results.result import Result
from experiments.results.tables import to_csv
from experiments.running.workers import Workers
from experiments.scenario import plugins, policy_list
from experiments.scenario.writing import FROM_PYTHON
from policies import FCFS
from policies.base import BuiltIn, Renamed, name_of
from sim import InputError, checks

STANDARD = ("dp", "emsr-b", "fcfs")
WITH_BUY_UP = ("dp", "emsr-b-mr", "emsr-b", "fcfs")
BANDS, MOST_BANDS = 16, 100


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Backtest(Result):
    """What each policy would have earned on recorded requests. Amounts are totals."""

    kind = "backtest"

    columns: dict[str, str]
    """The column that played each role."""
    capacity: int
    first: str
    last: str
    departures: int
    requests: int
    fcfs: float
    hindsight: float
    policies: pd.DataFrame
    by_departure: pd.DataFrame = field(metadata={"brief": False})
    decisions: pd.DataFrame = field(default_factory=pd.DataFrame, metadata={"saved": False})
    """What each request paid under each policy. It is saved as CSV only, and not loaded again."""

    def text(self) -> str:
        return backtest_text(self)

    def report(self) -> Report:
        from experiments.backtesting.report import backtest_report

        return backtest_report(self)

    def files(self) -> dict[str, str | bytes]:
        listed = {} if self.decisions.empty else {"decisions.csv": to_csv(self.decisions)}
        return super().files() | listed


def backtest(
    records: PathLike | pd.DataFrame,
    policies: Any = None,
    *,
    capacity: int,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    columns: Given | None = None,
    where: Iterable[str] | Mapping[str, object] = (),
    forecaster: Any = "seasonal",
    bands: int | None = None,
    buy_up: float = 0.0,
    refund: float = 1.0,
    denied_boarding_cost: float | None = None,
    seed: int = 0,
    reading: Reading | None = None,
    workers: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: bool = False,
) -> Backtest:
    """Sell the departures from day `start` to day `end` again, under each policy.

    Earlier departures serve as history. `columns` names the column of each role, and `where`
    filters the rows. With `bands`, or without a fare column, price bands serve as the fares.
    """
    terms = Terms(capacity, buy_up, refund, denied_boarding_cost)
    rules, forecaster = _policies(policies, terms), as_forecaster(forecaster)
    banded, seed = bands is not None, checks.whole(seed, "seed")
    bands = checks.whole(bands if banded else BANDS, "bands", 1, MOST_BANDS)
    days, pool = (_day(start, "--from", -np.inf), _day(end, "--to", np.inf) + 1), Workers(workers)
    where = dict(where) if isinstance(where, Mapping) else checks.items(where, "where")
    rows = read_records(records, reading := reading or Reading()).where(where)
    bookings, roles, notes = read_bookings(rows, columns or {}, banded)
    chosen, name = _chosen(bookings, days, rows.file), Path(rows.file).name
    settings: dict[str, Any] = {"records": rows.digest, "columns": show_roles(roles)}
    del rows  # Their cells take more memory than all that follows.
    replayed = bookings.part(chosen)
    first, last = np.datetime_as_string(as_moments(replayed.departures[[0, -1]]), "D").tolist()
    settings |= {"from": first, "to": last, **asdict(terms), "bands": bands, "seed": seed}
    settings |= {"where": where, "reading": asdict(reading), **_code(rules, forecaster)}
    folder = None if out is None else Backtest.folder(out, settings, force)

    names = [name_of(rule) for rule in rules]
    plain = [i for i, rule in enumerate(rules) if type(rule) is FCFS and rule.overbook == 0]
    walked = rules if plain else policy_list.distinct([*rules, FCFS()])
    walk = Walk(Planner(bookings, forecaster, bands, terms), walked, chosen, seed)
    outcome = walk.run(pool, progress)

    fcfs = settle(replayed, outcome.paid[plain[0] if plain else -1], terms)[0]
    best = np.array([hindsight(bookings, departure, terms) for departure in chosen])
    paid = dict(zip(names, outcome.paid, strict=False))
    by_departure = tables.by_departure(replayed, paid, fcfs, best, terms)
    return Backtest(
        name=name,
        notes=[*notes, *sorted(outcome.notes), *assumptions(replayed, terms, outcome.unplanned)],
        settings=settings,
        columns={role: "+".join(names) for role, names in roles.items()},
        capacity=terms.capacity,
        first=first,
        last=last,
        departures=len(chosen),
        requests=len(replayed.price),
        fcfs=tables.total(fcfs),
        hindsight=tables.total(best),
        policies=tables.policies(by_departure),
        by_departure=by_departure,
        decisions=tables.decisions(replayed, paid),
    ).saved_to(folder)


def _policies(given: Any, terms: Terms) -> tuple[Any, ...]:
    chosen = [] if given is None else policy_list.resolve(given)
    chosen = chosen or policy_list.resolve(WITH_BUY_UP if terms.buy_up else STANDARD)
    for policy in chosen:
        if getattr(_own(policy), "overbook", 0) and terms.denied_boarding_cost is None:
            raise InputError(NEEDS_COST, f"policy {name_of(policy)!r}")
    return policy_list.distinct(chosen)


def _own(policy: Any) -> Any:
    return policy.policy if isinstance(policy, Renamed) else policy


def _code(rules: Iterable[Any], forecaster: Any) -> dict[str, Any]:
    """The policies and the forecaster as settings, with the text of the users' files."""
    files: dict[str, str] = {}

    def described(made: Any) -> str:
        if source := plugins.origin(made):
            files.update(source.files)
            return f"{source.reference} {source.keys or ''}".strip()
        if isinstance(made, BuiltIn):
            return repr(made)
        if not type(made).__module__.startswith("experiments."):
            files["python-objects.txt"] = FROM_PYTHON
        return name_of(made)

    listed = {name_of(rule): described(_own(rule)) for rule in rules}
    return {"policies": listed, "forecaster": described(forecaster), "files": files}


def _day(date: str | datetime.date | None, option: str, default: float) -> float:
    if date is None:
        return default
    try:
        day = date if isinstance(date, datetime.date) else datetime.date.fromisoformat(date)
    except (TypeError, ValueError):
        raise InputError(f"must be a date such as 2024-03-31, not {date!r}", option) from None
    return float(as_days(np.array(f"{day:%Y-%m-%d}", "datetime64[s]")))


def _chosen(bookings: Bookings, days: tuple[float, float], file: str) -> range:
    if not (chosen := bookings.between(*days)):
        first, last = np.datetime_as_string(as_moments(bookings.departures[[0, -1]]), "D")
        cause = f"has no departure between --from and --to; its own run from {first} to {last}"
        raise InputError(cause, file=file)
    return chosen
