"""The bundled figures, through the command, with short simulations."""

import ast
import importlib
import json
from collections import Counter
from pathlib import Path

import pytest
from typer.testing import CliRunner

import experiments
from experiments.cli import app
from experiments.validation import validation
from experiments.validation.figures import read_figures


@pytest.fixture(scope="module")
def result():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(validation, "REPLICATIONS", 2000)
        return experiments.validate()


def of_table(checks, number):
    return checks[checks["source"] == f"Gallego (2013), Table {number}"]


def test_every_figure_agrees_or_is_a_known_misprint(result):
    assert result.checks.query("status == 'failed'")["reason"].tolist() == []
    assert result.passed
    assert Counter(result.counts) == Counter(result.checks["status"])


def test_every_cell_of_the_nine_tables_is_checked(result):
    rows_by_columns = [3 * 2, 8 * 3, 8 * 3, 8 * 3, 6 * 3, 8 * 7, 13 * 4, 8 * 7, 13 * 8]
    assert [len(of_table(result.checks, n)) for n in range(1, 10)] == rows_by_columns


def test_every_policy_value_in_tables_7_to_9_is_simulated(result):
    simulated = [of_table(result.checks, n)["simulated"].count() for n in (7, 8, 9)]
    assert simulated == [13 * 2, 8 * 3, 13 * 2]


def test_only_dynamic_values_have_a_tolerance():
    loose = {(f.measure, f.tolerance) for f in read_figures()[0] if f.tolerance is not None}
    assert loose == {("program_value", 1)}


def test_each_misprint_has_a_reason_and_differs_from_its_correction():
    misprints = [figure for figure in read_figures()[0] if figure.correction]
    assert len(misprints) == 12
    assert all(f.reason and not f.printed.agrees(f.correction.value) for f in misprints)


def test_sources_that_were_not_opened_are_marked_second_hand(result):
    chapter = result.checks["source"].str.startswith("Gallego (2013)")
    assert (result.checks["second_hand"] == ~chapter).all()
    assert "Fiig et al. (2010), six fares (second-hand)" in result.text()


def test_text_fits_80_columns_and_shows_three_values_side_by_side(result):
    lines = result.text().splitlines()
    assert max(map(len, lines)) <= 80
    check = of_table(result.checks, 8).query("row == '40' and column == 'V2'").iloc[0]
    side_by_side = f"*21,333 21,322.8 {check['simulated']:,.1f}"
    assert any(side_by_side in " ".join(line.split()) for line in lines)
    assert lines[-1].startswith("Passed")


def test_command_prints_one_json_document_of_numbers(result, monkeypatch):
    monkeypatch.setattr(validation, "validate", lambda: result)
    run = CliRunner().invoke(app, ["validate", "--json"])
    checks = json.loads(run.stdout)["checks"]
    assert run.exit_code == 0
    assert {check["status"] for check in checks} == {"ok", "misprint"}
    assert all(isinstance(c[key], float) for c in checks for key in ("published", "computed"))


def test_saved_validation_opens_unchanged(result, tmp_path):
    result.save(tmp_path)
    assert experiments.load_results(tmp_path).text() == result.text()


def test_only_public_names_compute_the_figures():
    own = ("experiments.validation", "experiments.results")
    imports = [
        (node.module, name.name)
        for file in Path(validation.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom)
        and node.module.startswith(("sim", "policies", "experiments"))
        and not node.module.startswith(own)
        for name in node.names
    ]
    assert ("policies", "solve_dp") in imports
    for module, name in imports:
        assert "." not in module
        assert name in importlib.import_module(module).__all__
