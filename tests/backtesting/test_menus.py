"""The shortcut for independent demand that makes a back-test's many plans quick."""

import numpy as np
import pytest

from policies import solve_dp
from sim import GAM, Attrition, BookingCurve, Independent, Market, Segment


@pytest.mark.parametrize("seed", range(12))
def test_runs_of_fares_give_the_same_plan_as_the_search_for_efficient_sets(seed):
    rng = np.random.default_rng(seed)
    fares = dict(zip("ABCDEF", rng.choice([0, 50, 80, 100, 100, 200], 6).tolist(), strict=True))
    pulls = [dict(zip(fares, rng.choice([0, 1, 2.5], 6).tolist(), strict=True)) for _ in range(2)]
    lapses = {"cancellation_rate": 0.4, "no_show": 0.1, "refund": dict.fromkeys(fares, 0.7)}
    attrition = Attrition(denied_boarding_cost=300, **lapses) if seed % 2 else None

    def solved(model):
        early = Segment(6, model(pulls[0]), curve=BookingCurve([1, 0.4], [0, 1]))
        late = Segment(4, model(pulls[1]), party_sizes={1: 3, 2: 1})
        return solve_dp(Market(fares, 5, [early, late], attrition=attrition))

    quick, searched = solved(Independent), solved(lambda pull: GAM(pull, theta=1))
    assert quick.values == pytest.approx(searched.values, rel=1e-10)
    for time_to_go in 0.1, 0.5, 0.9:
        assert quick.at(time_to_go)[1] == searched.at(time_to_go)[1]
