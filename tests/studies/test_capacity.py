import pytest

from experiments import load_scenario, study_capacity
from sim import InputError


def columns(study, policy, column):
    return list(study.table[study.table["policy"] == policy][column])


def test_it_gives_tables_7_and_9():
    policies = ["unidirectional-dp", "static-optimal", "choice-emsr"]
    study = study_capacity("three-fares", policies, capacities="6:22:8")
    published = {
        ("unidirectional-dp", "revenue"): [5356, 9976, 11296],
        ("unidirectional-dp", "optimal"): [5534, 10111, 11322],
        ("unidirectional-dp", "upper_bound"): [6000, 10846, 11504],
        ("static-optimal", "revenue"): [5310, 9971, 11254],
        ("choice-emsr", "revenue"): [5310, 9971, 11238],
    }
    for key, values in published.items():
        assert columns(study, *key) == pytest.approx(values, abs=2.5)  # Its time is in periods.
    loads = columns(study, "choice-emsr", "demand_factor")
    assert loads == pytest.approx([3.06, 1.31, 0.84], abs=0.005)
    assert columns(study, "static-optimal", "protect") == [[3, 6], [0, 14], [0, 4]]
    assert columns(study, "choice-emsr", "protect") == [[3, 6], [0, 14], [0, 2]]


def test_a_demand_factor_scales_the_arrivals():
    study = study_capacity("two-fares", "fcfs", capacities=10, demand_factors=[1, 2])
    assert list(study.table["arrivals"]) == pytest.approx([15, 30])  # Two in three buy.


def test_uncertain_demand_has_regrets_and_no_gaps():
    market = load_scenario("two-fares").market.replace(demand_cv=0.3)
    study = study_capacity(market, ["emsr-b", "fcfs"], capacities=[10, 20])
    assert study.table["gap_pct"].isna().all()
    assert study.summary["worst_gap_pct"].isna().all()
    shown = study.text().split("Notes")[0].lower()
    assert "regret" in shown
    assert "gap" not in shown
    assert "optim" not in shown


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"capacities": [4, 8], "demand_factors": 1}, "demand-factor: cannot be combined"),
        ({"replications": 10, "precision": 1}, "replications or precision"),
        ({"capacities": "8:4:1"}, "capacity: '8:4:1' must be FIRST:LAST:STEP"),
        ({"capacities": "1:nan:1"}, "must be FIRST:LAST:STEP"),
        ({"capacities": "1:1e9:1"}, "above the limit of 1,000"),
        ({"capacities": "2.5"}, "whole number"),
        ({"capacities": "ten"}, "must be a number"),
        ({"capacities": []}, "at least one"),
        ({"demand_factors": 0}, "must be above 0"),
    ],
)
def test_bad_options_are_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        study_capacity("two-fares", **keys)
