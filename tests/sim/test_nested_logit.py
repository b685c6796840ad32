"""The nested logit: equation (4), its random utilities, and Theorem 2."""

import numpy as np
import pytest

from sim import GAM, MNL, InputError, Nest, NestedLogit
from tests.markets import subsets

# Our attraction, then the other vendors': we lead on A, trail on B, and are alone on C.
VENDORS = {"A": [2.0, 1.5, 0.3], "B": [0.8, 1.2], "C": [0.6]}
OFFERS = subsets(VENDORS)


def with_vendors(gamma):
    nests = [Nest({fare: ours}, gamma, rivals) for fare, (ours, *rivals) in VENDORS.items()]
    return NestedLogit(nests, no_purchase=0.9)


def distance(model, other):
    pairs = [(model.probabilities(offer), other.probabilities(offer)) for offer in OFFERS]
    return max(abs(ours[fare] - theirs[fare]) for ours, theirs in pairs for fare in ours)


@pytest.mark.parametrize("gamma", [0.1, 0.5, 1])
def test_probabilities_follow_equation_4(gamma):
    for offer in OFFERS:
        sold = {k: v if k in offer else v[1:] for k, v in VENDORS.items()}
        sums = {k: sum(v ** (1 / gamma) for v in values) for k, values in sold.items()}
        total = 0.9 + sum(each**gamma for each in sums.values())
        expected = {
            i: sums[i] ** gamma / total * sold[i][0] ** (1 / gamma) / sums[i] for i in offer
        }
        assert with_vendors(gamma).probabilities(offer) == pytest.approx(expected)


def test_probabilities_are_those_of_utilities_that_are_correlated_within_a_nest():
    # A shared positive stable factor of index 1/2, which is 1 / (2 Z^2), gives gamma = 1/2.
    rng, people = np.random.default_rng(1), 200_000
    noise = rng.gumbel(size=(people, 5))
    noise[:, :3] = (noise[:, :3] - np.log(2 * rng.normal(size=(people, 1)) ** 2)) / 2
    shares = np.bincount((np.log([2, 1, 1.5, 0.6, 0.9]) + noise).argmax(axis=1)) / people
    model = NestedLogit([Nest({"A": 2, "B": 1}, 0.5, [1.5]), Nest({"C": 0.6}, 1)], 0.9)
    expected = dict(zip("ABC", shares[[0, 1, 3]], strict=True))
    assert model.probabilities(frozenset("ABC")) == pytest.approx(expected, abs=0.004)


def test_at_dissimilarity_1_it_is_the_logit_with_rivals_as_no_purchase():
    assert distance(with_vendors(1), MNL({"A": 2, "B": 0.8, "C": 0.6}, 3.9)) < 1e-15


def test_theorem_2_the_limit_is_a_gam_whose_shadow_is_the_second_best_vendor():
    limit = GAM({"A": 2, "B": 0, "C": 0.6}, no_purchase=0.9 + 1.2, shadow={"A": 1.5})
    distances = [distance(with_vendors(gamma), limit) for gamma in (0.5, 0.1, 0.02, 1e-5, 0)]
    assert distances[0] > distances[1] > distances[2] > 1e-15 > max(distances[3:])
    assert distance(with_vendors(0).as_gam(), limit) < 1e-15


@pytest.mark.parametrize("gamma", [0.05, 0.4, 1])
def test_one_fare_to_a_nest_has_a_gam_form_at_any_dissimilarity(gamma):
    assert distance(with_vendors(gamma), with_vendors(gamma).as_gam()) < 1e-14


def test_vendors_who_tie_at_dissimilarity_0_share_the_nest():
    model = NestedLogit([Nest({"A": 1}, 0, [1])])
    assert model.probabilities(frozenset("A")) == {"A": 0.25}


def test_two_fares_in_a_nest_have_no_gam_form():
    with pytest.raises(InputError, match="no GAM form"):
        NestedLogit([Nest({"A": 1, "B": 2}, 0.5)]).as_gam()
