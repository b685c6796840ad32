"""What all static policies share, and the two that need no forecast."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from policies.base import BuiltIn
from policies.static.outlook import Outlook
from sim import InputError, Market, NestedLimits, checks, limits
from sim.arrays import Offer
from sim.controls.nested import NESTINGS


@dataclass(frozen=True, kw_only=True)
class Static(BuiltIn):
    """Protection levels under theft or standard `nesting`.

    In a market with attrition, `overbook` seats may be sold beyond capacity. By default, bookings
    are taken while the average net fare exceeds the expected cost of denying one more.
    """

    nesting: str = "theft"
    overbook: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.one_of(self.nesting, "nesting", NESTINGS, "nesting")
        if self.overbook is not None:
            checks.store(self, overbook=checks.whole(self.overbook, "overbook", 0, limits.CAPACITY))

    def check(self, market: Market) -> None:
        if self.overbook and not market.attrition:
            raise InputError("needs a market with [attrition]", "overbook")

    @abstractmethod
    def levels(self, outlook: Outlook) -> tuple[Sequence[Offer], Sequence[int]]:
        """The sets to offer, and the seats kept for each but the last."""

    def outlook(self, market: Market) -> Outlook:
        """What the rule plans on."""
        return Outlook(market, self.nesting, self.overbook)

    def plan(self, market: Market) -> NestedLimits:
        self.check(market)
        outlook = self.outlook(market)
        sets, levels = self.levels(outlook)
        overbook, notes = outlook.overbook, outlook.notes
        return NestedLimits(sets, levels, self.nesting, overbook=overbook, notes=notes)


def runs(market: Market) -> list[Offer]:
    """The dearest fare, the two dearest, and so on."""
    return [frozenset(market.names[: k + 1]) for k in range(len(market.names))]


def usable(levels: ArrayLike, capacity: int) -> list[int]:
    """Levels as whole seats that never decrease and stay within the capacity."""
    whole = np.clip(np.floor(np.asarray(levels, dtype=float) + 0.5), 0, capacity)
    return [int(level) for level in np.maximum.accumulate(whole)]


@dataclass(frozen=True, kw_only=True)
class Fixed(Static):
    """The user's own levels: `protect[k - 1]` seats are kept for the k dearest fares."""

    kind = "fixed"
    protect: Sequence[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        protect = tuple(
            level if level == math.inf else checks.whole(level, f"protect[{position}]", limit=1e15)
            for position, level in enumerate(checks.items(self.protect, "protect"), 1)
        )
        for position, (before, after) in enumerate(pairwise(protect), 2):
            if after < before:
                cause = f"falls from {before} to {after}; each level includes the one before"
                raise InputError(cause, f"protect[{position}]")
        checks.store(self, protect=protect)

    def check(self, market: Market) -> None:
        super().check(market)
        if len(self.protect) != (needed := len(market.fares) - 1):
            cause = f"has {len(self.protect)} levels, but {needed + 1} fares need {needed}"
            raise InputError(cause, "protect")

    def levels(self, outlook: Outlook) -> tuple[list[Offer], list[int]]:
        never = max([outlook.capacity, *(y for y in self.protect if y < math.inf)])
        return runs(outlook.market), [int(min(level, never)) for level in self.protect]


@dataclass(frozen=True, kw_only=True)
class FCFS(Static):
    """First come, first served: every fare is open until the seats are sold."""

    kind = "fcfs"
    overbook: int | None = 0

    def levels(self, outlook: Outlook) -> tuple[list[Offer], list[int]]:
        return [frozenset(outlook.market.fares)], []
