"""The chapter's static rules, which protect seats for efficient sets (section 8)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from policies.static.base import Static, usable
from policies.static.demand import total_demand
from policies.static.outlook import Outlook
from policies.static.pair import alone, pairs
from sim import InputError, Market, checks
from sim.arrays import Offer


def to_standard(outlook: Outlook, levels: Sequence[int]) -> list[int]:
    """Equation (24): the standard levels that allow each fare its expected sales under theft."""
    frontier, seats = outlook.frontier, outlook.capacity
    sold_under = np.diff([0, *levels, seats])[: len(frontier.sets)]
    shares = frontier.purchases / frontier.sale_probability[:, None]
    outside = ~outlook.market.responses.flags(frontier.sets[:-1])
    return usable(seats - np.floor(outside @ (sold_under @ shares) + 1e-9), seats)


@dataclass(frozen=True, kw_only=True)
class ChoiceRule(Static):
    """Theft levels over the efficient sets, converted by (24) under standard nesting.

    `demand` replaces the market's distribution of the number of customers: a list of the chances
    of 0, 1, 2, ..., a SciPy distribution, or a table of `distribution`, `mean` and `sd`.
    """

    demand: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.demand is not None:
            total_demand(self.demand)

    def check(self, market: Market) -> None:
        super().check(market)
        if self.demand is not None and (market.has_parties or market.attrition):
            raise InputError("cannot be combined with party_sizes or attrition", "demand")

    def outlook(self, market: Market) -> Outlook:
        total = None if self.demand is None else total_demand(self.demand)
        return Outlook(market, self.nesting, self.overbook, total)

    @abstractmethod
    def theft_levels(self, outlook: Outlook) -> Sequence[int]:
        """The seats kept for each efficient set but the last."""

    def levels(self, outlook: Outlook) -> tuple[Sequence[Offer], list[int]]:
        levels = usable(self.theft_levels(outlook), outlook.capacity)
        if self.nesting == "standard":
            levels = to_standard(outlook, levels)
        return outlook.frontier.sets, levels


@dataclass(frozen=True, kw_only=True)
class ChoiceLittlewood(ChoiceRule):
    """Littlewood's rule for choice models, (22) and (27). It is optimal for two efficient sets."""

    kind = "choice-littlewood"

    def theft_levels(self, outlook: Outlook) -> list[int]:
        return [pair.optimal_level() for pair in pairs(outlook)]


@dataclass(frozen=True, kw_only=True)
class ChoiceEMSR(ChoiceRule):
    """The heuristic (28). The `"tables"` variant is the one that Tables 8 and 9 print."""

    kind = "choice-emsr"
    variant: str = "tables"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.one_of(self.variant, "variant", ("tables", "equation"), "variant")

    def theft_levels(self, outlook: Outlook) -> list[int]:
        return [pair.heuristic_level(self.variant) for pair in pairs(outlook)]


@dataclass(frozen=True, kw_only=True)
class BestPair(ChoiceRule):
    """Equation (26): use only the two consecutive efficient sets that earn most."""

    kind = "best-pair"

    def theft_levels(self, outlook: Outlook) -> list[int]:
        found, seats = pairs(outlook), outlook.capacity
        levels, best = [seats] * len(found), alone(outlook, 0) if found else 0.0
        for pair in found:
            if (value := pair.values[level := pair.optimal_level()]) > best * (1 + 1e-12):
                levels = [0] * pair.index + [level] + [seats] * (len(found) - pair.index - 1)
                best = value
        return levels
