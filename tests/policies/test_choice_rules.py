"""Section 8's rules against its formulas, summed term by term."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, nbinom, poisson, randint

from policies import BestPair, ChoiceEMSR, ChoiceLittlewood, efficient_sets, exact_value
from policies.static.pair import pairs
from sim import InputError
from tests.markets import markets, three_fares, two_fares
from tests.policies import known

COUNTS = np.arange(160)
demands = st.sampled_from([poisson(12), nbinom(4, 0.25), randint(3, 25)])


class Formulas:
    """Efficient sets j and j + 1, when the number of customers has the distribution `total`."""

    def __init__(self, market, total, j):
        frontier, self.c = efficient_sets(market), market.capacity
        chances = frontier.sale_probability[j : j + 2].clip(0, 1)
        self.q1, self.q2 = frontier.revenue[j : j + 2] / chances
        self.beta = chances[0] / chances[1]
        self.r = (self.q2 - self.beta * self.q1) / ((1 - self.beta) * self.q1)
        self.d1, self.d2 = (
            binom.pmf(COUNTS[:, None], COUNTS, p) @ total.pmf(COUNTS) for p in chances
        )

    def revenue(self, y):
        """Equation (25)."""
        refused, left = np.maximum(COUNTS - self.c + y, 0), np.maximum(y, self.c - COUNTS)
        later = (
            binom.pmf(COUNTS[:, None], refused, self.beta) * np.minimum(COUNTS[:, None], left)
        ).sum(0)
        return self.d2 @ (self.q1 * later + self.q2 * np.minimum(COUNTS, self.c - y))

    def fills(self, y):
        """P(U(y - 1) >= y | D2 > c - y)."""
        given = self.d2 * (self.c - y < COUNTS)
        return (
            given @ binom.sf(y - 1, np.maximum(COUNTS - self.c + y - 1, 0), self.beta) / given.sum()
        )

    def littlewood(self):
        return max((y for y in range(1, self.c + 1) if self.fills(y) > self.r), default=0)

    def heuristic(self, variant):
        pseudo, c, beta = sum(self.d1[y:].sum() > self.r for y in COUNTS[1:]), self.c, self.beta
        if variant == "tables":
            return min(max(math.ceil(round((pseudo - beta * c) / (1 - beta), 7)), 0), c)
        allowed = [y for y in range(c + 1) if y <= (pseudo - beta * (c + 1)) / (1 - beta) + 1e-7]
        return max(allowed, default=0) if c < pseudo + COUNTS @ (self.d2 - self.d1) - 1e-7 else 0


def formulas(market, total):
    return [Formulas(market, total, j) for j in range(len(efficient_sets(market).sets) - 1)]


def rising(levels):
    return tuple(np.maximum.accumulate(levels))


@given(markets(most_seats=14), demands)
def test_levels_follow_equations_27_and_28_for_any_distribution_of_demand(market, total):
    each = formulas(market, total)
    littlewood = ChoiceLittlewood(demand=total).plan(market)
    assert littlewood.levels == rising([pair.littlewood() for pair in each])
    for variant in ("tables", "equation"):
        heuristic = ChoiceEMSR(demand=total, variant=variant).plan(market)
        assert heuristic.levels == rising([pair.heuristic(variant) for pair in each])


@given(markets(most_seats=8))
def test_proposition_5_gives_the_gain_from_each_protected_seat(market):
    found = pairs(ChoiceLittlewood().outlook(market))
    for pair, slow in zip(found, formulas(market, poisson(market.arrivals)), strict=True):
        assert pair.values == pytest.approx([slow.revenue(y) for y in range(slow.c + 1)])
        if market.arrivals:
            assert (np.diff([slow.fills(y) for y in range(1, slow.c + 1)]) <= 1e-12).all()


@given(markets(most_seats=8, curves=False))
def test_the_best_pair_earns_the_bound_of_equation_26(market):
    if each := formulas(market, poisson(market.arrivals)):
        best = max(pair.revenue(y) for pair in each for y in range(market.capacity + 1))
        assert exact_value(BestPair(), market) == pytest.approx(best)


def test_table_8s_levels_are_met():
    def levels(policy):
        return [policy.plan(two_fares(seats)).levels[0] for seats in range(12, 41, 4)]

    assert levels(ChoiceLittlewood()) == [12, 16, 20, 21, 9, 4, 3, 2]
    assert levels(ChoiceEMSR()) == [12, 16, 20, 24, 12, 0, 0, 0]
    assert levels(ChoiceEMSR(variant="equation"))[3:5] == [21, 9]


def test_equation_24_converts_two_fares():
    # Half of the 19 seats sold with both fares open go to Q, and the limit is rounded down.
    assert ChoiceLittlewood(nesting="standard").plan(two_fares()).limits(28).tolist() == [28, 9]


@given(markets(models=["mnl", "gam", "independent"], most_seats=40, most_segments=1))
def test_each_standard_limit_is_the_expected_sales_of_its_fares_under_theft(market):
    frontier, theft = efficient_sets(market), ChoiceLittlewood().plan(market)
    sold = np.diff([0, *theft.levels, market.capacity])
    limits = ChoiceLittlewood(nesting="standard").plan(market).limits(market.capacity)
    for k in range(1, len(frontier.sets)):
        outside = [fare not in frontier.sets[k - 1] for fare in market.names]
        shares = frontier.purchases[:, outside].sum(axis=1) / frontier.sale_probability
        assert limits[k] == math.floor(sold[k:] @ shares[k:] + 1e-9)


def test_sets_that_are_not_nested_serve_theft_whole_and_standard_nesting_as_a_chain():
    market = known.not_nested()
    theft, standard = (ChoiceLittlewood(nesting=n).plan(market) for n in ("theft", "standard"))
    assert theft.sets == efficient_sets(market).sets
    assert set(standard.sets) < set(theft.sets)
    assert "not nested" in standard.notes[0]
    assert theft.protect(market.names, market.capacity) is None


@pytest.mark.parametrize(
    ("demand", "same"),
    [
        (None, poisson(25)),
        (binom(60, 0.4).pmf(range(61)).tolist(), binom(60, 0.4)),
        ({"distribution": "negative-binomial", "mean": 25, "sd": 10}, nbinom(25 / 3, 0.25)),
        ({"distribution": "normal", "mean": 25, "sd": 0}, randint(25, 26)),
    ],
)
def test_each_way_to_state_demand_gives_that_distribution(demand, same):
    outlook = ChoiceLittlewood(demand=demand).outlook(three_fares())
    assert pairs(outlook)[1].values == pytest.approx(
        [Formulas(three_fares(), same, 1).revenue(y) for y in range(17)]
    )


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([0.5, 0.4], "add up to 0.9"),
        ({"distribution": "normal", "mean": 5}, "needs the key 'sd'"),
        ({"distribution": "negative-binomial", "mean": 25, "sd": 4}, "square root of the mean"),
        (poisson, "needs its parameters"),
    ],
)
def test_a_bad_distribution_is_named(demand, message):
    with pytest.raises(InputError, match=message):
        ChoiceLittlewood(demand=demand)
