"""Markets that differ from a forecast in one respect. A factor of 1 gives the forecast itself."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sim import BookingCurve, ChoiceModel, Market
from sim.arrays import Flags, Floats
from sim.choice.base import ArrayModel, as_model, with_no_purchase
from sim.timeline import countdown


@dataclass(frozen=True, eq=False)
class BuyUp(ArrayModel):
    """The first choices of `model`, but a customer whose first choice is closed is `factor` times
    as likely to buy another fare, up to certainty. They pick among the others as before.
    """

    model: ChoiceModel
    fares: Sequence[str]
    factor: float

    @property
    def named(self) -> Mapping[str, Collection[str]]:
        return {"fares": self.fares}

    def purchases(self, fares: Sequence[str], offers: Flags) -> Floats:
        first = with_no_purchase(self.model.purchases(fares, np.ones((1, len(fares)), dtype=bool)))
        rows = [first[0] @ self.substitution(fares, offer) for offer in offers]
        return np.reshape(rows, (-1, len(fares) + 1))[:, :-1] * offers

    def substitution(self, fares: Sequence[str], offer: Flags) -> Floats:
        matrix = np.array(self.model.substitution(fares, offer), dtype=float)
        refused = np.flatnonzero(~offer)
        buys = matrix[refused, :-1].sum(axis=1, keepdims=True)
        matrix[refused, :-1] *= self.factor / np.maximum(self.factor * buys, 1)
        matrix[refused, -1:] = np.maximum(1 - self.factor * buys, 0)
        return matrix


def with_buy_up(market: Market, factor: float) -> Market:
    """The market in which refused customers are `factor` times as likely to buy another fare."""
    return market.replace(
        segments=[
            replace(each, choice=BuyUp(as_model(each.choice), market.names, factor))
            for each in market.segments
        ]
    )


def with_timing(market: Market, factor: float) -> Market:
    """The same customers in the same order, but by the time that the forecast expects half of
    them, `factor` times as many have come. The rest come in the time that is left.
    """
    timeline = market.timeline
    if not (total := timeline.elapsed[-1]):
        return market
    forecast, actual = np.array([0, 1, 2]) * total / 2, np.array([0, factor, 2]) * total / 2
    # The new curves bend at the old knots, halfway, and where the queue reaches an old knot.
    bends = timeline.time_when([total / 2, *np.interp(timeline.elapsed, actual, forecast)])
    times = countdown(timeline.knots, bends)
    times = times[np.append(-np.diff(times) > 1e-12 * market.horizon, True)]
    come = np.interp(timeline.arrived(times), forecast, actual)
    segments = list(market.segments)
    for i, arrivals in enumerate(timeline.arrivals.T):
        if arrivals.any():
            arrived = np.interp(come, timeline.elapsed, np.append(0, arrivals.cumsum()))
            shares = np.maximum.accumulate(np.append(0, arrived[1:] / arrived[-1]))
            segments[i] = replace(segments[i], curve=BookingCurve(times.tolist(), shares.tolist()))
    return market.replace(segments=segments)


def seats_wanted(market: Market) -> float:
    """The seats that would sell with every fare open and no limit."""
    seats = np.arange(1, len(market.party_shares) + 1) @ market.party_shares
    buys = market.responses.first_choices[:, :-1].sum(axis=1)
    return float((seats * buys) @ [each.arrivals for each in market.segments])
