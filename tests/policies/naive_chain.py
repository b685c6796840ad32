"""A control's value from the matrix exponential of its chain, built by asking it in every state.

The state holds the bookings at each fare, so refunds are paid when they happen.
"""

from itertools import pairwise, product

import numpy as np
from scipy.sparse.linalg import expm_multiply

from sim import State
from sim.controls.tables import OneWayTable
from sim.order import windows
from tests.policies import naive


class Chain:
    def __init__(self, market, control):
        self.market, self.one_way = market, isinstance(control, OneWayTable)
        self.most = market.capacity + (control.overbook if market.attrition else 0)
        counts = product(range(self.most + 1), repeat=len(market.fares))
        self.bookings = [sold for sold in counts if sum(sold) <= self.most]
        modes = control.offers if self.one_way else [frozenset(market.fares)]
        self.states = {state: i for i, state in enumerate(product(self.bookings, modes))}
        self.opening = self.states[self.bookings[0], modes[0]]

    def state(self, time, sold, offer, seats=1):
        market, left = self.market, self.market.capacity - sum(sold)
        by_fare = dict(zip(market.names, sold, strict=True))
        return State(time, left, market.capacity, market.fares, by_fare, offer, seats)

    def settled(self, control, time, sold, offer):
        """The number of the state once a one-way control has closed what it wants to."""
        if self.one_way:
            offer = control.offer(self.state(time, sold, offer))
        return self.states[sold, offer]

    def at_departure(self):
        market = self.market
        no_show = market.attrition.no_show if market.attrition else 0
        refunds = no_show * market.prices * market.refund_shares
        return -np.array([refunds @ s + naive.denial_cost(market, sum(s)) for s, _ in self.states])

    def back(self, values, control, time, sales, length):
        """Go back through a stretch in which `sales(offer)[seats - 1, fare]` are expected."""
        market, size = self.market, len(self.states)
        cancels = market.attrition.cancellation_rate * length if market.attrition else 0
        generator, expected = np.zeros((size + 1, size + 1)), {}
        for (sold, mode), i in self.states.items():
            moves = [
                (fare, -1, cancels * held, market.refund_shares[fare])
                for fare, held in enumerate(sold)
            ]
            for seats in range(1, min(len(market.party_shares), self.most - sum(sold)) + 1):
                offer = mode if self.one_way else control.offer(self.state(time, sold, mode, seats))
                if offer not in expected:
                    expected[offer] = sales(offer)
                moves += [(f, seats, rate, 1) for f, rate in enumerate(expected[offer][seats - 1])]
            for fare, seats, rate, share in moves:
                if rate:
                    after = (*sold[:fare], sold[fare] + seats, *sold[fare + 1 :])
                    generator[i, self.settled(control, time, after, mode)] += rate
                    generator[i, i] -= rate
                    generator[i, -1] += rate * seats * share * market.prices[fare] / 1000
        # Not `expm`, which loses digits on a triangular matrix with nearly equal diagonal entries.
        values = expm_multiply(generator, np.append(values, 1000))[:-1]
        return values[[self.settled(control, time, *state) for state in self.states]]

    def through(self, values, control, start, end):
        """Go back from `end` to `start` with customers in mixed order."""
        market, table = self.market, getattr(control, "opening", control)
        for early, late in naive.pieces(market, start, end, *getattr(table, "starts", ()))[::-1]:
            parties = naive.arrivals(market, early, late)

            def sales(offer, parties=parties):
                return parties @ naive.purchases(market, [offer])[0]

            if end <= late < start:
                values = self.back(values, control, (early + late) / 2, sales, early - late)
        return values


def value(market, control):
    chain = Chain(market, control)
    return chain.through(chain.at_departure(), control, market.horizon, 0)[chain.opening]


def replanned_value(market, control):
    chain = Chain(market, control)
    values, everything = chain.at_departure(), frozenset(market.fares)
    for start, end in list(pairwise([*control.checkpoints, 0]))[::-1]:
        plans = {sum(s): control.replan(chain.state(start, s, everything)) for s in chain.bookings}
        by_held = {held: chain.through(values, plan, start, end) for held, plan in plans.items()}
        values = np.array([by_held[sum(sold)][i] for (sold, _), i in chain.states.items()])
    first = control.checkpoints[0] if control.checkpoints else 0
    return chain.through(values, control, market.horizon, first)[chain.opening]


def sorted_value(market, control, order):
    """For a constant mix: those who want each fare come evenly over their window of the queue."""
    chain, (start, width) = Chain(market, control), windows(market, order)
    values, parties = chain.at_departure(), naive.arrivals(market, market.horizon, 0)
    first = naive.purchases(market, [frozenset(market.fares)])[0]
    for early, late in list(pairwise(np.unique([start, start + width])))[::-1]:
        middle = (early + late) / 2
        wanted = first * (late - early) / width * ((start < middle) & (middle < start + width))

        def sales(offer, wanted=wanted):
            moves = market.responses.substitution(offer)[:, :-1, :-1]
            return parties @ np.einsum("sf,sfg->sg", wanted, moves)

        values = chain.back(values, control, 0, sales, 0)
    return values[chain.opening]
