"""Controls that are tables over time and seats left.

A table's last axis is `room`, the seats that may still be sold: seats left plus `overbook`.
More room than the table has columns reads its last column.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sim import checks
from sim.arrays import CLOSED, Floats, Ints, Offer
from sim.controls.base import DataControl, State
from sim.errors import InputError


class Table(DataControl):
    """`cells[step, ..., room]` holds positions in `offers`. A step begins at each of `starts`."""

    def __init__(
        self,
        starts: ArrayLike,
        offers: Iterable[Iterable[str]],
        cells: ArrayLike,
        *,
        overbook: int = 0,
        notes: Sequence[str] = (),
    ) -> None:
        times, given = np.asarray(starts, dtype=float), np.asarray(cells)
        self._offers = tuple(frozenset(offer) for offer in offers)
        checks.within(len(self._offers), np.iinfo(np.int16).max, "offers", "offers")
        if times.ndim != 1 or not (np.isfinite(times).all() and (np.diff(times) < 0).all()):
            raise InputError("must be a list of times that count down", "starts")
        if given.ndim not in (2, 3) or len(given) != len(times) or not given.size:
            raise InputError("must have a row for each of starts", "cells")
        if given.dtype.kind not in "iu" or not 0 <= given.min() <= given.max() < len(self._offers):
            raise InputError("must hold positions in offers", "cells")
        given = given.reshape(len(times), -1, given.shape[-1]).astype(np.int16, copy=False)
        differs = np.concatenate([[True], (given[1:] != given[:-1]).any(axis=(1, 2))])
        self.starts: Floats = times[differs]
        self.cells: Ints = given[differs]
        self.overbook, self.notes = checks.whole(overbook, "overbook"), tuple(notes)
        self._later = (-self.starts[1:]).tolist()
        self._most_room = self.cells.shape[2] - 1

    @property
    def offers(self) -> tuple[Offer, ...]:
        return self._offers

    def widened(self, most_room: int) -> Ints:
        """`cells` with one column for each room from 0 to `most_room`."""
        return self.cells.take(np.arange(most_room + 1), axis=2, mode="clip")


class OfferTable(Table):
    """An offer for each step and room: `cells[step, room]`, or `cells[step, seats - 1, room]`.

    A party that has no row of its own meets the offer at which its last seat would be sold.
    """

    def offer(self, state: State) -> Offer:
        room, row = state.seats_left + self.overbook, state.party_size - 1
        if row and row >= self.cells.shape[1]:
            room, row = room - row, 0
        step = bisect_right(self._later, -state.time_to_go)
        column = room if room < self._most_room else self._most_room
        return self._offers[self.cells.item(step, row, column)]

    def for_parties(self, largest: int, most_room: int) -> Ints:
        """`widened`, with one row for each party size up to `largest`."""
        cells, rooms = self.widened(most_room), np.arange(most_room + 1)
        rows = [
            cells[:, row] if row < cells.shape[1] else cells[:, 0, np.maximum(rooms - row, 0)]
            for row in range(largest)
        ]
        return np.ascontiguousarray(np.stack(rows, axis=1))


class OneWayTable(Table):
    """`cells[step, offer in force, room]` is the offer to move to, which is never larger.

    `offers` begin with every fare and include the empty offer, which is the move at room 0. A move
    ends at an offer that the table would keep.
    """

    def offer(self, state: State) -> Offer:
        step = bisect_right(self._later, -state.time_to_go)
        room = min(state.seats_left + self.overbook, self._most_room)
        return self._offers[self.cells.item(step, self._positions[state.offer], room)]

    @cached_property
    def closing_steps(self) -> Ints:
        """The steps at whose start a fare may close although nothing was sold."""
        keeps = self.cells == np.arange(len(self._offers))[:, None]
        return np.flatnonzero((keeps[:-1] & ~keeps[1:]).any(axis=(1, 2))) + 1

    @cached_property
    def checkpoints(self) -> Sequence[float]:  # type: ignore[override]
        return tuple(self.starts[self.closing_steps].tolist())

    @cached_property
    def _positions(self) -> dict[Offer, int]:
        return {offer: position for position, offer in enumerate(self._offers)}


class Replanned(DataControl):
    """An `opening` timetable, and at each checkpoint another: `plans[checkpoint][room]`.

    A timetable is an `OfferTable` with one column, so its offer depends on time alone.
    """

    def __init__(
        self,
        opening: OfferTable,
        checkpoints: Sequence[float],
        plans: Sequence[Sequence[OfferTable]],
    ) -> None:
        self.opening, self.checkpoints, self.plans = opening, tuple(checkpoints), plans
        self.overbook, self.notes = opening.overbook, opening.notes

    @property
    def timetables(self) -> list[OfferTable]:
        """The opening timetable, then each checkpoint's."""
        return [self.opening, *(table for plans in self.plans for table in plans)]

    @cached_property
    def offers(self) -> Sequence[Offer]:
        used = (offer for table in self.timetables for offer in table.offers)
        return tuple(dict.fromkeys([CLOSED, *used]))

    def plan_at(self, checkpoint: int, room: int) -> OfferTable:
        """The timetable that takes over at a checkpoint, counted from 0."""
        plans = self.plans[checkpoint]
        return plans[min(room, len(plans) - 1)]

    def offer(self, state: State) -> Offer:
        return self.opening.offer(state)

    def replan(self, state: State) -> "Replanned":
        checkpoint = self.checkpoints.index(state.time_to_go)
        plan = self.plan_at(checkpoint, state.seats_left + self.overbook)
        return Replanned(plan, self.checkpoints, self.plans)
