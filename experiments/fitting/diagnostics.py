"""Tests of what a fit to sales over time assumes: one kind of customer, and Poisson arrivals."""

import numpy as np
from scipy.special import chdtrc

from experiments.fitting.estimate import Estimate
from experiments.fitting.observations import NOTHING, Logbook


def choice_shifts(book: Logbook) -> bool:
    """Whether each offer's early and late buyers differ, by Pearson's test at the 0.1% level."""
    sold, statistic, freedom = book.chosen != NOTHING, 0.0, 0
    for offer in np.flatnonzero(np.bincount(book.situations[sold]) >= 20):
        rows = sold & (book.situations == offer)
        chosen, times = book.chosen[rows], book.time_to_go[rows]
        early, size = times > np.median(times), len(book.fares)
        table = np.array([np.bincount(chosen[half], minlength=size) for half in (early, ~early)])
        table = table[:, table.sum(axis=0) >= 10]
        if table.sum(axis=1).all():
            expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
            statistic += ((table - expected) ** 2 / expected).sum()
            freedom += table.shape[1] - 1
    return bool(freedom and chdtrc(freedom, statistic) < 1e-3)


def overdispersion(book: Logbook, found: Estimate) -> float | None:
    """The variance of a departure's sales over the model's, if that is clearly above 1.

    Whatever the policy, sales less their expectation are a martingale, whose variance is that
    expectation.
    """
    arrived = np.cumsum([0, *found.arrivals])
    before, after = np.interp([-book.time_to_go, -book.until], -book.knots, arrived)
    buys = found.chances.sum(axis=1)[book.situations]
    expected = np.bincount(book.group, (after - before) * buys)
    excess = (np.bincount(book.group, book.chosen != NOTHING) - expected) ** 2 - expected
    clear = max(3 * float(np.linalg.norm(excess - excess.mean())), 0.2 * expected.sum())
    return 1 + excess.sum() / expected.sum() if len(excess) >= 10 and excess.sum() > clear else None
