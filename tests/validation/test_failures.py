"""A validation can fail: for a wrong figure, a wrong rule, or a wrong engine."""

import json
import math
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from experiments.cli import app
from experiments.validation import figures, measures
from experiments.validation.figures import PUBLISHED, Printed, read_figures
from experiments.validation.validation import validation_of
from policies import DP, FCFS, ChoiceEMSR
from sim import CompiledEngine

FIGURES = read_figures()[0]


def figure(table, row, column):
    place = f"Gallego (2013), Table {table}", str(row), column
    return next(each for each in FIGURES if (each.source, each.row, each.column) == place)


def check(one):
    return validation_of([one], [], 20_000).checks.iloc[0]


@pytest.mark.parametrize(
    ("printed", "right", "wrong"),
    [
        ("$658.15", 658.154, 658.156),
        ("0.00%", 0.004, 0.006),
        ("21,333", 21_332.6, 21_332.4),
        ("-150", -150, 150),
        ("<0.5%", 0.44, 0.5),
        ("yes", 1, 0),
        ("no", 0, math.nan),
    ],
)
def test_a_figure_is_held_to_its_printed_digit(printed, right, wrong):
    assert Printed(printed).agrees(right)
    assert not Printed(printed).agrees(wrong)


@pytest.mark.parametrize(
    ("place", "tampered"),
    [
        ((2, "{1,2}", "revenue"), "$658.16"),
        ((4, "{1,2}", "efficient"), "yes"),
        ((7, 16, "V"), "10,584"),
        ((9, 16, "y2"), "12"),
        ((9, 22, "gap"), "0.15%"),
    ],
)
def test_a_tampered_figure_fails(place, tampered):
    assert check(figure(*place))["status"] == "ok"
    assert check(replace(figure(*place), printed=Printed(tampered)))["status"] == "failed"


def test_a_misprint_fails_unless_its_correction_is_computed():
    misprint = figure(8, 40, "V2")
    assert check(misprint)["status"] == "misprint"
    assert check(replace(misprint, correction=Printed("21,324")))["status"] == "failed"
    assert check(replace(misprint, correction=None))["status"] == "failed"


def test_a_broken_static_rule_fails_its_levels_and_its_value(monkeypatch):
    monkeypatch.setattr(ChoiceEMSR, "theft_levels", lambda self, outlook: [11])
    assert [check(figure(8, 28, column))["status"] for column in ("yh", "V2h")] == ["failed"] * 2


def test_a_policy_that_earns_less_than_its_program_claims_fails(monkeypatch):
    monkeypatch.setattr(DP, "plan", lambda self, market: FCFS().plan(market))
    found = check(figure(8, 28, "V"))
    assert found["computed"] == pytest.approx(20_668, abs=1)
    assert found["status"] == "failed"
    assert "is worth 20,155.7" in found["reason"]


@pytest.mark.filterwarnings("ignore:.*more than chance allows")
def test_an_engine_that_loses_one_percent_fails(monkeypatch):
    sell = CompiledEngine.sell

    def leaky(self, customers):
        outcomes = sell(self, customers)
        return replace(outcomes, revenue=0.99 * outcomes.revenue)

    monkeypatch.setattr(CompiledEngine, "sell", leaky)
    found = check(figure(9, 16, "V3"))
    assert found["status"] == "failed"
    assert "than chance allows" in found["reason"]


def test_an_error_fails_its_figure_and_spares_the_others(monkeypatch):
    monkeypatch.setattr(measures, "solve_fluid", lambda market: 1 / 0)
    result = validation_of([figure(7, 4, "upper bound"), figure(7, 4, "load factor")], [], 2)
    assert result.checks["status"].tolist() == ["failed", "ok"]
    assert "ZeroDivisionError" in result.text()
    assert result.to_dict()["checks"][0]["computed"] is None


def test_command_exits_1_and_names_a_tampered_figure(monkeypatch, tmp_path):
    text = (PUBLISHED / "4-talluri-van-ryzin.toml").read_text()
    (tmp_path / "tampered.toml").write_text(text.replace('"50.9"', '"51.0"'))
    monkeypatch.setattr(figures, "PUBLISHED", tmp_path)
    shown = CliRunner().invoke(app, ["validate"])
    document = CliRunner().invoke(app, ["validate", "--json"])
    assert shown.exit_code == document.exit_code == 1
    assert "EMSR-b, k 2: published 51.0, computed 50.94" in " ".join(shown.stdout.split())
    assert shown.stdout.splitlines()[-1].startswith("FAILED")
    assert json.loads(document.stdout)["counts"]["failed"] == 1


def test_a_misprint_must_name_a_figure(tmp_path):
    text = (PUBLISHED / "6-fiig.toml").read_text()
    (file := tmp_path / "stray.toml").write_text(text.replace("row = 2", "row = 7"))
    with pytest.raises(ValueError, match="no figure for the misprints"):
        read_figures([file])
