"""The sentences that open a report. They claim no more than the numbers support."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd
from scipy.special import stdtrit

from experiments.results.text import count, money_digits, number

if TYPE_CHECKING:
    from experiments.comparison import Comparison
    from experiments.solution import Solution

TIE = 1e-6
"""Exact values this close, relative to their size, may differ only by the error of integration."""
NO_GAP = 1e-3
"""A gap below this percentage is what dp itself loses by changing its offer in steps of time."""


def joined(names: Sequence[str], most: int = 4) -> str:
    """`a, b and c`, or `a, b, c and 5 others`."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def of_comparison(result: "Comparison") -> str:
    """Who earns most, if that is known; how near the optimum that is; and where the rest stand."""
    rows, digits = result.policies, money_digits(*result.policies["mean"])
    exact = rows["exact"].notna().all()
    top = rows.loc[rows["exact" if exact else "mean"].idxmax()]
    pairs = result.differences
    beaten = pairs[(pairs["policy"] == top["name"]) & (pairs["ci_low"] > 0)]
    beaten = beaten[~(beaten["exact"] <= TIE * abs(top["mean"]))]["versus"]
    close = rows[~rows["name"].isin(beaten)]
    leaders = _tied(rows) if exact else close
    names, doubts = list(leaders["name"]), list(close["name"].drop(leaders.index, errors="ignore"))
    known = pd.notna(top["exact"])
    margin = "" if known else f" ± {number(top['ci_high'] - top['mean'], digits)}"
    amount = f"{number(top['exact' if known else 'mean'], digits)}{margin} per departure"
    departures = count(result.replications, "departure")
    if len(rows) == 1:
        lead = f"{top['name']} earns {amount}"
    elif not exact and len(names) > 1:
        lead = f"{departures} show no clear winner among {joined(names)}. "
        lead += f"{top['name']} earns {amount}"
    elif len(names) == len(rows):
        lead = f"{joined(names)} earn the same: {amount}"
    elif doubts:
        lead = f"{joined(names)} {'has' if len(names) == 1 else 'share'} the highest exact value: "
        lead += amount
    else:
        lead = f"{joined(names)} {'earns' if len(names) == 1 else 'earn'} most: {amount}"
    said = [lead + _standing(result, top, digits)]
    if doubts:
        said.append(f"A simulation of {departures} cannot confirm the lead over {joined(doubts)}.")
    rest = rows.drop(leaders.index)
    if rest["behind_best_pct"].any():
        said.append(_range(rest["name"], rest["behind_best_pct"], not exact))
    return " ".join(said)


def of_solution(result: "Solution") -> str:
    """What the market can earn, and how far short the policies fall."""
    rows, digits = result.policies.dropna(subset="exact"), money_digits(result.optimal, result.dp)
    value, bound = number(result.optimal, digits), number(result.upper_bound, digits)
    if result.optimal is not None and not result.approximate:
        said = [
            f"The optimal policy earns {value} per departure, against a fluid bound of {bound}."
        ]
    elif result.optimal is not None:
        said = [f"dp earns {value} per departure. Its offers are approximate, so more may be had."]
    elif result.upper_bound is not None and not result.approximate:
        said = [f"No optimum is known here, but no policy can earn above {bound} per departure."]
    else:
        said = ["No optimum is known for this market."]
    if result.optimal is None and len(rows):
        best = _tied(rows)
        amount = number(best["exact"].max(), money_digits(*best["exact"]))
        said.append(f"The highest exact value is {amount}, for {joined(list(best['name']))}.")
    elif len(short := rows[rows["gap_pct"] > NO_GAP]):
        said.append(_range(short["name"], short["gap_pct"], False))
    return " ".join(said)


def _tied(rows: pd.DataFrame) -> pd.DataFrame:
    """The policies that share the highest exact value."""
    best = rows["exact"].max()
    return rows[rows["exact"] >= best - TIE * abs(best)]


def _standing(result: "Comparison", top: pd.Series, digits: int) -> str:
    """The end of the sentence that gives the leader's revenue."""
    if result.optimal is None:
        return ". No optimum is known for this run."
    value, gap = number(result.optimal, digits), top["gap_pct"]
    yardstick = f"dp's approximate {value}" if result.approximate else f"the optimum of {value}"
    if pd.isna(top["exact"]):
        margin = top["gap_stderr_pct"] * stdtrit(result.replications - 1, 0.975)
        return f", an estimated gap of {_share(gap)} ± {_share(margin)} to {yardstick}."
    if abs(gap) > NO_GAP:
        return f", {_share(abs(gap))} {'below' if gap > 0 else 'above'} {yardstick}."
    if result.approximate:
        return ". The search for offers was approximate, so more may be had."
    return ", which matches the optimum."


def _range(names: pd.Series, shares: pd.Series, estimated: bool) -> str:
    least, most, about = shares.idxmin(), shares.idxmax(), "about " * estimated
    if len(names) == 1 or _share(shares[least]) == _share(shares[most]):
        verb = "earns" if len(names) == 1 else "earn"
        return f"{joined(list(names))} {verb} {about}{_share(shares[most])} less."
    return (
        f"Other policies earn from {about}{_share(shares[least])} less ({names[least]}) "
        f"to {_share(shares[most])} less ({names[most]})."
    )


def _share(percent: float) -> str:
    return number(percent, 4 if 0 < abs(percent) < 0.005 else 2, "%")
