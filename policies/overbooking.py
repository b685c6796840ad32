"""What it costs to hold more bookings than seats, and how far it can pay to go."""

import math
from bisect import bisect_left

import numpy as np
from scipy.special import bdtrc

from sim import Market, checks, limits
from sim.arrays import Floats


def net_prices(market: Market, lost: float) -> Floats:
    """The fares less their expected refunds, if the share `lost` of bookings do not show."""
    return market.prices * (1 - lost * market.refund_shares)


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
    factor = 1 + 8 * market.demand_cv + 20 * market.demand_cv**2
    parties = factor * market.party_shares @ [segment.arrivals for segment in market.segments]
    seats = np.arange(1, len(parties) + 1)
    return math.ceil(seats @ parties + 8 * math.sqrt(seats**2 @ parties) + 12 * seats[-1])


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

    most = market.attrition.allowed(max(most_requests(market) - market.capacity, 0))
    extra = bisect_left(range(most), True, key=too_many)
    held = market.capacity + extra
    events = market.arrivals + held * market.attrition.cancellation_rate * market.horizon
    work, what = round(held * events), "(bookings times arrivals and cancellations)"
    checks.within(work, limits.SEATS_TIMES_ARRIVALS, "attrition", what)
    return extra


def dynamic_limit(market: Market, spare: int = 0) -> int:
    """Overbooking that no optimal policy exceeds: beyond it even the dearest fare never pays."""
    if not market.attrition:
        return 0
    single = worthwhile(market, float(market.prices[0]), market.horizon)
    return market.attrition.allowed(single + len(market.party_shares) - 1 + spare)
