from pathlib import Path

import pytest

from experiments.scenario.scenario import examples
from tests.commands import refusal

STARTER = examples()["starter"].read_text()
MISTAKES = [
    ("capacity = 50", "capacty = 50", "unknown key 'capacty'; did you mean 'capacity'?"),
    ("capacity = 50", "", "the key 'capacity' is missing"),
    ("capacity = 50", "capacity = -1", "capacity: must not be negative"),
    ("capacity = 50", "capacity = 2.5", "capacity: must be a whole number"),
    ("capacity = 50", 'capacity = "50"', "capacity: must be a number, not '50'"),
    ("capacity = 50", "capacity = 1e12", "capacity: 1,000,000,000,000 is above the limit"),
    ("Flex = 400", "Flex = nan", "fares.Flex: must be a finite number, not NaN"),
    ("Flex = 400", "Flex = 400,5", "line 8, column 11: is not valid TOML"),
    ("arrivals = 90", "arrivals = -90", "segments[1].arrivals: must not be negative"),
    ("arrivals = 90", "arrivals = 9e9", "segments[1].arrivals: 9,000,000,000 is above the limit"),
    (
        "arrivals = 35",
        "arivals = 35",
        "segments[2]: unknown key 'arivals'; did you mean 'arrivals'",
    ),
    ("[0, 0.75, 1]", "[0, 1.5, 1]", "segments[1].curve.arrived[3]: falls from 1.5 to 1"),
    ("[30, 14, 0]", "[0, 14, 30]", "segments[1].curve.time_to_go[2]: must count down"),
    ("horizon = 30", "", "segments[1].curve.time_to_go: starts at 30, before sales open"),
    ('"mnl"\nno', '"mml"\nno', "choice.model: unknown model 'mml'; did you mean 'mnl'?"),
    ("Saver = 1.6", "Savr = 1.6", "attraction: unknown fare 'Savr'; did you mean 'Saver'?"),
    ("theta = 0.2", "theta = 2", "segments[2].choice.theta: must be at most 1"),
    ("theta = 0.2", "thetta = 0.2", "unknown key 'thetta'; did you mean 'theta'?"),
    ("theta = 0.2", "theta = 0.2\nprice_sensitivity = -1", "cannot be combined with attraction"),
    ("[12, 30]", "[12]", "policies[4].protect: has 1 level"),
    ("[12, 30]", "[30, 12]", "policies[4].protect[2]: falls from 30 to 12"),
    ('kind = "emsr-b"', 'kind = "emsrb"', "policies[3].kind: unknown policy kind 'emsrb'; did"),
    ('kind = "dp"', 'kind = "dp"\nnesting = "theft"', "policies[1]: unknown key 'nesting'"),
    ('kind = "dp"', 'kind = "nowhere.py:A"', "policies[1]: nowhere.py: cannot be read"),
    ('= "standard"', '= "standart"', "did you mean 'standard'?"),
    ('"My market"', "\u201cMy market\u201d", "use straight quotes"),
]


@pytest.mark.parametrize(("right", "wrong", "message"), MISTAKES)
def test_a_mistake_is_named_by_file_key_and_cause(right, wrong, message):
    assert right in STARTER
    Path("mine.toml").write_text(STARTER.replace(right, wrong, 1), encoding="utf-8")
    said = refusal("compare mine.toml")
    assert said.startswith("Error: mine.toml: ")
    assert message in said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare two-fare", "did you mean 'two-fares'?"),
        ("compare missing.toml", "missing.toml: no such file"),
        ("compare .", "cannot be read: is a directory"),
        ("compare two-fares --policy emsrb", "did you mean 'emsr-b'?"),
        ("compare two-fares --policy fixed", "the key 'protect' is missing"),
        ("compare two-fares --replications 1", "replications: must be at least 2"),
        ("compare two-fares --replications 99999999999", "replications: 99,999,999,999 is above"),
        ("compare two-fares --replications 9 --precision 1", "not both"),
        ("compare two-fares --precision 1e-9", "precision: would take"),
        ("compare two-fares --precision fine", "precision: must be an amount"),
        ("compare two-fares --seed -1", "seed: must not be negative"),
        ("compare two-fares --workers 0", "workers: must be at least 1"),
        ("compare two-fares --order low-to-hi", "did you mean 'low-to-high'?"),
        ("compare two-fares --order 2", "order: must be at most 1"),
        ("compare two-fares --engine numba", "unknown engine 'numba'"),
        ("solve two-fares --periods 10", "periods: 10 are too few"),
        ("trace two-fares --departure -1", "departure: must not be negative"),
    ],
)
def test_a_bad_argument_is_named(line, message):
    assert message in refusal(line)


def test_a_file_that_is_too_large_or_not_text_is_refused():
    Path("big.toml").write_bytes(b"#" * 20_000_001)
    assert "big.toml: is larger than the limit of 20 MB" in refusal("solve big.toml")
    Path("picture.toml").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0")
    assert "picture.toml: is not a text file" in refusal("solve picture.toml")
