import numpy as np
import pytest

from experiments import Scenario, compare, load_scenario, study_gaps
from experiments.studies.random_markets import DIMENSIONS, MODELS, Family
from policies import Fixed, exact_value
from sim import InputError

FAMILY = Family(list(MODELS))


@pytest.fixture(scope="module")
def study():
    return study_gaps(
        ["independent-dp", "emsr-b"], markets=16, capacity=8, search="emsr-b", rounds=2
    )


def reloaded(text, folder):
    (folder / "market.toml").write_text(text)
    return load_scenario(folder / "market.toml")


def test_compare_reproduces_the_worst_market(study, tmp_path):
    again = compare(reloaded(study.scenarios["worst.toml"], tmp_path), replications=2)
    gap = again.policies.set_index("name")["gap_pct"]["emsr-b"]
    assert gap == pytest.approx(study.answer["worst_market"]["gap_pct"], abs=1e-9)


def test_the_search_finds_a_worse_market_than_any_drawn(study):
    drawn = study.table.query("policy == 'emsr-b'")["gap_pct"]
    assert study.answer["worst_market"]["gap_pct"] > drawn.max()


def test_ignoring_choice_costs_nothing_only_under_independent_demand(study):
    worst = study.summary.query("by == 'model' and policy == 'independent-dp'").set_index("group")
    assert worst["worst_gap_pct"]["independent"] < 0.01
    assert worst["worst_gap_pct"]["lowest-fare"] > 1


def test_the_summary_holds_the_statistics_of_the_table(study):
    gaps = study.table.query("policy == 'emsr-b' and demand_factor < 1.2")["gap_pct"].to_numpy()
    row = study.summary.query("policy == 'emsr-b' and group == '0.8 to 1.2'").iloc[0]
    ours = row[["markets", "mean_gap_pct", "p95_gap_pct", "worst_gap_pct"]]
    assert list(ours) == pytest.approx([8, gaps.mean(), np.percentile(gaps, 95), gaps.max()])


@pytest.mark.parametrize("number", range(len(MODELS)))
def test_every_model_keeps_to_its_description_and_survives_a_file(number, tmp_path):
    drawn = FAMILY.draw(1, number)
    for point in drawn, *([drawn[0], *[edge] * (DIMENSIONS - 1)] for edge in (0, 1)):
        market, said = FAMILY.market(point), FAMILY.describe(point)
        wanted = market.arrivals * sum(
            market.choice().probabilities(frozenset(market.fares)).values()
        )
        assert wanted / market.capacity == pytest.approx(said["demand_factor"])
        assert market.prices[0] / market.prices[-1] == pytest.approx(said["spread"])
        assert len(set(market.prices)) == said["fares"]
        copy = reloaded(Scenario(market).files()["scenario.toml"], tmp_path).market
        policy = Fixed(protect=range(1, said["fares"]))
        assert exact_value(policy, copy) == exact_value(policy, market)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"policies": "fixed,protect=[3]"}, "has levels for one market"),
        ({"policies": "emsr-b", "search": "emsr-a"}, "search: unknown policy 'emsr-a'"),
        ({"models": "logit"}, "model: unknown model"),
        ({"markets": 10**9}, "markets: .* above the limit"),
        ({"seed": -1}, "seed: must not be negative"),
    ],
)
def test_bad_options_are_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        study_gaps(**keys)
