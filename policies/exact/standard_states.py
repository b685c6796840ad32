"""The states that standard nesting can reach. A state is the room left under each limit."""

import numpy as np

from sim.arrays import Flags, Ints
from sim.jit import kernel


@kernel
def _enter(rooms: Ints, depth: int, tidy: bool, states: Ints, slots: Ints, count: Ints) -> int:
    """The number of a state, which is added if it is new; -1 if there is no space for it.

    While nothing cancels, room beyond that of a dearer limit can never be used, and limits past
    `depth` no longer matter. `tidy` drops both, so that equal futures are one state.
    """
    code = np.uint64(0)
    for k in range(len(rooms)):
        if tidy and k:
            rooms[k] = rooms[k - 1] if k >= depth else min(rooms[k], rooms[k - 1])
        code = (code + np.uint64(rooms[k] + 1)) * np.uint64(0x9E3779B97F4A7C15)
        code ^= code >> np.uint64(29)
    slot = np.int64(code >> np.uint64(8)) % len(slots)
    while slots[slot] >= 0:
        k = 0
        while k < len(rooms) and states[slots[slot], k] == rooms[k]:
            k += 1
        if k == len(rooms):
            return slots[slot]
        slot = (slot + 1) % len(slots)
    if count[0] == len(states):
        return -1
    for k in range(len(rooms)):
        states[count[0], k] = rooms[k]
    slots[slot] = count[0]
    count[0] += 1
    return slots[slot]


@kernel
def explore(
    starts: Ints, limits: Ints, sells: Flags, depth: int, cancels: bool, most: int
) -> tuple[Ints, Ints, Ints, Ints]:
    """Every state that follows from `starts`, or none if there are more than `most`.

    `sells[seats - 1, offer, group]` says which sales happen. Returns the states, the numbers of
    `starts` among them, the offer [seats - 1, state], and each move's target [move, state]. The
    moves are the sales by size and group, then the cancellations by group.
    """
    sizes, groups = len(sells), len(limits)
    states, slots = np.empty((most, groups), np.int32), np.full(2 * most + 1, -1, np.int32)
    targets = np.empty(((sizes + cancels) * groups, most), np.int32)
    offers, entries = np.empty((sizes, most), np.int32), np.empty(len(starts), np.int32)
    rooms, count, full = np.empty(groups, np.int32), np.zeros(1, np.int32), False
    for i in range(len(starts)):
        entries[i] = _enter(starts[i].copy(), depth, not cancels, states, slots, count)
        full |= entries[i] < 0
    state = 0
    while state < count[0] and not full:
        for row in range(sizes + cancels):
            seats, offer = row + 1 if row < sizes else -1, 0
            if row < sizes:
                while offer < groups and states[state, offer] >= seats:
                    offer += 1
                offers[row, state] = offer
            for group in range(groups):
                if row < sizes:
                    happens = sells[row, offer, group]
                else:
                    cheaper = (
                        0 if group + 1 == groups else limits[group + 1] - states[state, group + 1]
                    )
                    happens = limits[group] - states[state, group] > cheaper
                target = state
                if happens:
                    for k in range(groups):
                        rooms[k] = states[state, k] - (seats if k <= group else 0)
                    target = _enter(rooms, depth, not cancels, states, slots, count)
                    full |= target < 0
                targets[row * groups + group, state] = target
        state += 1
    found = 0 if full else count[0]
    return states[:found].copy(), entries, offers[:, :found].copy(), targets[:, :found].copy()
