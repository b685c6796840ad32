"""Find a market's efficient sets, by the fastest method that is exact for its choice models.

efficient_sets(market).best_offer(seat_cost=300)
"""

from functools import cache, cached_property, lru_cache

import numpy as np

from policies.frontier import assortment
from policies.frontier.hull import Frontier, corners, same
from policies.overbooking import net_prices
from sim import (
    GAM,
    MNL,
    ChoiceModel,
    Independent,
    LowestFare,
    Market,
    MarkovChain,
    NestedLogit,
    checks,
)
from sim.arrays import Flags, Floats
from sim.choice.base import in_order
from sim.timeline import step_at

MOST_FARES_TO_ENUMERATE = 16
APPROXIMATE = (
    f"Efficient sets are approximate: with more than {MOST_FARES_TO_ENUMERATE} fares and no "
    "structure to use, they come from a Markov approximation improved by local search."
)


def efficient_sets(market: Market, time_to_go: float | None = None) -> Frontier:
    """The frontier for the customers who come at `time_to_go`; by default, for all together."""
    if time_to_go is None:
        return search(market).frontier(market.timeline.arrivals.sum(axis=0))
    spans = market.timeline.spans
    time = checks.number(time_to_go, "time_to_go", most=market.horizon)
    return search(market).frontier(
        spans[step_at(np.array([s.start for s in spans]), time)].arrivals
    )


def all_subsets(fares: int) -> Flags:
    """Every offer, from the smallest to the largest."""
    offers = (np.arange(2**fares)[:, None] >> np.arange(fares) & 1).astype(bool)
    return np.asarray(offers[np.argsort(offers.sum(axis=1), kind="stable")])


class Search:
    """One market's frontiers, for any mix of its segments. Work is shared among them."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self._frontier = lru_cache(maxsize=4096)(self._find)
        self._guesses = cache(self._guess)
        self._enumerated = cache(self._enumerate)

    def frontier(self, arrivals: Floats, lost: float = 0.0) -> Frontier:
        """The frontier for a mix, net of the refunds due if the share `lost` of bookings lapse."""
        mix = (
            arrivals / arrivals.sum() if arrivals.any() else np.ones_like(arrivals) / len(arrivals)
        )
        return self._frontier(tuple(mix.tolist()), lost if self.market.refund_shares.any() else 0.0)

    def _find(self, mix: tuple[float, ...], lost: float) -> Frontier:
        market, model = self.market, self.market.choice(mix)
        prices = net_prices(market, lost)
        method, found = self._candidates(mix, lost, prices)
        # Among equally good sets, prefer a run of the dearest fares, then a smaller set.
        found = found[np.argsort(found.sum(axis=1), kind="stable")]
        offers = np.vstack([assortment.by_fare(market.prices), found])
        purchases = model.purchases(market.names, offers)
        chosen = corners(purchases.sum(axis=1), purchases @ prices)
        offers, purchases = offers[chosen], purchases[chosen]
        for j in range(1, len(offers)):  # Do not close a fare whose closing changes nothing.
            if (offers[j - 1] & ~offers[j]).any():
                wider = offers[j] | offers[j - 1]
                if same(model.purchases(market.names, wider[None])[0], purchases[j]).all():
                    offers[j] = wider
        sets = tuple(map(market.offer, offers))
        approximate = method == "local search"
        return Frontier(market.names, sets, purchases, purchases @ prices, method, approximate)

    def _candidates(self, mix: tuple[float, ...], lost: float, prices: Floats) -> tuple[str, Flags]:
        """A method's name, and offers among which the efficient ones are."""
        fares = self.market.names
        shares, parts = zip(*self.market.choice(mix).parts(), strict=True)
        if all(type(p) is MarkovChain and p.transitions == parts[0].transitions for p in parts):
            # Chains that differ only in their first choices mix into one chain.
            first = np.array(shares) @ [in_order(part.first_choice, fares) for part in parts]
            parts = (MarkovChain(dict(zip(fares, first, strict=True)), parts[0].transitions),)
        if all(type(part) is Independent or self._unfenced(part, lost) for part in parts):
            return "nested by fare", assortment.by_fare(prices)
        if all(part is parts[0] or _equal(part, parts[0]) for part in parts):
            model = parts[0]
            if type(model) is NestedLogit and all(len(n.attraction) < 2 for n in model.nests):
                model = model.as_gam()
            if type(model) is MNL or (type(model) is GAM and model.theta is not None):
                return "nested by fare", assortment.by_fare(prices)
            if type(model) is GAM:
                oracle = assortment.attraction_oracle(model, fares)
                return "attraction ratio", assortment.trace(oracle, model, fares, prices)
            if type(model) is MarkovChain:
                oracle = assortment.markov_oracle(model, fares)
                return "Markov chain", assortment.trace(oracle, model, fares, prices)
        if len(fares) <= MOST_FARES_TO_ENUMERATE:
            sales, revenue, refundable = sum(
                share * self._enumerated(segment) for segment, share in enumerate(mix) if share
            )  # type: ignore[misc]
            return "all subsets", self._subsets[[0, *corners(sales, revenue - lost * refundable)]]
        # Nearly equal mixes share one search, since a smooth booking curve has hundreds of them.
        return "local search", self._guesses(tuple(np.ceil(np.array(mix) * 64)), round(lost, 2))

    def _unfenced(self, model: ChoiceModel, lost: float) -> bool:
        return type(model) is LowestFare and not lost and model.fares == self.market.fares

    @cached_property
    def _subsets(self) -> Flags:
        return all_subsets(len(self.market.fares))

    def _enumerate(self, segment: int) -> Floats:
        """One segment's sales, revenue and refundable revenue under every subset."""
        market = self.market
        purchases = market.responses.models[segment].purchases(market.names, self._subsets)
        worth = [np.ones_like(market.prices), market.prices, market.prices * market.refund_shares]
        return np.array([(purchases * each).sum(axis=1) for each in worth])

    def _guess(self, mix: tuple[float, ...], lost: float) -> Flags:
        market, model = self.market, self.market.choice(mix)
        oracle = assortment.local_search_oracle(model, market.names)
        prices = net_prices(market, lost)
        return assortment.trace(oracle, model, market.names, prices)


def _equal(one: ChoiceModel, other: ChoiceModel) -> bool:
    """Only built-in models are compared, because a user's `==` may do anything."""
    return type(one) in (MNL, GAM, MarkovChain, NestedLogit) and one == other


@lru_cache(maxsize=4)
def search(market: Market) -> Search:
    """The `Search` of a market that was used lately, or a new one."""
    return Search(market)
