from dataclasses import replace

import pytest

from policies import KINDS, Fixed, exact_value, solve_dp
from sim import MNL, Attrition, InputError, Market, Segment

LAPSES = Attrition(
    denied_boarding_cost=600, cancellation_rate=0.01, no_show=0.1, refund={"Y": 1, "M": 0.5}
)


def limited(seats):
    segments = [Segment(90, MNL({"Y": 0.2, "M": 0.5, "Q": 1.2}))]
    attrition = replace(LAPSES, overbooking_limit=seats)
    return Market({"Y": 400, "M": 250, "Q": 150}, 30, segments, horizon=30, attrition=attrition)


def test_the_optimum_without_overbooking_is_the_known_one():
    assert solve_dp(limited(0)).value == pytest.approx(8_324.5, abs=0.05)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("fixed", "fcfs")])
def test_every_policy_keeps_to_the_limit(kind):
    control = KINDS[kind]().plan(market := limited(1))
    assert control.overbook == 1
    assert exact_value(control, market) <= solve_dp(market).value


def test_a_policy_that_would_pass_the_limit_is_refused():
    with pytest.raises(InputError, match="3 is above the market's overbooking_limit of 1"):
        exact_value(Fixed(protect=[0, 0], overbook=3), limited(1))
