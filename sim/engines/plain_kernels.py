"""The hot loops for single seats that never cancel.

Indices are unsigned, which spares Numba's test for negative ones. Each loop is laid out so that the
processor can work on several customers at once.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as index

from sim.arrays import Flags, Floats, Ints
from sim.engines.programs import BINS, ONE_WAY, Choices, Program
from sim.jit import inlined, kernel

ONE = index(1)
LANES = 4


class Queue(NamedTuple):
    """The customers who may buy. A `key` is their kind * BINS + the bin of their draw."""

    starts: Ints
    time_to_go: Floats
    key: Ints
    draw: Floats


@kernel
def queue(
    starts: Ints,
    time_to_go: Floats,
    segment: Ints,
    first_choice: Ints,
    draw: Floats,
    may_buy: Flags,
) -> Queue:
    """Leave out the kinds of customer, [segment, first choice], who buy under no offer."""
    size, count = len(draw), index(0)
    kept = Queue(np.zeros_like(starts), np.empty(size), np.empty(size, np.uint32), np.empty(size))
    outcomes, buys = may_buy.shape[1], may_buy.ravel()
    for departure in range(len(starts) - 1):
        for i in range(index(starts[departure]), index(starts[departure + 1])):
            kind = segment[i] * outcomes + first_choice[i]
            kept.time_to_go[count], kept.draw[count] = time_to_go[i], draw[i]
            kept.key[count] = kind * BINS + int(draw[i] * BINS)
            count += index(buys[index(kind)])
        kept.starts[departure + 1] = count
    return kept


@inlined
def _settle(thresholds: Floats, offer: index, key: int, draw: float, first: int) -> index:
    """The outcome of a draw whose bin holds several."""
    kind, outcome = index(key) // index(BINS), index(first)
    while thresholds[offer, kind, outcome] <= draw:
        outcome += ONE
    return outcome


@kernel
def sell_under_limits(
    customers: Queue,
    choices: Choices,
    program: Program,
    prices: Floats,
    capacity: int,
    horizon: float,
    revenues: Floats,
    shown: Ints,
    bought: Ints,
) -> None:
    """Fill `revenues` and `shown` by departure, and `bought` by customer, while seats last."""
    (starts, _, keys, draws), (thresholds, guide) = customers, choices
    limits, last_limit = program.limits, program.last_limit
    fares, sets = index(len(prices) - 1), len(limits)
    counted, theft = np.zeros(sets + 1, np.int64), True
    for last in last_limit:
        theft = theft and last == sets - 1
    for departure in range(len(revenues)):
        i, end = index(starts[departure]), index(starts[departure + 1])
        revenue, seats_left, tallied = 0.0, capacity, i
        counted[:] = 0  # The sales that count against each limit, and against none after it.
        while i < end and seats_left and sets:
            while tallied < i and not theft:
                outcome = index(bought[tallied])
                counted[last_limit[min(outcome, fares - ONE)]] += outcome < fares
                tallied += ONE
            # The offer cannot change before `safe` more seats are sold.
            offer, safe, against = index(0), seats_left, capacity - seats_left
            while offer < index(sets) and limits[offer] > against:
                safe = min(safe, limits[offer] - against)
                against -= counted[offer]
                offer += ONE
            stop_at = seats_left - safe
            while i < end and seats_left > stop_at:
                found = guide[offer, keys[i]]
                outcome = index(found)
                if found < 0:
                    outcome = _settle(thresholds, offer, keys[i], draws[i], ~found)
                bought[i] = outcome
                revenue += prices[outcome]
                seats_left -= int(outcome < fares)
                i += ONE
        revenues[departure], shown[departure] = revenue, capacity - seats_left


@kernel
def sell_under_table(
    customers: Queue,
    choices: Choices,
    program: Program,
    prices: Floats,
    capacity: int,
    horizon: float,
    revenues: Floats,
    shown: Ints,
    bought: Ints,
) -> None:
    """As `sell_under_limits`, for an `OfferTable` or a `OneWayTable`.

    Each offer waits on the sale before it, so `LANES` departures take turns to fill the wait.
    """
    (starts, times, keys, draws), (thresholds, guide) = customers, choices
    cells, step_starts, closing_steps = program.cells, program.starts, program.closing_steps
    step_guide, one_way = program.step_guide, program.form == ONE_WAY
    fares, floor = index(len(prices) - 1), index(program.overbook)
    slices_per_time, opening = (len(step_guide) - 1) / horizon, index(0)
    while step_starts[opening + ONE] >= horizon:
        opening += ONE
    rooms, offers, closings = np.empty(LANES, index), np.empty(LANES, index), np.empty(LANES, index)
    for first in range(0, len(revenues), LANES):
        lanes, longest = index(min(LANES, len(revenues) - first)), 0
        queues, earned = starts[first:], revenues[first:]
        for lane in range(lanes):
            rooms[lane], closings[lane] = index(capacity) + floor, 0
            offers[lane] = cells[opening, 0, rooms[lane]]
            while one_way and closing_steps[closings[lane]] <= np.int64(opening):
                closings[lane] += ONE
            longest = max(longest, queues[lane + ONE] - queues[lane])
        for place in range(longest):
            for lane in range(lanes):
                i, room = index(queues[lane] + place), rooms[lane]
                if i >= index(queues[lane + ONE]) or room == floor:
                    continue
                step = index(step_guide[index(int(times[i] * slices_per_time))])
                while step_starts[step + ONE] >= times[i]:
                    step += ONE
                if one_way:
                    offer = offers[lane]
                    while index(closing_steps[closings[lane]]) <= step:
                        offer = index(cells[closing_steps[closings[lane]], offer, room])
                        closings[lane] += ONE
                else:
                    offer = index(cells[step, 0, room])
                found = guide[offer, keys[i]]
                outcome = index(found)
                if found < 0:
                    outcome = _settle(thresholds, offer, keys[i], draws[i], ~found)
                bought[i] = outcome
                earned[lane] += prices[outcome]
                rooms[lane] = room = room - index(outcome < fares)
                if one_way:
                    offers[lane] = cells[step, offer, room]
        for lane in range(lanes):
            shown[index(first) + lane] = index(capacity) + floor - rooms[lane]


@kernel
def count(keys: Ints, bought: Ints, counts: Ints) -> None:
    """Add each customer to `counts[kind, outcome]`.

    A store whose address comes late holds up every load behind it. So this is not part of the
    selling loops, and it finds a block of addresses before it uses any.
    """
    outcomes, flat, cells = counts.shape[1], counts.ravel(), np.empty(512, np.uint32)
    for start in range(0, len(bought), len(cells)):
        some_keys, some_bought = keys[start:], bought[start : start + len(cells)]
        size = len(some_bought)
        for k in range(size):
            cells[k] = some_keys[k] // np.uint32(BINS) * outcomes + some_bought[k]
        for k in range(0, size - 3, 4):
            a, b, c, d = cells[k], cells[k + 1], cells[k + 2], cells[k + 3]
            flat[a] += 1
            flat[b] += 1
            flat[c] += 1
            flat[d] += 1
        for k in range(size - size % 4, size):
            flat[cells[k]] += 1
