"""A departure whose bookings may cancel or fail to show."""

from sim.arrays import CLOSED, Offer
from sim.customers import NEVER, Customer
from sim.engines.departure import CANCELLATION, Departure, Story


class WithAttrition(Departure):
    """Each booking that will cancel is a SimPy process. The rest are counted at the gate."""

    def sell(self, customer: Customer, fare: int, offer: Offer) -> None:
        super().sell(customer, fare, offer)
        if customer.cancel_time != NEVER:
            self.env.process(self.cancellation(customer, fare))

    def cancellation(self, customer: Customer, fare: int) -> Story:
        yield self.moment(customer.cancel_time, CANCELLATION)
        self.state.time_to_go = customer.cancel_time
        self.release("cancellation", customer, fare)
        self.review()

    def depart(self) -> None:
        self.state.time_to_go, self.state.offer = 0.0, CLOSED
        for customer, fare in self.sales:
            if customer.cancel_time == NEVER and not customer.shows:
                self.release("no-show", customer, fare)
        if self.market.attrition and self.state.seats_left < 0:
            cost = -self.state.seats_left * self.market.attrition.denied_boarding_cost
            self.revenue -= cost
            self.record("denied boarding", CLOSED, None, None, -cost)
        super().depart()

    def release(self, event: str, customer: Customer, fare: int) -> None:
        self.hold(fare, -customer.seats)
        refund = self.payment(customer, fare) * self.market.refund_shares.item(fare)
        self.revenue -= refund
        self.record(event, self.state.offer, customer, fare, -refund)
