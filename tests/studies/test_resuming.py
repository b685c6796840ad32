"""Nothing is lost to Ctrl-C, a kill or a full disk."""

import errno
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from experiments import Study, study_capacity
from experiments.cli import app
from experiments.studies import grid
from sim import InputError

# The policy logs each plan, and sends its own process the signal named in a file, once.
POLICY = """
import os
from pathlib import Path

class Tripwire:
    def plan(self, market):
        with open("planned", "a") as log:
            print(market.capacity, file=log)
        if market.capacity == 7 and (wire := Path("signal")).exists():
            number = int(wire.read_text())
            wire.unlink()
            os.kill(os.getpid(), number)
        return self

    def offer(self, state):
        return state.fares if state.seats_left > 2 else ["Y"]
"""
COMMAND = "study capacity two-fares --capacity 5:8:1 --policy own.py:Tripwire --policy fcfs"
COMMAND = [*COMMAND.split(), "--replications", "20", "--workers", "1", "--out", "out"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Charts are slow to draw, so only the test of a kill saves them."""
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(POLICY)
    with pytest.MonkeyPatch.context() as no_charts:
        no_charts.setattr(Study, "files", Study._data_files)
        yield no_charts


def run(*more):
    Path("planned").write_text("")
    return CliRunner().invoke(app, [*COMMAND, *more])


def contents(name):
    files = (path for path in Path(name).rglob("*") if path.is_file())
    return {path.relative_to(name): path.read_bytes() for path in files}


def check_resumes(found, *more):
    result = run(*more)
    assert f"Resuming: found {found} finished cells" in result.stderr
    assert Path("planned").read_text().split() == ["5", "6", "7", "8"][found:]
    assert run("--out", "whole").stdout == result.stdout
    assert contents("out") == contents("whole")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_study_resumes_and_ends_with_the_same_bytes(folder):
    folder.undo()
    Path("signal").write_text(str(signal.SIGKILL.value))
    main = [sys.executable, "-c", "from experiments.cli import main; main()"]
    assert subprocess.run([*main, *COMMAND], capture_output=True).returncode == -signal.SIGKILL
    check_resumes(2)
    assert Path("out/report.html").exists()


@pytest.mark.parametrize("more", [[], ["--force"]])
def test_after_ctrl_c_the_same_command_resumes(more):
    Path("signal").write_text(str(signal.SIGINT.value))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # Background jobs ignore it.
    result = run(*more)
    signal.signal(signal.SIGINT, before)
    assert (result.exit_code, result.stdout) == (130, "")
    assert "Saved 2 cells" in result.stderr
    check_resumes(2, *more)


def test_a_disk_that_fills_in_the_middle_of_a_cell_loses_only_that_cell():
    real = Path.open

    def filling(path, mode="r", *rest, **keys):
        if mode == "ab" and len(path.read_bytes().splitlines()) == 4:
            with real(path, mode) as file:
                file.write(b'{"cell": 3, "crc32": 1')
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, mode, *rest, **keys)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "open", filling)
        result = run()
    assert result.exit_code == 2
    assert "cells.jsonl: cannot be written: no space left on device" in result.stderr
    check_resumes(3)


def test_a_damaged_cell_is_computed_again():
    run()
    lines = Path("out/cells.jsonl").read_text().splitlines(keepends=True)
    lines[3] = lines[3].replace('"revenue": ', '"revenue": 1')
    Path("out/cells.jsonl").write_text("".join(lines))
    check_resumes(2)


def test_other_settings_are_refused_and_nothing_is_touched():
    run()
    before = contents("out")
    assert "holds results with another seed" in run("--seed", "1").stderr
    Path("own.py").write_text(POLICY.replace("> 2", "> 3"))
    assert run().exit_code == 2
    assert contents("out") == before
    assert "Resuming" not in run("--force").stderr
    assert contents("out")[Path("table.csv")] != before[Path("table.csv")]


def test_somebody_elses_file_is_refused_before_any_work():
    Path("out").mkdir()
    Path("out/cells.jsonl").write_text("mine")
    with pytest.raises(InputError, match="is not from this run"):
        study_capacity("two-fares", out="out")


class Keep:
    def __init__(self, seats):
        self.seats = seats

    def offer(self, state):
        return state.fares if state.seats_left > self.seats else ["Y"]


def test_cells_are_not_reused_for_objects_that_the_settings_cannot_tell_apart():
    keys = {"capacities": 10, "replications": 20, "out": "out"}
    none = study_capacity("two-fares", Keep(0), **keys)
    Path(keys["out"], "results.json").unlink()  # As if it had been cut short.
    all_ten = study_capacity("two-fares", Keep(10), **keys)
    assert all_ten.table["revenue"][0] > none.table["revenue"][0] + 1000


def test_other_processes_give_the_same_results(monkeypatch):
    run("--out", "whole")
    monkeypatch.setattr(grid, "WORTH_PROCESSES", 0)
    assert run("--workers", "2").exit_code == 0
    assert contents("out") == contents("whole")
