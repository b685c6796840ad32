import json
import subprocess
import sys
from pathlib import Path

import pytest

from experiments import compare
from sim import InputError
from tests.commands import document, refusal

KEEP = """
class Keep:
    def __init__(self, seats=9):
        self.seats = seats

    def offer(self, state):
        return ["Y", "Q"] if state.seats_left > self.seats else ["Y"]
"""
PLANNER = """
from policies import EMSRb, Policy

class Planner(Policy):
    def plan(self, market):
        print("planning")
        return EMSRb().plan(market.scaled(0.75))
"""
MODEL = """
class Even:
    def __init__(self, fares, walk_away):
        assert fares == {"Y": 1000, "Q": 600}
        self.walk_away = walk_away

    def probabilities(self, offer):
        return {fare: 1 / (self.walk_away + len(offer)) for fare in offer}
"""


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "reference", ["policies.py:Keep", "policies:Keep", "policies.py:Keep,seats=9"]
)
def test_a_users_policy_sells_as_the_same_built_in_one(reference):
    Path("policies.py").write_text(KEEP)
    result = document(f"compare two-fares --policy {reference} --policy theft --replications 300")
    own, built_in = result["policies"]
    assert (own["mean"], own["exact"]) == (built_in["mean"], None)
    assert "No exact value: it is Python code" in result["notes"][0]


def test_a_users_planner_may_print_and_gets_an_exact_value():
    Path("policies.py").write_text(PLANNER)
    row = document("compare two-fares --policy policies.py:Planner")["policies"][0]
    assert (row["name"], row["protect"]) == ("Planner", [9])
    assert row["exact"] == pytest.approx(20_414.2, abs=0.05)


@pytest.mark.parametrize(
    ("own", "imports"),
    [
        (KEEP, "from policies import Keep\nimport experiments"),
        (KEEP, "import experiments\nfrom policies import DP, Keep"),
        (f"import experiments\n{PLANNER}{KEEP}", "from policies import Keep\nimport experiments"),
    ],
    ids=["theirs first", "ours first", "theirs imports ours"],
)
def test_the_library_works_beside_a_file_called_policies(own, imports):
    Path("policies.py").write_text(own)
    call = "experiments.compare('two-fares', [Keep(), 'theft'], replications=50)"
    Path("run.py").write_text(f"{imports}\nprint({call}.policies['mean'].tolist())")
    own_mean, built_in_mean = json.loads(python("run.py"))
    assert own_mean == built_in_mean


def test_a_users_choice_model_is_found_beside_its_scenario():
    Path("sub").mkdir()
    Path("sub/model.py").write_text(MODEL)
    Path("sub/a.toml").write_text(
        "capacity = 28\nfares = { Y = 1000, Q = 600 }\n[[segments]]\narrivals = 40\n"
        'choice = { model = "model.py:Even", walk_away = 1 }'
    )
    own = compare("sub/a.toml", "dp").policies.iloc[0]
    assert own.exact == pytest.approx(20_666.9, abs=0.1)
    assert own["mean"] == compare("two-fares", "dp").policies["mean"][0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("def offer(self, state): return 1 / 0", "'A' at time_to_go=1, seats_left=28: raised Zero"),
        ("def offer(self, state): return ['y']", "offered an unknown fare 'y'; did you mean 'Y'?"),
        ("def offer(self, state): pass", "offer() returned None"),
        ("def plan(self, market): raise KeyError(3)", "policy 'A': plan() raised KeyError: 3"),
        ("def __init__(self): raise OSError('no')", "A() raised OSError: no"),
        ("pass", "needs an offer(state) or a plan(market) method"),
        ("def offer(self, state) return", "cannot load mine.py: mine.py, line 2"),
    ],
)
def test_a_fault_in_a_users_policy_is_named(body, message):
    Path("mine.py").write_text(f"class A:\n    {body}\n")
    assert message in refusal("compare two-fares --policy mine.py:A")


def test_a_missing_class_and_the_wrong_engine_are_named():
    Path("mine.py").write_text(KEEP)
    assert "did you mean 'Keep'?" in refusal("compare two-fares --policy mine.py:keep")
    assert "no such module or file" in refusal("compare two-fares --policy absent:Keep")
    said = refusal("compare two-fares --policy mine.py:Keep --engine compiled")
    assert "policy 'Keep': the compiled engine cannot run it" in said


def test_help_imports_no_numerical_library():
    probe = "import sys, experiments.cli; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert python("-c", probe) == "set()\n"


def test_each_folders_helper_file_is_its_own():
    for folder, seats in ("a", 9), ("b", 28):
        Path(folder).mkdir()
        Path(folder, "seats.py").write_text(f"SEATS = {seats}")
        Path(folder, "mine.py").write_text(
            "from seats import SEATS\n" + KEEP.replace("=9", "=SEATS")
        )
    chosen = ["a/mine.py:Keep", "b/mine.py:Keep", "fixed,protect=[9]", "fixed,protect=[28]"]
    result = compare("two-fares", chosen, replications=50)
    means = result.policies["mean"].tolist()
    assert means[:2] == means[2:]
    assert {"seats.py", "code2/seats.py"} < set(result.settings["files"])


def test_a_policy_that_exits_is_no_success():
    Path("mine.py").write_text("class A:\n    def offer(self, state):\n        raise SystemExit(0)")
    assert "your code ended the run" in refusal("compare two-fares --policy mine.py:A --json")


def test_results_of_one_python_object_are_not_replaced_by_anothers():
    exec(KEEP, names := {})
    result = compare("two-fares", names["Keep"](9), replications=5)
    result.folder("a", result.settings).write({"results.json": "{}"})
    with pytest.raises(InputError, match="may be of other objects"):
        compare("two-fares", names["Keep"](20), replications=5, out="a")
    Path("saved.toml").write_text(result.settings["files"]["scenario.toml"])
    assert "Keep was made in Python; put its arguments" in refusal("compare saved.toml")
