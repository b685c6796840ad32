"""Arrival order: the same arrival times, dealt to customers by the price of their first choice.

An order is a strength from -1 (high-to-low) through 0 (mixed) to 1 (low-to-high). A customer who
is drawn a share u of the way through the arrivals has the sorted place `before + u * share`, where
`share` is the part of demand that wants the same price, and `before` the part that sorts ahead of
it. Customers come in the order of `(1 - |strength|) * u + |strength| * sorted place`. Each price's
customers thus stay a Poisson stream, which is what gives exact values at every strength.
"""

import numpy as np

from sim import checks
from sim.arrays import Floats, Ints
from sim.customers import Customers
from sim.errors import InputError
from sim.jit import kernel
from sim.market import Market
from sim.timeline import step_at

ORDERS = {"high-to-low": -1.0, "mixed": 0.0, "low-to-high": 1.0}


def strength(order: str | float) -> float:
    """An order's strength, from its name or from a number between -1 and 1."""
    if isinstance(order, str):
        try:
            order = float(order)
        except ValueError:
            return ORDERS[checks.one_of(order, "order", ORDERS, "order")]
    return checks.number(order, "order", -1, 1)


def order_name(order: str | float) -> str | float:
    """An order's name if it has one, else its strength."""
    value = strength(order)
    return next((name for name, named in ORDERS.items() if named == value), value)


def windows(market: Market, order: float) -> tuple[Floats, Floats]:
    """For each first choice, the start and width of its stretch of the queue, from 0 to 1."""
    arrivals = market.timeline.arrivals.sum(axis=0)
    demand = arrivals @ market.responses.first_choices[:, :-1]
    _, rank = np.unique(market.prices * np.sign(order), return_inverse=True)
    # A price that nobody wants keeps a sliver, so that no window is empty.
    share = np.bincount(rank, demand / (demand.sum() or 1)) + 1e-3
    edges = np.concatenate([[0], share.cumsum()]) / share.sum()
    pull = abs(order)
    return pull * edges[rank], 1 - pull + pull * np.diff(edges)[rank]


def reorder(customers: Customers, market: Market, order: float) -> None:
    """Permute, in place, the customers who have a first choice."""
    if order and len(customers.draw):
        progress = market.timeline.arrived(customers.time_to_go) / market.arrivals
        people = customers.segment, customers.first_choice, customers.draw
        start, width = windows(market, order)
        _sort(customers.starts, progress, start, width, *people)


def phases(market: Market, order: float) -> Floats:
    """The queue as stretches of constant mix: expected arrivals, [phase, segment, fare wanted]."""
    spans = [span for span in market.timeline.spans if span.arrivals.any()]
    if not spans:
        return np.zeros((0, len(market.segments), len(market.fares)))
    arrivals = np.array([span.arrivals for span in spans])
    progress = np.concatenate([[0], arrivals.sum(axis=1).cumsum()]) / market.arrivals
    start, width = windows(market, order)
    bounds = start[:, None] + width[:, None] * progress
    cuts = np.unique(bounds.round(13))
    if len(cuts) * arrivals.shape[1] * len(start) > 2e7:
        raise InputError("the mix of customers changes too often", "order")
    middle = (cuts[1:] + cuts[:-1]) / 2
    table = np.zeros((len(middle), len(market.segments), len(start)))
    for fare, edges in enumerate(bounds):
        span = step_at(-edges[:-1], -middle)
        share = np.diff(cuts) / np.diff(edges)[span] * ((middle > edges[0]) & (middle < edges[-1]))
        table[:, :, fare] = arrivals[span] * share[:, None]
    table *= market.responses.first_choices[:, :-1]
    return table[table.any(axis=(1, 2))]


@kernel
def _sort(
    starts: Ints,
    progress: Floats,
    start: Floats,
    width: Floats,
    segment: Ints,
    first_choice: Ints,
    draw: Floats,
) -> None:
    """Sort each departure by place in the queue: into as many buckets as customers, then finely."""
    longest = 0
    for departure in range(len(starts) - 1):
        longest = max(longest, starts[departure + 1] - starts[departure])
    slots, source = np.empty(longest, np.int64), np.empty(longest, np.int64)
    place, filled = np.empty(longest), np.empty(longest + 2, np.int64)
    for departure in range(len(starts) - 1):
        count = 0
        for i in range(starts[departure], starts[departure + 1]):
            if first_choice[i] < len(start):
                slots[count] = i
                place[count] = start[first_choice[i]] + width[first_choice[i]] * progress[i]
                count += 1
        filled[: count + 2] = 0
        for k in range(count):
            filled[int(min(place[k], 1.0) * count) + 1] += 1
        for bucket in range(count):
            filled[bucket + 1] += filled[bucket]
        for k in range(count):
            bucket = int(min(place[k], 1.0) * count)
            source[filled[bucket]] = k
            filled[bucket] += 1
        for k in range(1, count):
            moving, j = source[k], k
            while j and place[source[j - 1]] > place[moving]:
                source[j] = source[j - 1]
                j -= 1
            source[j] = moving
        moved = slots[source[:count]]
        segments, choices, draws = segment[moved], first_choice[moved], draw[moved]
        for k in range(count):
            i = slots[k]
            segment[i], first_choice[i], draw[i] = segments[k], choices[k], draws[k]
