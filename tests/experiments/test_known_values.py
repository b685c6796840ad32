"""The bundled examples, against values from brute force over all offer sets."""

import pytest

from tests.commands import document

KNOWN = {
    "two-fares": (
        21_333.3,
        {
            "dp": 20_666.9,
            "unidirectional-dp": 20_570.2,
            "fcfs": 20_155.7,
            "theft": 20_414.2,
            "standard": 20_371.3,
        },
    ),
    "three-fares": (
        11_146.5,
        {
            "dp": 10_582.0,
            "unidirectional-dp": 10_417.4,
            "fcfs": 9_553.0,
            "fixed,protect=[0,13]": 10_356.9,
        },
    ),
    "mixed-models": (
        13_411.7,
        {
            "dp": 12_700.0,
            "unidirectional-dp": 12_433.8,
            "fcfs": 10_291.1,
            "fixed,protect=[4,10]": 11_487.6,
            "fixed,protect=[4,10],nesting=standard": 10_787.8,
        },
    ),
    "airline": (70_323.7, {"dp": 69_330.6, "fcfs": 45_277.7}),
    "five-fares-independent": (8_425.0, {"dp": 8_387.7}),
    "overbooking": (None, {"dp": 8_655.0}),
}
SORTED = [
    ("two-fares", "low-to-high", {"fcfs": 19_861.3, "theft": 19_907.9, "standard": 20_368.6}),
    ("two-fares", "high-to-low", {"fcfs": 20_450.0, "theft": 20_457.0, "standard": 20_415.1}),
    (
        "five-fares-independent",
        "low-to-high",
        {"emsr-b": 8_151.4, "emsr-b,nesting=standard": 8_151.4, "static-optimal,order=1": 8_159.1},
    ),
]


def compared(example, values, more=""):
    chosen = " ".join(f"--policy {name}" for name in values)
    result = document(f"compare {example} {chosen} --replications 40000 {more}")
    assert [row["name"] for row in result["policies"]] == list(values)
    for row in result["policies"]:
        assert row["exact"] == pytest.approx(values[row["name"]], rel=1e-5)
        assert abs(row["mean"] - values[row["name"]]) < 3.5 * row["stderr"]
    assert result["warnings"] == []
    return result


@pytest.mark.parametrize("example", KNOWN)
def test_compare_gives_the_known_values(example):
    bound, values = KNOWN[example]
    result = compared(example, values)
    assert result["optimal"] == pytest.approx(values["dp"], rel=1e-5)
    assert bound is None or result["upper_bound"] == pytest.approx(bound, rel=1e-5)
    for row in result["policies"]:
        gap = 100 * (1 - values[row["name"]] / values["dp"])
        assert row["gap_pct"] == pytest.approx(gap, abs=0.002)


@pytest.mark.parametrize(("example", "order", "values"), SORTED)
def test_sorted_arrivals_give_the_known_values_and_claim_no_optimum(example, order, values):
    result = compared(example, values, f"--order {order}")
    assert result["optimal"] is result["upper_bound"] is None
    assert {row["gap_pct"] for row in result["policies"]} == {None}


@pytest.mark.parametrize("example", ["two-fares", "three-fares", "mixed-models"])
def test_solve_gives_the_known_values(example):
    bound, values = KNOWN[example]
    result = document(f"solve {example}")
    found = result["dp"], result["unidirectional_dp"], result["upper_bound"]
    assert found == pytest.approx((values["dp"], values["unidirectional-dp"], bound), abs=0.06)


def test_solve_in_periods_gives_table_7():
    result = document("solve three-fares --capacity 10 --periods 10000")
    assert (result["dp"], result["unidirectional_dp"]) == pytest.approx((8_335, 8_259), abs=1)


def test_solve_lists_the_efficient_sets_at_departure_and_in_every_span():
    sets = document("solve two-fares")["efficient_sets"]
    assert [row["fares"] for row in sets] == [["Y"], ["Y", "Q"]]
    assert [row["sale_probability"] for row in sets] == pytest.approx([1 / 2, 2 / 3])
    assert [row["revenue"] for row in sets] == pytest.approx([500, 1600 / 3])
    result = document("solve mixed-models")
    assert (document("solve two-fares")["nested_by_fare"], result["nested_by_fare"]) == (
        True,
        False,
    )
    assert {(row["start"], row["end"]) for row in result["spans"]} == {(30, 10), (10, 0)}
    # In the last ten days: 12 Markov customers, 4 ranked and 10/3 GAM. Y alone is open.
    markov = 0.3 + (0.3 * 0.62 + 0.2 * 0.38) / 0.97
    buys = (12 * markov + 4 * 0.2 + 10 / 3 * 0.5 / 2.2) / (16 + 10 / 3)
    assert result["efficient_sets"][0]["sale_probability"] == pytest.approx(buys)
