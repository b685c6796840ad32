import math
from pathlib import Path

import pytest
from scipy import stats

from experiments import Scenario, compare, load_scenario, solve, trace
from experiments.scenario.scenario import examples
from policies import ChoiceLittlewood
from tests.commands import document, farelab, refusal

STARTER = examples()["starter"].read_text().replace("My market", "Zürich → Genève")
FARES = "capacity = 5\n[fares]\nQ = 500\nY = 1000\n[[segments]]\narrivals = 9\n"
MODELS = {
    'model = "independent", attraction = { Y = 1, Q = 2 }': 1 / 4,
    'model = "gam", attraction = { Y = 1, Q = 2 }, shadow = { Q = 0.5 }': 1 / 2.5,
    'model = "mnl", price_sensitivity = -0.002, quality = { Y = 3, Q = 1 }, scale = 0.5, '
    "outside = { price = 1000, quality = 2 }": 1 / (1 + math.exp(-0.5)),
    'model = "gam", price_sensitivity = -0.002, theta = 1': 1 / (1 + math.e + math.e**2),
    'model = "markov", first_choice = { Q = 0.8 }, transitions = { Q = { Y = 0.5 } }': 0.4,
    'model = "markov", approximates = { model = "mnl", attraction = { Y = 1, Q = 2 } }': 0.5,
    'model = "ranked", lists = [{ prefers = ["Q", "Y"], weight = 1 }, '
    "{ prefers = [], weight = 3 }]": 0.25,
    'model = "lowest-fare", frat5 = 1.5': 0.25,
    'model = "table", offers = [{ Y = 0.3 }, { Q = 0.5 }, { Y = 0.1, Q = 0.6 }]': 0.3,
    'model = "nested-logit", nests = [{ attraction = { Y = 3, Q = 1 }, dissimilarity = 0.5, '
    "rivals = [4] }]": 5 / 6 * 9 / 25,
    'model = "mixture", components = [{ weight = 1, model = "lowest-fare", frat5 = 2 }, '
    '{ weight = 3, model = "mnl", attraction = { Y = 9 } }]': 0.5 / 4 + 0.9 * 3 / 4,
}


@pytest.mark.parametrize(("keys", "buys_y_alone"), MODELS.items())
def test_each_model_is_read_and_written_back_unchanged(keys, buys_y_alone):
    Path("a.toml").write_text(f"{FARES}choice = {{ {keys} }}")
    scenario = load_scenario("a.toml")
    assert scenario.market.names == ("Y", "Q")
    assert scenario.market.choice().probabilities(frozenset("Y"))["Y"] == pytest.approx(
        buys_y_alone
    )
    scenario.save("b.toml")
    assert load_scenario("b.toml").market.segments == scenario.market.segments


@pytest.mark.parametrize("example", examples())
def test_each_example_is_written_back_unchanged(example):
    scenario = load_scenario(example)
    scenario.save("copy.toml")
    copy = load_scenario("copy.toml")
    assert copy.market.__getstate__() == scenario.market.__getstate__()
    assert copy.policies == scenario.policies


def test_a_scipy_distribution_is_saved_as_its_chances():
    scenario = Scenario(
        load_scenario("two-fares").market, [ChoiceLittlewood(demand=stats.poisson(40))]
    )
    scenario.save("a.toml")
    assert solve("a.toml").policies["protect"][0] == [9]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_file_saved_by_notepad_reads_as_a_clean_one(encoding):
    Path("clean.toml").write_bytes(STARTER.encode())
    Path("notepad.toml").write_bytes(STARTER.replace("\n", "\r\n").encode(encoding))
    assert load_scenario("notepad.toml").files() == load_scenario("clean.toml").files()


def test_a_file_in_the_windows_code_page_is_read_with_a_warning():
    Path("ansi.toml").write_bytes(STARTER.replace("→", "-").encode("cp1252"))
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert load_scenario("ansi.toml").market.name == "Zürich - Genève"


def test_policies_of_one_kind_get_distinct_names():
    rows = document("solve two-fares --policy emsr-b --policy emsr-b --policy theft")["policies"]
    assert [row["name"] for row in rows] == ["emsr-b", "emsr-b (2)", "theft"]


def test_init_writes_a_scenario_that_runs_and_overwrites_nothing():
    assert farelab("init").exit_code == 0
    assert document("compare scenario.toml --replications 100")["name"] == "My market"
    Path("scenario.toml").write_text("mine")
    assert "scenario.toml: already exists" in refusal("init")
    assert Path("scenario.toml").read_text() == "mine"
    assert farelab("init --example airline --force").exit_code == 0
    assert load_scenario("scenario.toml").market.capacity == 180


def test_a_kind_that_is_also_a_listed_name_is_never_mistaken_in_silence():
    listed = compare("starter", replications=2).policies.set_index("name").loc["emsr-b", "mean"]
    traced = [trace("starter", "emsr-b", departure=k)["revenue"].sum() for k in (0, 1)]
    assert sum(traced) / 2 == listed
    with pytest.warns(UserWarning, match="the kind with its default keys"):
        assert solve("starter", "emsr-b").booking_limits["nesting"][0] == "theft"
