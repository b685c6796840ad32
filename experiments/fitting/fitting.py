"""Fit a choice model to records, and write the market as a scenario.

fit("bookings.csv", "mnl", market_share=0.7).market(capacity=28)
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.files import PathLike, check_new, write_whole
from experiments.fitting.draft import Draft
from experiments.fitting.estimate import estimate
from experiments.fitting.forms import read_sample
from experiments.fitting.held_out import held_out
from experiments.fitting.models import FAMILIES
from experiments.fitting.models.base import Label
from experiments.fitting.notes import notes_on
from experiments.fitting.observations import NOTHING, Choices, Logbook
from experiments.fitting.text import fit_text
from experiments.fitting.uncertainty import BOUNDARY, UNKNOWN, Parameter, parameters
from experiments.records.records import Reading, read_records
from experiments.results.result import Result
from experiments.results.tables import plain
from experiments.results.text import count, paragraph
from experiments.scenario.scenario import Scenario
from sim import InputError, Market, checks
from sim.errors import inside


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(Result):
    """A fitted model. `parameters` and `stderr` have the same shape, and None for what is not."""

    kind = "fit"

    model: str
    columns: dict[str, str]
    observations: int
    likelihood: str
    """Which likelihood this is. Only those of one kind can be compared."""
    log_likelihood: float
    held_out_log_likelihood: float | None
    parameters: dict[str, Any]
    stderr: dict[str, Any]
    not_identified: list[str]
    estimates: pd.DataFrame = field(metadata={"brief": False})
    """The parameters as a table, with the `status` of each."""
    make_market: Callable[..., Market] | None = field(default=None, metadata={"saved": False})

    def text(self) -> str:
        return fit_text(self)

    def market(
        self,
        capacity: int,
        *,
        prices: Mapping[str, float] | None = None,
        arrivals: float | None = None,
    ) -> Market:
        """The fitted market. An `InputError` names all that it needs and the records lack."""
        if self.make_market is None:
            raise InputError("a fit that was saved and loaded gives no market; fit it again")
        return self.make_market(capacity=capacity, prices=prices, arrivals=arrivals)


def fit(
    records: PathLike | pd.DataFrame,
    model: str = "mnl",
    *,
    market_share: float | None = None,
    leave: float | None = None,
    columns: Mapping[str, str] | None = None,
    where: Iterable[str] | Mapping[str, object] = (),
    reading: Reading | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    capacity: int | None = None,
    prices: Mapping[str, float] | None = None,
    arrivals: float | None = None,
    force: bool = False,
) -> Fit:
    """Fit `model` by maximum likelihood, and write it to the scenario file `out`.

    `market_share` is the chance that a customer buys when every fare in the records is open.
    `leave` is the chance that one who meets a closed fare leaves at once. `capacity`, `prices` and
    `arrivals` complete the scenario, and `seed` deals the records into held-out folds.
    """
    _check_options(model, market_share, leave, seed)
    if out is not None:
        if not isinstance(records, pd.DataFrame) and Path(out).resolve() == Path(records).resolve():
            raise InputError("is the file being read; name another for --out", file=str(out))
        check_new(Path(out), force)
    elif prices or capacity is not None or arrivals is not None:
        raise InputError("--capacity, --price and --arrivals complete a scenario; add --out FILE")
    rows = read_records(records, reading or Reading()).where(where)
    with inside(file=rows.file):
        sample = read_sample(rows, columns or {})
        name = "records" if isinstance(records, pd.DataFrame) else Path(records).name
        draft = Draft(name, sample, model, market_share, leave)
        choices = _to_fit(sample.choices, market_share)
        if out is not None:
            draft.check(capacity, prices, arrivals)
        found = estimate(model, choices.evidence(), market_share, leave)
        score = held_out(model, choices, market_share, leave, seed)
        unsold = Parameter(0.0, np.nan, BOUNDARY)
        judged = {(found.family.weight, fare): unsold for fare in choices.fares} | parameters(found)
        loose = [label for label, each in judged.items() if each.status == UNKNOWN]
        values = _nested({label: each.estimate for label, each in judged.items()})
        if found.timed:
            curve = None if found.timed.hidden.any() else found.curve()
            values["curve"] = curve and plain(vars(curve))
        estimates = pd.DataFrame(list(judged.values()))
        estimates.insert(0, "parameter", [".".join(label) for label in judged])
        result = Fit(
            name=name,
            notes=[*notes_on(draft, found, judged, score), *sample.notes, *rows.notes],
            settings={"records": rows.digest, "model": model, "where": plain(where), "seed": seed}
            | {"market_share": market_share, "leave": leave, "columns": plain(sample.roles)},
            model=model,
            columns={role: "+".join(names) for role, names in sample.roles.items()},
            observations=choices.size,
            likelihood=found.family.evidence.likelihood,
            log_likelihood=found.log_likelihood,
            held_out_log_likelihood=score.log_likelihood,
            parameters=values,
            stderr=_nested({label: each.stderr for label, each in judged.items()}),
            not_identified=[".".join(label) for label in loose],
            estimates=estimates,
            make_market=partial(draft.market, found, loose),
        )
        if out is not None:
            market = draft.market(
                found, loose, capacity=capacity or 0, prices=prices, arrivals=arrivals
            )
            stated = {"market share": market_share, "leave": leave, "arrivals": arrivals}
            stated |= {"capacity": capacity} | {
                f"price of {f}": p for f, p in (prices or {}).items()
            }
            write_whole(Path(out), _scenario_text(result, market, stated))
    return result


def _check_options(model: str, share: float | None, leave: float | None, seed: int) -> None:
    family = FAMILIES[checks.one_of(model, "--model", FAMILIES, "model")]
    checks.whole(seed, "--seed")
    if share is not None:
        checks.number(share, "--market-share", 1e-6, 1)
    if leave is not None:
        checks.number(leave, "--leave", most=1)
        if not family.takes_leave:
            takers = " and ".join(name for name, each in FAMILIES.items() if each.takes_leave)
            raise InputError(f"is for {takers}; {model} leaves no room for it", "--leave")


def _to_fit(choices: Choices, share: float | None) -> Choices:
    """The observations that the likelihood is of."""
    if not (sold := choices.chosen != NOTHING).any():
        raise InputError("has no sales to fit a model to")
    if isinstance(choices, Logbook):
        return choices.purchases() if share is None else choices
    if share is not None and not sold.all():
        cause = f"records {count(int((~sold).sum()), 'customer')} who bought nothing"
        raise InputError(f"{cause}, from which the share is estimated; leave out --market-share")
    return choices


def _nested(values: Mapping[Label, float]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for (*path, key), value in values.items():
        branch = tree
        for part in path:
            branch = branch.setdefault(part, {})
        branch[key] = plain(value)
    return tree


def _scenario_text(result: Fit, market: Market, stated: Mapping[str, float | None]) -> str:
    given = ", ".join(f"{what} {value:.12g}" for what, value in stated.items() if value is not None)
    remarks = [
        f"Fitted by farelab fit from {result.name}: {result.model} on "
        f"{count(result.observations, 'observation')}, with log-likelihood "
        f"{result.log_likelihood:.2f} {result.likelihood}.",
        f"Stated, not estimated: {given}.",
        *result.notes,
    ]
    lines = [line for remark in remarks for line in paragraph(remark).splitlines()]
    return (
        "".join(f"# {line}\n" for line in lines) + "\n" + Scenario(market).files()["scenario.toml"]
    )
