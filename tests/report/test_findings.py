"""The opening sentence claims what the numbers support, and no more."""

from dataclasses import replace

import pytest

from experiments import compare, solve
from experiments.report import findings
from tests.markets import two_fares
from tests.report.conftest import CloseLate


class AllOpen:
    def offer(self, state):
        return state.fares


def test_a_clear_winner_is_named_with_the_known_values():
    assert findings.of_comparison(compare("two-fares", ["fcfs", "dp"], replications=2000)) == (
        "dp earns most: 20,666.9 per departure, which matches the optimum. fcfs earns 2.47% less."
    )


def test_no_winner_is_named_while_the_paired_interval_holds_zero():
    result = compare("two-fares", ["choice-emsr", AllOpen], replications=5)
    assert result.differences["ci_low"][0] < 0 < result.differences["mean"][0]
    assert findings.of_comparison(result).startswith("5 departures show no clear winner")


def test_a_lead_in_exact_value_says_when_the_simulation_cannot_confirm_it():
    finding = findings.of_comparison(compare("two-fares", ["fcfs", "dp"], replications=3))
    assert finding.startswith("dp has the highest exact value: 20,666.9")
    assert "3 departures cannot confirm the lead over fcfs" in finding


def test_equal_policies_are_a_tie():
    result = compare("two-fares", {"a": "fcfs", "b": "fcfs"}, replications=9)
    assert findings.of_comparison(result).startswith("a and b earn the same: 20,155.7")


def test_a_simulated_gap_is_called_an_estimate():
    finding = findings.of_comparison(compare("two-fares", [CloseLate], replications=20))
    assert "an estimated gap of" in finding
    assert finding.count("±") == 2


@pytest.mark.parametrize(
    "run",
    [
        lambda: compare("two-fares", ["dp", "fcfs"], replications=9, order="low-to-high"),
        lambda: solve(two_fares(5).replace(demand_cv=0.3), ["dp", "fcfs"]),
        lambda: replace(compare("two-fares", ["dp", "fcfs"], replications=9), approximate=True),
        lambda: replace(solve("two-fares", "dp"), approximate=True),
    ],
)
def test_nothing_is_called_optimal_unless_that_is_proven(run):
    report = run().report()
    words = [report.finding, *report.facts, *(b.title + b.caption for b in report.blocks)]
    assert "optim" not in " ".join(words).lower().replace("no optimum is known", "")
