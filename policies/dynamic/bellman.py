"""Kernels for the dynamic program. Values are indexed by room, the seats that may still be sold.

With parties of k seats and cancellations at rate mu, equation (11) reads

    dV(x)/dt = sum_k lambda_k max_j [k r_j - pi_j (V(x) - V(x - k))] + mu held (V(x + 1) - V(x)),

where r_j is net of the refunds that a booking made at t can be expected to claim.
"""

import math

import numpy as np

from policies.dynamic.menus import Lapses, Menus
from sim.arrays import Floats, Ints
from sim.jit import kernel

EVENTS_PER_STEP = 0.8
"""Expected sales and cancellations in one Runge-Kutta step. Beyond 1.39 the method is unstable."""
TIE = 1e-11
"""A seat that is all but sure to sell later at the same price may as well sell now."""


@kernel
def _slope(
    values: Floats, menus: Menus, lapses: Lapses, step: int, time: float, out: Floats, work: Floats
) -> None:
    """The change in `values` over a whole step, at its rate at `time`."""
    rooms, cost, best = len(values), work[0], work[1]
    lost = 1 - lapses.shows * math.exp(-lapses.rate * time)
    out[:] = 0.0
    for seats in range(1, min(menus.arrivals.shape[1] + 1, rooms)):
        menu, with_room, gains = menus.menu[step, seats - 1], values[seats:], out[seats:]
        for x in range(rooms - seats):
            cost[x], best[x] = with_room[x] - values[x], 0.0
        for item in range(menus.first_item[menu], menus.first_item[menu + 1]):
            sale = menus.worth[item, 0]
            revenue = seats * (menus.worth[item, 1] - lost * menus.worth[item, 2])
            for x in range(rooms - seats):
                gain = revenue - sale * cost[x]
                best[x] = gain if gain > best[x] else best[x]
        arrivals = menus.arrivals[step, seats - 1]
        for x in range(rooms - seats):
            gains[x] += arrivals * best[x]
    cancels = lapses.rate * (menus.edges[step] - menus.edges[step + 1])
    if cancels > 0:
        for x in range(rooms - 1):
            out[x] += cancels * (rooms - 1 - x) * (values[x + 1] - values[x])


@kernel
def integrate(values: Floats, menus: Menus, lapses: Lapses, discrete: bool) -> None:
    """Fill `values[edge, room]` from its last row: by (10) if `discrete`, else by (11) with RK4."""
    rooms = values.shape[1]
    slope, probe, total = np.empty(rooms), np.empty(rooms), np.empty(rooms)
    work = np.empty((2, rooms))
    for step in range(len(values) - 2, -1, -1):
        now, end = values[step], menus.edges[step + 1]
        length = menus.edges[step] - end
        for x in range(rooms):
            now[x] = values[step + 1, x]
        events = lapses.rate * length * rooms
        for row in range(menus.arrivals.shape[1]):
            menu, likeliest = menus.menu[step, row], 0.0
            for item in range(menus.first_item[menu], menus.first_item[menu + 1]):
                likeliest = max(likeliest, menus.worth[item, 0])
            events += menus.arrivals[step, row] * likeliest
        parts = 1 if discrete else int(events / EVENTS_PER_STEP) + 1
        for part in range(parts):
            for x in range(rooms):
                probe[x], total[x] = now[x], now[x]
            for stage in range(1 if discrete else 4):
                time = end + length * (part + (0.0, 0.5, 0.5, 1.0)[stage]) / parts
                _slope(probe, menus, lapses, step, time, slope, work)
                weight = 1.0 if discrete else (1.0, 2.0, 2.0, 1.0)[stage] / (6 * parts)
                reach = (0.5, 0.5, 1.0, 0.0)[stage] / parts
                for x in range(rooms):
                    total[x] += weight * slope[x]
                    probe[x] = now[x] + reach * slope[x]
            for x in range(rooms):
                now[x] = total[x]


@kernel
def decide(costs: Floats, menus: Menus, lapses: Lapses, seats: int) -> Ints:
    """The best offer (12) to a party whose seats cost `costs[step, room - seats]` in all."""
    steps, width = costs.shape
    cells, best = np.zeros((steps, width), np.int16), np.empty(width)
    for step in range(steps):
        time = (menus.edges[step] + menus.edges[step + 1]) / 2
        lost, menu = 1 - lapses.shows * math.exp(-lapses.rate * time), menus.menu[step, seats - 1]
        best[:] = 0.0
        for item in range(menus.first_item[menu], menus.first_item[menu + 1]):
            sale, offer = menus.worth[item, 0], menus.offer[item]
            revenue = seats * (menus.worth[item, 1] - lost * menus.worth[item, 2])
            for x in range(width):
                gain = revenue * (1 + TIE) - sale * costs[step, x]
                if gain > best[x]:
                    best[x], cells[step, x] = gain, offer
    return cells
