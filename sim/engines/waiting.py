"""A departure with customers who wait for a cheaper fare to reopen."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from simpy.events import NORMAL

from sim.arrays import Offer
from sim.controls.base import is_data
from sim.controls.nested import NestedLimits
from sim.controls.tables import OneWayTable, Table
from sim.customers import NEVER, Customer
from sim.engines.departure import Departure, Story

LOOKS = 200
"""How often waiting customers look, where a control does not say when its offer changes."""


@dataclass(eq=False)
class Waiter:
    """A customer, and the price that they refused."""

    customer: Customer
    refused: float


class WithWaiting(Departure):
    """A patient customer waits if every open fare is dearer than their first choice.

    They choose as soon as a fare opens that is cheaper than any they saw and that they would buy.
    When their patience ends, or departure comes, they choose among whatever is open. Those who
    have waited longest go first.
    """

    def run(self, customers: Iterable[Customer]) -> None:
        self.waiters: list[Waiter] = []
        self.calling = False
        self.env.process(self.looks())
        super().run(customers)

    def receive(self, customer: Customer) -> None:
        self.call_waiters()
        if customer.patience and customer.first_choice < len(self.prices):
            offer = self.ask(customer.seats)
            if (lowest := self.lowest_price(offer)) > self.prices[customer.first_choice]:
                self.waiters.append(waiter := Waiter(customer, lowest))
                self.record("waits", offer, customer)
                self.env.process(self.patience(waiter))
                return
        self.serve(customer)

    def sell(self, customer: Customer, fare: int, offer: Offer) -> None:
        super().sell(customer, fare, offer)
        self.call_waiters()  # Where offers are not nested, a sale can open a cheaper fare.

    def review(self, occasion: str = "") -> None:
        super().review(occasion)
        self.call_waiters()

    def patience(self, waiter: Waiter) -> Story:
        deadline = max(waiter.customer.time_to_go - waiter.customer.patience, 0.0)
        yield self.moment(deadline, NORMAL)
        self.state.time_to_go = deadline
        if waiter in self.waiters:
            self.waiters.remove(waiter)
            self.serve(waiter.customer)

    def looks(self) -> Story:
        """Wake the waiting customers whenever time alone may have opened a fare."""
        control, horizon = self.policy.control, self.market.horizon
        if is_data(control) and isinstance(control, NestedLimits | OneWayTable):
            return
        times = np.linspace(horizon, 0, LOOKS)
        if is_data(control) and isinstance(control, Table):
            times = control.starts
        for time_to_go in times[(times < horizon) & (times >= 0)].tolist():
            yield self.moment(time_to_go, NORMAL)
            self.state.time_to_go = time_to_go
            self.call_waiters()

    def call_waiters(self) -> None:
        if self.calling or not self.waiters:
            return
        self.calling = True
        while waiter := self.first_tempted():
            self.waiters.remove(waiter)
            self.serve(waiter.customer)
        self.calling = False

    def first_tempted(self) -> Waiter | None:
        offers = {}
        for waiter in self.waiters:
            customer = waiter.customer
            if customer.seats not in offers:
                offer = self.ask(customer.seats)
                offers[customer.seats] = offer, self.lowest_price(offer)
            offer, lowest = offers[customer.seats]
            if lowest < waiter.refused and self.would_pay(customer, offer) < waiter.refused:
                return waiter
        return None

    def serve(self, customer: Customer) -> None:
        """Let a customer choose now. A booking's life runs from the moment that it is made."""
        if customer.cancel_time >= 0 and (waited := customer.time_to_go - self.state.time_to_go):
            left = customer.cancel_time - waited
            customer = customer._replace(cancel_time=left if left >= 0 else NEVER)
        super().receive(customer)

    def lowest_price(self, offer: Offer) -> float:
        return min(map(self.market.fares.__getitem__, offer), default=np.inf)

    def would_pay(self, customer: Customer, offer: Offer) -> float:
        row = self.thresholds(offer)[customer.segment][customer.first_choice]
        bought = (p for p, upto in zip(self.prices, row, strict=False) if customer.draw < upto)
        return next(bought, np.inf)
