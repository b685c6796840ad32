"""What a static rule plans on: the whole horizon's customers, pooled, with no time in sight."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from policies.dynamic.menus import Lapses
from policies.frontier.hull import Frontier
from policies.frontier.search import APPROXIMATE, search
from policies.overbooking import net_prices, worthwhile
from policies.static import demand
from sim import Market
from sim.arrays import Floats, Offer


class Outlook:
    """A market as one period. With attrition, prices are net of expected refunds, demand counts
    the bookings that last until departure, and `capacity` includes the overbooking limit.
    """

    def __init__(
        self, market: Market, nesting: str, overbook: int | None, total: Floats | None = None
    ) -> None:
        self.market, self.nesting, self._total = market, nesting, total
        self.notes: list[str] = []
        lapses, timeline = Lapses.of(market), market.timeline
        edges = np.linspace(market.horizon, 0, 257 if lapses.rate else 2)
        lasting = np.exp(-lapses.rate * (edges[1:] + edges[:-1]) / 2) @ timeline.between(edges)
        self._parties = lasting * market.party_shares
        self.seats = np.arange(1, len(self._parties) + 1) @ self._parties
        """The seats that each segment is expected to ask for."""
        self._lost = 1 - lapses.shows * (lasting.sum() / market.arrivals if market.arrivals else 1)
        self.prices = net_prices(market, max(self._lost, 0))
        self.first_choices = market.responses.first_choices[:, :-1]
        if overbook is None:
            wanted = self.seats @ self.first_choices
            fare = wanted @ self.prices / wanted.sum() if wanted.any() else 0.0
            overbook = worthwhile(market, float(fare), 0.0)
        self.overbook, self.capacity = overbook, market.capacity + overbook

    def demand(self, chances: Floats) -> Floats:
        """The distribution of the seats bought, given each segment's chance of buying."""
        if self._total is None:
            return demand.compound(self._parties @ chances, self.market.demand_cv, self.capacity)
        mix = self.seats if self.seats.any() else np.ones_like(self.seats)
        return demand.thinned(self._total, min(float(mix @ chances / mix.sum()), 1.0))

    def demand_under(self, offer: Offer) -> Floats:
        """The distribution of the seats sold if `offer` stayed open without limit, D_j."""
        return self.demand(self.market.responses.purchases([offer])[0].sum(axis=1))

    @cached_property
    def frontier(self) -> Frontier:
        """The efficient sets. Standard nesting can use only a chain of nested ones."""
        frontier = search(self.market).frontier(self.seats, max(self._lost, 0))
        self.notes += [APPROXIMATE] * frontier.approximate
        if self.nesting == "theft" or frontier.is_nested:
            return frontier
        chain = _best_chain(frontier)
        self.notes.append(
            f"The efficient sets are not nested, so standard nesting uses {len(chain)} "
            f"of the {len(frontier.sets)}."
        )
        sets = tuple(frontier.sets[j] for j in chain)
        purchases, revenue = frontier.purchases[chain], frontier.revenue[chain]
        return replace(frontier, sets=sets, purchases=purchases, revenue=revenue)


def _best_chain(frontier: Frontier) -> list[int]:
    """The nested efficient sets whose own frontier has the greatest area under it."""
    sales, revenue = frontier.sale_probability, frontier.revenue
    best: list[tuple[float, list[int]]] = []
    for j, offer in enumerate(frontier.sets):
        options = [(sales[j] * revenue[j] / 2, [j])]
        for i, (area, chain) in enumerate(best):
            if frontier.sets[i] <= offer:
                step = (sales[j] - sales[i]) * (revenue[i] + revenue[j]) / 2
                options.append((area + step, [*chain, j]))
        best.append(max(options))
    return max((area + (sales[-1] - sales[c[-1]]) * revenue[c[-1]], c) for area, c in best)[1]
