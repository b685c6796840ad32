"""Saved results give their report again, and `farelab report` loses nothing."""

import json
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from experiments import Solution, solve
from experiments.cli import app
from sim import InputError, SimPyEngine


def contents(folder):
    return {str(f.relative_to(folder)): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def report(*words):
    return CliRunner().invoke(app, ["report", *map(str, words)])


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """With no seats and no customers there is no chart to wait for."""
    folder = tmp_path_factory.mktemp("original")
    (scenario := folder / "empty.toml").write_text(
        "capacity = 0\nfares = { Y = 9 }\ndemand_cv = 0.1\n"
        '[[segments]]\narrivals = 0\nchoice = { model = "mnl", attraction = { Y = 1 } }\n'
    )
    return solve(scenario, "fcfs", out=folder / "out"), folder / "out"


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original[1], tmp_path / "run")


def test_loaded_results_give_the_same_bytes_without_simulating(
    awkward, saved, tmp_path, monkeypatch
):
    copy = shutil.copytree(saved, tmp_path / "copy", ignore=shutil.ignore_patterns("*.png", "*ml"))
    shutil.copy(saved / "scenario.toml", copy)
    monkeypatch.delattr(SimPyEngine, "__init__")
    assert report(copy).stdout == awkward.text() + "\n"
    assert contents(copy) == contents(saved)


def test_in_place_nothing_but_the_report_changes_even_when_forced(folder):
    manifest = json.loads((folder / "run.json").read_text())
    manifest |= {"farelab_version": "0.0.1", "files": [*manifest["files"], "part.json"]}
    (folder / "run.json").write_text(json.dumps(manifest))
    (folder / "part.json").write_text("{}")
    before = contents(folder)
    (folder / "report.html").write_text("stale")
    assert report(folder, "--force", "--out", folder).exit_code == 0
    assert contents(folder) == before


def test_out_makes_a_whole_copy_and_json_is_the_original_document(original, folder, tmp_path):
    run = report(folder, "--out", tmp_path / "copy", "--json")
    assert json.loads(run.stdout) == original[0].to_dict()
    assert contents(tmp_path / "copy") == contents(folder)


def test_somebody_elses_page_is_kept_unless_forced(folder):
    (folder / "run.json").unlink()
    (folder / "report.html").write_text("mine")
    assert report(folder).exit_code == 2
    assert (folder / "report.html").read_text() == "mine"
    assert report(folder, "--force").exit_code == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda document: document["tables"]["policies"].pop("exact"),
        lambda document: document["values"]["settings"]["files"].update({"../beside.txt": ""}),
    ],
)
def test_damaged_results_are_refused_before_anything_is_written(folder, tmp_path, damage):
    damage(document := json.loads((folder / "results.json").read_text()))
    (folder / "results.json").write_text(json.dumps(document))
    run = report(folder, "--out", tmp_path / "copy")
    assert run.exit_code == 2
    assert "results.json: is damaged" in run.stderr
    assert list(tmp_path.iterdir()) == [folder]


def test_somebody_elses_figure_stops_a_run_before_it_starts(tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "gaps.png").write_text("mine")
    with pytest.raises(InputError, match=r"gaps\.png: is not from this run"):
        Solution.folder(tmp_path, {})


def test_the_numbers_are_saved_even_if_the_report_fails(original, tmp_path, monkeypatch):
    monkeypatch.setattr(Solution, "report", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        original[0].save(tmp_path)
    assert (tmp_path / "results.json").read_text() == (original[1] / "results.json").read_text()


def test_a_run_without_a_report_neither_draws_nor_replays():
    code = (
        "import sys, experiments; r = experiments.compare('two-fares', 'fcfs', replications=2); "
        "print({'matplotlib', 'jinja2', 'details'} & {*sys.modules, *vars(r)})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
