"""Markets for tests: the chapter's two, and random small ones.

@given(markets(attrition=True))
def test_something(market): ...

A random market follows from one seed, so a failing one can be rebuilt with `random_market`.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from hypothesis import strategies as st

from sim import (
    GAM,
    MNL,
    Attrition,
    BookingCurve,
    ChoiceTable,
    Independent,
    LowestFare,
    Market,
    MarkovChain,
    Mixture,
    Nest,
    NestedLogit,
    Ranked,
    Ranking,
    Segment,
)

seeds = st.integers(0, 2**32 - 1)


def two_fares(capacity=28):
    """Gallego (2013), Examples 5 and 7."""
    return Market({"Y": 1000, "Q": 600}, capacity, [Segment(40, MNL({"Y": 1, "Q": 1}))])


def three_fares(capacity=16):
    """Gallego (2013), Examples 6 and 8."""
    attraction = {"Y": np.exp(-2.5), "M": np.exp(-1.8), "Q": np.exp(-0.75)}
    choice = MNL(attraction, no_purchase=np.exp(-1.35))
    return Market({"Y": 1000, "M": 800, "Q": 500}, capacity, [Segment(25, choice)])


def subsets(fares):
    """Every offer, from the empty one to the full one."""
    sizes = range(len(fares) + 1)
    return [frozenset(offer) for size in sizes for offer in combinations(fares, size)]


@dataclass(frozen=True)
class Overwhelmed:
    """A user's model with only `probabilities`: the more fares are open, the more people leave."""

    attraction: dict

    def probabilities(self, offer):
        total = len(offer) ** 2 / 2 + sum(self.attraction[fare] for fare in sorted(offer))
        return {fare: self.attraction[fare] / total for fare in sorted(offer)}


def _attractions(rng, fares):
    """About one fare in seven is unwanted."""
    return {fare: rng.uniform(0.1, 2) * (rng.random() > 0.15) for fare in fares}


def _chances(rng, fares):
    weights = _attractions(rng, fares)
    total = sum(weights.values()) + rng.choice([0, 0.3, 1.5])
    return {fare: weight / (total or 1) for fare, weight in weights.items()}


def _gam(rng, fares):
    attraction = _attractions(rng, fares)
    shadow = {fare: pull * rng.random() for fare, pull in attraction.items()}
    return GAM(attraction, rng.uniform(0.2, 2), shadow)


def _markov(rng, fares):
    transitions = {fare: _chances(rng, [to for to in fares if to != fare]) for fare in fares}
    return MarkovChain(_chances(rng, fares), transitions)


def _ranked(rng, fares):
    orders = [rng.permutation(list(fares)).tolist() for _ in range(rng.integers(1, 6))]
    lists = [order[: rng.integers(len(fares) + 1) or rng.integers(2)] for order in orders]
    return Ranked([Ranking(prefers, rng.uniform(0.1, 1)) for prefers in lists])


def _mixture(rng, fares):
    parts = rng.choice([name for name in MODELS if name != "mixture"], 2)
    return Mixture([(rng.uniform(0.1, 1), random_model(rng, fares, part)) for part in parts])


def _nested_logit(rng, fares):
    names, cut = rng.permutation(list(fares)).tolist(), rng.integers(len(fares) + 1)
    nests = [
        Nest(_attractions(rng, members), rng.choice([0, 0.3, 0.7, 1]), rng.random(rng.integers(3)))
        for members in (names[:cut], names[cut:])
    ]
    return NestedLogit(nests, rng.uniform(0.2, 2))


MODELS = {
    "independent": lambda rng, fares: Independent(_attractions(rng, fares), rng.uniform(0, 2)),
    "mnl": lambda rng, fares: MNL(_attractions(rng, fares), rng.choice([0, 0.3, 1, 2])),
    "gam": _gam,
    "p-gam": lambda rng, fares: GAM(_attractions(rng, fares), 1, theta=rng.random()),
    "markov": _markov,
    "ranked": _ranked,
    "mixture": _mixture,
    "nested-logit": _nested_logit,
    "lowest-fare": lambda rng, fares: LowestFare(fares, rng.uniform(1.3, 4)),
    "table": lambda rng, fares: ChoiceTable([_chances(rng, sorted(s)) for s in subsets(fares)[1:]]),
    "user": lambda rng, fares: Overwhelmed(_attractions(rng, fares)),
}


def random_model(rng, fares, name):
    """A model of the kind `name`, one of `MODELS`, over `fares`, which map names to prices."""
    return MODELS[name](rng, fares)


def random_fares(rng, most=4):
    """Prices in no particular order. About one market in four has two equal ones."""
    prices = rng.uniform(
        50, 1000, rng.integers(1 if rng.random() < 0.2 else min(2, most), most + 1)
    )
    if rng.random() < 0.25:
        prices[0] = prices[-1]
    return {f"F{number}": price for number, price in enumerate(prices.round(2).tolist(), 1)}


def random_curve(rng, horizon):
    """A curve that may start late, end early and pause."""
    times = np.sort(rng.uniform(0, horizon, 4))[::-1]
    times[[0, -1]] = np.where(rng.random(2) < 0.7, [horizon, 0], times[[0, -1]])
    counts = np.cumsum([0, rng.uniform(0.05, 1), rng.random() * rng.integers(2), rng.random()])
    return BookingCurve(times, counts / counts[-1])


def random_market(
    seed,
    *,
    models=tuple(MODELS),
    most_fares=4,
    most_seats=10,
    most_segments=3,
    curves=True,
    attrition=False,
    parties=False,
    demand_cv=False,
    fares=None,
):
    """A small market. The switches add to the market that the seed gives without them.

    Without `curves` the mix of customers is constant. `fares` fixes the names and prices.
    """
    rng, for_attrition, for_parties, for_cv = np.random.default_rng(seed).spawn(4)
    fares = fares or random_fares(rng, most_fares)
    capacity = int(rng.integers(1, most_seats + 1)) * int(rng.random() > 0.05)
    horizon, count = rng.choice([1, 30, 0.7]), rng.integers(1, most_segments + 1)
    segments = [
        Segment(
            rng.uniform(0.5, 4) * (capacity + 1) / count * (rng.random() > 0.04),
            random_model(rng, fares, rng.choice(list(models))),
            curve=random_curve(rng, horizon) if curves and rng.random() < 0.6 else None,
            party_sizes=dict(enumerate(for_parties.random(3), 1)) if parties else {1: 1},
        )
        for _ in range(count)
    ]
    losses = Attrition(
        denied_boarding_cost=max(fares.values()) * for_attrition.uniform(1.1, 3),
        cancellation_rate=for_attrition.choice([0, 0.3, 1]) / horizon,
        no_show=for_attrition.choice([0, 0.1, 0.3]),
        refund={fare: for_attrition.choice([0, 0.5, 1]) for fare in fares},
    )
    return Market(
        fares,
        capacity,
        segments,
        horizon=horizon,
        name=f"seed {seed}",
        attrition=losses if attrition else None,
        demand_cv=for_cv.uniform(0.1, 0.7) if demand_cv else 0,
    )


def markets(**options):
    """A Hypothesis strategy for `random_market`, with the same options."""
    return seeds.map(lambda seed: random_market(seed, **options))
