import pytest

from experiments import compare, study_orders
from policies import FCFS, EMSRb

ENDS = ["high-to-low", "low-to-high"]


@pytest.fixture(scope="module")
def study():
    return study_orders("two-fares", orders=ENDS, replications=2000)


def test_sorted_arrivals_give_the_values_found_by_brute_force(study):
    revenue = study.table.set_index(["policy", "order"])["revenue"]
    known = {
        "fcfs": [20_450.0, 20_155.7, 19_861.3],
        "theft": [20_457.0, 20_414.2, 19_907.9],
        "standard": [20_415.1, 20_371.3, 20_368.6],
    }
    for name, values in known.items():
        assert list(revenue[name]) == pytest.approx(values, abs=0.06)


def test_theft_loses_500_when_cheap_customers_come_first_and_the_converted_limit_3(study):
    rows = study.summary.set_index("policy").loc[["theft", "standard"]]
    assert list(rows["loss"].round()) == [506, 3]
    assert set(rows["worst_at"]) == {"low-to-high"}
    assert "theft loses the most: 506.3" in study.finding


def test_only_what_has_no_exact_value_is_simulated_and_has_an_error(study):
    table = study.table
    timed = table["policy"].str.endswith("dp") & (table["order"] != "mixed")
    assert list(table["method"] == "simulated") == list(timed)
    assert list(table["stderr"] > 0) == list(timed)


def test_sorted_orders_have_no_optimum_and_no_gap(study):
    rows = study.table[study.table["order"] != "mixed"]
    assert rows[["optimal", "upper_bound", "gap_pct"]].isna().all(axis=None)


def test_a_simulated_value_agrees_with_an_independent_run(study):
    row = study.table.query("policy == 'dp' and order == 'low-to-high'").iloc[0]
    other = compare("two-fares", "dp", order="low-to-high", seed=5, replications=100_000).policies
    assert abs(row["revenue"] - other["mean"][0]) < 3.5 * (row["stderr"] + other["stderr"][0])


def test_the_most_robust_policy_has_the_least_worst_regret():
    study = study_orders("two-fares", ["theft", "standard"], orders=ENDS)
    row = study.summary.set_index("policy").loc["standard"]
    assert study.answer["most_robust"] == "standard"
    assert row["worst_regret_pct"] == pytest.approx(100 * (1 - 20_371.3 / 20_414.2), abs=1e-3)
    assert row["worst_regret_at"] == "mixed"


def test_each_static_policy_appears_once_under_each_nesting():
    given = ["theft", EMSRb(), EMSRb(name="b", nesting="standard"), "emsr-a", FCFS()]
    summary = study_orders("two-fares", given, orders=0).summary
    assert list(zip(summary["policy"], summary["nesting"], strict=True))[:-1] == [
        ("theft", "theft"),
        ("theft (same levels, standard)", "standard"),
        ("emsr-b", "theft"),
        ("b", "standard"),
        ("emsr-a", "theft"),
        ("emsr-a (standard)", "standard"),
    ]
