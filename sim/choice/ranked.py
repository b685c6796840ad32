"""Ranked preference lists: a customer buys the first open fare on their list."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats, Ints
from sim.choice.base import ArrayModel, from_joint
from sim.errors import InputError


@dataclass(frozen=True)
class Ranking:
    """The fares that some customers would buy, best first, and their relative `weight`."""

    prefers: Sequence[str]
    weight: float

    def __post_init__(self) -> None:
        prefers = tuple(checks.text(f, "prefers") for f in checks.items(self.prefers, "prefers"))
        for fare in prefers:
            if prefers.count(fare) > 1:
                raise InputError(f"names {fare!r} twice", "prefers")
        checks.store(self, prefers=prefers, weight=checks.number(self.weight, "weight"))


@dataclass(frozen=True)
class Ranked(ArrayModel):
    """A population of rankings. An empty ranking stands for customers who never buy."""

    lists: Sequence[Ranking]

    def __post_init__(self) -> None:
        checks.store(self, lists=checks.instances(self.lists, "lists", Ranking))
        checks.shares([ranking.weight for ranking in self.lists], "lists")

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        return {f"lists[{i}].prefers": ranking.prefers for i, ranking in enumerate(self.lists, 1)}

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        table = np.zeros((len(offers), len(fares) + 1))
        for share, _, final in self._choices(fares, offers):
            table[np.arange(len(offers)), final] += share
        return table[:, :-1]

    def substitution(self, fares: Sequence[str], offer: Flags) -> Floats:
        joint = np.zeros((len(fares) + 1,) * 2)
        for share, first, final in self._choices(fares, offer[None]):
            joint[first, final[0]] += share
        return from_joint(joint, offer)

    def _choices(self, fares: Sequence[str], offers: Flags) -> Iterator[tuple[float, int, Ints]]:
        """Each ranking's share, its first choice, and its choice under each offer."""
        available = np.column_stack([offers, np.ones(len(offers), dtype=bool)])
        total = sum(ranking.weight for ranking in self.lists)
        for ranking in self.lists:
            order = np.array([*map(fares.index, ranking.prefers), len(fares)])
            yield ranking.weight / total, order[0], order[available[:, order].argmax(axis=1)]
