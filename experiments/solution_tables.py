"""The tables of a solved market."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments.plans import Plan
from policies.dynamic.fluid import FluidProgram
from policies.dynamic.optimal import DynamicProgram
from policies.frontier.search import search
from sim import Market, NestedLimits

MOST_ROWS = 200_000


def spans(market: Market) -> pd.DataFrame:
    """The efficient sets of each span of time in which the mix of customers is constant."""
    rows = []
    for span in market.timeline.spans:
        found = search(market).frontier(span.arrivals)
        values = found.sale_probability, found.revenue, found.average_fare, found.marginal_revenue
        for offer, *own in zip(found.sets, *values, strict=True):
            rows.append((span.start, span.end, market.listed(offer), *own))
    names = ["sale_probability", "revenue", "average_fare", "marginal_revenue"]
    return pd.DataFrame(rows, columns=["start", "end", "fares", *names])


def time_shares(fluid: FluidProgram) -> pd.DataFrame:
    """The fluid program's solution: the share of each span's customers who meet each offer."""
    rows = [(*each[:3], fluid.market.listed(each.offer), *each[4:]) for each in fluid.time_shares]
    return pd.DataFrame(rows, columns=["start", "end", "party_size", "fares", "share", "sales"])


def bid_prices(program: DynamicProgram) -> pd.DataFrame:
    """The bid price and the optimal offer for every number of seats left, at even times.

    A horizon of 10 to 400 whole units gets a row for each; any other is cut into 100 steps.
    """
    market, seats = program.market, range(1 - program.overbook, program.market.capacity + 1)
    whole = 10 <= market.horizon <= 400 and market.horizon.is_integer()
    steps = min(int(market.horizon) if whole else 100, max(MOST_ROWS // (len(seats) + 1), 4))
    parts = []
    for time in np.linspace(market.horizon, 0, steps + 1).round(12).clip(0, market.horizon):
        bids, offers = program.at(float(time))
        listed = {offer: market.listed(offer) for offer in set(offers)}
        columns = {"seats_left": seats, "bid_price": bids, "offer": [listed[o] for o in offers]}
        parts.append(pd.DataFrame({"time_to_go": float(time), **columns}))
    return pd.concat(parts, ignore_index=True)


def booking_limits(market: Market, plans: Sequence[Plan]) -> pd.DataFrame:
    """Each static policy's offers, with the seats that may be sold before each gives way."""
    rows = []
    for each in plans:
        if isinstance(control := each.control, NestedLimits):
            limits = control.limits(market.capacity).tolist()
            for offer, level, limit in zip(
                control.sets, [0, *control.levels], limits, strict=False
            ):
                rows.append((each.name, control.nesting, market.listed(offer), level, limit))
    columns = ["policy", "nesting", "fares", "protected_from", "booking_limit"]
    return pd.DataFrame(rows, columns=columns)
