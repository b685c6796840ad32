"""Substitution matrices give each model's probabilities, and follow simulated individuals."""

import numpy as np
import pytest
from hypothesis import given, settings

from sim import GAM, MNL, LowestFare, Market, MarkovChain, Mixture, Ranked, Ranking, Segment
from tests.markets import MODELS, random_fares, random_model, seeds, subsets

FARES = {"Y": 900, "M": 600, "Q": 300}
PEOPLE = 100_000


def responses(model, fares=FARES):
    return Market(fares, 1, [Segment(1, model)]).responses


def assert_follows(model, offer, first, final):
    """The simulated pairs of first and final choice have the model's joint distribution."""
    theirs = responses(model)
    joint = theirs.first_choices[0][:, None] * theirs.substitution(frozenset(offer))[0]
    seen = np.bincount(4 * first + final, minlength=16).reshape(4, 4) / PEOPLE
    assert (abs(seen - joint) <= 4 * np.sqrt(joint / PEOPLE)).all()


def utilities(rng, attraction):
    return np.log(attraction) + rng.gumbel(size=(PEOPLE, len(attraction)))


def best(utility, offer):
    return np.where([*(fare in offer for fare in FARES), True], utility, -np.inf).argmax(axis=1)


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=10)
@given(seeds)
def test_substitution_gives_the_models_probabilities_and_never_a_closed_fare(name, seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, fares := random_fares(rng), name)
    theirs = responses(model, fares)
    for offer in subsets(theirs.fares):
        matrix, answer = theirs.substitution(offer)[0], model.probabilities(offer)
        expected = [answer.get(fare, 0) for fare in theirs.fares]
        assert (theirs.first_choices[0] @ matrix)[:-1] == pytest.approx(expected, abs=1e-12)
        assert theirs.purchases([offer])[0, 0] == pytest.approx(expected, abs=1e-12)
        assert matrix.sum(axis=1) == pytest.approx(1, abs=1e-12)
        assert matrix.min() >= 0
        assert not matrix[:, :-1][:, ~theirs.flags([offer])[0]].any()


@pytest.mark.parametrize("offer", ["Y", "YM", "YQ", ""])
def test_logit_customers_maximise_utilities_with_gumbel_noise(offer):
    utility = utilities(np.random.default_rng(1), [0.5, 1, 2, 0.8])
    model = MNL({"Y": 0.5, "M": 1, "Q": 2}, 0.8)
    assert_follows(model, offer, best(utility, FARES), best(utility, offer))


@pytest.mark.parametrize("offer", ["Y", "YM"])
def test_gam_customers_choose_as_if_part_of_a_closed_fare_were_sold_elsewhere(offer):
    # Each fare is the better of a part that only we sell and a part that a rival sells too.
    rng = np.random.default_rng(2)
    ours, shared = utilities(rng, [0.4, 0.5, 1.8, 0.4]), utilities(rng, [0.1, 0.5, 0.2, 0.4])
    is_open = np.array([*(fare in offer for fare in FARES), True])
    final = np.where(is_open, np.maximum(ours, shared), shared).argmax(axis=1)
    model = GAM({"Y": 0.5, "M": 1, "Q": 2}, 0.8, shadow={"Y": 0.1, "M": 0.5, "Q": 0.2})
    first = np.maximum(ours, shared).argmax(axis=1)
    assert_follows(model, offer, first, np.where(is_open[final], final, 3))


@pytest.mark.parametrize("offer", ["Y", "M", "YQ"])
def test_markov_customers_walk_until_they_meet_an_open_fare(offer):
    rng = np.random.default_rng(3)
    moves = np.array([[0, 0.2, 0, 0.8], [0.5, 0, 0.4, 0.1], [0.2, 0.7, 0, 0.1], [0, 0, 0, 1]])
    first = rng.choice(4, PEOPLE, p=[0.2, 0.3, 0.4, 0.1])
    final, stops = first.copy(), np.array([*(fare in offer for fare in FARES), True])
    while len(walking := np.flatnonzero(~stops[final])):
        passed = rng.random((len(walking), 1)) > moves.cumsum(axis=1)[final[walking]]
        final[walking] = passed.sum(axis=1)
    rows = {fare: dict(zip(FARES, moves[k, :3], strict=True)) for k, fare in enumerate(FARES)}
    assert_follows(MarkovChain({"Y": 0.2, "M": 0.3, "Q": 0.4}, rows), offer, first, final)


@pytest.mark.parametrize("offer", ["Y", "YM"])
def test_a_customer_of_a_mixture_keeps_to_one_component(offer):
    rng = np.random.default_rng(4)
    logit, listed = utilities(rng, [2, 1, 0.5, 1]), np.array([-1, 1, 2, 0])
    utility = np.where(rng.random((PEOPLE, 1)) < 0.25, logit, listed)
    parts = [(1, MNL({"Y": 2, "M": 1, "Q": 0.5})), (3, Ranked([Ranking(["Q", "M"], 1)]))]
    assert_follows(Mixture(parts), offer, best(utility, FARES), best(utility, offer))


def test_ranked_customers_substitute_along_their_own_list():
    model = Ranked([Ranking(["Q", "Y"], 1), Ranking(["Q"], 3), Ranking(["M"], 4)])
    matrix = responses(model).substitution(frozenset("Y"))[0]
    assert matrix[1:3].tolist() == [[0, 0, 0, 1], [0.25, 0, 0, 0.75]]


def test_without_fences_whoever_would_pay_a_fare_would_pay_any_lower_one():
    theirs, draws = responses(LowestFare(FARES, 2)), np.linspace(0, 0.999, 1000)
    buys = [draws < theirs.thresholds(frozenset(fare))[0, 2, 2] for fare in FARES]
    assert [each.mean() for each in buys] == pytest.approx([0.25, 0.5, 1], abs=0.002)
    assert (buys[0] <= buys[1]).all()
