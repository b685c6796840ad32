"""Bookings that do not fly: cancellations and no-shows, and the price of overbooking for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from sim import checks, limits
from sim.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Attrition:
    """Each live booking cancels at `cancellation_rate`, and fails to show with chance `no_show`.

    Either way the share `refund[fare]` of its price is paid back. Each customer who shows beyond
    capacity costs `denied_boarding_cost`, and their fare is kept. A party goes or stays as one.
    No policy may hold more than `overbooking_limit` bookings beyond capacity, if that is set.
    """

    denied_boarding_cost: float
    cancellation_rate: float = 0.0
    no_show: float = 0.0
    refund: Mapping[str, float] = field(default_factory=dict)
    overbooking_limit: int | None = None

    def __post_init__(self) -> None:
        cost = checks.number(self.denied_boarding_cost, "denied_boarding_cost", limit=limits.PRICE)
        if self.overbooking_limit is not None:
            most = checks.whole(self.overbooking_limit, "overbooking_limit")
            checks.store(self, overbooking_limit=most)
        checks.store(
            self,
            denied_boarding_cost=cost,
            cancellation_rate=checks.number(self.cancellation_rate, "cancellation_rate"),
            no_show=checks.number(self.no_show, "no_show", most=1),
            refund=checks.by_fare(self.refund, "refund", most=1),
        )

    def allowed(self, overbook: int) -> int:
        """As much of `overbook` as the limit allows."""
        return overbook if self.overbooking_limit is None else min(overbook, self.overbooking_limit)

    def show_chance(self, time_to_go: ArrayLike) -> Floats:
        """The chance that a booking held at each given time shows at departure."""
        kept = np.exp(-self.cancellation_rate * np.asarray(time_to_go, dtype=float))
        return np.asarray(kept * (1 - self.no_show))
