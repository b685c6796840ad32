"""Choice models against the tables of Gallego (2013), and against closed forms."""

import math

import pytest

from sim import (
    GAM,
    MNL,
    ChoiceTable,
    Independent,
    LowestFare,
    MarkovChain,
    Mixture,
    Ranked,
    Ranking,
)
from tests.markets import subsets, three_fares

PRICES = {"1": 1000, "2": 850, "3": 650}
UTILITY = {
    "price_sensitivity": -1,
    "quality": {"1": 1, "2": 0.9, "3": 0.5},
    "quality_sensitivity": 1000,
    "scale": 0.01,
}
OFFERS = ["", "3", "1", "13", "2", "23", "12", "123"]


def chances(model, offer):
    return model.probabilities(frozenset(offer))


def printed(model, prices, offers, digits=0):
    """Sale rates in per cent and revenue rates, rounded as the chapter prints them."""
    answers = [chances(model, offer) for offer in offers]
    sales = [round(100 * sum(answer.values()), digits) for answer in answers]
    return sales, [round(sum(prices[f] * p for f, p in each.items()), 2) for each in answers]


def mixed_logit(*parts):
    return Mixture([(w, MNL(dict(zip("1234", v, strict=False)), v0)) for w, (v0, *v) in parts])


def test_the_logit_from_price_and_quality_gives_tables_1_and_2():
    model = MNL.from_utility(PRICES, **UTILITY)
    assert model.attraction == pytest.approx({"1": 1, "2": 1.65, "3": 0.22}, abs=0.005)
    sales, revenues = printed(model, PRICES, OFFERS)
    assert sales == [0, 18, 50, 55, 62, 65, 73, 74]
    assert revenues == [0, 118.58, 500, 515.06, 529.09, 538.48, 658.15, 657.68]


def test_the_gam_gives_table_3():
    model = GAM.from_utility(PRICES, **UTILITY, shadow={"2": 0.5, "3": 0.2})
    sales, revenues = printed(model, PRICES, OFFERS)
    assert sales == [0, 13, 37, 45, 58, 65, 69, 74]
    assert revenues == [0, 84.17, 370.37, 420.48, 491.94, 538.48, 623.95, 657.68]


def test_a_mixture_gives_table_4():
    model = mixed_logit((0.5, (1, 5, 20, 1)), (0.5, (5, 1, 50, 50)))
    offers = ["1", "3", "13", "2", "12", "23", "123"]
    sales, revenues = printed(model, {"1": 80, "2": 40, "3": 30}, offers)
    assert sales == [50, 70, 88, 93, 94, 95, 96]
    assert revenues == [40, 21.14, 44.82, 37.23, 41.65, 35.53, 39.66]


def test_a_mixture_with_relative_weights_gives_table_5():
    model = mixed_logit((1, (1, 5, 2, 300, 1)), (2, (1, 6, 4, 300, 1)), (3, (1, 0, 1, 300, 7)))
    prices = {"1": 11.5, "2": 11, "3": 10.8, "4": 10.75}
    sales, revenues = printed(model, prices, ["1", "12", "14", "124", "123"], digits=1)
    assert sales == [42.5, 69.9, 87.2, 89.8, 99.7]
    assert revenues == [4.88, 7.83, 9.65, 9.90, 10.77]


def test_an_outside_alternative_sets_the_no_purchase_attraction_of_example_6():
    market, outside = three_fares(), {"price": 1100, "quality": 500}
    quality = dict.fromkeys(market.fares, 200)
    model = MNL.from_utility(market.fares, -0.0035, quality, 0.005, outside=outside)
    assert model.attraction == pytest.approx({"Y": 0.082, "M": 0.165, "Q": 0.472}, abs=5e-4)
    assert model.no_purchase == pytest.approx(math.exp(-3.85 + 2.5))
    assert chances(model, "YQ") == pytest.approx(chances(market.choice(), "YQ"))


@pytest.mark.parametrize(("theta", "twin"), [(0, MNL), (1, Independent)])
def test_the_parsimonious_gam_runs_from_the_logit_to_independent_demand(theta, twin):
    attraction = {"Y": 0.5, "M": 1, "Q": 2}
    for offer in subsets(attraction):
        expected = chances(twin(attraction, 0.7), offer)
        assert chances(GAM(attraction, 0.7, theta=theta), offer) == pytest.approx(expected)


def test_under_independent_demand_a_fare_sells_the_same_whatever_else_is_open():
    model = Independent({"Y": 1, "Q": 3}, 4)
    assert chances(model, "Y") == pytest.approx({"Y": 1 / 8})
    assert chances(model, "YQ") == pytest.approx({"Y": 1 / 8, "Q": 3 / 8})


def test_a_fare_that_nobody_wants_sells_nothing_even_to_captive_customers():
    assert chances(MNL({"Y": 0, "Q": 1}, 0), "YM") == {"Y": 0, "M": 0}


def test_a_markov_customer_may_circle_among_closed_fares_before_buying():
    model = MarkovChain({"Q": 0.8}, {"Q": {"M": 0.5}, "M": {"Q": 0.4, "Y": 0.3}})
    assert chances(model, "Y") == pytest.approx({"Y": 0.8 * 0.5 * 0.3 / (1 - 0.5 * 0.4)})


def test_a_markov_customer_who_circles_for_ever_buys_nothing():
    model = MarkovChain({"Y": 0.2, "Q": 0.8}, {"Q": {"M": 1}, "M": {"Q": 1}})
    assert chances(model, "Y") == pytest.approx({"Y": 0.2})


def test_a_ranked_customer_buys_the_first_open_fare_on_the_list():
    model = Ranked([Ranking(["Q", "M"], 5), Ranking(["M", "Y"], 3), Ranking([], 2)])
    assert chances(model, "YMQ") == pytest.approx({"Y": 0, "M": 0.3, "Q": 0.5})
    assert chances(model, "YM") == pytest.approx({"Y": 0, "M": 0.8})
    assert chances(model, "Y") == pytest.approx({"Y": 0.3})


def test_without_fences_half_of_the_customers_pay_frat5_times_the_lowest_fare():
    model = LowestFare({"Q": 100, "Y": 400, "M": 250}, frat5=2.5)
    assert chances(model, "YMQ") == pytest.approx({"Y": 0, "M": 0, "Q": 1})
    assert chances(model, "YM") == pytest.approx({"Y": 0, "M": 0.5})
    assert chances(model, "Y") == pytest.approx({"Y": 0.25})


def test_a_table_returns_its_entries_although_they_fit_no_random_utility_model():
    rows = [{"Y": 0.3}, {"M": 0.4}, {"Y": 0.1, "M": 0.6}]
    assert [chances(ChoiceTable(rows), row) for row in rows] == rows
    assert chances(ChoiceTable(rows), "YK") == {"Y": 0.3, "K": 0}
