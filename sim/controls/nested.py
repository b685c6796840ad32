"""Static controls: protection levels under theft or standard nesting."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from sim import checks
from sim.arrays import CLOSED, Ints, Offer
from sim.controls.base import DataControl, State
from sim.controls.tables import OfferTable
from sim.errors import InputError

NESTINGS = ("theft", "standard")


class NestedLimits(DataControl):
    """Offer the last of `sets` first, and step down; `levels[k - 1]` seats are kept for set k.

    Set k + 1 has the booking limit `capacity + overbook - levels[k - 1]`. Under theft nesting
    every sale counts against it. Under standard nesting only sales of fares outside set k do,
    so the sets must be nested. A set is on offer while its limit and all before it have room.
    """

    def __init__(
        self,
        sets: Iterable[Iterable[str]],
        levels: Iterable[int],
        nesting: str = "theft",
        *,
        overbook: int = 0,
        notes: Sequence[str] = (),
    ) -> None:
        self.sets = tuple(frozenset(fares) for fares in sets)
        self.levels = tuple(checks.whole(level, "levels", limit=1e18) for level in levels)
        self.nesting = checks.one_of(nesting, "nesting", NESTINGS)
        self.overbook, self.notes = checks.whole(overbook, "overbook"), tuple(notes)
        if len(self.levels) != max(len(self.sets) - 1, 0):
            raise InputError("needs one level for each set but the last", "levels")
        if any(before > after for before, after in pairwise(self.levels)):
            raise InputError("must not decrease", "levels")
        if nesting == "standard" and not all(a <= b for a, b in pairwise(self.sets)):
            raise InputError("standard nesting needs each set to hold the one before", "sets")
        self._offers = (CLOSED, *self.sets)
        self._added = [tuple(after - before) for before, after in pairwise(self._offers)]

    @property
    def offers(self) -> tuple[Offer, ...]:
        """Nothing, then `sets`: the offer for each number of limits that have room."""
        return self._offers

    def offer(self, state: State) -> Offer:
        spare = state.seats_left + self.overbook - state.party_size
        for position, level in enumerate(self.levels, 1):
            if self.nesting == "standard":  # Dearer sales do not count against this limit.
                spare += sum(map(state.sold.__getitem__, self._added[position - 1]))
            if spare < level:
                return self._offers[position]
        return self._offers[-1]

    def limits(self, capacity: int) -> Ints:
        """Each set's booking limit."""
        kept = np.array([0, *self.levels][: len(self.sets)], dtype=np.int64)
        return np.maximum(capacity + self.overbook - kept, 0)

    def last_limit(self, fares: Sequence[str]) -> Ints:
        """For each fare, the last limit that its sales count against."""
        last = dict.fromkeys(fares, len(self.sets) - 1)
        if self.nesting == "standard":
            last |= {fare: k for k, added in enumerate(self._added) for fare in added}
        return np.array([last[fare] for fare in fares], dtype=np.int64)

    def as_table(self, most_room: int) -> OfferTable:
        """The table that sells as these levels do under theft nesting."""
        kept = [0, *self.levels][: len(self.sets)]
        cells = np.searchsorted(kept, np.arange(most_room + 1))
        return OfferTable([0.0], self._offers, cells[None], overbook=self.overbook)

    def protect(self, fares: Sequence[str], capacity: int) -> list[int] | None:
        """The seats kept for the k dearest fares, if every set is a run of the dearest fares.

        A fare that never opens has all the seats protected against it.
        """
        if not self.sets or any(offer != frozenset(fares[: len(offer)]) for offer in self.sets):
            return None
        kept = zip(self._added, [0, *self.levels], strict=True)
        level = {fare: seats for added, seats in kept for fare in added}
        return [level.get(fare, capacity + self.overbook) for fare in fares[1:]]
