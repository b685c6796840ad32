"""A real Dask cluster on loopback, whose workers cannot see the user's files."""

import os
import socket
from pathlib import Path

import pytest
from distributed import LocalCluster

from experiments.running import cluster as remote
from experiments.running import simulation
from experiments.running.simulation import BATCH
from tests.commands import document, refusal

FRAGILE = """
import os, signal
from levels import KEEP

class Fragile:
    def __init__(self, home, fuse):
        self.home, self.fuse = home, fuse

    def offer(self, state):
        if state.seats_left == 1 and os.getpid() != self.home and os.path.exists(self.fuse):
            try:
                os.remove(self.fuse)
            except FileNotFoundError:  # The other worker came first.
                pass
            else:
                os.kill(os.getpid(), signal.SIGKILL)
        return state.fares if state.seats_left > KEEP else ["Y"]
"""


@pytest.fixture(scope="module")
def address():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster:
        yield cluster.scheduler_address


def test_a_cluster_that_loses_a_worker_gives_the_local_results(address, monkeypatch):
    monkeypatch.setattr(simulation, "BATCH", 2000)
    Path("policies.py").write_text(FRAGILE)
    Path("levels.py").write_text("KEEP = 9")
    (fuse := Path("fuse").resolve()).touch()
    own = f"--policy policies.py:Fragile,home={os.getpid()},fuse={fuse},name=own"
    line = f"compare two-fares {own} --policy dp --replications 400"
    assert document(f"{line} --scheduler {address}") == document(f"{line} --workers 1")
    assert not fuse.exists()
    monkeypatch.setattr(simulation, "BATCH", BATCH)  # The workers run whole cells, with their own.
    fuse.touch()
    line = f"study capacity two-fares {own} --policy dp --replications 50"
    assert document(f"{line} --scheduler {address}") == document(f"{line} --workers 1")
    assert not fuse.exists()


def test_a_fault_on_a_worker_is_named_as_it_is_at_home(address):
    Path("faulty.py").write_text("class A:\n    def offer(self, state):\n        return ['Z']")
    line = "compare two-fares --policy faulty.py:A"
    assert refusal(f"{line} --scheduler {address}").splitlines()[-1] in refusal(line)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        option = f"--scheduler tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "scheduler: cannot reach" in refusal(f"compare two-fares {option}")
        assert "workers: cannot be combined" in refusal(f"compare two-fares {option} --workers 2")
