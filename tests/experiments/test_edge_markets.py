import numpy as np
import pytest
from scipy.stats import poisson

from experiments import compare, solve, trace
from policies import KINDS
from sim import MNL, Market, Segment

EVERY_KIND = [kind for kind in KINDS if kind != "fixed"]


def sales(mean, capacity):
    return poisson.sf(np.arange(capacity), mean).sum()


def market(fares, attraction, capacity=5, arrivals=10):
    return Market(fares, capacity, [Segment(arrivals, MNL(attraction))])


@pytest.mark.parametrize(
    ("edge", "value"),
    [
        (market({"Y": 100, "Q": 50}, {"Y": 1, "Q": 1}, capacity=0), 0),
        (market({"Y": 100, "Q": 50}, {"Y": 1, "Q": 1}, arrivals=0), 0),
        (market({"Y": 100, "Q": 50}, {}), 0),
        (market({"Y": 100}, {"Y": 1}), 100 * sales(5, 5)),
        (market({"Y": 100, "Q": 100}, {"Y": 1, "Q": 2}), 100 * sales(7.5, 5)),
        (market({"Y": 900, "Q": 100}, {"Y": 0, "Q": 1}), 100 * sales(5, 5)),
    ],
    ids=["no seats", "no arrivals", "no buyers", "one fare", "equal fares", "unwanted fare"],
)
def test_where_there_is_nothing_to_decide_every_policy_is_optimal(edge, value):
    kinds = [kind for kind in EVERY_KIND if kind != "fluid" or not value]
    result = compare(edge, kinds, replications=2000)
    assert result.optimal == pytest.approx(value, rel=1e-6)
    assert result.policies["exact"].tolist() == pytest.approx([value] * len(kinds), rel=1e-6)
    assert result.policies["gap_pct"].abs().max() < 1e-4
    assert result.warnings == []
    assert solve(edge).dp == pytest.approx(value, rel=1e-6)
    assert trace(edge)["event"].iloc[-1] == "departure"
    assert "nan" not in (result.text() + solve(edge).text()).lower()


def test_text_fits_80_columns_with_many_fares_and_long_names():
    fares = {f"Fare number {k}": 1e7 - 1e5 * k for k in range(30)}
    edge = market(fares, dict.fromkeys(fares, 0.1))
    policies = {"a policy with a name " * 5: "dp", "[red]\x1b[2J": "emsr-b", "運賃": "fcfs"}
    for text in compare(edge, policies, replications=50).text(), solve(edge, policies).text():
        assert max(map(len, text.splitlines())) <= 80
        assert "[red]\\x1b[2J" in text
