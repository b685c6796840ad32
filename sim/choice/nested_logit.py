"""The nested logit, equation (4): a customer picks a nest, then a fare or a rival within it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats
from sim.choice.attraction import GAM
from sim.choice.base import ArrayModel
from sim.errors import InputError


@dataclass(frozen=True)
class Nest:
    """Close substitutes: our fares' `attraction`, and that of other vendors' offers, `rivals`.

    `dissimilarity` is gamma. At 1 the nest changes nothing; at 0 its most attractive member
    takes all its customers.
    """

    attraction: Mapping[str, float]
    dissimilarity: float
    rivals: Sequence[float] = ()

    def __post_init__(self) -> None:
        checks.store(
            self,
            attraction=checks.by_fare(self.attraction, "attraction", most=1e300),
            dissimilarity=checks.number(self.dissimilarity, "dissimilarity", most=1),
            rivals=checks.numbers(self.rivals, "rivals", most=1e300),
        )

    def pull(self, offers: Flags) -> tuple[Floats, Floats]:
        """Under each offer of the nest's own fares, its attraction and each fare's share of it."""
        rivals = np.tile([*self.rivals, 0.0], (len(offers), 1))
        members = np.hstack([offers * np.array([*self.attraction.values()]), rivals])
        best = members.max(axis=1, keepdims=True)
        # Dividing by the best member first keeps v ** (1 / gamma) in range as gamma nears 0.
        relative = members / np.where(best > 0, best, 1)
        power = relative ** (1 / self.dissimilarity if self.dissimilarity else np.inf)
        total = np.maximum(power.sum(axis=1, keepdims=True), 1)
        return (best * total**self.dissimilarity)[:, 0], power[:, : offers.shape[1]] / total


@dataclass(frozen=True)
class NestedLogit(ArrayModel):
    """Each fare stands in one of the `nests`. A sale to a rival counts as no purchase."""

    nests: Sequence[Nest]
    no_purchase: float = 1.0

    def __post_init__(self) -> None:
        nests = checks.instances(self.nests, "nests", Nest)
        no_purchase = checks.number(self.no_purchase, "no_purchase", most=1e300)
        checks.store(self, nests=nests, no_purchase=no_purchase)
        seen: set[str] = set()
        for place, fares in self.named.items():
            if twice := seen.intersection(fares):
                raise InputError(f"{min(twice)!r} is already in another nest", place)
            seen.update(fares)

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        return {f"nests[{i}].attraction": nest.attraction for i, nest in enumerate(self.nests, 1)}

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        table, total = np.zeros(offers.shape), np.full(len(offers), self.no_purchase)
        for nest in self.nests:
            columns = [fares.index(fare) for fare in nest.attraction]
            pull, shares = nest.pull(offers[:, columns])
            table[:, columns] = pull[:, None] * shares
            total += pull
        return table / np.where(total > 0, total, 1)[:, None]

    def as_gam(self) -> GAM:
        """The GAM with the same probabilities, where no nest holds two of our fares.

        Theorem 2 gives it for dissimilarity 0. It exists for any dissimilarity, because closing
        a fare takes less from its nest's attraction than the fare's own share of it.
        """
        attraction, shadow, no_purchase = {}, {}, self.no_purchase
        for place, nest in zip(self.named, self.nests, strict=True):
            if len(nest.attraction) > 1:
                raise InputError("a nest with two of our fares has no GAM form", place)
            pull, shares = nest.pull(np.array([[True], [False]])[:, : len(nest.attraction)])
            own = float(pull[0] * shares[0].sum())
            no_purchase += max(pull[0] - own, 0)
            for fare in nest.attraction:
                attraction[fare] = own
                shadow[fare] = min(max(own - (pull[0] - pull[1]), 0), own)
        return GAM(attraction, no_purchase, shadow)
