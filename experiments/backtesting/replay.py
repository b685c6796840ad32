"""A recorded departure, told by the SimPy engine, with a new plan at each stage of its sale."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from experiments.backtesting.bookings import LONGEST_LEAD
from experiments.backtesting.forecast import Forecast, choice_model
from experiments.backtesting.hindsight import Terms
from experiments.backtesting.stages import Stage
from policies import DP, FCFS, Fixed, IndependentDP
from policies.base import Renamed, name_of, plan
from policies.static.emsr_rules import EMSR
from sim import Control, InputError, Market, NestedLimits, Segment
from sim.arrays import Offer
from sim.customers import NEVER, Customer
from sim.engines.cancellations import WithAttrition
from sim.engines.departure import CHECKPOINT, Story
from sim.engines.guard import Guard, check_control

FOR_ANY_SEATS = (DP, IndependentDP, EMSR, Fixed, FCFS)
"""Policies whose plan for the whole capacity is also their plan for any number of seats left."""
UNPLANNED = "any"
"""The one fare that there is before any history."""
NEEDS_COST = "overbooks, so it needs --denied-boarding-cost"


@lru_cache(maxsize=16)
def counter(fares: tuple[str, ...], buy_up: float) -> Market:
    """A market that only says what a request for each of `fares` does under an offer."""
    model = choice_model(dict.fromkeys(fares, 1 / len(fares)), buy_up)
    return Market(dict.fromkeys(fares, 1.0), 1, [Segment(1, model)])


@lru_cache(maxsize=1)
def unplanned(capacity: int) -> Market:
    """The market until there is a forecast."""
    return counter((UNPLANNED,), 0).replace(capacity=capacity, horizon=LONGEST_LEAD + 1)


def control_for(policy: Any, forecast: Forecast, seats_left: int) -> tuple[Market, Control]:
    """A policy's plan for the rest of a sale. Where bookings may lapse, any seat may come back."""
    market = forecast.market
    whole = market.attrition or isinstance(policy, FOR_ANY_SEATS) or not replans(policy)
    seats = market.capacity if whole else max(seats_left, 0)
    if (key := (name_of(policy), seats)) not in forecast.plans:
        market = market if whole else market.replace(capacity=seats)
        control = plan(policy, market)
        if control.overbook and not (market.attrition and market.attrition.allowed(1)):
            raise InputError(NEEDS_COST, f"policy {name_of(policy)!r}")
        check_control(name_of(policy), control, market)
        if not whole:
            return market, control  # Too many, and too seldom needed again, to be kept.
        forecast.plans[key] = control
    return market, forecast.plans[key]


def replans(policy: Any) -> bool:
    """Whether a policy uses a forecast. One that is just a control lasts the whole sale."""
    return hasattr(policy.policy if isinstance(policy, Renamed) else policy, "plan")


class Replay(WithAttrition):
    """One policy meets one departure's requests. `paid` is what each paid, or 0 if it was lost."""

    def __init__(
        self, policy: Any, stages: Sequence[Stage], terms: Terms, clock: list[float]
    ) -> None:
        opening = unplanned(terms.capacity)
        super().__init__(opening, name_of(policy), NestedLimits([[UNPLANNED]], []))
        self.clock = clock if replans(policy) else None
        self.rule, self.terms = policy, terms
        self.coming = {stage.first: stage.forecast for stage in stages}
        self.due: Forecast | None = None
        self.planned = False
        self.paid: list[float] = []
        self.notes: list[str] = []
        self.held: dict[int, tuple[Customer, str]] = {}
        """The bookings that `state.sold` counts, by identity, with the fare that each is under."""

    def run(self, customers: Iterable[Customer]) -> None:
        self.env.process(self.arrivals(customers))
        self.env.run()

    def arrivals(self, customers: Iterable[Customer]) -> Story:
        """Waiting on the clock takes time, so wait only if something else happens first."""
        env, state = self.env, self.state
        for customer in customers:
            if env.peek() < math.inf and env.peek() <= (due := self.tick(customer.time_to_go)):
                yield env.timeout(due - env.now)
            state.time_to_go = customer.time_to_go
            self.receive(customer)

    def receive(self, customer: Customer) -> None:
        self.due = self.coming.get(len(self.paid), self.due)
        self.paid.append(0.0)
        if self.state.seats_left < customer.seats and self.terms.denied_boarding_cost is None:
            return  # No plan could sell these seats, so none is made.
        if self.due:
            self.adopt(self.due)
        if self.clock:
            self.state.time_to_go = self.clock[len(self.paid) - 1]
        super().receive(customer)

    def sell(self, customer: Customer, fare: int, offer: Offer) -> None:
        """The accounts are settled afterwards, from `paid` alone."""
        self.paid[-1] = self.payment(customer, fare)
        self.held[id(customer)] = customer, self.market.names[fare]
        self.hold(fare, customer.seats)
        if self.policy.remembers:
            self.review()
        if customer.cancel_time != NEVER:
            self.env.process(self.cancellation(customer, fare))

    def release(self, event: str, customer: Customer, fare: int) -> None:
        """The fares may have changed since the sale, so `fare` no longer says which it was."""
        self.state.seats_left += customer.seats
        if booking := self.held.pop(id(customer), None):
            self.state.sold[booking[1]] -= customer.seats

    def adopt(self, forecast: Forecast) -> None:
        """Sell from now on by a new forecast's fares, and by the policy's plan for it."""
        state, goes_on = self.state, self.planned and not replans(self.rule)
        market, control = control_for(self.rule, forecast, state.seats_left)
        self.market, self.prices = market, market.prices.tolist()
        self.due, self.planned = None, True
        self.thresholds = counter(market.names, self.terms.buy_up).responses.listed_thresholds
        self.overbook = control.overbook
        self.notes += control.notes
        state.capacity, state.fares = market.capacity, dict(market.fares)
        state.sold = dict.fromkeys(market.fares, 0)
        held, self.held = self.held, {}
        if not replans(self.rule):  # A new plan's limits count only the sales made under it.
            for key, (customer, fare) in held.items():
                self.held[key] = customer, (now := forecast.fare_now(fare, customer.price or 0))
                state.sold[now] += customer.seats
        if goes_on:
            self.policy.fares = frozenset(market.fares)
            state.offer &= self.policy.fares
        else:
            state.offer = frozenset(market.fares)
            guard = Guard(self.policy.name, control, market)
            if not replans(self.rule):  # Its sale opened before the first request came.
                guard.checkpoints = sorted(set(control.checkpoints), reverse=True)
            self.take_over(guard)

    def take_over(self, guard: Guard) -> None:
        """Put a control in force. It first catches up on the checkpoints that have passed."""
        self.policy, now = guard, self.state.time_to_go
        for time_to_go in (time for time in guard.checkpoints if time >= now):
            self.pass_checkpoint(time_to_go)
        self.state.time_to_go = now
        if later := [time for time in guard.checkpoints if time < now]:
            self.env.process(self.own_checkpoints(guard, later))

    def own_checkpoints(self, guard: Guard, times: Sequence[float]) -> Story:
        for time_to_go in times:
            yield self.moment(time_to_go, CHECKPOINT)
            if self.policy is not guard:
                return
            self.pass_checkpoint(time_to_go)

    def pass_checkpoint(self, time_to_go: float) -> None:
        self.state.time_to_go = time_to_go
        self.policy.replan(self.state)
        self.review()
