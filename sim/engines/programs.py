"""Controls and choices reduced to the plain arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints, Offer
from sim.controls.base import DataControl
from sim.controls.nested import NestedLimits
from sim.controls.tables import OfferTable, OneWayTable, Replanned
from sim.market import Market
from sim.timeline import step_at

LIMITS, TABLE, ONE_WAY = range(3)
BINS = 128
"""The bins into which a customer's draw falls. In most, the bin alone settles the choice."""


class Choices(NamedTuple):
    """What each kind of customer (segment * outcomes + first choice) buys under each offer."""

    thresholds: Floats
    """[offer, kind, outcome]: a customer takes the first outcome above their draw."""
    guide: Ints
    """[offer, kind * BINS + bin]: the outcome, or where a bin holds several, ~(the first)."""


class Program(NamedTuple):
    """A control as arrays. Those that its `form` does not use are empty."""

    form: int
    overbook: int
    limits: Ints = np.zeros(0, np.int64)
    last_limit: Ints = np.zeros(0, np.int64)
    starts: Floats = np.full(1, -np.inf)
    """When each step begins. Each table's steps end with one that never begins."""
    cells: Ints = np.zeros((0, 0, 0), np.int16)
    step_guide: Ints = np.zeros(0, np.int32)
    """For equal slices of the horizon, from departure back, the step in force as each begins."""
    closing_steps: Ints = np.zeros(0, np.int64)
    checkpoints: Floats = np.full(1, -np.inf)
    first_steps: Ints = np.zeros((0, 0), np.int64)
    """[checkpoint, room]: the first step of the table that takes over."""


def choices(market: Market, offers: Sequence[Offer]) -> Choices:
    """The customers' side of a control."""
    outcomes = len(market.fares) + 1
    thresholds = np.array([market.responses.thresholds(offer) for offer in offers])
    rows = thresholds.reshape(-1, outcomes)

    def passed(bins: Floats) -> Ints:
        """For each row and bin, how many thresholds have their `bins` entry at or below it."""
        cells = bins.astype(np.int64) + (BINS + 1) * np.arange(len(rows))[:, None]
        counts = np.bincount(cells.ravel(), minlength=len(rows) * (BINS + 1))
        return counts.reshape(len(rows), -1).cumsum(axis=1, dtype=np.int16)[:, :-1]

    at_least, at_most = passed(np.ceil(rows * BINS)), passed(np.floor(rows * BINS))
    guide = np.where(at_least == at_most, at_least, ~at_least)
    return Choices(rows.reshape(len(offers), -1, outcomes), guide.reshape(len(offers), -1))


def program(market: Market, control: DataControl, largest_party: int) -> Program:
    """The seller's side of a control."""
    overbook, most_room = int(control.overbook), market.capacity + int(control.overbook)
    if isinstance(control, NestedLimits):
        limits = control.limits(market.capacity)
        return Program(LIMITS, overbook, limits, control.last_limit(market.names))
    if isinstance(control, Replanned):
        return _replanned(market, control)
    assert isinstance(control, OfferTable | OneWayTable)
    slices = 16 * len(control.starts)
    earliest = (np.arange(slices + 1) + 1.001) * market.horizon / slices
    table = Program(
        TABLE,
        overbook,
        starts=np.append(control.starts, -np.inf),
        step_guide=step_at(control.starts, earliest).astype(np.int32),
    )
    if isinstance(control, OfferTable):
        # Recorded parties may be larger than any that the market expects.
        rows = max(largest_party, control.cells.shape[1])
        return table._replace(cells=control.for_parties(rows, most_room))
    closing_steps = np.append(control.closing_steps, len(control.starts))
    cells = control.widened(most_room)
    return table._replace(form=ONE_WAY, cells=cells, closing_steps=closing_steps)


def _replanned(market: Market, control: Replanned) -> Program:
    """All timetables end to end, and a jump into them at each checkpoint."""
    position = {offer: index for index, offer in enumerate(control.offers)}
    rows = max(table.cells.shape[1] for table in control.timetables)
    starts, cells, first_step, count = [], [], {}, 0
    for table in control.timetables:
        first_step[table] = count
        renumber = np.array([position[offer] for offer in table.offers], dtype=np.int16)
        starts += [table.starts, np.full(1, -np.inf)]
        cells += [renumber[table.for_parties(rows, 0)], np.zeros((1, rows, 1), np.int16)]
        count += len(table.starts) + 1
    live = [k for k, time in enumerate(control.checkpoints) if time < market.horizon]
    rooms = range(market.capacity + control.overbook + 1)
    jumps = [[first_step[control.plan_at(k, room)] for room in rooms] for k in live]
    return Program(
        TABLE,
        int(control.overbook),
        starts=np.concatenate(starts),
        cells=np.concatenate(cells),
        checkpoints=np.array([*(control.checkpoints[k] for k in live), -np.inf]),
        first_steps=np.array(jumps, dtype=np.int64).reshape(len(live), len(rooms)),
    )
