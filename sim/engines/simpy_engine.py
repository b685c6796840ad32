"""The engine that runs any control, one SimPy departure after another."""

from collections.abc import Mapping

from sim import checks
from sim.controls.base import Control, as_control
from sim.customers import Customers
from sim.engines.cancellations import WithAttrition
from sim.engines.departure import Departure, Event
from sim.engines.guard import check_control
from sim.engines.outcomes import Outcomes
from sim.engines.waiting import WithWaiting
from sim.market import Market


class _WithBoth(WithWaiting, WithAttrition):
    """Customers wait, and bookings cancel."""


class SimPyEngine:
    """Sell a market's seats under each of some named controls."""

    def __init__(self, market: Market, controls: Mapping[str, Control]) -> None:
        self.market = market
        self.controls = {name: as_control(control) for name, control in controls.items()}
        for name, control in self.controls.items():
            check_control(name, control, market)
        stories = (Departure, WithAttrition), (WithWaiting, _WithBoth)
        self._story = stories[market.has_waiting][market.attrition is not None]

    def sell(self, customers: Customers) -> Outcomes:
        """Run every control on every departure."""
        fares, customers = len(self.market.fares), customers.checked(self.market)
        outcomes = Outcomes.empty(len(self.controls), customers.departures, fares)
        for row, (name, control) in enumerate(self.controls.items()):
            sales = outcomes.sales[row].tolist()
            for column in range(customers.departures):
                departure = self._story(self.market, name, control)
                departure.run(customers.of(column))
                outcomes.revenue[row, column] = departure.revenue
                outcomes.shown[row, column] = departure.shown
                for customer, fare in departure.sales:
                    sales[customer.first_choice][fare] += customer.seats
            outcomes.sales[row] = sales
        return outcomes

    def trace(self, name: str, customers: Customers, departure: int = 0) -> list[Event]:
        """Every event of one departure under one control."""
        checks.one_of(name, "name", self.controls, "policy")
        departure = checks.whole(departure, "departure", limit=customers.departures - 1)
        story = self._story(self.market, name, self.controls[name], trace=True)
        story.run(customers.checked(self.market).of(departure))
        return story.trace or []
