"""The interface of a choice model: one required method, and two that have defaults."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, repeat
from typing import Protocol

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats, Offer
from sim.errors import InputError, describe, inside

_ARRAY_METHODS = ("purchases", "substitution")


class Chooser(Protocol):
    """Anything with `probabilities` can stand as a choice model."""

    def probabilities(self, offer: Offer) -> Mapping[str, float]: ...


class ChoiceModel(ABC):
    """How one customer chooses among the open fares.

    In the array methods, `fares` gives the order of the columns, and an offer is a row of flags.
    """

    @abstractmethod
    def probabilities(self, offer: Offer) -> Mapping[str, float]:
        """The chance of buying each open fare, pi_j(S). What is missing from 1 buys nothing."""

    def check_fares(self, fares: Collection[str]) -> None:  # noqa: B027
        """Raise `InputError` if the model names a fare that the market does not have."""

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        """`probabilities` for many offers at once, as [offer, fare]."""
        column = {fare: index for index, fare in enumerate(fares)}
        table = np.zeros(offers.shape)
        for row, flags in zip(table, offers.tolist(), strict=True):
            if offer := frozenset(compress(fares, flags)):
                for fare, chance in self._checked_probabilities(offer).items():
                    if chance:
                        row[column[fare]] = chance
        return table

    def substitution(self, fares: Sequence[str], offer: Flags) -> Floats:
        """Who ends up with what: [first choice, final choice], with buying nothing last.

        A first choice is the choice with every fare open. By default an outcome keeps as many
        of its customers as it can, and the others go to the outcomes that gained, in proportion
        to their gain. Any model's probabilities are met that way.
        """
        first, final = with_no_purchase(self.purchases(fares, np.stack([offer | ~offer, offer])))
        kept = np.divide(np.minimum(first, final), first, out=np.ones_like(first), where=first > 0)
        kept[:-1][~offer] = 0
        gain = np.maximum(final - first, 0)
        if not gain.any():
            gain[-1] = 1
        return np.diag(kept) + np.outer(1 - kept, gain / gain.sum())

    def _checked_probabilities(self, offer: Offer) -> dict[str, float]:
        place = f"{self._title}.probabilities({{{', '.join(sorted(offer))}}})"
        try:
            answer = self.probabilities(offer)
        except Exception as error:
            raise InputError(f"raised {describe(error)}", place) from error
        chances = checks.chances(answer, place)
        for fare, chance in chances.items():
            if chance and fare not in offer:
                raise InputError(f"gives a chance to {fare!r}, which is not on offer", place)
        return chances

    @property
    def _title(self) -> str:
        return type(self).__name__


@dataclass(frozen=True)
class Adapted(ChoiceModel):
    """A user's object that has `probabilities` and no base class."""

    model: Chooser

    def probabilities(self, offer: Offer) -> Mapping[str, float]:
        return self.model.probabilities(offer)

    def check_fares(self, fares: Collection[str]) -> None:
        if isinstance(self.model, ChoiceModel):
            self.model.check_fares(fares)

    @property
    def _title(self) -> str:
        return type(self.model).__name__


class ArrayModel(ChoiceModel):
    """A model that is written for arrays, and answers `probabilities` through them."""

    @property
    @abstractmethod
    def named(self) -> Mapping[str, Collection[str]]:
        """The fares that the model names, by the key that names them."""

    @abstractmethod
    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats: ...

    def probabilities(self, offer: Offer) -> dict[str, float]:
        named = [fare for fares in self.named.values() for fare in fares]
        fares = list(dict.fromkeys([*named, *sorted(offer)]))
        row = self.purchases(fares, np.array([[fare in offer for fare in fares]], dtype=bool))[0]
        return {fare: p for fare, p in zip(fares, row.tolist(), strict=True) if fare in offer}

    def check_fares(self, fares: Collection[str]) -> None:
        for key, named in self.named.items():
            checks.known_fares(named, fares, key)


def as_model(model: Chooser, place: str = "choice") -> ChoiceModel:
    """`model` itself, or a wrapper that gives it the default methods."""
    if isinstance(model, ChoiceModel) and not _inherits_stale_arrays(type(model)):
        return model
    with inside(place):
        if isinstance(model, type) or not callable(getattr(model, "probabilities", None)):
            raise InputError(f"must be an object with a probabilities(offer) method, not {model!r}")
    return Adapted(model)


def _inherits_stale_arrays(kind: type[ChoiceModel]) -> bool:
    """Whether a subclass changed the probabilities and kept methods written for the old ones."""
    changed = False
    for owner in kind.__mro__[: kind.__mro__.index(ChoiceModel)]:
        own = vars(owner)
        if changed and any(m in own and getattr(kind, m) is own[m] for m in _ARRAY_METHODS):
            return True
        changed = changed or "probabilities" in own or "purchases" in own
    return False


def with_no_purchase(purchases: Floats) -> Floats:
    """Add the chance of buying nothing as a last column."""
    rest = np.maximum(1 - purchases.sum(axis=-1, keepdims=True), 0)
    return np.concatenate([purchases, rest], axis=-1)


def in_order(values: Mapping[str, float], fares: Sequence[str]) -> Floats:
    """Values by fare as an array; a fare that is not named gets 0."""
    return np.fromiter(map(values.get, fares, repeat(0.0)), float, len(fares))


def from_joint(joint: Floats, offer: Flags) -> Floats:
    """A substitution matrix from the joint chances of first and final choice.

    A recorded customer may have a first choice that the model rules out. They buy it if it is open.
    """
    first, open_or_none = joint.sum(axis=1, keepdims=True), np.append(offer, False)
    unforeseen = np.diag(open_or_none).astype(float)
    unforeseen[~open_or_none, -1] = 1
    return np.divide(joint, first, out=unforeseen, where=first > 0)
