"""Random markets. Each is a point in a unit cube, so that they can be searched as well as drawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from experiments.studies.truths import seats_wanted
from sim import (
    GAM,
    MNL,
    BookingCurve,
    Independent,
    LowestFare,
    Market,
    MarkovChain,
    Nest,
    NestedLogit,
    Ranked,
    Ranking,
    Segment,
)
from sim.arrays import Floats

FARES = 2, 8
SPREAD = 1.5, 6.0
"""The dearest fare over the cheapest."""
DEMAND_FACTOR = 0.8, 2.4
BANDS = 4
"""Equal parts of the range of demand factors."""
CAPACITY = 10, 100
DIMENSIONS = 8 + 3 * FARES[1]


@dataclass(frozen=True)
class Tastes:
    """What every model is made from. `loyalty` and each fare's `own` number lie in [0, 1]."""

    fares: dict[str, float]
    first_choice: dict[str, float]
    no_purchase: float
    loyalty: float
    own: dict[str, float]


def _one(model: Any) -> list[Segment]:
    return [Segment(1, model)]


def _gam(t: Tastes) -> list[Segment]:
    shadow = {fare: round(pull * t.own[fare], 4) for fare, pull in t.first_choice.items()}
    return _one(GAM(t.first_choice, t.no_purchase, shadow))


def _markov(t: Tastes) -> list[Segment]:
    """A refused customer may try the next fare up, or less often the next one down."""
    names = list(t.fares)
    moves: dict[str, dict[str, float]] = {fare: {} for fare in names}
    for dearer, cheaper in pairwise(names):
        moves[cheaper][dearer] = round(0.8 * t.own[cheaper], 3)
        moves[dearer][cheaper] = round(0.2 * t.loyalty, 3)
    return _one(MarkovChain(t.first_choice, moves))


def _ranked(t: Tastes) -> list[Segment]:
    """A customer takes one fare only, or also the next one up, or also the dearest."""
    names = list(t.fares)
    lists = [Ranking([], t.no_purchase), Ranking(names[:1], t.first_choice[names[0]])]
    for dearer, fare in pairwise(names):
        up, far = 0.8 * t.own[fare], t.loyalty / 2
        for others, share in ([], 1 - up), ([dearer], up * (1 - far)), (names[:1], up * far):
            lists.append(Ranking([fare, *others], round(t.first_choice[fare] * share, 5)))
    return _one(Ranked(lists))


def _nested_logit(t: Tastes) -> list[Segment]:
    """The dearer half of the fares are close substitutes, and so are the rest."""
    pulls, half = list(t.first_choice.items()), len(t.fares) // 2
    dissimilarity = round(1 - 0.8 * t.loyalty, 3)
    nests = [Nest(dict(part), dissimilarity) for part in (pulls[:half], pulls[half:])]
    return _one(NestedLogit(nests, t.no_purchase))


def _mixture(t: Tastes) -> list[Segment]:
    """Leisure customers come early. Business customers come late, and do not mind the price."""
    business = {fare: round((0.5 + 3 * own) / len(t.own), 4) for fare, own in t.own.items()}
    early, late = (BookingCurve([1, 0.3, 0], [0, share, 1]) for share in (0.9, 0.3))
    share = 0.1 + 0.4 * t.loyalty
    return [
        Segment(1 - share, MNL(t.first_choice, t.no_purchase), name="leisure", curve=early),
        Segment(share, MNL(business), name="business", curve=late),
    ]


MODELS: dict[str, Callable[[Tastes], list[Segment]]] = {
    "independent": lambda t: _one(Independent(t.first_choice, t.no_purchase)),
    "mnl": lambda t: _one(MNL(t.first_choice, t.no_purchase)),
    "gam": _gam,
    "markov": _markov,
    "ranked": _ranked,
    "nested-logit": _nested_logit,
    "lowest-fare": lambda t: _one(LowestFare(t.fares, round(1.2 + 2.3 * t.loyalty, 2))),
    "mixture": _mixture,
}


@dataclass(frozen=True)
class Family:
    """The markets of some `models`, within the bounds above or at a fixed `capacity`."""

    models: Sequence[str]
    capacity: int | None = None

    def draw(self, seed: int, number: int) -> list[float]:
        """A random point. Models and bands of demand take turns, so that all get equal shares."""
        point = np.random.default_rng([seed, number]).random(DIMENSIONS)
        turn, model = divmod(number, len(self.models))
        point[0] = (model + point[0]) / len(self.models)
        point[1] = (turn % BANDS + point[1]) / BANDS
        return point.tolist()

    def describe(self, point: Sequence[float]) -> dict[str, Any]:
        """The main features of the market at a point."""
        return {
            "model": _pick(self.models, point[0]),
            "fares": _pick(range(FARES[0], FARES[1] + 1), point[2]),
            "spread": round(_between(SPREAD, point[3]), 2),
            "capacity": self.capacity or _pick(range(CAPACITY[0], CAPACITY[1] + 1), point[4]),
            "demand_factor": round(_between(DEMAND_FACTOR, point[1]), 3),
        }

    def market(self, point: Sequence[float], name: str = "") -> Market:
        """The market at a point."""
        main = self.describe(point)
        steps, appeal, own = np.reshape(point[8:], (3, -1))[:, : main["fares"]]
        height = np.append(np.cumsum(0.3 + steps[1:])[::-1], 0)
        prices = (100 * main["spread"] ** (height / height[0])).round()
        pull = np.exp(2 * appeal - 4 * point[5] * (prices - 100) / (prices[0] - 100))
        no_purchase = round(0.2 + 0.5 * point[6], 3)
        first = np.maximum(pull / pull.sum() * (1 - no_purchase) - 5e-5, 1e-4).round(4)
        tastes = Tastes(_by_fare(prices), _by_fare(first), no_purchase, point[7], _by_fare(own))
        unit = Market(tastes.fares, main["capacity"], MODELS[main["model"]](tastes), name=name)
        return unit.scaled(main["demand_factor"] * main["capacity"] / seats_wanted(unit))


def band(point: Sequence[float]) -> str:
    """The band of demand factors in which a point lies."""
    low = _pick(range(BANDS), point[1])
    return " to ".join(f"{_between(DEMAND_FACTOR, k / BANDS):.1f}" for k in (low, low + 1))


def _pick(options: Sequence[Any], share: float) -> Any:
    return options[min(int(share * len(options)), len(options) - 1)]


def _between(bounds: tuple[float, float], share: float) -> float:
    return bounds[0] + share * (bounds[1] - bounds[0])


def _by_fare(values: Floats) -> dict[str, float]:
    return {f"F{number}": value for number, value in enumerate(values.tolist(), 1)}
