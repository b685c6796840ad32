from dataclasses import replace

import numpy as np
import pytest

from experiments import compare, load_scenario, study_forecast
from experiments.studies.truths import with_buy_up, with_timing
from policies.frontier.search import all_subsets
from sim import GAM, Independent, InputError, Segment

TWO, MIXED = (load_scenario(name).market for name in ("two-fares", "mixed-models"))
PULL = {"Y": 1, "Q": 1}


def choosing(model):
    return TWO.replace(segments=[Segment(40, model)])


# Under the MNL half of the refused buy the other fare. Under a GAM, (1 - theta) / (2 + theta) do.
@pytest.mark.parametrize(("factor", "model"), [(0, Independent(PULL)), (0.4, GAM(PULL, theta=0.5))])
def test_weaker_buy_up_is_the_same_as_a_gam(factor, model):
    ours = study_forecast(TWO, ["dp", "emsr-b"], buy_up=factor).table.iloc[2:]
    theirs = compare(TWO, ["dp", "emsr-b"], truth=choosing(model), replications=2)
    assert list(ours["optimal"]) == pytest.approx([theirs.optimal] * 2)
    assert list(ours["gap_pct"]) == pytest.approx(list(theirs.policies["gap_pct"]))
    assert ours["gap_pct"].min() > 0.1


@pytest.mark.parametrize(("factor", "buys"), [(1.5, 1 / 3 + 0.75 / 3), (2, 2 / 3), (9, 2 / 3)])
def test_stronger_buy_up_stops_at_certainty(factor, buys):
    model = with_buy_up(TWO, factor).segments[0].choice
    assert model.probabilities(frozenset("Y")) == pytest.approx({"Y": buys})
    assert model.probabilities(frozenset("YQ")) == pytest.approx({"Y": 1 / 3, "Q": 1 / 3})


def test_a_buy_up_factor_of_one_changes_no_model():
    offers = [MIXED.offer(flags) for flags in all_subsets(3)]
    same = with_buy_up(MIXED, 1).responses.purchases(offers)
    assert same == pytest.approx(MIXED.responses.purchases(offers))


def test_a_simulation_under_changed_buy_up_meets_the_exact_value():
    result = compare(with_buy_up(MIXED, 1.6), "emsr-b", replications=20_000).policies.iloc[0]
    assert abs(result["mean"] - result["exact"]) < 3.5 * result["stderr"]


@pytest.mark.parametrize("factor", [0, 0.6, 1.4, 2])
def test_timing_moves_customers_without_changing_their_order(factor):
    moved, halfway = with_timing(MIXED, factor), MIXED.timeline.time_when(MIXED.arrivals / 2)
    assert moved.timeline.arrived(halfway) == pytest.approx(factor * MIXED.arrivals / 2)
    table = study_forecast(MIXED, ["dp", "emsr-b"], timing=factor).table
    dp, static = (table[table["policy"] == name] for name in ("dp", "emsr-b"))
    assert np.ptp(static["revenue"]) < 1e-3
    assert np.ptp(dp["optimal"]) < 0.1
    assert dp["gap_pct"].iloc[1] > 0.5


def test_a_truth_with_more_customers_is_the_same_as_a_demand_factor():
    truth = TWO.replace(segments=[replace(TWO.segments[0], arrivals=50)])
    by_file, by_factor = (study_forecast(TWO, **k) for k in ({"truth": truth}, {"demand": 1.25}))
    assert list(by_file.table["gap_pct"]) == pytest.approx(list(by_factor.table["gap_pct"]))
    assert by_file.table["gap_pct"].iloc[-6] > 0.1  # That is dp, which planned for 40.


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"truth": "two-fares", "timing": 1.2}, "truth: cannot be combined with timing"),
        ({"truth": "three-fares"}, "truth.fares"),
        ({"timing": 3}, "timing: must be at most 2"),
        ({"buy_up": -1}, "buy-up: must not be negative"),
        ({"demand": 1}, "demand: needs a factor other than 1"),
    ],
)
def test_bad_options_are_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        study_forecast("two-fares", **keys)
