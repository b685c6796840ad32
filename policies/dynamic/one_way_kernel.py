"""The kernel of the uni-directional program: values by offer in force and room.

Each offer's value follows its own linear equation, and may never fall below that of an offer
inside it. Runge-Kutta stages are lifted to that floor, which keeps the error of second order.
"""

import math
from typing import NamedTuple

import numpy as np

from policies.dynamic.bellman import EVENTS_PER_STEP
from policies.dynamic.menus import Lapses
from sim.arrays import Flags, Floats, Ints
from sim.jit import kernel


class Family(NamedTuple):
    """Offers from all fares to none, each with its `children`, the largest offers inside it."""

    worth: Floats
    first_child: Ints
    children: Ints


@kernel
def _lift(values: Floats, family: Family) -> None:
    for offer in range(len(values) - 2, -1, -1):
        row = values[offer]
        row[0] = values[-1, 0]
        for k in range(family.first_child[offer], family.first_child[offer + 1]):
            floor = values[family.children[k]]
            for x in range(len(row)):
                row[x] = floor[x] if floor[x] > row[x] else row[x]


@kernel
def _choose(values: Floats, family: Family, moves: Ints, used: Flags) -> None:
    """The offer to move to from each: it stays as it is unless closing gains."""
    none = len(values) - 1
    moves[none] = none
    for offer in range(none - 1, -1, -1):
        move = moves[offer]
        move[:] = offer
        for k in range(family.first_child[offer], family.first_child[offer + 1]):
            inner = moves[family.children[k]]
            for x in range(1, len(move)):
                held = values[move[x], x]
                if values[inner[x], x] > held + 1e-13 * abs(held):
                    move[x] = inner[x]
        move[0] = none
        for x in range(len(move)):
            used[offer, move[x]] = True


@kernel
def _slope(values: Floats, rates: Floats, lost: float, cancels: float, out: Floats) -> None:
    rooms = values.shape[1]
    for offer in range(len(values)):
        row, change = values[offer], out[offer]
        change[:] = 0.0
        for seats in range(1, min(rates.shape[1] + 1, rooms)):
            sale, with_room, gains = rates[offer, seats - 1, 0], row[seats:], change[seats:]
            revenue = seats * (rates[offer, seats - 1, 1] - lost * rates[offer, seats - 1, 2])
            for x in range(rooms - seats):
                gains[x] += revenue - sale * (with_room[x] - row[x])
        if cancels:
            for x in range(rooms - 1):
                change[x] += cancels * (rooms - 1 - x) * (row[x + 1] - row[x])


@kernel
def integrate(
    values: Floats,
    family: Family,
    edges: Floats,
    arrivals: Floats,
    lapses: Lapses,
    discrete: bool,
    moves: Ints,
    used: Flags,
) -> None:
    """Take `values[offer, room]` from departure back to the opening.

    `arrivals` is [step, seats - 1, segment]. Each step's decisions go to `moves[step]`, or over one
    another if it has one row, and `used[a, b]` is set if any leads from offer a to offer b.
    """
    slope, probe, total = np.empty_like(values), np.empty_like(values), np.empty_like(values)
    flat = values.ravel(), slope.ravel(), probe.ravel(), total.ravel()
    now_flat, slope_flat, probe_flat, total_flat = flat
    rates = np.empty((len(values), arrivals.shape[1], 3))
    for step in range(len(arrivals) - 1, -1, -1):
        end, length = edges[step + 1], edges[step] - edges[step + 1]
        rates[:], busiest = 0.0, 0.0
        for offer in range(len(values)):
            sales = 0.0
            for row in range(arrivals.shape[1]):
                for segment in range(arrivals.shape[2]):
                    for k in range(3):
                        count = arrivals[step, row, segment]
                        rates[offer, row, k] += count * family.worth[offer, segment, k]
                sales += rates[offer, row, 0]
            busiest = max(busiest, sales)
        events = busiest + lapses.rate * length * values.shape[1]
        parts = 1 if discrete else int(events / EVENTS_PER_STEP) + 1
        for part in range(parts):
            for i in range(len(now_flat)):
                probe_flat[i], total_flat[i] = now_flat[i], now_flat[i]
            for stage in range(1 if discrete else 4):
                if stage:
                    _lift(probe, family)
                time = end + length * (part + (0.0, 0.5, 0.5, 1.0)[stage]) / parts
                lost = 1 - lapses.shows * math.exp(-lapses.rate * time)
                _slope(probe, rates, lost, lapses.rate * length, slope)
                weight = 1.0 if discrete else (1.0, 2.0, 2.0, 1.0)[stage] / (6 * parts)
                reach = (0.5, 0.5, 1.0, 0.0)[stage] / parts
                for i in range(len(now_flat)):
                    total_flat[i] += weight * slope_flat[i]
                    probe_flat[i] = now_flat[i] + reach * slope_flat[i]
            back = 0.5 if parts % 2 and not discrete else 0.0  # To the middle of the step.
            for i in range(len(now_flat)):
                probe_flat[i] = total_flat[i] + back * (now_flat[i] - total_flat[i])
                now_flat[i] = total_flat[i]
            if part == (parts - 1) // 2:
                _choose(probe, family, moves[step % len(moves)], used)
            _lift(values, family)
