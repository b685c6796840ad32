"""From a run's tally to the tables of a comparison."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from experiments.plans import Plan, gap_pct
from experiments.running.tally import Tally
from sim import Market
from sim.arrays import Floats


def policies(
    market: Market,
    plans: Sequence[Plan],
    tally: Tally,
    optimal: float | None,
    paired_with: int | None,
) -> pd.DataFrame:
    """One row for each policy. `paired_with` is the optimal control's place in the tally."""
    own = np.arange(len(plans))
    mean, margin, exact = tally.mean[own], tally.margin()[own, own], _exact(plans)
    loss, loss_stderr = (optimal or 0) - exact, np.zeros(len(plans))
    if paired_with is not None:
        loss = np.where(np.isnan(exact), tally.mean[paired_with] - mean, loss)
        loss_stderr = np.isnan(exact) * (own != paired_with) * tally.stderr[own, paired_with]
    best = int(np.where(np.isnan(exact).any(), mean, exact).argmax())
    behind = np.where(np.isnan(exact[best] - exact), mean[best] - mean, exact[best] - exact)
    sales, boarded = tally.sales[own], tally.boarded[own]
    sold, wanted = sales.sum(axis=(1, 2)), tally.wanted[:-1].sum()
    return pd.DataFrame(
        {
            "name": [each.name for each in plans],
            "mean": mean,
            "stderr": tally.stderr[own, own],
            "ci_low": mean - margin,
            "ci_high": mean + margin,
            "exact": exact,
            "gap_pct": np.array([gap_pct(optimal, each) for each in loss], dtype=float),
            "gap_stderr_pct": np.array([gap_pct(optimal, e) for e in loss_stderr], dtype=float),
            "behind_best_pct": 100
            * _share(behind, abs(np.nan_to_num(exact[best], nan=mean[best]))),
            "load_factor": _share(boarded, tally.count * market.capacity),
            "average_fare": _share((sales.sum(axis=1) * market.prices).sum(axis=1), sold, np.nan),
            "buy_up": _share(_bought_up(market, sales).sum(axis=1), sold),
            "spill": _share(wanted - sales[:, :-1].sum(axis=(1, 2)), wanted),
            "sd": tally.sd[own, own],
            "p05": [np.quantile(tally.revenues(i), 0.05) for i in range(len(plans))],
            "denied_per_10000": 10_000 * _share(tally.denied[own], boarded + tally.denied[own]),
            "overbook": pd.Series([each.overbook for each in plans], dtype=object),
            "protect": pd.Series([each.protect for each in plans], dtype=object),
        }
    )


def differences(plans: Sequence[Plan], tally: Tally) -> pd.DataFrame:
    """One row for each pair of policies, ranked by their simulated means."""
    ranked = np.argsort(-tally.mean[: len(plans)], kind="stable")
    more, less = np.array(list(combinations(ranked, 2)), dtype=int).reshape(-1, 2).T
    mean, margin = tally.mean[more] - tally.mean[less], tally.margin()[more, less]
    return pd.DataFrame(
        {
            "policy": [plans[i].name for i in more],
            "versus": [plans[i].name for i in less],
            "mean": mean,
            "stderr": tally.stderr[more, less],
            "ci_low": mean - margin,
            "ci_high": mean + margin,
            "exact": _exact(plans)[more] - _exact(plans)[less],
        }
    )


def sales(market: Market, plans: Sequence[Plan], tally: Tally) -> pd.DataFrame:
    """One row for each policy and fare, in seats for one departure."""
    sold = tally.sales[: len(plans)]
    return pd.DataFrame(
        {
            "policy": [each.name for each in plans for _ in market.names],
            "fare": list(market.names) * len(plans),
            "price": np.tile(market.prices, len(plans)),
            "seats": sold.sum(axis=1).ravel() / tally.count,
            "bought_up": _bought_up(market, sold).ravel() / tally.count,
            "wanted": np.tile(tally.wanted[:-1], len(plans)) / tally.count,
            "spilled": (tally.wanted - sold.sum(axis=2))[:, :-1].ravel() / tally.count,
        }
    )


def disagreements(market: Market, plans: Sequence[Plan], tally: Tally) -> list[str]:
    """A warning for each mean that chance would put this far from its exact value once in 10^5.

    A sample that holds no rare event shows no spread, so some of the largest jumps in revenue are
    allowed for besides, as is the error of integration.
    """
    denial = market.attrition.denied_boarding_cost if market.attrition else 0
    jump = max(market.prices[0], denial) * len(market.party_shares) * (1 + 5 * market.demand_cv)
    allowed = np.diag(tally.margin(1 - 1e-5)) + 15 * jump / tally.count + 1e-6 * abs(tally.mean)
    return [
        f"{each.name}: the simulated mean {mean:,.2f} and the exact value {each.exact:,.2f} "
        f"differ by more than chance allows ({most:,.2f}). Trust neither until you know why."
        for each, mean, most in zip(plans, tally.mean, allowed, strict=False)
        if each.exact is not None and abs(mean - each.exact) > most
    ]


def _exact(plans: Sequence[Plan]) -> Floats:
    return np.array([each.exact for each in plans], dtype=float)


def _bought_up(market: Market, sales: np.ndarray) -> np.ndarray:
    """Seats sold at each fare to customers whose first choice was cheaper: [policy, fare]."""
    return (sales[:, :-1] * (market.prices[:, None] < market.prices)).sum(axis=1)


def _share(part: np.ndarray, whole: np.ndarray | float, otherwise: float = 0.0) -> Floats:
    return np.divide(part, whole, out=np.full(len(part), otherwise), where=np.asarray(whole) > 0)
