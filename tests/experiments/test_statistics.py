import numpy as np
import pytest
from scipy import stats

from experiments import compare, load_scenario, plans, trace
from experiments.running import tally
from sim import MNL, CompiledEngine, Demand, Independent, InputError, Market, Segment

TWO_FARES = load_scenario("two-fares")
BOTH = ["theft", "standard"]


def test_95_percent_intervals_cover_the_exact_values_95_percent_of_the_time():
    means = differences = 0
    for seed in range(runs := 400):
        result = compare(TWO_FARES, BOTH, replications=200, seed=seed, workers=1)
        row, pair = result.policies.iloc[0], result.differences.iloc[0]
        means += row.ci_low <= row.exact <= row.ci_high
        differences += pair.ci_low <= pair.exact <= pair.ci_high
    low, high = stats.binom.interval(0.99, runs, 0.95)
    assert low <= means <= high
    assert low <= differences <= high


def test_statistics_added_up_by_batch_equal_those_of_all_departures_at_once():
    result = compare(TWO_FARES, BOTH, replications=12_345, seed=3)
    market = TWO_FARES.market
    controls = {each.name: each.plan(market) for each in TWO_FARES.policies[2:4]}
    sold = CompiledEngine(market, controls).sell(Demand(market, 3).draw(range(12_345)))
    revenue, rows = sold.revenue, result.policies
    assert rows["mean"].tolist() == pytest.approx(revenue.mean(axis=1), rel=1e-12)
    assert rows["sd"].tolist() == pytest.approx(revenue.std(axis=1, ddof=1), rel=1e-10)
    assert rows["p05"].tolist() == pytest.approx(np.percentile(revenue, 5, axis=1))
    assert rows["load_factor"].tolist() == pytest.approx(sold.shown.mean(axis=1) / 28)
    interval = stats.ttest_rel(*revenue).confidence_interval()
    assert result.differences.loc[0, ["ci_low", "ci_high"]].tolist() == pytest.approx(interval)


def test_percentiles_come_from_the_first_departures_only(monkeypatch):
    first = compare(TWO_FARES, "dp", replications=3001).policies["p05"][0]
    monkeypatch.setattr(tally, "SAMPLE", 3001)
    assert compare(TWO_FARES, "dp", replications=20_000).policies["p05"][0] == first


def test_buy_up_and_spill_match_the_choice_model():
    # With Q closed and seats to spare, half of its third of the customers buy Y instead.
    result = compare(TWO_FARES, "fixed,protect=[inf]", capacity=100, replications=20_000)
    row = result.policies.iloc[0]
    assert (row.buy_up, row.spill) == pytest.approx((1 / 3, 1 / 4), abs=0.003)
    assert (row.average_fare, row.load_factor) == pytest.approx((1000, 0.2), abs=0.002)
    assert result.sales["seats"].tolist() == pytest.approx([20, 0], abs=0.1)
    assert result.sales["spilled"].tolist() == pytest.approx([0, 20 / 3], abs=0.1)


def test_a_trace_is_the_departure_that_compare_sold():
    revenues = [trace("overbooking", "dp", departure=k, seed=5)["revenue"].sum() for k in range(3)]
    result = compare("overbooking", "dp", replications=3, seed=5)
    assert result.policies["mean"][0] == pytest.approx(np.mean(revenues))


def test_a_wrong_exact_value_raises_a_loud_warning(monkeypatch):
    right = plans.exact_value
    monkeypatch.setattr(plans, "exact_value", lambda *given: 1.015 * right(*given))
    with pytest.warns(UserWarning, match="dp: the simulated mean .* more than chance"):
        result = compare(TWO_FARES, "dp")
    assert "WARNING: dp" in result.text()


def test_a_sample_that_missed_a_rare_empty_seat_raises_no_alarm():
    market = Market({"Y": 100}, 1, [Segment(8, Independent({"Y": 1}, 0))])
    result = compare(market, "fcfs", replications=500)
    assert result.policies["sd"][0] == 0
    assert result.policies["exact"][0] == pytest.approx(100 * (1 - np.exp(-8)))
    assert result.warnings == []


def test_without_an_exact_value_the_gap_comes_from_pairing_with_dp():
    alone = compare("airline", "emsr-b,nesting=standard", replications=2000)
    both = compare("airline", ["dp", "emsr-b,nesting=standard"], replications=2000)
    assert np.isnan(alone.policies["exact"][0])
    assert "standard nesting has more than" in alone.notes[0]
    gap = 100 * both.differences["mean"][0] / both.optimal
    assert alone.policies["gap_pct"][0] == both.policies["gap_pct"][1] == pytest.approx(gap)


def test_policies_plan_on_the_scenario_and_sell_in_the_truth():
    truth = TWO_FARES.market.scaled(1.5)
    result = compare(TWO_FARES, "emsr-b", truth=truth)
    same = compare(truth, "fixed,protect=[12]")
    assert result.policies["protect"][0] == [12]
    assert (result.policies["mean"][0], result.optimal) == (same.policies["mean"][0], same.optimal)
    with pytest.raises(InputError, match=r"truth\.fares"):
        compare(TWO_FARES, truth=Market({"Y": 1}, 28, [Segment(1, MNL({"Y": 1}))]))


@pytest.mark.parametrize(("precision", "most"), [(5, 5), ("0.05%", 10.25)])
def test_precision_is_met_by_a_run_that_replications_repeats(precision, most):
    result = compare(TWO_FARES, BOTH, precision=precision)
    pair = result.differences.iloc[0]
    assert most * 0.7 < pair.ci_high - pair["mean"] <= most
    again = compare(TWO_FARES, BOTH, replications=result.replications)
    assert again.to_dict() == result.to_dict()


def test_intervals_stay_honest_under_precision():
    covered = 0
    for seed in range(runs := 200):
        pair = compare(TWO_FARES, BOTH, precision=25, seed=seed, workers=1).differences.iloc[0]
        covered += pair.ci_low <= pair.exact <= pair.ci_high
    low, high = stats.binom.interval(0.99, runs, 0.95)
    assert low <= covered <= high
