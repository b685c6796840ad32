"""The engine for controls that are only data. It holds no lock, so threads may share it."""

from collections.abc import Mapping

import numpy as np

from sim.controls.base import Control, is_data
from sim.customers import Customers
from sim.engines import general_kernel, plain_kernels
from sim.engines.guard import check_control
from sim.engines.outcomes import Outcomes
from sim.engines.programs import LIMITS, choices, program
from sim.errors import InputError
from sim.market import Market

MOST_THRESHOLDS = 5e7


class CompiledEngine:
    """Sell a market's seats under each of some named controls."""

    def __init__(self, market: Market, controls: Mapping[str, Control]) -> None:
        self.market, self._sellers = market, []
        may_buy = np.zeros(market.responses.first_choices.size, dtype=bool)
        for name, control in controls.items():
            if obstacle := self.obstacle(market, control):
                cause = f"the compiled engine cannot run it, because {obstacle}"
                raise InputError(cause, f"policy {name!r}")
            assert is_data(control)
            check_control(name, control, market)
            theirs = choices(market, control.offers)
            may_buy |= theirs.thresholds[:, :, -2].any(axis=0)
            self._sellers.append((theirs, program(market, control, len(market.party_shares))))
        self._may_buy = may_buy.reshape(len(market.segments), -1)
        cost = market.attrition.denied_boarding_cost if market.attrition else 0.0
        sizes = market.capacity, market.horizon, market.attrition is not None
        self._terms = general_kernel.Terms(market.prices, market.refund_shares, *sizes, cost)

    @staticmethod
    def obstacle(market: Market, control: Control) -> str | None:
        """Why this engine cannot run `control` on `market`, or None if it can."""
        if not is_data(control):
            return "it is Python code, not a table or nested limits"
        if market.has_waiting:
            return "customers wait"
        size = len(control.offers) * len(market.segments) * (len(market.fares) + 1) ** 2
        return "its table of choices would not fit in memory" if size > MOST_THRESHOLDS else None

    def sell(self, customers: Customers) -> Outcomes:
        """Run every control on every departure."""
        market, fares = self.market, len(self.market.fares)
        customers = customers.checked(market)
        outcomes = Outcomes.empty(len(self._sellers), customers.departures, fares)
        counts = np.zeros((len(self._sellers), self._may_buy.size, fares + 1), dtype=np.int64)
        plain = not market.attrition and customers.seats is None and customers.price is None
        terms = np.append(market.prices, 0.0), market.capacity, market.horizon
        queue = diary = None
        for row, (theirs, ours) in enumerate(self._sellers):
            results = outcomes.revenue[row], outcomes.shown[row]
            if plain and (ours.form == LIMITS or ours.step_guide.size):
                queue = queue or self._queue(customers)
                bought = np.full(queue.starts[-1], fares, dtype=np.uint16)
                if ours.form == LIMITS:
                    plain_kernels.sell_under_limits(queue, theirs, ours, *terms, *results, bought)
                else:
                    plain_kernels.sell_under_table(queue, theirs, ours, *terms, *results, bought)
                plain_kernels.count(queue.key, bought, counts[row])
            else:
                diary = diary or general_kernel.diary(customers, market.attrition is not None)
                general_kernel.sell(diary, theirs, ours, self._terms, *results, counts[row])
        by_segment = counts.reshape(len(counts), len(market.segments), fares + 1, fares + 1)
        outcomes.sales[:] = by_segment.sum(axis=1)[:, :, :-1]
        return outcomes

    def _queue(self, customers: Customers) -> plain_kernels.Queue:
        who = customers.segment, customers.first_choice, customers.draw
        return plain_kernels.queue(customers.starts, customers.time_to_go, *who, self._may_buy)
