"""The EMSR functions: published examples, their formulas, and awkward forecasts.

The published figures were read second-hand, in tests and course notes that cite the sources.
"""

from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import poisson

from policies import adjusted_fares, emsr_a, emsr_b, emsr_b_mr
from sim import InputError
from tests.markets import seeds

RULES = [emsr_a, emsr_b, emsr_b_mr]


def test_talluri_and_van_ryzins_example():
    forecast = [1050, 567, 534, 520], [17.3, 45.1, 39.6, 34.0], [5.8, 15.0, 13.2, 11.3]
    assert emsr_a(*forecast) == pytest.approx([16.7, 38.7, 55.7], abs=0.1)
    assert emsr_b(*forecast) == pytest.approx([16.7, 50.9, 83.2], abs=0.1)


def test_gallego_and_topaloglus_example():
    assert emsr_b([100, 60, 40, 35, 15], [15, 40, 50, 55, 120]).tolist() == [14, 54, 102, 166]


def test_fiig_et_als_example():
    fares, means = [1200, 1000, 800, 600, 400, 200], [31.2, 10.9, 14.8, 19.9, 26.9, 36.3]
    sds = [11.2, 6.6, 7.7, 8.9, 10.4, 12]
    assert emsr_b(fares, means, sds) == pytest.approx([20, 35, 54, 80, 117], abs=0.5)
    assert adjusted_fares(fares, means) == pytest.approx([1200, 427, 231, 28, 0, 0], abs=0.6)
    assert emsr_b_mr(fares, means, sds) == pytest.approx([35, 52, 84, inf, inf], abs=0.5)


@given(seeds)
def test_poisson_levels_are_the_largest_whose_last_seat_earns_more_than_the_next_fare(seed):
    rng = np.random.default_rng(seed)
    fares, means = np.sort(rng.lognormal(5, 2, 4))[::-1], rng.lognormal(2, 2, 4).clip(0, 3000)

    def level(dear, mean, cheap):
        return (dear * poisson.sf(np.arange(10_000), mean) > cheap).sum()

    a = [sum(level(fares[j], means[j], fares[k]) for j in range(k)) for k in (1, 2, 3)]
    b = [
        level(np.average(fares[:k], weights=means[:k]), sum(means[:k]), fares[k]) for k in (1, 2, 3)
    ]
    assert emsr_a(fares, means).tolist() == a
    assert emsr_b(fares, means).tolist() == b


def test_levels_never_decrease():
    assert emsr_b([100, 90, 89], [20, 1, 10], [2, 20, 3]) == pytest.approx([17.4, 17.4], abs=0.05)


@pytest.mark.parametrize("sds", [None, [3, 3, 4]])
def test_a_fare_under_the_hull_opens_together_with_the_next(sds):
    assert adjusted_fares([100, 60, 55], [10, 10, 20]) == pytest.approx([100, 40, 40])
    level = emsr_b([100, 40], [10, 30], sds and sds[:2])[0]
    assert emsr_b_mr([100, 60, 55], [10, 10, 20], sds) == pytest.approx([level, level])


@pytest.mark.parametrize("rule", RULES)
def test_a_level_is_never_negative(rule):
    assert rule([100, 90], [1, 10], [5, 3]).tolist() == [0]


@pytest.mark.parametrize("sds", [None, [0, 3], [3, 3]])
@pytest.mark.parametrize("rule", RULES)
def test_nothing_is_protected_for_an_unwanted_fare_or_against_an_equal_one(rule, sds):
    assert rule([100, 50], [0, 10], sds).tolist() == [0]
    assert rule([100, 50], [0, 0], sds).tolist() == [0]
    assert rule([100, 100], [10, 10], sds).tolist() == [0]
    assert rule([0.3, 0.3], [0.1, 0.7], sds).tolist() == [0]


@pytest.mark.parametrize("rule", [emsr_a, emsr_b])
def test_certain_demand_is_protected_in_full(rule):
    assert rule([300, 200, 100], [10, 20, 30], [0, 0, 0]).tolist() == [10, 30]


@pytest.mark.parametrize("sds", [None, [0, 0], [3, 3]])
@pytest.mark.parametrize("rule", RULES)
def test_a_free_fare_has_an_infinite_level(rule, sds):
    assert rule([100, 0], [10, 10], sds).tolist() == [inf]


@pytest.mark.parametrize("rule", RULES)
def test_one_fare_has_no_levels(rule):
    assert rule([100], [10]).shape == (0,)


@pytest.mark.parametrize("normal", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_rows_of_forecasts_give_what_each_gives_alone(rule, normal):
    rng, fares = np.random.default_rng(0), [900, 600, 600, 200]
    means = rng.uniform(0, 30, (40, 4)) * (rng.random((40, 4)) > 0.2)
    forecast = (means, means / 3) if normal else (means,)
    alone = [rule(fares, *row).tolist() for row in zip(*forecast, strict=True)]
    assert rule(fares, *forecast).tolist() == alone


@pytest.mark.parametrize(
    ("forecast", "message"),
    [
        (([9, 5], [1, nan]), r"means\[1\]: .* NaN"),
        (([9, 5], [[1, 2], [-3, 4]]), r"means\[1, 0\]: .* -3"),
        (([9, 5], [1, 2], [inf, 1]), r"sds\[0\]: .* inf"),
        (([5, 9], [1, 2]), r"fares\[1\]: .* dearest first"),
        (([9, 5], [1, 2, 3]), "means: has 3 values, but there are 2 fares"),
        (([9, 5], ["many", 2]), "means: must be numbers"),
        (([], []), "fares: must have a number"),
        (([9, 5], [[1, 2]] * 2, [[1, 2]] * 3), "different numbers of rows"),
    ],
)
@pytest.mark.parametrize("rule", RULES)
def test_a_bad_forecast_is_named(rule, forecast, message):
    with pytest.raises(InputError, match=message):
        rule(*forecast)
