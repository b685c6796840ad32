"""Maxima against closed forms, another optimiser, and the simulator's own choice models."""

from math import log, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from experiments import fit
from experiments.fitting.estimate import estimate
from experiments.fitting.observations import NOTHING, Logbook
from sim import GAM, MNL, MarkovChain
from tests.fitting.truths import FARES, purchases, visits


def test_two_fares_always_open_have_binomial_shares_and_errors():
    found = fit(purchases(("A", "A|B", 30), ("B", "A|B", 10)))
    assert found.log_likelihood == pytest.approx(30 * log(0.75) + 10 * log(0.25))
    assert found.parameters["attraction"] == pytest.approx({"A": 0.75, "B": 0.25}, rel=1e-5)
    assert found.stderr["attraction"]["A"] == pytest.approx(sqrt(0.75 * 0.25 / 40), rel=1e-4)


def test_customers_who_bought_nothing_give_the_market_share():
    found = fit(purchases(("A", "A|B", 30), ("B", "A|B", 10), ("", "A|B", 60)))
    assert found.observations == 100
    assert found.parameters["market_share"] == pytest.approx(0.4, rel=1e-5)
    assert found.stderr["market_share"] == pytest.approx(sqrt(0.4 * 0.6 / 100), rel=1e-4)


def test_the_price_coefficient_of_a_two_by_two_table_is_its_log_odds_ratio():
    cases = [(100, "A")] * 30 + [(100, "B")] * 10 + [(120, "A")] * 15 + [(120, "B")] * 25
    rows = [
        (number, fare, price if fare == "A" else 90, int(fare == taken))
        for number, (price, taken) in enumerate(cases)
        for fare in "AB"
    ]
    found = fit(pd.DataFrame(rows, columns=["customer", "fare", "price", "chosen"]))
    slope, error = log(15 / 25 / 3) / 20, sqrt(1 / 30 + 1 / 10 + 1 / 15 + 1 / 25) / 20
    assert found.parameters["price_sensitivity"] == pytest.approx(slope, rel=1e-5)
    assert found.stderr["price_sensitivity"] == pytest.approx(error, rel=1e-4)


def by_fare(values):
    return dict(zip(FARES, values, strict=True))


def chain(x):
    others = [[other for other in FARES if other != fare] for fare in FARES]
    moves = zip(others, x[3:6], x[6:], strict=True)
    rows = [{a: stay * part, b: stay * (1 - part)} for (a, b), stay, part in moves]
    return MarkovChain(by_fare(x[:3] * [0.2, 0.3, 0.5]), by_fare(rows))


@pytest.mark.parametrize(
    ("model", "size", "most", "build"),
    [
        ("mnl", 3, 5, lambda x: MNL(by_fare(x))),
        ("gam", 6, 1, lambda x: GAM(by_fare(3 * x[:3]), shadow=by_fare(3 * x[:3] * x[3:]))),
        ("markov", 9, 1, chain),
    ],
)
def test_another_optimiser_on_the_simulators_model_finds_the_same_maximum(model, size, most, build):
    rows = visits(model, 500)
    counts = pd.crosstab(rows["offered"], rows["chosen"])
    offers = np.array([[fare in offer for fare in FARES] for offer in counts.index])
    seen = counts[[*FARES, ""]].to_numpy()

    def loss(choice):
        buys = choice.purchases(list(FARES), offers)
        return -seen[seen > 0] @ np.log(np.column_stack([buys, 1 - buys.sum(axis=1)])[seen > 0])

    best = minimize(
        lambda x: loss(build(x)) / 100,
        np.full(size, 0.3),
        method="SLSQP",
        bounds=[(1e-9, most - 1e-6)] * size,
        tol=1e-10,
    )
    found = fit(rows, model)
    assert found.log_likelihood == pytest.approx(-100 * best.fun, abs=1e-4)
    written = found.market(10, prices=FARES, arrivals=1).segments[0].choice
    assert found.log_likelihood == pytest.approx(-loss(written), abs=1e-4)


def test_arrivals_are_sales_over_the_time_on_sale_and_the_chance_of_buying():
    """Five sales in the 4 + 10 days for which the one fare was open, and half of all buy."""
    book = Logbook(
        ("A",),
        np.array([[1], [1], [1], [1], [0], [1], [1], [1]], dtype=bool),
        np.array([NOTHING, 0, 0, 0, NOTHING, NOTHING, 0, 0]),
        np.array([0, 0, 0, 0, 0, 1, 1, 1]),
        time_to_go=np.array([10, 9, 8, 6, 6, 10, 5, 1.0]),
    )
    found = estimate("mnl", book.evidence(), share=0.5)
    assert found.arrivals.sum() == pytest.approx(10 * 5 / 14 / 0.5)
    assert found.log_likelihood == pytest.approx(5 * log(5 / 14) - 5)


def test_held_out_likelihood_scores_each_departure_by_a_fit_to_the_others():
    sold = [(3, 1), (2, 2), (5, 1), (1, 4), (2, 3)]
    rows = pd.concat(
        purchases(("A", "A|B", a), ("B", "A|B", b)).assign(departure=f"flight {day}")
        for day, (a, b) in enumerate(sold)
    )
    expected = sum(
        a * log((13 - a) / (24 - a - b)) + b * log((11 - b) / (24 - a - b)) for a, b in sold
    )
    assert fit(rows).held_out_log_likelihood == pytest.approx(expected, abs=1e-4)
