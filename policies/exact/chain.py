"""Kernels that carry expected revenue back through a stretch of constant rates.

They use uniformisation: let events come at the fastest state's rate, with dummies to fill up the
slower states, and weigh the value after k events by the Poisson chance of k. The only error is
the Poisson tail that is dropped, below 1e-14.
"""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.jit import kernel


class Stretches(NamedTuple):
    """Stretches of constant rates, in order of time. Counts are totals over the stretch."""

    step: Ints
    """The step of the control's table that is in force."""
    sales: Floats
    """Expected sales: [stretch, seats - 1, offer]."""
    kept: Floats
    """Their revenue that is never refunded."""
    at_risk: Floats
    """Their refundable revenue, times its chance of being kept if sold at the stretch's end."""
    decay: Floats
    """The cancellation rate times the stretch's length."""


@kernel
def advance(
    values: Floats, targets: Ints, rates: Floats, kept: Floats, at_risk: Floats, decay: float
) -> None:
    """Update `values[state]` in place. Move m leads to `targets[m, state]` at `rates[m, state]`.

    A sale earns `kept`, and `at_risk` times a factor that decays going back through the stretch.
    """
    states, pace = len(values), 0.0
    for state in range(states):
        leaving = decay
        for move in range(len(rates)):
            leaving += rates[move, state]
        pace = max(pace, leaving)
    if pace == 0:
        return
    now, after, factor = values.copy(), np.empty(states), 1.0
    values[:] = 0.0
    events, covered = 0, 0.0
    while True:
        chance = math.exp(events * math.log(pace) - pace - math.lgamma(events + 1))
        if chance > 1e-18:
            covered += chance
            for state in range(states):
                values[state] += chance * now[state]
        if events > pace and chance < 1e-15 * min(pace, 1.0):
            break
        for state in range(states):
            after[state] = kept[state] + at_risk[state] * factor
        for move in range(len(rates)):
            for state in range(states):
                there = now[np.uint64(targets[move, state])]
                after[state] += rates[move, state] * (there - now[state])
        for state in range(states):
            now[state] += after[state] * (1 / pace)
        events, factor = events + 1, factor * (1 - decay / pace)
    for state in range(states):
        values[state] /= covered


@kernel
def through_table(
    values: Floats, cells: Ints, one_way: bool, floor: int, stretches: Stretches, scale: float
) -> None:
    """Carry `values[mode, room]` back through all stretches, with `scale` times the arrivals.

    A one-way table has a mode for each offer in force; any other table has one mode. No sale may
    take the room below `floor`.
    """
    modes, rooms = values.shape
    sizes, flat = stretches.sales.shape[1], values.ravel()
    moves = sizes + (1 if stretches.decay.any() else 0)
    targets, rates = np.empty((moves, len(flat)), np.int32), np.empty((moves, len(flat)))
    kept, at_risk, row_of = np.empty(len(flat)), np.empty(len(flat)), np.zeros_like(cells[0])
    for i in range(len(stretches.step) - 1, -1, -1):
        table = cells[stretches.step[i]]
        next_mode = table if one_way else row_of
        for mode in range(modes):
            for room in range(rooms):
                state = mode * rooms + room
                kept[state], at_risk[state] = 0.0, 0.0
                for seats in range(1, sizes + 1):
                    targets[seats - 1, state], rates[seats - 1, state] = state, 0.0
                    if room - seats >= floor:
                        offer = mode if one_way else table[seats - 1, room]
                        left = room - seats
                        targets[seats - 1, state] = next_mode[mode, left] * rooms + left
                        rates[seats - 1, state] = scale * stretches.sales[i, seats - 1, offer]
                        kept[state] += scale * stretches.kept[i, seats - 1, offer]
                        at_risk[state] += scale * stretches.at_risk[i, seats - 1, offer]
                if moves > sizes:
                    freed = min(room + 1, rooms - 1)
                    targets[sizes, state] = next_mode[mode, freed] * rooms + freed
                    rates[sizes, state] = stretches.decay[i] * (rooms - 1 - room)
        advance(flat, targets, rates, kept, at_risk, stretches.decay[i])
        if one_way:  # Moves end at offers that stay, so no value is read after it is replaced.
            for mode in range(modes):
                for room in range(rooms):
                    values[mode, room] = values[table[mode, room], room]
