"""The numbers behind the charts, against closed forms and the engines."""

import numpy as np
import pytest
from scipy.stats import poisson

from experiments import compare, solve, trace
from experiments.report.comparison_report import paired_gaps
from sim import MNL, Attrition, Market, Segment
from tests.report.conftest import CloseLate


def roomy(**options):
    """Ten sales are expected, at 100 each, and the seats never run out."""
    return Market({"Y": 100}, 60, [Segment(20, MNL({"Y": 1}))], **options)


def test_percentiles_and_booking_curves_are_those_of_poisson_sales():
    details = compare(roomy(), "fcfs", replications=20_000).details
    spread = details["revenue_percentiles"].set_index("percentile")["revenue"]
    assert spread[[5, 25, 50, 75]].tolist() == list(100 * poisson.ppf([0.05, 0.25, 0.5, 0.75], 10))
    curve = details["booking_curves"]
    expected = 10 * (1 - curve["time_to_go"])
    assert (abs(curve["seats_booked"] - expected) <= 4 * (expected / 200) ** 0.5).all()


def test_a_booking_curve_ends_at_the_runs_own_sales_before_any_no_show():
    attrition = Attrition(denied_boarding_cost=500, no_show=0.5)
    result = compare(roomy(attrition=attrition), "fcfs", replications=30, seed=4)
    booked = result.details["booking_curves"]["seats_booked"]
    assert booked.iloc[-1] == pytest.approx(result.sales["seats"].sum())


def test_the_timeline_shows_the_offer_for_one_seat_when_parties_are_refused():
    segment = Segment(40, MNL({"Y": 1, "Q": 1}), party_sizes={1: 1, 5: 4})
    market = Market({"Y": 100, "Q": 60}, 8, [segment])
    events = trace(market, "fcfs")
    assert ((events["offer"].map(len) == 0) & (events["seats_left"] > 0)).sum() > 1
    full = events["time_to_go"][events["seats_left"] == 0].max()
    timeline = compare(market, "fcfs", replications=2).details["timeline"]
    assert timeline.to_numpy().tolist() == [["fcfs", 1, full, ["Y", "Q"]], ["fcfs", full, 0, []]]


def test_the_frontier_holds_every_set_of_a_small_market():
    market = Market({"Y": 100, "Q": 60}, 3, [Segment(9, MNL({"Y": 1, "Q": 2}))])
    rows = solve(market, "fcfs").details["frontier"]
    assert rows["fares"].tolist() == [["Y"], ["Y", "Q"], ["Q"]]
    assert rows["efficient"].tolist() == [True, True, False]
    assert rows["sale_probability"].tolist() == pytest.approx([1 / 2, 3 / 4, 2 / 3])
    assert rows["revenue"].tolist() == pytest.approx([50, 55, 40])


@pytest.mark.parametrize("order", ["mixed", "low-to-high"])
def test_paired_intervals_hold_the_exact_gap_and_beat_unpaired_ones(order):
    result = compare("two-fares", ["fcfs", "choice-emsr"], replications=4000, order=order)
    rows, anchor = paired_gaps(result)
    assert anchor == "choice-emsr"
    gap, low, high = rows.loc[0, ["gap", "low", "high"]]
    assert low < gap < high
    unpaired = 2 * 1.96 * np.hypot(*result.policies["stderr"]) / result.policies["mean"][1]
    assert high - low < 100 * unpaired / 2


def test_a_python_policy_has_the_same_interval_whether_or_not_dp_is_listed():
    alone, _ = paired_gaps(compare("two-fares", [CloseLate], replications=50))
    listed = compare("two-fares", ["dp", CloseLate], replications=50)
    ends = 100 * listed.differences.loc[0, ["ci_low", "ci_high"]] / listed.optimal
    assert alone.loc[0, ["low", "high"]].tolist() == pytest.approx(ends.tolist())
