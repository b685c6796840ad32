"""Attraction models: independent demand, the multinomial logit, and the GAM between them.

MNL({"Y": 1, "Q": 1}).probabilities(frozenset({"Y"}))  # {"Y": 0.5}
"""

import math
from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats
from sim.choice.base import ArrayModel, in_order
from sim.errors import InputError


@dataclass(frozen=True)
class AttractionModel(ArrayModel):
    """Equation (2): pi_j(S) = v_j / (v_0 + W(closed fares) + V(open fares)).

    `attraction` is v, `no_purchase` is v_0, and w is the pull that a closed fare keeps.
    """

    attraction: Mapping[str, float]
    no_purchase: float = 1.0

    def __post_init__(self) -> None:
        attraction = checks.by_fare(self.attraction, "attraction", most=1e300)
        no_purchase = checks.number(self.no_purchase, "no_purchase", most=1e300)
        checks.store(self, attraction=attraction, no_purchase=no_purchase)

    @classmethod
    def from_utility(
        cls,
        fares: Mapping[str, float],
        price_sensitivity: float,
        quality: Mapping[str, float] | None = None,
        quality_sensitivity: float = 1.0,
        scale: float = 1.0,
        outside: Mapping[str, float] | None = None,
        no_purchase: float | None = None,
        **rest: Any,
    ) -> Self:
        """v = exp(scale * (price_sensitivity * price + quality_sensitivity * quality)).

        `outside` gives the `price` and `quality` of the alternative to buying, in place of
        `no_purchase`. The chapter calls the three coefficients beta_p, beta_q and phi.
        """
        per_price = checks.number(price_sensitivity, "price_sensitivity", -math.inf, 0)
        per_quality = checks.number(quality_sensitivity, "quality_sensitivity", -math.inf)
        scale = checks.positive(scale, "scale")
        qualities = checks.by_fare({} if quality is None else quality, "quality", least=-math.inf)
        checks.known_fares(qualities, fares, "quality")
        if qualities and (missing := [fare for fare in fares if fare not in qualities]):
            raise InputError(f"has no value for {', '.join(missing)}", "quality")

        def pull(price: float, worth: float) -> float:
            utility = scale * (per_price * price + per_quality * worth)
            if abs(utility) > 690:
                cause = f"gives a utility of {utility:g}, too far from 0; check the units"
                raise InputError(cause, "price_sensitivity")
            return math.exp(utility)

        if outside is not None:
            if no_purchase is not None:
                raise InputError("give outside or no_purchase, not both", "outside")
            other = checks.by_fare(outside, "outside", least=-math.inf)
            for key in other:
                checks.one_of(key, "outside", ("price", "quality"), "key")
            no_purchase = pull(other.get("price", 0), other.get("quality", 0))
        attraction = {fare: pull(price, qualities.get(fare, 0)) for fare, price in fares.items()}
        return cls(attraction, 1.0 if no_purchase is None else no_purchase, **rest)

    @abstractmethod
    def shadows(self, fares: Sequence[str]) -> Floats:
        """The attraction w that each fare keeps while it is closed."""

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        return {"attraction": self.attraction}

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        pull = offers * in_order(self.attraction, fares)
        total = self.no_purchase + (pull + ~offers * self.shadows(fares)).sum(axis=1, keepdims=True)
        return np.asarray(pull / np.where(total > 0, total, 1))

    def substitution(self, fares: Sequence[str], offer: Flags) -> Floats:
        """A closed fare loses the share w / v of its customers; the others choose again."""
        pull = in_order(self.attraction, fares)
        stay = 1 - np.divide(self.shadows(fares), pull, out=np.ones_like(pull), where=pull > 0)
        closed = np.flatnonzero(~offer)
        matrix = np.eye(len(fares) + 1)
        matrix[closed, :-1] = np.outer(stay[closed], self.purchases(fares, offer[None])[0])
        matrix[closed, -1] = np.maximum(1 - matrix[closed, :-1].sum(axis=1), 0)
        return matrix


@dataclass(frozen=True)
class Independent(AttractionModel):
    """Independent demand (section 2.1): a customer whose fare is closed is lost."""

    def shadows(self, fares: Sequence[str]) -> Floats:
        return in_order(self.attraction, fares)


@dataclass(frozen=True)
class MNL(AttractionModel):
    """The multinomial logit, or basic attraction model, equation (1)."""

    def shadows(self, fares: Sequence[str]) -> Floats:
        return np.zeros(len(fares))


@dataclass(frozen=True)
class GAM(AttractionModel):
    """The general attraction model, with a `shadow` attraction for each closed fare.

    `theta` gives the parsimonious form (p-GAM), shadow = theta * attraction, which is the
    MNL at 0 and independent demand at 1.
    """

    shadow: Mapping[str, float] | None = None
    theta: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.shadow is None) == (self.theta is None):
            raise InputError("a GAM takes exactly one of shadow and theta")
        if self.shadow is None:
            checks.store(self, theta=checks.number(self.theta, "theta", most=1))
            return
        checks.store(self, shadow=checks.by_fare(self.shadow, "shadow"))
        checks.known_fares([f for f, w in self.shadow.items() if w], self.attraction, "shadow")
        for fare, shadow in self.shadow.items():
            if shadow > (pull := self.attraction.get(fare, 0)):
                cause = f"{shadow:g} is above the fare's attraction, {pull:g}"
                raise InputError(cause, f"shadow.{fare}")

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        return {"attraction": self.attraction, "shadow": self.shadow or ()}

    def shadows(self, fares: Sequence[str]) -> Floats:
        if self.theta is not None:
            return self.theta * in_order(self.attraction, fares)
        return in_order(self.shadow or {}, fares)
