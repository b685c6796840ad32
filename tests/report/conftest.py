"""One small comparison with awkward names. Drawing is slow, so the tests share it."""

import pytest

from experiments import compare
from sim import MNL, Market, Segment

NAMES = ["<b>", "$5 fare$", "=A1", "_hidden", "経済クラス", "W" * 90]
TITLE = '<img src="x.png"> & Co'


class CloseLate:
    def offer(self, state):
        return state.fares if state.time_to_go > 0.3 else list(state.fares)[:1]


@pytest.fixture(scope="package")
def awkward():
    fares = {name: 900 - 120 * place for place, name in enumerate(NAMES)}
    model = MNL({name: 0.3 + 0.2 * place for place, name in enumerate(NAMES)})
    policies = dict(zip(NAMES, ["dp", "emsr-b", CloseLate, "fcfs", "emsr-a", "fcfs"], strict=True))
    return compare(Market(fares, 8, [Segment(20, model)], name=TITLE), policies, replications=40)


@pytest.fixture(scope="package")
def saved(awkward, tmp_path_factory):
    awkward.save(folder := tmp_path_factory.mktemp("saved"))
    return folder
