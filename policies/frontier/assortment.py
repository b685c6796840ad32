"""The best assortment for given margins, without trying all 2^n, and the frontier from that."""

from collections.abc import Callable, Sequence

import numpy as np

from sim import ChoiceModel, MarkovChain
from sim.arrays import Flags, Floats
from sim.choice.attraction import AttractionModel
from sim.choice.base import in_order
from sim.choice.markov import walks

Oracle = Callable[[Floats], Flags]
"""Gives the offer that earns most, from each fare's margin: its price less the cost of a seat."""

GAIN = 1e-13
MOST_FARES_FOR_SWAPS = 40


def by_fare(prices: Floats) -> Flags:
    """The dearest fare, the two dearest, and so on."""
    rank = np.argsort(np.argsort(-prices, kind="stable"))
    return np.asarray(rank <= np.arange(len(prices))[:, None])


def attraction_oracle(model: AttractionModel, fares: Sequence[str]) -> Oracle:
    """Dinkelbach's method on the ratio (3).

    An offer earns more than R exactly if the sum over it of v * margin - R * (v - w) is above
    R * v0~, so the best try holds the fares whose term is positive.
    """
    pull, shadow = in_order(model.attraction, fares), model.shadows(fares)

    def best(margins: Floats) -> Flags:
        offer, earned = np.zeros(len(fares), dtype=bool), 0.0
        while (wider := pull * margins > earned * (pull - shadow)).any():
            total = model.no_purchase + np.where(wider, pull, shadow).sum()
            if (now := (pull * margins)[wider].sum() / total) <= earned * (1 + GAIN):
                break
            offer, earned = wider, now
        return offer

    return best


def markov_oracle(model: MarkovChain, fares: Sequence[str]) -> Oracle:
    """Policy iteration on g = max(Q g, p - z) of section 3.2: close what is worth more closed."""
    moves = model.moves(fares)

    def best(margins: Floats) -> Flags:
        offer = margins > 0
        while True:
            worth = np.linalg.solve(walks(moves, offer[None])[0], offer * margins)
            close = offer & (moves @ worth > margins + GAIN * np.abs(margins).max())
            if not close.any():
                return offer
            offer = offer & ~close

    return best


def local_search_oracle(model: ChoiceModel, fares: Sequence[str]) -> Oracle:
    """A good offer, not always the best: two first guesses, improved a fare or two at a time.

    The guesses are the best offer of the model's Markov approximation, and the best run of the
    dearest fares.
    """
    guess = markov_oracle(MarkovChain.approximating(model, fares), fares)
    flips = np.eye(len(fares), dtype=bool)

    def best_of(offers: Flags, margins: Floats) -> tuple[float, Flags]:
        earned = model.purchases(fares, offers) @ margins
        return float(earned.max()), offers[earned.argmax()]

    def climb(earned: float, offer: Flags, margins: Floats) -> tuple[float, Flags]:
        while True:
            now, next_offer = best_of(offer ^ flips, margins)
            enough = earned + GAIN * np.abs(margins).max()
            if (
                now <= enough
                and len(fares) <= MOST_FARES_FOR_SWAPS
                and 0 < offer.sum() < len(fares)
            ):
                swaps = (flips[offer][:, None] | flips[~offer]).reshape(-1, len(fares))
                now, next_offer = best_of(offer ^ swaps, margins)
            if now <= enough:
                return earned, offer
            earned, offer = now, next_offer

    def best(margins: Floats) -> Flags:
        starts = [best_of(offers, margins) for offers in (guess(margins)[None], by_fare(margins))]
        return max((climb(*start, margins) for start in starts), key=lambda end: end[0])[1]

    return best


def trace(oracle: Oracle, model: ChoiceModel, fares: Sequence[str], prices: Floats) -> Flags:
    """Offers that include every corner of the frontier.

    Between two known points, ask for the best offer at the slope that joins them: it is a new
    corner, or proves that there is none.
    """

    def point(cost: float) -> tuple[float, float]:
        found.append(oracle(prices - cost))
        purchases = model.purchases(fares, found[-1][None])[0]
        return float(purchases.sum()), float(purchases @ prices)

    found: list[Flags] = []
    pending = [((0.0, 0.0), point(0.0))]
    while pending:
        left, right = pending.pop()
        if right[0] > left[0] and right[1] > left[1]:
            slope = (right[1] - left[1]) / (right[0] - left[0])
            middle = point(slope)
            above = middle[1] - left[1] - slope * (middle[0] - left[0]) > 10 * GAIN * right[1]
            if above and left[0] < middle[0] < right[0]:
                pending += [(left, middle), (middle, right)]
    return np.array(found)
