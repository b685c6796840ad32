import csv
import errno
import json
import os
from pathlib import Path

import pandas as pd
import pytest

from experiments import compare, load_results, solve
from experiments.files import write_whole
from experiments.results.folder import Folder
from experiments.results.tables import to_csv
from policies import solve_dp
from sim import InputError
from tests.commands import document, refusal
from tests.experiments.test_own_code import KEEP
from tests.markets import two_fares


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_saved_run_can_be_opened_and_repeated_from_its_folder_alone():
    Path("mine.py").write_text(KEEP)
    chosen = "--policy mine.py:Keep,seats=5 --policy emsr-b,nesting=standard"
    first = document(f"compare two-fares {chosen} --capacity 20 --replications 99 --seed 4 --out a")
    Path("mine.py").unlink()
    run = json.loads(Path("a/run.json").read_text())
    assert (run["format_version"], run["settings"]["seed"]) == (1, 4)
    assert run["farelab_version"]
    assert document("compare a/scenario.toml --replications 99 --seed 4") == first
    assert load_results("a").to_dict() == first
    assert pd.read_csv("a/policies.csv")["mean"].tolist() == pytest.approx(
        [row["mean"] for row in first["policies"]]
    )
    before = contents("a")
    assert "holds results with another" in refusal("compare two-fares --out a")
    assert contents("a") == before


def test_solve_exports_the_bid_prices_and_limits():
    result = solve("two-fares", out="a")
    bids = pd.read_csv("a/bid_prices.csv").set_index(["time_to_go", "seats_left"])
    program = solve_dp(two_fares())
    assert bids.loc[(0.5, 12), "bid_price"] == pytest.approx(program.bid_price(0.5, 12), rel=1e-9)
    assert bids.loc[1.0, "bid_price"].sum() == pytest.approx(result.dp)
    assert (bids.loc[(0.5, 12), "offer"], bids.loc[(0.1, 12), "offer"]) == ("Y", "Y|Q")
    limits = pd.read_csv("a/booking_limits.csv").set_index(["policy", "fares"])["booking_limit"]
    assert (limits["theft", "Y|Q"], limits["standard", "Y|Q"]) == (19, 9)
    assert load_results("a").text() == result.text()


def test_somebody_elses_file_is_never_overwritten_and_bad_input_writes_nothing():
    Path("scenario.toml").write_text("mine")
    assert "scenario.toml: is not from this run" in refusal("compare two-fares --out .")
    assert "is a file, where a folder is needed" in refusal(
        "compare two-fares --out scenario.toml/a"
    )
    refusal("compare two-fares --capacity -1 --out new")
    assert contents(".") == {Path("scenario.toml"): b"mine"}


def test_force_replaces_the_earlier_runs_files_and_no_others():
    Folder("a", "compare", {"seed": 1}).write({"old.csv": "1"})
    Path("a/notes.txt").write_text("mine")
    Folder("a", "compare", {"seed": 2}, force=True).write({"new.csv": "2"})
    assert {path.name for path in contents("a")} == {"run.json", "new.csv", "notes.txt"}


def test_the_same_run_does_not_undo_an_edit_of_its_saved_scenario():
    settings = {"files": {"scenario.toml": "capacity = 1"}}
    Folder("a", "compare", settings).write(settings["files"])
    Path("a/scenario.toml").write_text("capacity = 2")
    with pytest.raises(InputError, match=r"scenario\.toml: has been edited"):
        Folder("a", "compare", settings)


def test_a_full_disk_leaves_the_old_file_whole(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("a.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"a\.txt: cannot be written: no space left"):
        write_whole(Path("a.txt"), "new")
    assert contents(".") == {Path("a.txt"): b"old"}


def test_names_stay_text_in_a_spreadsheet():
    result = compare("two-fares", {"=A1": "dp", "-1+1": "fcfs", "é": "theft"}, replications=9)
    rows = list(csv.reader(to_csv(result.policies).decode("utf-8-sig").splitlines()))
    assert [row[0] for row in rows] == ["name", "'=A1", "'-1+1", "é"]
    assert to_csv(pd.DataFrame({"@x": [-1.5]})) == b"'@x\r\n-1.5\r\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 99}', "format_version: is 99, and this farelab reads up to 1"),
        ('{"format_version": 1, "kind": "compare"}', "is damaged"),
        ('{"format_v', "is not valid JSON"),
        ("[]", "was not saved by farelab"),
    ],
)
def test_results_that_cannot_be_opened_say_why(text, message):
    Path("results.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_results(".")
