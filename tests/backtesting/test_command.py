"""The command, its saved results and its report."""

import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import backtest, load_results
from experiments.cli import app
from tests.backtesting.files import Open, day, random_file
from tests.report.layout import report_faults

HOTELS = Path(__file__).parents[3] / "shared" / "data" / "hotel_bookings.csv.gz"
CODE = """
class Dearest:
    def offer(self, state):
        return list(state.fares)[:1]

class Yesterday:
    def forecast(self, history):
        return history.requests(history.finished[-1], history.finished[-1])
"""


def test_the_command_runs_a_users_code_prints_json_and_saves_what_loads_again(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)
    random_file(14, longest=3).to_csv("b.csv", index=False)
    words = "backtest b.csv --capacity 5 --from 2024-01-05 --policy mine.py:Dearest --policy dp"
    more = "--forecaster mine.py:Yesterday --json --out run"
    document = json.loads(CliRunner().invoke(app, f"{words} {more}", catch_exceptions=False).stdout)
    assert document["departures"] == 10
    saved, decisions = load_results("run"), pd.read_csv("run/decisions.csv")
    assert saved.to_dict() == document
    for policy in document["policies"]:
        assert policy["revenue"] == pytest.approx(decisions[f"paid {policy['name']}"].sum())
        share = (policy["revenue"] - saved.fcfs) / (saved.hindsight - saved.fcfs)
        assert policy["opportunity_pct"] == pytest.approx(100 * share)
    assert "never recorded" in Path("run/report.html").read_text()
    assert Path("run/mine.py").read_text() == CODE
    assert max(map(len, saved.text().splitlines())) <= 80


def test_charts_stay_legible_with_twelve_policies():
    policies = {f"a policy with a long name, $number$ {k}": Open() for k in range(12)}
    result = backtest(random_file(range(0, 600, 20), longest=3), policies, capacity=5)
    assert report_faults(result.report()) == []


def test_worker_processes_change_no_decision():
    table = random_file(160, longest=2, mean=6)
    one, two = (backtest(table, "emsr-b", capacity=3, bands=3, workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.decisions, two.decisions)
    assert one.first == f"{day(0):%Y-%m-%d}"


@pytest.mark.skipif(not HOTELS.exists(), reason="needs the hotel data")
def test_the_resort_hotel_gives_the_known_totals_and_dp_takes_over_half_of_the_opportunity():
    where = {"hotel": "Resort Hotel", "is_canceled": 0}
    result = backtest(HOTELS, "dp", capacity=25, start="2016-09-01", where=where, workers=1)
    assert (result.departures, result.fcfs) == (365, 813_068.52)
    assert result.hindsight == 955_156.46
    assert result.policies["opportunity_pct"][0] > 50
