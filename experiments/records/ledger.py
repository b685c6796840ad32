"""What a seller's own system records of a departure: each sale, and each change of offer."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from sim import Control, Market, OfferTable, State
from sim.arrays import Offer
from sim.controls.base import is_data
from sim.controls.tables import Replanned
from sim.customers import Customer
from sim.engines.cancellations import WithAttrition
from sim.engines.departure import Departure
from sim.engines.guard import Guard
from sim.engines.waiting import WithWaiting

LOOKS = 500
"""How often in a selling period a user's control is asked whether time has changed its offer."""


class Entry(NamedTuple):
    """A sale of `fare` under `offer`, or without a fare the offer from then on."""

    time_to_go: float
    offer: Offer
    fare: int | None = None
    buyer: Customer | None = None


def ledger(
    market: Market, name: str, control: Control, customers: Iterable[Customer]
) -> list[Entry]:
    """Sell one departure. A change of offer has its own time, never that of a passer-by."""
    departure = _story(market.has_waiting, market.attrition is not None)(market, name, control)
    departure.run(customers)
    return departure.entries


@cache
def _story(waiting: bool, attrition: bool) -> type["_Recorded"]:
    return type("Story", (*[WithWaiting] * waiting, *[WithAttrition] * attrition, _Recorded), {})


class _Recorded(Departure):
    """The engine asks a control only when something happens. This fills in the time between."""

    def __init__(self, market: Market, name: str, control: Control) -> None:
        super().__init__(market, name, control, trace=True)  # A trace reviews after every sale.
        self.entries: list[Entry] = []
        self.since: tuple[Control, State] | None = None

    def review(self, occasion: str = "") -> None:
        self.catch_up()
        super().review(occasion)
        state, control = self.state, self.policy.control
        self.post(state.time_to_go, state.offer)
        if state.seats_left + self.overbook > 0:
            self.since = _copy(control), replace(state, sold=dict(state.sold))

    def sell(self, customer: Customer, fare: int, offer: Offer) -> None:
        self.catch_up()
        self.entries.append(Entry(self.state.time_to_go, offer, fare, customer))
        super().sell(customer, fare, offer)

    def depart(self) -> None:
        self.state.time_to_go = 0.0
        self.catch_up()
        super().depart()

    def post(self, time_to_go: float, offer: Offer) -> None:
        if not self.entries or offer != self.entries[-1].offer:
            self.entries.append(Entry(time_to_go, offer))

    def catch_up(self) -> None:
        """Post what time alone has changed since the last review."""
        if self.since:
            (control, state), self.since = self.since, None
            changes = _table_changes if is_data(control) else self._probed_changes
            for time_to_go, offer in changes(control, state, self.state.time_to_go):
                if time_to_go > 0:
                    self.post(time_to_go, offer)

    def _probed_changes(
        self, control: Control, state: State, until: float
    ) -> Iterator[tuple[float, Offer]]:
        """Ask copies, so that a control with a memory is not disturbed, and bisect each change."""

        def scout() -> Guard:
            guard = copy.copy(self.policy)
            guard.control = _copy(control)
            return guard

        def ask(guard: Guard, time_to_go: float) -> Offer:
            return Guard.offer(guard, replace(state, time_to_go=time_to_go))

        ahead, early, step = scout(), state.time_to_go, self.market.horizon / LOOKS
        while early > until:
            late = max(early - step, until)
            if (offer := ask(ahead, late)) != state.offer:
                repeats = ask(ahead, late) == offer  # A random control has no moment to find.
                for _ in range(24 if repeats else 0):
                    middle = (early + late) / 2
                    if (seen := ask(scout(), middle)) == state.offer:
                        early = middle
                    else:
                        late, offer = middle, seen
                yield late, offer
                state.offer, ahead = offer, scout()
            early = late


def _copy(control: Control) -> Control:
    """A copy, if one is needed and can be made."""
    try:
        return control if is_data(control) else copy.deepcopy(control)
    except Exception:  # It holds a lock or a file, say, and has a `start` of its own for that.
        return control


def _table_changes(control: Control, state: State, until: float) -> Iterator[tuple[float, Offer]]:
    """Among the built-in controls, only a table's offer changes without a sale or a checkpoint."""
    table = control.opening if isinstance(control, Replanned) else control
    if isinstance(table, OfferTable):
        cells = table.cells[:, 0, min(state.seats_left + table.overbook, table.cells.shape[2] - 1)]
        starts = table.starts[1:]
        due = (cells[1:] != cells[:-1]) & (starts < state.time_to_go) & (starts >= until)
        for step in np.flatnonzero(due).tolist():
            yield starts.item(step), table.offers[cells[step + 1]]
