"""The compiled loop for all else: parties, attrition, recorded prices and replanned timetables."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.customers import NEVER, Customers
from sim.engines.programs import LIMITS, ONE_WAY, Choices, Program
from sim.jit import kernel


class Diary(NamedTuple):
    """Customers with every field filled in, and their arrivals and cancellations in order."""

    starts: Ints
    time_to_go: Floats
    segment: Ints
    first_choice: Ints
    draw: Floats
    seats: Ints
    price: Floats
    cancel_time: Floats
    shows: Flags
    event_starts: Ints
    events: Ints
    """Customer i's arrival is i, and their cancellation ~i."""


class Terms(NamedTuple):
    """The market's side of a sale."""

    prices: Floats
    refund_shares: Floats
    capacity: int
    horizon: float
    may_overbook: bool
    denied_boarding_cost: float


def diary(customers: Customers, cancellations: bool) -> Diary:
    """Fill in the defaults, and merge the cancellations in among the arrivals."""
    size = len(customers.draw)

    def filled(column: np.ndarray | None, default: float, kind: type) -> np.ndarray:
        return np.full(size, default, kind) if column is None else column.astype(kind, copy=False)

    cancel_time = filled(customers.cancel_time if cancellations else None, NEVER, np.float64)
    return Diary(
        customers.starts,
        customers.time_to_go,
        customers.segment,
        customers.first_choice,
        customers.draw,
        filled(customers.seats, 1, np.int16),
        filled(customers.price, np.nan, np.float64),
        cancel_time,
        filled(customers.shows if cancellations else None, True, np.bool_),
        *_merge(customers.starts, customers.time_to_go, cancel_time),
    )


@kernel
def _merge(starts: Ints, time_to_go: Floats, cancel_time: Floats) -> tuple[Ints, Ints]:
    """A cancellation goes before the arrivals of its moment, except for its own and earlier."""
    event_starts, events = np.zeros_like(starts), np.empty(2 * len(time_to_go), np.int64)
    count = 0
    for departure in range(len(starts) - 1):
        i, end = starts[departure], starts[departure + 1]
        cancelling = i + np.flatnonzero(cancel_time[i:end] != NEVER)
        for j in cancelling[np.argsort(-cancel_time[cancelling], kind="mergesort")]:
            while i < end and (time_to_go[i] > cancel_time[j] or i <= j):
                events[count], count, i = i, count + 1, i + 1
            events[count], count = ~j, count + 1
        while i < end:
            events[count], count, i = i, count + 1, i + 1
        event_starts[departure + 1] = count
    return event_starts, events


@kernel
def sell(
    customers: Diary,
    choices: Choices,
    program: Program,
    terms: Terms,
    revenues: Floats,
    shown: Ints,
    counts: Ints,
) -> None:
    """Fill `revenues` and `shown` by departure, and `counts` of seats by [kind, outcome]."""
    cells, step_starts, thresholds = program.cells, program.starts, choices.thresholds
    fares, one_way = len(terms.prices), program.form == ONE_WAY
    floor = 0 if terms.may_overbook else program.overbook
    bought, paid = np.full(len(customers.draw), fares), np.zeros(len(customers.draw))
    limits, opening = program.limits.copy(), 0
    while program.form != LIMITS and step_starts[opening + 1] >= terms.horizon:
        opening += 1
    for departure in range(len(revenues)):
        revenue, room = 0.0, terms.capacity + program.overbook
        step, checkpoint = opening, 0
        offer = cells[step, 0, room] if one_way else 0
        limits[:] = program.limits
        for e in range(customers.event_starts[departure], customers.event_starts[departure + 1]):
            arrives = customers.events[e] >= 0
            i = customers.events[e] if arrives else ~customers.events[e]
            now = customers.time_to_go[i] if arrives else customers.cancel_time[i]
            while program.checkpoints[checkpoint] >= now:
                step, checkpoint = program.first_steps[checkpoint, room], checkpoint + 1
            while program.form != LIMITS and step_starts[step + 1] >= now:
                step += 1
                if one_way:
                    offer = cells[step, offer, room]
            seats, fare = int(customers.seats[i]), bought[i]
            if arrives and room - floor >= seats:
                if program.form == LIMITS:
                    offer = 0
                    while offer < len(limits) and limits[offer] >= seats:
                        offer += 1
                elif not one_way:
                    row = seats - 1 if seats <= cells.shape[1] else 0
                    offer = cells[step, row, min(room - (seats - 1 - row), cells.shape[2] - 1)]
                kind, fare = customers.segment[i] * (fares + 1) + customers.first_choice[i], 0
                while thresholds[offer, kind, fare] <= customers.draw[i]:
                    fare += 1
                counts[kind, fare] += seats
            if fare == fares:
                continue
            if arrives:
                own_price = fare == customers.first_choice[i] and not np.isnan(customers.price[i])
                paid[i] = seats * (customers.price[i] if own_price else terms.prices[fare])
                bought[i] = fare
                revenue += paid[i]
            else:
                seats = -seats
                revenue -= paid[i] * terms.refund_shares[fare]
            room -= seats
            if program.form == LIMITS:
                for k in range(program.last_limit[fare] + 1):
                    limits[k] -= seats
            elif one_way:
                offer = cells[step, offer, room]
        for i in range(customers.starts[departure], customers.starts[departure + 1]):
            if bought[i] < fares and customers.cancel_time[i] == NEVER and not customers.shows[i]:
                room += customers.seats[i]
                revenue -= paid[i] * terms.refund_shares[bought[i]]
        revenue -= max(program.overbook - room, 0) * terms.denied_boarding_cost
        revenues[departure], shown[departure] = revenue, terms.capacity + program.overbook - room
