"""Efficient sets against enumeration, the linear program (5), and section 3's claims."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from policies import DP, efficient_sets, solve_dp
from policies.frontier import search
from policies.optimum import optimum
from sim import GAM, MNL, Market, MarkovChain, Mixture, Nest, NestedLogit, Segment
from tests.markets import MODELS, markets, random_fares, random_market, random_model, seeds
from tests.policies import known, naive


def assert_is_the_frontier(market, rhos=()):
    frontier = efficient_sets(market)
    sales, revenues = naive.points(market, naive.subsets(market))
    own = naive.points(market, [frozenset(), *frontier.sets])
    assert frontier.sale_probability == pytest.approx(own[0][1:])
    assert frontier.revenue == pytest.approx(own[1][1:])
    slopes = frontier.marginal_revenue
    assert (np.diff([*slopes, 0]) < 0).all()
    # A missed set would stand above one of the frontier's straight pieces.
    for cost in [0, *slopes, *(slopes * 0.999), 2000]:
        earned = naive.points(market, [frontier.best_offer(cost)])
        assert earned[1][0] - cost * earned[0][0] == pytest.approx(
            (revenues - cost * sales).max(), abs=1e-8
        )
    for rho in rhos:
        assert frontier.revenue_at(rho) == pytest.approx(
            naive.best_mix(sales, revenues, rho), abs=1e-6
        )
    return frontier


def one_segment(fares, model):
    return Market(fares, 5, [Segment(10, model)])


@pytest.mark.parametrize("model", MODELS)
@given(seed=seeds)
@settings(max_examples=12)
def test_theorem_3_the_best_of_all_subsets_is_efficient_at_any_seat_cost(model, seed):
    assert_is_the_frontier(random_market(seed, models=[model], most_fares=6, most_segments=1))


@given(markets(most_fares=5))
def test_theorem_4_and_proposition_1_the_efficient_sets_solve_the_linear_program(market):
    assert_is_the_frontier(market, rhos=[0, 0.1, 0.45, 0.8, 1])


@given(markets(models=["lowest-fare", "independent"], most_fares=6))
def test_unfenced_and_independent_customers_together_need_only_runs_of_dearest_fares(market):
    assert assert_is_the_frontier(market).method == "nested by fare"


@given(seeds)
def test_a_gam_is_solved_by_its_ratio_with_free_fares_and_no_outside_option(seed):
    rng = np.random.default_rng(seed)
    fares = random_fares(rng, 5) | {"free": 0}
    model = random_model(rng, fares, "gam")
    shadow = {fare: w * rng.integers(2) for fare, w in model.shadow.items()}
    market = one_segment(fares, replace(model, no_purchase=0, shadow=shadow))
    assert assert_is_the_frontier(market).method == "attraction ratio"


@given(seeds)
def test_a_markov_chain_is_solved_when_customers_circle_for_ever(seed):
    rng = np.random.default_rng(seed)
    fares = random_fares(rng, 5) | {"free": 0}
    ring = rng.permutation(list(fares)).tolist()
    moves = {ring[i - 1]: {fare: rng.choice([1, 1, 0.5])} for i, fare in enumerate(ring)}
    model = replace(random_model(rng, fares, "markov"), transitions=moves)
    assert assert_is_the_frontier(one_segment(fares, model)).method == "Markov chain"


@given(seeds)
def test_a_nested_logit_of_vendors_is_solved_as_a_gam(seed):
    rng = np.random.default_rng(seed)
    fares = random_fares(rng, 5)
    nests = [Nest({f: rng.random()}, rng.choice([0, 0.4, 1]), rng.random(2)) for f in fares]
    market = one_segment(fares, NestedLogit(nests, rng.integers(2)))
    assert assert_is_the_frontier(market).method == "attraction ratio"


@given(seeds)
def test_propositions_2_and_3_give_the_efficient_sets_of_a_parsimonious_gam(seed):
    rng = np.random.default_rng(seed)
    fares = {f"F{j}": price for j, price in enumerate(np.sort(rng.uniform(50, 1000, 5))[::-1])}
    theta = rng.choice([0, 1, rng.random()])
    market = one_segment(fares, GAM({fare: rng.uniform(0.1, 2) for fare in fares}, theta=theta))
    runs = [frozenset(market.names[:j]) for j in range(6)]
    worth_adding = market.prices >= (1 - theta) * naive.points(market, runs[:-1])[1]
    assert assert_is_the_frontier(market).sets == tuple(runs[1 : worth_adding.sum() + 1])


def test_talluri_and_van_ryzins_table_has_their_efficient_sets():
    frontier = efficient_sets(known.talluri_van_ryzin())
    assert frontier.sets == ({"Y"}, {"Y", "K"}, {"Y", "M", "K"})
    assert frontier.sale_probability == pytest.approx([0.3, 0.8, 1])
    assert frontier.revenue == pytest.approx([240, 465, 505])
    assert frontier.is_nested
    assert not frontier.is_nested_by_fare


def test_example_4_has_more_efficient_sets_than_fares_and_they_are_not_nested():
    frontier = efficient_sets(known.not_nested())
    assert ["".join(sorted(offer)) for offer in frontier.sets] == ["1", "12", "14", "124", "123"]
    assert not frontier.is_nested


def test_the_frontier_at_a_time_is_that_of_the_customers_who_come_then():
    market = known.mixed_models()
    for time, counts in [(20, [3, 8, 20 / 3]), (5, [12, 4, 10 / 3]), (0, [12, 4, 10 / 3])]:
        then = market.replace(segments=[Segment(1, market.choice(counts))])
        assert efficient_sets(market, time).revenue == pytest.approx(
            assert_is_the_frontier(then).revenue
        )


@pytest.mark.parametrize("seed", range(5))
def test_local_search_is_flagged_and_within_a_thousandth_of_enumeration(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    fares = {f"F{j}": rng.uniform(100, 1000) for j in range(10)}
    parts = [(1, MNL({fare: rng.lognormal(-1, 2) for fare in fares})) for _ in range(3)]
    exact = one_segment(fares, Mixture(parts))
    best, revenue_at = solve_dp(exact).value, efficient_sets(exact).revenue_at
    assert not optimum(exact).approximate
    monkeypatch.setattr(search, "MOST_FARES_TO_ENUMERATE", 9)
    market = exact.replace()
    frontier = efficient_sets(market)
    assert frontier.approximate
    assert optimum(market).approximate
    assert "approximate" in DP().plan(market).notes[0]
    assert solve_dp(market).value == pytest.approx(best, rel=1e-3)
    assert frontier.revenue_at(1) == pytest.approx(revenue_at(1), rel=1e-3)


@pytest.mark.parametrize("model", ["p-gam", "gam", "markov"])
def test_26_fares_are_solved_exactly_and_no_single_fare_improves_an_efficient_set(model):
    rng = np.random.default_rng(1)
    fares = {f"F{j}": rng.uniform(100, 1000) for j in range(26)}
    market = one_segment(fares, random_model(rng, fares, model))
    frontier = efficient_sets(market)
    assert not frontier.approximate
    for cost in (0, 300, 700):
        best = frontier.best_offer(cost)
        sales, revenues = naive.points(market, [best, *(best ^ {fare} for fare in fares)])
        assert (revenues - cost * sales).max() == pytest.approx(revenues[0] - cost * sales[0])


def test_customers_who_all_end_at_the_dearest_fare_are_offered_nothing_else():
    model = MarkovChain({"Q": 1}, {"Q": {"M": 1}, "M": {"Y": 1}, "Y": {"Q": 1}})
    frontier = efficient_sets(one_segment({"Y": 3, "M": 2, "Q": 1}, model))
    assert frontier.sets == ({"Y"},)
    assert frontier.revenue == pytest.approx([3])
