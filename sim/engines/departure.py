"""The story of one departure, told in SimPy. This is the reference for the compiled engine."""

import math
from bisect import bisect_right
from collections.abc import Generator, Iterable
from typing import Any, NamedTuple, TypeAlias

import simpy
from simpy.events import EventPriority, Timeout

from sim.arrays import CLOSED, Offer
from sim.controls.base import Control, State
from sim.customers import Customer
from sim.engines.guard import Guard
from sim.market import Market

Story: TypeAlias = Generator[simpy.Event, Any, None]

# What happens at one moment happens in this order, and customers (SimPy's NORMAL, 1) come last.
CHECKPOINT, CANCELLATION = EventPriority(-2), EventPriority(-1)


class Event(NamedTuple):
    """One line of a departure's trace. `seats_left` is as the event leaves it."""

    time_to_go: float
    event: str
    offer: Offer
    seats_left: int
    customer: Customer | None = None
    fare: int | None = None
    revenue: float = 0.0


class Departure:
    """Customers come, meet the offer in force, and buy or leave."""

    def __init__(self, market: Market, name: str, control: Control, trace: bool = False) -> None:
        self.ticks_per_time = -math.ldexp(1, min(128 - math.frexp(market.horizon)[1], 1023))
        self.env = simpy.Environment(self.tick(market.horizon))
        self.market, self.policy = market, Guard(name, control, market)
        self.state = State(
            time_to_go=market.horizon,
            seats_left=market.capacity,
            horizon=market.horizon,
            capacity=market.capacity,
            fares=dict(market.fares),
            sold=dict.fromkeys(market.fares, 0),
            offer=frozenset(market.fares),
        )
        self.overbook = control.overbook if market.attrition else 0
        self.prices: list[float] = market.prices.tolist()
        self.thresholds = market.responses.listed_thresholds
        self.revenue, self.shown = 0.0, 0
        self.sales: list[tuple[Customer, int]] = []
        self.trace: list[Event] | None = [] if trace else None

    def run(self, customers: Iterable[Customer]) -> None:
        """Sell from the opening to departure."""
        self.review("open")
        self.env.process(self.checkpoints())
        self.env.process(self.arrivals(customers))
        self.env.run()
        self.depart()

    def arrivals(self, customers: Iterable[Customer]) -> Story:
        env, state, now = self.env, self.state, self.env.now
        for customer in customers:
            before, now = now, self.tick(customer.time_to_go)
            yield Timeout(env, now - before)
            state.time_to_go = customer.time_to_go
            self.receive(customer)

    def checkpoints(self) -> Story:
        for time_to_go in self.policy.checkpoints:
            yield self.moment(time_to_go, CHECKPOINT)
            self.state.time_to_go = time_to_go
            self.policy.replan(self.state)
            self.review("checkpoint")

    def receive(self, customer: Customer) -> None:
        offer = self.ask(customer.seats)
        row = self.thresholds(offer)[customer.segment][customer.first_choice]
        fare = bisect_right(row, customer.draw)
        if fare < len(self.prices):
            self.sell(customer, fare, offer)
        elif self.trace is not None:
            self.record("no sale", offer, customer)

    def sell(self, customer: Customer, fare: int, offer: Offer) -> None:
        self.hold(fare, customer.seats)
        self.revenue += (paid := self.payment(customer, fare))
        self.sales.append((customer, fare))
        if self.trace is not None:
            self.record("sale", offer, customer, fare, paid)
        if self.policy.remembers or self.trace is not None:
            self.review()

    def depart(self) -> None:
        self.state.time_to_go = 0.0
        self.shown = self.market.capacity - self.state.seats_left
        self.record("departure", CLOSED)

    def ask(self, seats: int = 1) -> Offer:
        """The offer for a party of `seats`. No control can sell a seat that is not there."""
        state = self.state
        if (room := state.seats_left + self.overbook) < seats:
            state.offer = state.offer if room else CLOSED
            return CLOSED
        state.party_size = seats
        state.offer = offer = self.policy.offer(state)
        return offer

    def review(self, occasion: str = "") -> None:
        """Let the control act at once on a change, without waiting for the next customer."""
        before = self.state.offer
        if (offer := self.ask()) != before or occasion:
            self.record(occasion or "new offer", offer)

    def hold(self, fare: int, seats: int) -> None:
        self.state.seats_left -= seats
        self.state.sold[self.market.names[fare]] += seats

    def payment(self, customer: Customer, fare: int) -> float:
        if customer.price is None or math.isnan(customer.price) or fare != customer.first_choice:
            return customer.seats * self.prices[fare]
        return customer.seats * customer.price

    def tick(self, time_to_go: float) -> int:
        """SimPy's clock counts in whole numbers: sums of float delays would split a tie in time."""
        return int(time_to_go * self.ticks_per_time)

    def moment(self, time_to_go: float, priority: EventPriority) -> simpy.Event:
        """Like a timeout, but ordered among the other events of its moment."""
        event = self.env.event()
        event._ok, event._value = True, None
        self.env.schedule(event, priority, self.tick(time_to_go) - self.env.now)
        return event

    def record(self, event: str, offer: Offer, *details: Any) -> None:
        if self.trace is not None:
            state = self.state
            self.trace.append(Event(state.time_to_go, event, offer, state.seats_left, *details))
