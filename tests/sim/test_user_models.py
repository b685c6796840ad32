"""A user's own choice model sells as it says, or is refused by name."""

import math

import numpy as np
import pytest

from sim import MNL, ChoiceModel, Demand, InputError, Market, Mixture, NestedLimits, Segment
from tests.sim.helpers import on_both_engines

ANSWERS = {"YQ": {"Y": 0.1, "Q": 0.5}, "Y": {"Y": 0.4}, "Q": {"Q": 0.3}}


class Plain:
    def probabilities(self, offer):
        return ANSWERS["".join(sorted(offer, reverse=True))]


class Derived(Plain, ChoiceModel):
    pass


class Overriding(MNL):
    probabilities = Plain.probabilities


class OverridingArrays(MNL):
    def purchases(self, fares, offers):
        return Derived().purchases(fares, offers)


class Answering:
    def __init__(self, answer):
        self.probabilities = answer


class Substituting(Derived):
    def __init__(self, matrix):
        self.matrix = matrix

    def substitution(self, fares, offer):
        return self.matrix


def market_of(model):
    return Market({"Y": 1000, "Q": 600}, 100, [Segment(20, model)])


@pytest.mark.parametrize(
    "model",
    [
        Plain(),
        Derived(),
        Overriding({"Y": 1, "Q": 1}),
        OverridingArrays({"Y": 1, "Q": 1}),
        Mixture([(1, Plain()), (2, Overriding({"Y": 1, "Q": 1}))]),
    ],
    ids=lambda model: type(model).__name__,
)
def test_customers_buy_with_the_probabilities_that_the_user_states(model):
    market = market_of(model)
    customers = Demand(market, seed=1).draw(range(250))
    controls = {offer: NestedLimits([list(offer)], []) for offer in ANSWERS}
    shares = on_both_engines(market, controls, customers).sales.sum(axis=1) / len(customers.draw)
    assert shares == pytest.approx(np.array([[0.1, 0.5], [0.4, 0], [0, 0.3]]), abs=0.025)


def test_by_default_a_fare_keeps_what_it_can_and_the_rest_go_where_sales_rose():
    matrix = market_of(Plain()).responses.substitution(frozenset("Q"))[0]
    assert matrix == pytest.approx(np.array([[0, 0, 1], [0, 0.6, 0.4], [0, 0, 1]]))


def test_a_subclass_may_build_on_the_probabilities_that_it_overrides():
    class Hesitant(MNL):
        def probabilities(self, offer):
            return {fare: p / 2 for fare, p in super().probabilities(offer).items()}

    purchases = market_of(Hesitant({"Y": 1, "Q": 2})).responses.purchases([frozenset("Y")])
    assert purchases.tolist() == [[[0.25, 0]]]
    with pytest.raises(InputError, match="unknown fare 'Z'"):
        market_of(Hesitant({"Z": 1}))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda offer: 1 / 0, r"raised ZeroDivisionError.*test_user_models.py, line \d+"),
        (lambda offer: None, "must be a table"),
        (lambda offer: [0.5, 0.5], "must be a table"),
        (lambda offer: {"Y": math.nan}, "not NaN"),
        (lambda offer: {"Y": -0.1}, "must not be negative"),
        (lambda offer: {"Y": "0.1"}, "must be a number"),
        (lambda offer: {"Y": 0.7, "Q": 0.7}, "add up to 1.4"),
        (lambda offer: {"Z": 0.1}, "'Z', which is not on offer"),
    ],
)
def test_a_model_that_raises_or_talks_nonsense_is_named_with_the_offer(answer, cause):
    with pytest.raises(InputError, match=rf"^Answering.probabilities\(\{{Q, Y\}}\).*{cause}"):
        Demand(market_of(Answering(answer)))


def test_a_model_may_not_sell_a_closed_fare():
    market = market_of(Answering(lambda offer: {"Y": 0.2, "Q": 0.2}))
    with pytest.raises(InputError, match="'Q', which is not on offer"):
        market.responses.thresholds(frozenset("Y"))


@pytest.mark.parametrize("model", [Plain, object(), None])
def test_what_is_no_model_is_refused(model):
    with pytest.raises(InputError, match=r"choice: must be an object with a probabilities"):
        Segment(1, model)


def test_a_users_own_substitution_is_used():
    matrix = [[0.5, 0, 0.5], [0.7, 0, 0.3], [0, 0, 1]]
    used = market_of(Substituting(matrix)).responses.substitution(frozenset("Y"))
    assert used.tolist() == [matrix]


@pytest.mark.parametrize("wrap", [lambda model: model, lambda model: Mixture([(1, model)])])
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.eye(2), "3 rows of 3"),
        (np.full((3, 3), np.nan), "3 rows of 3"),
        (np.eye(3), "not on offer"),
        (np.eye(3)[[0, 2, 2]], "own probabilities"),
    ],
)
def test_a_users_substitution_that_contradicts_the_model_is_refused(wrap, matrix, cause):
    with pytest.raises(InputError, match=rf"Substituting.substitution\(\{{Y\}}\).*{cause}"):
        market_of(wrap(Substituting(matrix))).responses.thresholds(frozenset("Y"))
