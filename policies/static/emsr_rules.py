"""The EMSR rules as policies. They use the levels as computed under either nesting."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from policies.static.base import Static, runs, usable
from policies.static.demand import at_least, moments
from policies.static.emsr import EQUAL, fare_ratio, littlewood
from policies.static.outlook import Outlook
from sim import checks
from sim.arrays import Floats, Offer


def quantile_level(demand: Floats, ratio: float) -> float:
    """Littlewood's rule: the largest y with P(demand >= y) > ratio."""
    if ratio >= EQUAL or not demand[1:].any():
        return 0.0
    return float((at_least(demand)[1:] > ratio).sum()) if ratio > 0 else np.inf


@dataclass(frozen=True, kw_only=True)
class EMSR(Static):
    """`distribution` is `"poisson"`, the market's own demand, or `"normal"` with its moments."""

    distribution: str = "poisson"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.one_of(self.distribution, "distribution", ("poisson", "normal"), "distribution")

    def level(self, demand: Floats, ratio: float) -> float:
        """The seats to keep for `demand`, against a fare that is `ratio` times theirs."""
        if self.distribution == "poisson":
            return quantile_level(demand, ratio)
        return float(littlewood(np.array(ratio), *map(np.array, moments(demand))))


@dataclass(frozen=True, kw_only=True)
class EMSRa(EMSR):
    """EMSR-a on first-choice demand."""

    kind = "emsr-a"

    def levels(self, outlook: Outlook) -> tuple[list[Offer], list[int]]:
        demands = [outlook.demand(chances) for chances in outlook.first_choices.T[:-1]]
        levels = [
            sum(map(self.level, demands, fare_ratio(price, outlook.prices[:k])))
            for k, price in enumerate(outlook.prices[1:], 1)
        ]
        return runs(outlook.market), usable(levels, outlook.capacity)


@dataclass(frozen=True, kw_only=True)
class EMSRb(EMSR):
    """EMSR-b on first-choice demand."""

    kind = "emsr-b"

    def levels(self, outlook: Outlook) -> tuple[list[Offer], list[int]]:
        means, prices = outlook.seats @ outlook.first_choices, outlook.prices
        ratios = fare_ratio(prices[1:] * means.cumsum()[:-1], (prices * means).cumsum()[:-1])
        pooled = outlook.first_choices.cumsum(axis=1).T
        levels = [
            self.against(outlook, k, pooled[k - 1], ratio) for k, ratio in enumerate(ratios, 1)
        ]
        return runs(outlook.market), usable(levels, outlook.capacity)

    def against(self, outlook: Outlook, fare: int, dearer: Floats, ratio: float) -> float:
        """The level against `fare`, given each segment's chance of wanting a `dearer` one."""
        return self.level(outlook.demand(dearer), ratio)


@dataclass(frozen=True, kw_only=True)
class EMSRbBuyUp(EMSRb):
    """Belobaba and Weatherford's rule: a refused customer buys up with chance q.

    The ratio of fares becomes (ratio - q) / (1 - q). The choice model gives q: the share of a
    fare's first-choice customers who buy when only the dearer fares are open.
    """

    kind = "emsr-b-buyup"

    def against(self, outlook: Outlook, fare: int, dearer: Floats, ratio: float) -> float:
        market, refused = outlook.market, outlook.seats * outlook.first_choices[:, fare]
        offer = frozenset(market.names[:fare])
        bought = market.responses.substitution(offer)[:, fare, :-1].sum(axis=1)
        buy_up = refused @ bought / refused.sum() if refused.any() else 0.0
        if not (outlook.seats @ dearer):  # No first choice gives an average fare: take the next.
            ratio = float(fare_ratio(outlook.prices[fare], outlook.prices[fare - 1]))
        if ratio >= EQUAL:
            return 0.0
        if ratio <= buy_up and buy_up:
            return np.inf
        return super().against(outlook, fare, dearer, (ratio - buy_up) / (1 - buy_up))


@dataclass(frozen=True, kw_only=True)
class EMSRbMR(EMSR):
    """The fare transformation of Fiig et al.: EMSR-b on the independent form (16)."""

    kind = "emsr-b-mr"

    def levels(self, outlook: Outlook) -> tuple[Sequence[Offer], list[int]]:
        frontier = outlook.frontier
        ratios = frontier.marginal_revenue[1:] / frontier.average_fare[:-1]
        levels = list(map(self.level, map(outlook.demand_under, frontier.sets[:-1]), ratios))
        return frontier.sets, usable(levels, outlook.capacity)
