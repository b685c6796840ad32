"""Purchase probabilities listed by offer. They need not fit any random-utility model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from sim import checks
from sim.arrays import CLOSED, Offer
from sim.choice.base import ChoiceModel
from sim.errors import InputError


@dataclass(frozen=True)
class ChoiceTable(ChoiceModel):
    """One entry of `offers` for each set of fares: its keys are the offer, zeros included."""

    offers: Sequence[Mapping[str, float]]

    def __post_init__(self) -> None:
        rows: dict[Offer, dict[str, float]] = {}
        for position, entry in enumerate(checks.items(self.offers, "offers"), 1):
            row = checks.chances(entry, f"offers[{position}]")
            if frozenset(row) in rows:
                raise InputError("lists an offer for the second time", f"offers[{position}]")
            rows[frozenset(row)] = row
        checks.store(self, offers=tuple(rows.values()))

    def probabilities(self, offer: Offer) -> dict[str, float]:
        return dict.fromkeys(sorted(offer), 0.0) | self._rows[offer & self._fares]

    def check_fares(self, fares: Collection[str]) -> None:
        for position, row in enumerate(self.offers, 1):
            checks.known_fares(row, fares, f"offers[{position}]")
        listed = [fare for fare in fares if fare in self._fares]
        for size in range(1, len(listed) + 1):
            for offer in combinations(listed, size):
                if frozenset(offer) not in self._rows:
                    raise InputError(f"has no entry for the offer {', '.join(offer)}", "offers")

    @cached_property
    def _rows(self) -> dict[Offer, dict[str, float]]:
        return {CLOSED: {}} | {frozenset(row): dict(row) for row in self.offers}

    @cached_property
    def _fares(self) -> Offer:
        return CLOSED.union(*self._rows)
