import numpy as np
import pytest
from scipy import stats

from policies import DP, LearningDP, exact_value, solve_dp, solve_fluid
from sim import Independent, Market, Segment
from tests.markets import random_market, two_fares


def brute_force(periods):
    """Y at 300 and Q at 100, wanted by a third and two thirds of 24 customers; 12 seats.

    The state is the exposure so far, in thirds of a period's customers, and the seats sold. They
    give the factor's posterior mean.
    """
    shape, unit, sold = 0.6**-2, 24 / periods / 3, np.arange(12)
    values = np.zeros((3 * periods + 1, 13))
    for period in reversed(range(periods)):
        exposure, options = np.arange(3 * period + 1), []
        for thirds, fare in (1, 300), (3, 500 / 3):
            seen = unit * (exposure[:, None] + thirds / 2)
            sells = unit * thirds * (shape + sold) / (shape + seen)
            later = values[exposure + thirds]
            options.append(later[:, :-1] + sells * (fare + np.diff(later)))
        values[exposure, :-1] = np.maximum(*options)
    return values[0, 0]


def test_learning_takes_over_half_of_what_lies_between_dp_and_the_bayesian_optimum():
    choice = Independent({"Y": 1, "Q": 2}, 0)
    market = Market({"Y": 300, "Q": 100}, 12, [Segment(24, choice)], demand_cv=0.6)
    blind, learning = exact_value(DP(), market), exact_value(LearningDP(), market)
    best = 2 * brute_force(1000) - brute_force(500)  # Its error is proportional to a period.
    assert blind + (best - blind) / 2 < learning < best


@pytest.mark.parametrize("seed", range(8))
def test_learning_loses_nothing_to_dp_and_beats_neither_foresight_nor_the_bound(seed):
    market = random_market(seed, attrition=seed % 2 == 0, parties=seed % 4 == 1)
    uncertain = market.replace(demand_cv=0.5)
    learning = exact_value(LearningDP(), uncertain)
    factors = stats.gamma(4, scale=1 / 4).ppf((np.arange(60) + 0.5) / 60)
    foresight = np.mean([solve_dp(market.scaled(f / factors.mean())).value for f in factors])
    assert exact_value(DP(), uncertain) * (1 - 1e-4) <= learning
    assert learning <= min(foresight, solve_fluid(uncertain).value) * (1 + 1e-5)


def test_with_nothing_to_learn_it_is_dp():
    assert exact_value(LearningDP(), two_fares()) == pytest.approx(20_666.9, abs=0.1)
