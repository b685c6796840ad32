"""Exact values under standard nesting, whose state must remember what was sold at which fare."""

from typing import NamedTuple

import numpy as np

from policies.exact.chain import advance
from policies.exact.factor import Valuer, repeats
from policies.exact.flows import NoExactValue, flows
from policies.exact.standard_states import explore
from policies.overbooking import denied_cost, most_requests
from sim import Market, NestedLimits
from sim.arrays import Ints

MOST_MOVES = 3 * 10**6
MOST_WORK = 4e9


class Space(NamedTuple):
    """What `explore` finds, and the stretches that share it."""

    states: Ints
    entries: Ints
    offers: Ints
    targets: Ints
    stretches: list[int]


def count_states(limits: Ints) -> float:
    """How many ways there are to have sold within nested `limits`."""
    ways = np.ones(1)
    for limit in limits[::-1]:
        ways = np.minimum(np.pad(ways, (0, limit + 1 - len(ways))).cumsum(), 1e30)
    return float(ways.sum())


class StandardChain:
    """The chain of some nested sets on a market, ready for any limits."""

    def __init__(self, market: Market, control: NestedLimits, order: float) -> None:
        self.market, groups = market, len(control.sets)
        self.flows = flows(
            market, control.offers, np.eye(groups)[control.last_limit(market.names)], order
        )
        self.cancels = bool(self.flows.decay.any())
        self.sells = self.flows.sales > 0
        # From each stretch on, only the first `depth` limits make any difference to what sells.
        money = np.stack([self.flows.kept, self.flows.at_risk], axis=3)
        rates = np.concatenate([self.flows.sales, money], axis=3)
        differs = ~np.isclose(rates, rates[:, :, -1:], rtol=1e-12, atol=0).all(axis=(1, 3))
        depths = (differs * np.arange(1, groups + 2)).max(axis=1, initial=1)
        self.depths = np.maximum.accumulate(depths[::-1])[::-1]
        if not order:  # One space then serves every stretch.
            self.sells[:], self.depths[:] = self.sells.any(axis=0), self.depths.max()
        moves = (len(market.party_shares) + self.cancels) * groups
        events = market.arrivals + self.flows.decay.sum() * market.capacity + 20 * len(self.depths)
        self.work_per_state = moves * (events + 50) * repeats(market.demand_cv)
        self.most_states = int(min(MOST_MOVES / moves, MOST_WORK / self.work_per_state))

    def valuer(self, limits: Ints) -> Valuer:
        """The valuer for one set of booking limits."""
        market = self.market
        spaces = self._spaces(limits := self._reachable(limits))

        def value(factor: float) -> float:
            if not spaces:
                return 0.0
            values = -denied_cost(market, int(limits[0]))[limits[0] - spaces[-1].states[:, 0]]
            for space in reversed(spaces):
                for stretch in reversed(space.stretches):
                    self._advance(values, space, stretch, limits, factor)
                values = values[space.entries]
            return float(values[0])

        return value

    def size(self, limits: Ints) -> int:
        """The most states in any stretch, under one set of booking limits."""
        return max(
            (len(space.states) for space in self._spaces(self._reachable(limits))), default=0
        )

    def _reachable(self, limits: Ints) -> Ints:
        market = self.market
        most = min(most_requests(market), np.inf if market.attrition else market.capacity)
        return np.minimum(limits, most).astype(np.int32)

    def _spaces(self, limits: Ints) -> list[Space]:
        spaces: list[Space] = []
        possible, too_many = count_states(limits), f"more than {self.most_states:,} states"
        if len(self.depths) and count_states(limits[: self.depths[-1]]) > 50 * self.most_states:
            raise NoExactValue(f"standard nesting has {too_many} here")
        for i, (sells, depth) in enumerate(zip(self.sells, self.depths, strict=True)):
            if i and depth == self.depths[i - 1] and (sells == self.sells[i - 1]).all():
                spaces[-1].stretches.append(i)
                continue
            starts = spaces[-1].states if spaces else limits[None]
            most = int(min(possible, self.most_states))
            spaces.append(Space(*explore(starts, limits, sells, depth, self.cancels, most), [i]))
            held = sum(len(space.states) for space in spaces)
            if not len(spaces[-1].states) or held > 4 * self.most_states:
                raise NoExactValue(f"standard nesting has {too_many} here")
        return spaces

    def _advance(
        self, values: np.ndarray, space: Space, i: int, limits: Ints, factor: float
    ) -> None:
        sizes, found = np.arange(len(space.offers))[:, None], self.flows
        rates = factor * found.sales[i][sizes, space.offers].transpose(0, 2, 1)
        rates = rates.reshape(-1, len(values))
        if self.cancels:
            held = -np.diff(limits - space.states, axis=1, append=0)
            rates = np.vstack([rates, found.decay[i] * held.T])
        kept = factor * found.kept[i][sizes, space.offers].sum(axis=0)
        at_risk = factor * found.at_risk[i][sizes, space.offers].sum(axis=0)
        advance(values, space.targets, np.ascontiguousarray(rates), kept, at_risk, found.decay[i])
