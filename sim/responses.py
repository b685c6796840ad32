"""What each segment does under an offer, as arrays that engines and evaluators share."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress

import numpy as np

from sim.arrays import Flags, Floats, Offer
from sim.checks import ROUNDING
from sim.choice.base import ChoiceModel, with_no_purchase
from sim.choice.mixture import Mixture
from sim.errors import InputError


class Responses:
    """The choice models of a market's segments. Outcomes are the fares, then buying nothing."""

    def __init__(self, fares: Sequence[str], models: Sequence[ChoiceModel]) -> None:
        self.fares, self.models = fares, models
        self._purchases: dict[Offer, Floats] = {}
        self._listed: dict[Offer, list[list[list[float]]]] = {}

    def flags(self, offers: Iterable[Offer]) -> Flags:
        """Offers as rows of flags."""
        rows = [[fare in offer for fare in self.fares] for offer in offers]
        return np.array(rows, dtype=bool).reshape(-1, len(self.fares))

    @cached_property
    def first_choices(self) -> Floats:
        """The choices with every fare open: [segment, outcome]."""
        return with_no_purchase(self.purchases([frozenset(self.fares)])[0])

    def purchases(self, offers: Sequence[Offer]) -> Floats:
        """Purchase probabilities: [offer, segment, fare]."""
        if new := [offer for offer in offers if offer not in self._purchases]:
            tables = [model.purchases(self.fares, self.flags(new)) for model in self.models]
            self._purchases.update(zip(new, np.stack(tables, axis=1), strict=True))
        return np.array([self._purchases[offer] for offer in offers])

    def substitution(self, offer: Offer) -> Floats:
        """The chance of each final choice: [segment, first choice, outcome]."""
        flags = self.flags([offer])[0]
        matrices = np.array([_substitution(model, self.fares, flags) for model in self.models])
        matrices[matrices < 1e-14] = 0  # Rounding must not leave a chance of a closed fare.
        return matrices

    def thresholds(self, offer: Offer) -> Floats:
        """Running totals of `substitution`: a customer takes the first one above their draw."""
        totals = self.substitution(offer).cumsum(axis=2)
        return totals / totals[:, :, -1:]

    def listed_thresholds(self, offer: Offer) -> list[list[list[float]]]:
        """`thresholds` as lists, which plain Python searches faster. Recent offers are kept."""
        try:
            return self._listed[offer]
        except KeyError:
            if len(self._listed) * len(self.models) * len(self.fares) ** 2 > 5e6:
                self._listed.clear()
            listed: list[list[list[float]]] = self.thresholds(offer).tolist()
            return self._listed.setdefault(offer, listed)


def _substitution(model: ChoiceModel, fares: Sequence[str], offer: Flags) -> Floats:
    """A model's matrix. One that a user wrote must give the model's own probabilities."""
    if isinstance(model, Mixture):
        for _, part in model.parts():
            if _is_users(part):
                _substitution(part, fares, offer)
    matrix = np.asarray(model.substitution(fares, offer), dtype=float)
    if _is_users(model):
        first, final = with_no_purchase(model.purchases(fares, np.stack([offer | ~offer, offer])))
        place = f"{type(model).__name__}.substitution({{{', '.join(compress(fares, offer))}}})"
        square = matrix.shape == (len(first), len(first))
        if not (square and (matrix >= -ROUNDING).all() and np.allclose(matrix.sum(axis=1), 1)):
            cause = f"must be {len(first)} rows of {len(first)} chances, each adding up to 1"
            raise InputError(cause, place)
        if (matrix[:, :-1][:, ~offer] >= 1e-14).any():
            raise InputError("gives a chance to a fare that is not on offer", place)
        if not np.allclose(first @ matrix, final, rtol=0, atol=1e-7):
            raise InputError("does not lead to the model's own probabilities", place)
    return matrix


def _is_users(model: ChoiceModel) -> bool:
    return not type(model).substitution.__module__.startswith("sim.choice.")
