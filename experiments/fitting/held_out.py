"""Cross-validation: each record is scored by a fit that never saw it."""

import math
from typing import NamedTuple

import numpy as np

from experiments.fitting.estimate import estimate
from experiments.fitting.observations import NOTHING, Choices

FOLDS = 5


class HeldOut(NamedTuple):
    """The log-likelihood of all but the `skipped` sales, if there is one."""

    log_likelihood: float | None
    skipped: int


def held_out(
    model: str, choices: Choices, share: float | None, leave: float | None, seed: int
) -> HeldOut:
    """Deal the groups into folds at random, and score each fold by a fit to the others.

    Every model gives no chance to a fare that did not sell in the other folds, so such sales are
    skipped, the same ones for every model.
    """
    group = np.unique(choices.group, return_inverse=True)[1]
    folds = np.random.default_rng(seed).permutation(group.max() + 1) % FOLDS
    sold, fold = choices.chosen != NOTHING, folds[group]
    sells = np.zeros((len(choices.fares), FOLDS), dtype=bool)
    sells[choices.chosen[sold], fold[sold]] = True
    lone = sold & (sells.sum(axis=1) == 1)[choices.chosen]
    if not (sold & ~lone).any():
        return HeldOut(None, 0)
    fold_of = dict(zip(choices.group.tolist(), fold.tolist(), strict=True))
    choices = choices.without(lone)
    fold = np.array([fold_of[each] for each in choices.group.tolist()])
    total = sum(
        estimate(model, choices.evidence(fold != k), share, leave, starts=1).predicts(
            choices.evidence(fold == k)
        )
        for k in np.unique(fold)
    )
    return HeldOut(total if math.isfinite(total) else None, int(lone.sum()))
