"""Section 2.5: the Markov chain that stands in for another model."""

import numpy as np
import pytest
from hypothesis import given, settings

from sim import MNL, ChoiceTable, InputError, MarkovChain
from tests.markets import random_fares, random_model, seeds, subsets


def assert_matches(name, seed, most_closed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, fares := random_fares(rng), name)
    chain = MarkovChain.approximating(model, fares)
    for offer in subsets(fares):
        if len(fares) - len(offer) <= most_closed:
            assert chain.probabilities(offer) == pytest.approx(model.probabilities(offer), abs=1e-9)


@pytest.mark.parametrize("name", ["independent", "mnl", "gam", "p-gam", "markov"])
@settings(max_examples=10)
@given(seeds)
def test_it_is_exact_for_attraction_models_and_for_chains_whose_fares_are_all_wanted(name, seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, random_fares(rng), name)
    hidden_stops = name == "markov" and 0 in model.first_choice.values()
    assert_matches(name, seed, most_closed=1 if hidden_stops else 4)


@pytest.mark.parametrize("name", ["ranked", "nested-logit", "lowest-fare"])
@settings(max_examples=10)
@given(seeds)
def test_it_matches_any_random_utility_model_with_at_most_one_fare_closed(name, seed):
    assert_matches(name, seed, most_closed=1)


def test_a_logits_transitions_are_the_shares_among_what_is_left():
    chain = MarkovChain.approximating(MNL({"Y": 1, "M": 2, "Q": 3}, 4), "YMQ")
    assert chain.first_choice == pytest.approx({"Y": 0.1, "M": 0.2, "Q": 0.3})
    assert chain.transitions["Q"] == pytest.approx({"Y": 1 / 7, "M": 2 / 7})


def test_a_fare_that_loses_when_another_closes_gets_no_negative_rate():
    model = ChoiceTable([{"Y": 0.3}, {"M": 0.4}, {"Y": 0.1, "M": 0.6}])
    chain = MarkovChain.approximating(model, "YM")
    assert chain.transitions == {"Y": {}, "M": {"Y": pytest.approx(1 / 3)}}


def test_a_misspelt_fare_is_not_approximated_away():
    with pytest.raises(InputError, match="unknown fare 'Savr'; did you mean 'Saver'"):
        MarkovChain.approximating(MNL({"Flex": 1, "Savr": 1}), ["Flex", "Saver"])
