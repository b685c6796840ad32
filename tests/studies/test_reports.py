import json

import pytest

import experiments
from policies import KINDS
from tests.report.layout import report_faults

ODD = {"<b>$5 fare$": "emsr-b", "=A1": "fluid"}
TWELVE = [kind for kind in KINDS if kind not in ("fixed", "static-optimal")][:12]
SMALL = {
    "orders": {"scenario": "two-fares", "orders": [-1, 1], "replications": 100},
    "capacity": {"scenario": "three-fares", "capacities": [4, 8, 16]},
    "forecast": {"scenario": "two-fares", "demand": 0.8, "buy_up": 0, "timing": 1.4},
    "gaps": {"markets": 8, "capacity": 6, "rounds": 0},
}


def small(name, policies):
    return getattr(experiments, f"study_{name}")(policies=policies, **SMALL[name])


@pytest.mark.parametrize("name", SMALL)
def test_no_text_overlaps_or_is_cut_off_with_twelve_policies(name):
    assert report_faults(small(name, TWELVE).report()) == []


@pytest.mark.parametrize("name", SMALL)
def test_a_saved_study_is_shown_again_as_it_was(name, tmp_path):
    study = small(name, ODD)
    (tmp_path / "results.json").write_text(study._data_files()["results.json"])
    loaded = experiments.load_results(tmp_path)
    assert loaded.text() == study.text()
    assert json.dumps(loaded.to_dict(), allow_nan=False) == json.dumps(study.to_dict())
    assert "<b>$5 fare$" in loaded.text()
    assert max(map(len, loaded.text().splitlines())) <= 80
