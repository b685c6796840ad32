"""Exact values of controls whose state is the seats left, and perhaps the offer in force."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from policies.exact.chain import Stretches, through_table
from policies.exact.factor import Valuer, repeats
from policies.exact.flows import NoExactValue, flows
from policies.overbooking import denied_cost
from sim import Market, OfferTable
from sim.arrays import Floats, Ints, Offer
from sim.controls.tables import OneWayTable, Replanned
from sim.timeline import step_at

MOST_WORK = 3e10
DEPENDS_ON_TIME = "sorted arrivals have no exact value under a control that depends on time"


def stretches(
    market: Market,
    offers: Sequence[Offer],
    starts: Floats,
    order: float = 0.0,
    window: tuple[float, float] | None = None,
) -> Stretches:
    """The stretches of a table whose steps begin at `starts`."""
    if order and len(starts) > 1:
        raise NoExactValue(DEPENDS_ON_TIME)
    found = flows(market, offers, np.ones((len(market.fares), 1)), order, starts, window)
    arrays = map(
        np.ascontiguousarray, (found.sales[..., 0], found.kept, found.at_risk, found.decay)
    )
    return Stretches(step_at(starts, found.starts), *arrays)


def at_departure(market: Market, overbook: int) -> tuple[Floats, int]:
    """The value of each room at departure, and the least room that a sale may leave."""
    by_held = -denied_cost(market, market.capacity + overbook)
    return by_held[::-1], 0 if market.attrition else overbook


def cells_valuer(
    market: Market, cells: Ints, overbook: int, through: Stretches, one_way: bool = False
) -> Valuer:
    """The valuer of a table's cells, laid out as the kernel takes them."""
    last, floor = at_departure(market, overbook)
    modes = cells.shape[1] if one_way else 1

    def value(factor: float) -> float:
        values = np.tile(last, (modes, 1))
        through_table(values, cells, one_way, floor, through, factor)
        return float(values[0, -1])

    return value


def table_valuer(market: Market, table: OfferTable | OneWayTable, order: float) -> Valuer:
    """The valuer of a table."""
    most_room = market.capacity + table.overbook
    through = stretches(market, table.offers, table.starts, order)
    if isinstance(table, OfferTable):
        cells = table.for_parties(len(market.party_shares), most_room)
        return cells_valuer(market, cells, table.overbook, through)
    _check_work(market, len(table.offers) * most_room * (market.arrivals + 10 * len(table.starts)))
    return cells_valuer(market, table.widened(most_room), table.overbook, through, one_way=True)


def replanned_valuer(market: Market, control: Replanned, order: float) -> Valuer:
    """Go back from checkpoint to checkpoint; each room takes its value from its own timetable."""
    if order:
        raise NoExactValue(DEPENDS_ON_TIME)
    last, floor = at_departure(market, control.overbook)
    _check_work(market, len(last) ** 2 * market.arrivals)
    live = [k for k, time in enumerate(control.checkpoints) if time < market.horizon]
    windows = pairwise([market.horizon, *(control.checkpoints[k] for k in live), 0.0])
    legs = []
    for checkpoint, window in zip([None, *live], windows, strict=True):
        rooms_of: dict[OfferTable, list[int]] = {}
        for room in range(len(last)):
            table = control.opening if checkpoint is None else control.plan_at(checkpoint, room)
            rooms_of.setdefault(table, []).append(room)
        leg = [
            (t, r, stretches(market, t.offers, t.starts, 0, window)) for t, r in rooms_of.items()
        ]
        legs.append(leg)

    def value(factor: float) -> float:
        after = last
        for leg in reversed(legs):
            before = np.empty_like(after)
            for table, rooms, through in leg:
                values = after[None].copy()
                cells = table.for_parties(len(market.party_shares), len(last) - 1)
                through_table(values, cells, False, floor, through, factor)
                before[rooms] = values[0, rooms]
            after = before
        return float(after[-1])

    return value


def _check_work(market: Market, work: float) -> None:
    if work * repeats(market.demand_cv) > MOST_WORK:
        raise NoExactValue("its chain has too many states to integrate")
