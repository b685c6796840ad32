"""Markets with known parameters, and records drawn from them."""

from functools import cache

import numpy as np
import pandas as pd

from experiments import history
from sim import GAM, MNL, BookingCurve, Independent, Market, MarkovChain, OfferTable, Segment

FARES = {"Y": 1000, "M": 700, "Q": 400}
PULL = {"Y": 0.3, "M": 0.6, "Q": 1.1}
SHARE = 2 / 3
MOVES = {"Y": {"M": 0.3, "Q": 0.2}, "M": {"Y": 0.35, "Q": 0.3}, "Q": {"Y": 0.1, "M": 0.4}}
MODELS = {
    "mnl": MNL(PULL),
    "independent": Independent(PULL),
    "gam": GAM(PULL, shadow={"Y": 0.15, "M": 0.2, "Q": 0.6}),
    "markov": MarkovChain({fare: pull / 3 for fare, pull in PULL.items()}, MOVES),
}
CURVE = BookingCurve([20, 10, 4, 0], [0, 0.25, 0.55, 1])
OFFERS = [["Y", "M", "Q"], ["Y", "M"], ["Y", "Q"], ["M", "Q"], ["Y"], ["M"], ["Q"]]


def market(model, capacity=14):
    return Market(FARES, capacity, [Segment(36, MODELS[model], curve=CURVE)], horizon=20)


def rotation():
    """A control that makes every offer, by turns that depend on time and on the seats left."""
    cells = (np.arange(10)[:, None] + np.arange(40)) % len(OFFERS)
    return OfferTable(np.arange(20, 0, -2), OFFERS, cells)


@cache
def bookings(model, policy="rotation", departures=300):
    chosen = rotation() if policy == "rotation" else policy
    return history(market(model), chosen, departures=departures, seed=1)


def visits(model, size, seed=0):
    """One row for each customer, with an empty choice for those who bought nothing."""
    random, rows = np.random.default_rng(seed), []
    for offer in OFFERS:
        chances = MODELS[model].probabilities(frozenset(offer))
        taken = random.choice(
            [*chances, ""], size, p=[*chances.values(), 1 - sum(chances.values())]
        )
        rows += [(fare, "|".join(offer)) for fare in taken]
    return pd.DataFrame(rows, columns=["chosen", "offered"])


def purchases(*counts):
    """Rows from (chosen, offered, how many)."""
    rows = [(chosen, offered) for chosen, offered, times in counts for _ in range(times)]
    return pd.DataFrame(rows, columns=["chosen", "offered"])
