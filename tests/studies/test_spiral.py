from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import poisson

from experiments import load_results, load_scenario, study_spiral
from experiments.records.ledger import Entry
from experiments.studies import spiral_history
from experiments.studies.spiral_history import CHOICE, RAW, UNCONSTRAINED, History, run_history
from experiments.studies.spiral_sellers import Briefing, Memory, raw_sales, unconstrained
from policies import ChoiceEMSR, EMSRb, Fixed, exact_value
from sim import MNL, Demand, Independent, InputError, Market, Segment
from tests.report.layout import report_faults

FARES, SEATS = {"Y": 100, "<b>$Q$": 60}, 20
BOTH, DEAR = frozenset(FARES), frozenset("Y")


def two_fares(model, arrivals, dear, cheap):
    return Market(
        FARES, SEATS, [Segment(arrivals, model(dict(zip(FARES, (dear, cheap), strict=True))))]
    )


BUY_DOWN = two_fares(MNL, 24, 2, 9)
FENCED = two_fares(Independent, 48, 1, 2)  # 12 want Y, and 24 the cheap fare.


@cache
def spiral():
    return study_spiral(BUY_DOWN, departures=48, histories=3, smoothing=0.25, workers=1)


def littlewood(mean):
    return int((poisson.sf(np.arange(SEATS), mean) > 0.6).sum())


@cache
def sales_and_revenue(protect):
    """Under standard nesting in BUY_DOWN, customer by customer: the sales of Y, and the revenue."""
    chances, sales = {(0, 0): 1.0}, np.zeros(2)
    for customer in range(80):
        after = {}
        for (y, q), chance in chances.items():
            pull = np.array([2, 9 * (q < SEATS - protect)]) * (y + q < SEATS)
            buys = chance * pull / (1 + pull.sum())
            sales += poisson.sf(customer, 24) * buys
            for state, move in zip(
                [(y + 1, q), (y, q + 1), (y, q)], [*buys, chance - buys.sum()], strict=True
            ):
                if move > 1e-12:
                    after[state] = after.get(state, 0) + move
        chances = after
    return sales[0], sales @ [100, 60]


def test_raw_sales_sink_to_the_fixed_point_of_their_recursion():
    level = first = littlewood(24 * 2 / 3)
    while (following := littlewood(sales_and_revenue(level)[0])) != level:
        level = following
    row = spiral().summary.set_index("policy").loc[RAW]
    assert row["first_protect"] == [first]
    assert row["first"] == pytest.approx(sales_and_revenue(first)[1], abs=0.01)
    assert level < first / 2
    best = sales_and_revenue(SEATS)[1]  # The cheap fare is not worth opening here.
    assert row["gap_pct"] == pytest.approx(100 - 100 * row["last"] / best, abs=1e-3)
    assert row["last_protect"][0] == pytest.approx(level, abs=1)
    assert spiral().answer["sinking"] == [RAW, UNCONSTRAINED]


def test_the_choice_model_comes_to_earn_what_its_rule_does_on_the_true_market():
    row = spiral().summary.set_index("policy").loc[CHOICE]
    informed = exact_value(ChoiceEMSR(nesting="standard"), BUY_DOWN)
    assert row["last"] == pytest.approx(informed, rel=0.01)


def test_unconstraining_keeps_the_true_levels_under_independent_demand():
    study = study_spiral(FENCED, departures=24, histories=5, workers=1)
    rows = study.summary.set_index("policy")
    assert rows.at[UNCONSTRAINED, "last_protect"][0] == pytest.approx(littlewood(12), abs=0.75)
    true = exact_value(EMSRb(nesting="standard"), FENCED)
    assert rows.at[UNCONSTRAINED, "last"] == pytest.approx(true, rel=0.01)


def test_forecasts_from_one_departure_are_those_worked_by_hand():
    memory = Memory(Briefing.of(FENCED), fading=0.25, weight=4)
    sales = [Entry(0.9, BOTH, 1)] * 9 + [Entry(0.7, BOTH, 0)] * 3
    later = [Entry(0.6, DEAR), *[Entry(0.5, DEAR, 0)] * 8, Entry(0.2, frozenset())]
    memory.add([Entry(1.0, BOTH), *sales, *later])
    assert raw_sales(memory) == pytest.approx([0.75 * 12 + 0.25 * 11, 0.75 * 24 + 0.25 * 9])
    assert unconstrained(memory) == pytest.approx([(36 + 11) / 3.8, (72 + 9) / 3.4])


def test_a_departures_customers_change_only_the_plans_after_it(monkeypatch):
    class Lull(Demand):
        def draw(self, departures):
            few = Demand(self.market.scaled(0.05))
            return (few if departures.start == 3 else super()).draw(departures)

    history = History(BUY_DOWN, 5, 0.5, "gam", "standard", seed=0, number=0)
    usual = run_history(history)
    monkeypatch.setattr(spiral_history, "Demand", Lull)
    for name, rows in run_history(history).items():
        assert rows[:4] == usual[name][:4]
        assert rows[4] != usual[name][4]


def test_each_row_is_the_mean_over_histories_of_its_plans_exact_value():
    history = History(BUY_DOWN, 3, 0.15, "gam", "theft", seed=2, number=0)
    plans = [run_history(replace(history, number=n))[RAW][2]["protect"] for n in range(4)]
    values = [exact_value(Fixed(protect=plan), BUY_DOWN) for plan in plans]
    table = study_spiral(BUY_DOWN, departures=3, histories=4, nesting="theft", seed=2).table
    row = table.set_index(["departure", "policy"]).loc[3, RAW]
    assert row["revenue"] == pytest.approx(np.mean(values))
    assert row["stderr"] == pytest.approx(np.std(values, ddof=1) / 2)
    assert row["stderr"] > 0


@pytest.mark.parametrize("name", ["overbooking", "parties", "uncertain-demand", "waiting"])
def test_all_sellers_start_alike_and_only_a_known_optimum_is_shown(name):
    study = study_spiral(name, departures=2, histories=2, capacity=12)
    assert study.summary["first"].nunique() == 1
    known = not ((market := load_scenario(name).market).demand_cv or market.has_waiting)
    assert study.table["gap_pct"].notna().all() == known
    assert set(study.table["method"]) == {"exact" if known else "simulated"}


def test_an_offer_that_never_varies_is_reported():
    study = study_spiral(BUY_DOWN, departures=3, histories=2, capacity=200)
    assert any("In 2 of the histories the offer never varied" in note for note in study.notes)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("departures", 1),
        ("histories", 1),
        ("smoothing", 1e-320),
        ("smoothing", 0.6),
        ("model", "probit"),
        ("nesting", "none"),
    ],
)
def test_a_bad_setting_is_refused_by_name(key, value):
    with pytest.raises(InputError, match=key):
        study_spiral(BUY_DOWN, **{key: value})


def test_the_report_is_legible_and_is_shown_again_as_it_was(tmp_path):
    assert report_faults(spiral().report()) == []
    (tmp_path / "results.json").write_text(spiral()._data_files()["results.json"])
    assert load_results(tmp_path).text() == spiral().text()
