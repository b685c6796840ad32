import numpy as np
import pytest

from experiments import compare, load_scenario
from experiments.studies.cell import Cell, Sampling, value_cell
from policies import DP, FCFS, Fixed, exact_value
from policies.base import Renamed

MARKET = load_scenario("two-fares").market


class KeepNine:
    def offer(self, state):
        return state.fares if state.seats_left > 9 else ["Y"]


def test_a_simulated_gap_is_the_paired_one_that_compare_gives():
    row = value_cell(Cell(MARKET, [KeepNine()], Sampling(3, 300)))["rows"][0]
    theirs = compare(MARKET, [KeepNine()], seed=3, replications=300).policies.iloc[0]
    assert row["gap_pct"] == pytest.approx(theirs["gap_pct"])
    assert row["gap_stderr_pct"] == pytest.approx(theirs["gap_stderr_pct"])


def test_code_that_copies_the_anchor_gets_its_exact_value():
    policies = [FCFS(), KeepNine(), Fixed(protect=[9])]
    row = value_cell(Cell(MARKET, policies, Sampling(0, 50), order=-1))["rows"][1]
    assert row["revenue"] == pytest.approx(20_457.0, abs=0.06)
    assert (row["method"], row["stderr"]) == ("simulated", 0)


@pytest.mark.parametrize("others", [[], [FCFS()]], ids=["alone", "anchored"])
def test_the_standard_error_is_the_spread_over_seeds(others):
    policies = [Renamed(DP().plan(MARKET), "dp"), *others]
    cells = (Cell(MARKET, policies, Sampling(seed, 100), order=1) for seed in range(60))
    rows = [value_cell(cell)["rows"][0] for cell in cells]
    spread = np.std([row["revenue"] for row in rows], ddof=1)
    assert spread == pytest.approx(np.mean([row["stderr"] for row in rows]), rel=0.25)


def test_precision_sets_the_replications():
    policies = [DP(), Fixed(protect=[9])]
    dp, fixed = value_cell(Cell(MARKET, policies, Sampling(precision=15), order=1))["rows"]
    assert 10 < 1.96 * dp["stderr"] <= 15
    assert fixed["revenue"] == exact_value(policies[1], MARKET, 1)
