from pathlib import Path

from experiments import compare
from experiments.running import simulation
from tests.commands import document

OWN = """
from helper import THRESHOLD

class Late:
    def __init__(self):
        self.asked = 0

    def offer(self, state):
        self.asked += 1
        return state.fares if self.asked < THRESHOLD else ["Y"]
"""


def test_either_engine_gives_the_same_document():
    simpy = document("compare mixed-models --replications 300 --engine simpy")
    compiled = document("compare mixed-models --replications 300 --engine compiled")
    assert set(simpy.pop("engines").values()) == {"simpy"}
    assert set(compiled.pop("engines").values()) == {"compiled"}
    assert simpy == compiled


def test_any_number_of_threads_gives_the_same_document():
    one, three = (document(f"compare airline --replications 5000 --workers {n}") for n in (1, 3))
    assert one == three


def test_processes_run_a_users_stateful_policy_as_one_process_does(monkeypatch):
    Path("late.py").write_text(OWN)
    Path("helper.py").write_text("THRESHOLD = 30")
    monkeypatch.setattr(simulation, "WORTH_PROCESSES", 0)
    monkeypatch.setattr(simulation, "BATCH", 2000)
    line = "compare two-fares --policy late.py:Late --policy dp --replications 300 --workers"
    assert document(f"{line} 2") == document(f"{line} 1")


def test_adding_a_policy_changes_no_other():
    alone = compare("mixed-models", "emsr-b", seed=9).policies.iloc[0]
    among = compare("mixed-models", ["fcfs", "dp", "emsr-b"], seed=9).policies.iloc[2]
    assert alone.drop("behind_best_pct").to_dict() == among.drop("behind_best_pct").to_dict()


def test_another_seed_gives_other_customers():
    means = {compare("two-fares", "dp", seed=seed).policies["mean"][0] for seed in (0, 1, 2**70)}
    assert len(means) == 3
