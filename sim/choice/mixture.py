"""Mixtures (section 2.4): each customer follows one of several models."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sim import checks
from sim.arrays import Flags, Floats, Offer
from sim.choice.base import ChoiceModel, Chooser, as_model, from_joint, with_no_purchase
from sim.errors import InputError, inside


@dataclass(frozen=True)
class Mixture(ChoiceModel):
    """`components` are pairs of a relative weight and any choice model."""

    components: Sequence[tuple[float, Chooser]]

    def __post_init__(self) -> None:
        weights, models = [], []
        for position, pair in enumerate(checks.items(self.components, "components"), 1):
            place = f"components[{position}]"
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError("must be a pair of a weight and a choice model", place)
            weights.append(checks.number(pair[0], f"{place}.weight"))
            models.append(as_model(pair[1], place))
        checks.shares(weights, "components")
        checks.store(self, components=tuple(zip(weights, models, strict=True)))

    def parts(self) -> Iterator[tuple[float, ChoiceModel]]:
        """Each model that has customers, with its share, through any mixtures inside this one."""
        total = sum(weight for weight, _ in self.components)
        for weight, model in self.components:
            if weight and isinstance(model, Mixture):
                yield from ((weight / total * share, part) for share, part in model.parts())
            elif weight:
                yield weight / total, as_model(model)

    def probabilities(self, offer: Offer) -> dict[str, float]:
        answers = [(share, model.probabilities(offer)) for share, model in self.parts() if offer]
        return {
            fare: sum(share * answer.get(fare, 0.0) for share, answer in answers)
            for fare in sorted(offer)
        }

    def check_fares(self, fares: Collection[str]) -> None:
        for position, (_, model) in enumerate(self.components, 1):
            with inside(f"components[{position}]"):
                as_model(model).check_fares(fares)

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        return np.asarray(sum(s * model.purchases(fares, offers) for s, model in self.parts()))

    def substitution(self, fares: Sequence[str], offer: Flags) -> Floats:
        """A first choice says which model the customer is likely to follow."""
        joint = np.zeros((len(fares) + 1,) * 2)
        for share, model in self.parts():
            first = with_no_purchase(model.purchases(fares, np.ones_like(offer)[None]))
            joint += share * first.T * model.substitution(fares, offer)
        return from_joint(joint, offer)
