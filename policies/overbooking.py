"""What it costs to hold more bookings than seats, and how far it can pay to go."""

import math
from bisect import bisect_left

import numpy as np
from scipy.special import bdtrc

from sim import Market
from sim.arrays import Floats


def denied_cost(market: Market, held: int) -> Floats:
    """The expected cost of denied boardings with each of 0 to `held` bookings at departure."""
    if not market.attrition or held <= market.capacity:
        return np.zeros(held + 1)
    shows = 1 - market.attrition.no_show
    extra = shows * bdtrc(market.capacity - 1, np.arange(market.capacity, held), shows)
    denied = np.concatenate([np.zeros(market.capacity + 1), extra.cumsum()])
    return denied * market.attrition.denied_boarding_cost


def most_requests(market: Market) -> int:
    """A number of seats that a departure's requests exceed with negligible chance."""
    mean = market.arrivals * (1 + 8 * market.demand_cv + 20 * market.demand_cv**2)
    return math.ceil(mean + 8 * math.sqrt(mean) + 12) * len(market.party_shares)


def worthwhile(market: Market, fare: float, time_to_go: float) -> int:
    """The seats beyond capacity at which one more booking costs at least `fare` in denials.

    The booking is denied if it shows and so do `capacity` of those before it.
    """
    if not market.attrition:
        return 0
    shows = float(market.attrition.show_chance(time_to_go))
    cost = market.attrition.denied_boarding_cost * shows

    def too_many(extra: int) -> bool:
        return bool(cost * bdtrc(market.capacity - 1, market.capacity + extra, shows) >= fare)

    return bisect_left(range(max(most_requests(market) - market.capacity, 0)), True, key=too_many)


def dynamic_limit(market: Market) -> int:
    """Overbooking that no optimal policy exceeds: beyond it even the dearest fare never pays."""
    limit = worthwhile(market, float(market.prices[0]), market.horizon)
    return limit + len(market.party_shares) - 1 if market.attrition else 0
