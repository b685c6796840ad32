"""`farelab history` and `farelab fit` from the command line."""

import gzip
import json
from math import exp

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import fit, load_results, load_scenario
from experiments.cli import app
from tests.fitting.truths import purchases


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    purchases(("A", "A|B b", 30), ("B b", "A|B b", 10)).to_csv("choices.csv", index=False)


def run(line):
    return CliRunner().invoke(app, line)


def test_a_history_is_fitted_into_a_scenario_that_compare_runs(tmp_path):
    make = "history three-fares --policy fcfs --departures 40"
    assert run(f"{make} --out b.csv").exit_code == 0
    assert run(make).stdout_bytes == (tmp_path / "b.csv").read_bytes()
    assert run(f"{make} --out b.csv").exit_code == 2
    done = run("fit b.csv --model mnl --market-share 0.735 --capacity 16 --out s.toml --json")
    assert json.loads(done.stdout)["parameters"]["arrivals"] == pytest.approx(25, rel=0.1)
    assert (tmp_path / "s.toml").read_text().startswith("# Fitted by farelab fit from b.csv")
    compared = run("compare s.toml --policy fcfs --replications 2 --engine simpy --json")
    assert json.loads(compared.stdout)["optimal"] == pytest.approx(10_582, rel=0.06)


def test_a_history_file_holds_what_its_name_says(tmp_path):
    make = "history three-fares --policy fcfs --departures 1"
    run(f"{make} --out b.csv.gz")
    assert gzip.decompress((tmp_path / "b.csv.gz").read_bytes()) == run(make).stdout_bytes
    (tmp_path / "s.toml").write_text("mine")
    assert run(f"{make} --out s.toml --force").exit_code == 2
    assert (tmp_path / "s.toml").read_text() == "mine"


def test_all_that_a_scenario_lacks_is_asked_for_at_once_and_nothing_is_written(tmp_path):
    done = run("fit choices.csv --model markov --price a=5 --out s.toml")
    assert done.exit_code == 2
    wanted = "--market-share SHARE --leave SHARE --arrivals N --capacity N --price 'B b=AMOUNT'"
    assert done.stderr.strip().endswith(f"add {wanted}")
    assert not (tmp_path / "s.toml").exists()


def test_a_scenario_holds_what_was_stated_and_replaces_a_file_only_by_force(tmp_path):
    line = "fit choices.csv --market-share 0.8 --arrivals 50 --capacity 9 --price A=5"
    line += " --price 'B b=7' --out"
    (tmp_path / "s.toml").write_text("mine")
    assert run(f"{line} s.toml").exit_code == 2
    assert (tmp_path / "s.toml").read_text() == "mine"
    assert run(f"{line} choices.csv --force").exit_code == 2
    assert run(f"{line} s.toml --force").exit_code == 0
    market = load_scenario("s.toml").market
    assert (market.fares, market.capacity, market.arrivals) == ({"A": 5, "B b": 7}, 9, 50)
    chances = market.choice().probabilities(frozenset(market.fares))
    assert chances == pytest.approx({"A": 0.6, "B b": 0.2}, rel=1e-5)


@pytest.mark.parametrize(
    "options",
    ["--model logit", "--market-share 70", "--market-share nan", "--leave 0.2", "--price A"],
)
def test_a_bad_option_is_named(options):
    done = run(f"fit choices.csv {options}")
    assert done.exit_code == 2
    assert done.stderr.startswith(f"Error: {options.split()[0]}: ")


def test_a_new_price_moves_the_attraction_by_the_price_coefficient():
    rows = [
        (number, fare, price, (number % 7 < 5 - 3 * (number % 2)) == (fare == "A"))
        for number in range(70)
        for fare, price in (("A", 100 + 20 * (number % 2)), ("B", 90))
    ]
    found = fit(pd.DataFrame(rows, columns=["id", "fare", "price", "chosen"]), market_share=0.5)
    pull = found.market(5, arrivals=9, prices={"A": 130}).segments[0].choice.attraction
    at_mean, slope = found.parameters["attraction"], found.parameters["price_sensitivity"]
    assert slope < 0
    assert pull == pytest.approx({"A": at_mean["A"] * exp(20 * slope), "B": at_mean["B"]})


def test_a_saved_fit_reads_the_same():
    (found := fit("choices.csv", "gam")).save("folder")
    assert load_results("folder").text() == found.text()
