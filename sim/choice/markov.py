"""The Markov chain model (section 2.5): a customer moves from closed fare to closed fare
until they meet an open one or leave."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats
from sim.choice.base import ArrayModel, Chooser, as_model, in_order, with_no_purchase
from sim.errors import InputError


@dataclass(frozen=True)
class MarkovChain(ArrayModel):
    """`first_choice` is q, and `transitions[i][j]` is the chance of trying j when i is closed.

    What is missing from 1 buys nothing, as does a customer who circles among closed fares.
    """

    first_choice: Mapping[str, float]
    transitions: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        transitions = {}
        for fare, row in checks.table(self.transitions, "transitions").items():
            transitions[fare] = checks.chances(row, f"transitions.{fare}")
            if transitions[fare].get(fare):
                raise InputError("a fare cannot lead to itself", f"transitions.{fare}.{fare}")
        first_choice = checks.chances(self.first_choice, "first_choice")
        checks.store(self, first_choice=first_choice, transitions=transitions)

    @classmethod
    def approximating(cls, model: Chooser, fares: Iterable[str]) -> Self:
        """The chain that matches `model` with all fares open and with any one closed.

        q_ij = (pi_j(N - i) - q_j) / q_i. Where closing one fare costs another fare sales, as in
        no random-utility model, the negative rate becomes 0.
        """
        names, original = list(fares), as_model(model, "model")
        original.check_fares(names)
        offers = ~np.eye(len(names) + 1, len(names), k=-1, dtype=bool)
        table = original.purchases(names, offers)
        first, gain = table[0], np.maximum(table[1:] - table[0], 0)
        moved = np.maximum(first, gain.sum(axis=1))[:, None]
        rates = np.divide(gain, moved, out=np.zeros_like(gain), where=moved > 0)
        rows = [{to: p for to, p in zip(names, row, strict=True) if p} for row in rates.tolist()]
        return cls(dict(zip(names, first, strict=True)), dict(zip(names, rows, strict=True)))

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        rows = {f"transitions.{fare}": row for fare, row in self.transitions.items()}
        return {"first_choice": self.first_choice, "transitions": self.transitions, **rows}

    def moves(self, fares: Sequence[str]) -> Floats:
        """The transition matrix Q among `fares`."""
        return np.array([in_order(self.transitions.get(fare, {}), fares) for fare in fares])

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        first, moves = in_order(self.first_choice, fares), self.moves(fares)
        batches = np.array_split(offers, 1 + offers.size * len(fares) // 2**20)
        return np.concatenate([first @ absorption(moves, batch) for batch in batches])

    def substitution(self, fares: Sequence[str], offer: Flags) -> Floats:
        ends = absorption(self.moves(fares), offer[None])[0]
        return with_no_purchase(np.vstack([ends, np.zeros(len(fares))]))


def absorption(moves: Floats, offers: Flags) -> Floats:
    """The chance that a walk from each fare ends at each open fare: [offer, start, end]."""
    ends = np.linalg.solve(walks(moves, offers), offers[:, :, None] * np.eye(len(moves)))
    return np.maximum(ends, 0) * offers[:, None, :]


def walks(moves: Floats, offers: Flags) -> Floats:
    """I - Q under each offer, where Q keeps the moves from closed fares.

    Those that can reach no open fare are left out too, or the matrix would be singular.
    """
    linked, reaches = (moves > 0).T.astype(float), offers
    while ((wider := reaches | (reaches @ linked > 0)) != reaches).any():
        reaches = wider
    return np.eye(len(moves)) - (reaches & ~offers)[:, :, None] * moves
