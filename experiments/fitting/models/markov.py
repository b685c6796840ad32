"""Fit the Markov chain model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from experiments.fitting.evidence import Evidence
from experiments.fitting.models.attraction import FAR
from experiments.fitting.models.base import EDGE, Family, Label, Slopes
from experiments.fitting.models.mnl import MNLFamily
from sim import MarkovChain
from sim.arrays import Flags, Floats

FLOOR = 1e-9
"""The least weight of a move. Above 0, no walk can circle among closed fares for ever."""
RANDOM_STARTS = 2


class MarkovFamily(Family):
    """`x` is the log weight of each first choice, then a square of weights for the moves.

    The square's diagonal is the weight of leaving. Purchases cannot show it: send each leaver back
    to choose afresh, and the chain that nobody leaves has the same chances given a purchase.
    """

    takes_leave, takes_prices = True, False
    weight = "first_choice"
    blind_spot = (
        "Purchases alone do not identify the chance of leaving at a closed fare, even with a "
        "market share. Unless --leave states it, transitions are those of a chain that nobody "
        "leaves, which fits purchases as well as any other."
    )

    @cached_property
    def _fits_leaving(self) -> bool:
        return self.leave is None and self.evidence.sees_leavers

    def _first(self, x: Floats) -> tuple[Floats, float]:
        """The first choices, and the total towards which their weights are scaled."""
        pull = np.exp(x[: self.size])
        if self.share is None and self.evidence.sees_leavers:
            return pull / (1 + pull.sum()), 1.0
        return pull / pull.sum() * (self.share or 1), self.share or 1

    def _moves(self, x: Floats) -> tuple[Floats, Floats]:
        """The transitions, and the total weight of each row."""
        weights = x[self.size :].reshape(self.size, self.size)
        onward = weights * ~np.eye(self.size, dtype=bool)
        totals = np.maximum((weights if self._fits_leaving else onward).sum(axis=1), FLOOR)
        return (1 - (self.leave or 0)) * onward / totals[:, None], totals

    def starts(self, maximum: Callable[[Family], Floats]) -> Iterator[Floats]:
        """The chain that is the fitted MNL comes first, so no fit is worse than the MNL's."""
        logit = MNLFamily(replace(self.evidence, premiums=None), self.share, None)
        pull, outside = logit.attractions(maximum(logit))
        pull = np.clip(pull, 1e-4 * pull.max(), None)
        weights = np.where(np.eye(self.size), outside if self._fits_leaving else 0, pull)
        logs, random = np.log(pull), np.random.default_rng(0)
        for draw in [weights, *random.exponential(size=(RANDOM_STARTS, *weights.shape))]:
            yield self.tidy(np.concatenate([logs, draw.ravel() + FLOOR * pull.min()]))

    def tidy(self, x: Floats) -> Floats:
        weights = x[self.size :].reshape(self.size, self.size) / self._moves(x)[1][:, None]
        return np.concatenate([x[: self.size], np.clip(weights.ravel(), FLOOR, 1)])

    def bounds(self) -> tuple[Floats, Floats]:
        counts = [self.size, self.size**2]
        return np.repeat([-FAR, FLOOR], counts), np.repeat([FAR, np.inf], counts)

    def chances(self, x: Floats, evidence: Evidence) -> tuple[Floats, Slopes]:
        (first, whole), (moves, totals) = self._first(x), self._moves(x)
        offers, identity = evidence.offers, np.eye(self.size)
        closed = ~offers & offers.any(axis=1, keepdims=True)
        passes = np.linalg.inv(identity - closed[:, :, None] * moves)
        visits = first @ passes

        def slopes(weights: Floats) -> Floats:
            worth = (passes @ (weights * offers)[:, :, None])[:, :, 0]  # Of standing at each fare.
            by_first = first * (worth - (worth @ first)[:, None] / whole)
            onward = (1 - (self.leave or 0)) * worth[:, None, :] * (1 - identity)
            counted = 1 if self._fits_leaving else 1 - identity
            gain = onward - (worth @ moves.T)[:, :, None] * counted
            by_move = (visits * closed / totals)[:, :, None] * gain
            return np.hstack([by_first, by_move.reshape(len(offers), -1)])

        return np.maximum(visits, 0) * offers, slopes

    def parameters(self, x: Floats) -> dict[Label, float]:
        first, moves = self._first(x)[0].tolist(), self._moves(x)[0].tolist()
        found: dict[Label, float] = {
            ("first_choice", fare): q for fare, q in zip(self.fares, first, strict=True)
        }
        found["market_share",] = self.share or (
            sum(first) if self.evidence.sees_leavers else np.nan
        )
        for fare, row in zip(self.fares, moves, strict=True):
            named = zip(self.fares, row, strict=True)
            found |= {("transitions", fare, to): chance for to, chance in named if to != fare}
        for fare, row in zip(self.fares, moves, strict=True):
            unknown = np.nan if self.leave is None else self.leave
            found["leave", fare] = 1 - sum(row) if self._fits_leaving else unknown
        return found

    def on_boundary(self, x: Floats) -> set[Label]:
        values = self.parameters(x).items()
        most: dict[Label, float] = {("first_choice", f): self._first(x)[1] for f in self.fares}
        return {
            label for label, value in values if value < EDGE or value > most.get(label, 1) - EDGE
        }

    def pinned(self, x: Floats) -> Flags:
        pinned = super().pinned(x)
        pinned[: self.size] = self._first(x)[0] < EDGE  # A logarithm only tends to its bound.
        return pinned

    def choice(self, x: Floats, premiums: Mapping[str, float]) -> MarkovChain:
        def named(chances: Floats) -> dict[str, float]:
            pairs = zip(self.fares, chances.tolist(), strict=True)
            return {fare: chance for fare, chance in pairs if chance > 10 * FLOOR}

        rows = map(named, self._moves(x)[0])
        return MarkovChain(named(self._first(x)[0]), dict(zip(self.fares, rows, strict=True)))
