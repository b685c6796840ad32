"""What has been released stays: names, arguments, options, JSON keys and saved files.

To record additions, run `python -m tests.test_interface`. It never removes a line.
"""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from typer.main import get_command

import experiments
import policies
import sim
from experiments.cli import app
from experiments.results.folder import read_document
from experiments.results.tables import pack
from tests.commands import farelab

RECORD = Path(__file__).with_name("interface.txt")
SAVED = sorted(path.parent for path in Path(__file__).parent.glob("saved/*/*/results.json"))


def python_lines():
    for package in sim, policies, experiments:
        for name in package.__all__:
            yield (path := f"{package.__name__}.{name}")
            public = getattr(package, name)
            if isinstance(public, dict):
                yield from (f"{path}[{key}]" for key in public)
            elif is_dataclass(public) and hasattr(public, "to_dict"):
                yield from (f"{path}.{each.name}" for each in fields(public) if not each.metadata)
            elif inspect.isfunction(public) or is_dataclass(public) or "__init__" in vars(public):
                for place, each in enumerate(inspect.signature(public).parameters.values()):
                    position = "" if each.kind == each.KEYWORD_ONLY else f" at {place}"
                    yield f"{path}({each.name}{position})"


def command_lines(command, path):
    yield path
    for option in (flag for each in command.params for flag in each.opts if flag[0] == "-"):
        yield f"{path} {option}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_lines(inner, f"{path} {name}")


def column_lines():
    results = experiments.compare("two-fares", replications=2), experiments.solve("two-fares")
    for result in results:
        for name, table in result.tables.items():
            yield from (f"{result.kind} {name}[{column}]" for column in table)
    yield from (f"trace events[{column}]" for column in experiments.trace("two-fares"))


def present():
    return {*python_lines(), *command_lines(get_command(app), "farelab"), *column_lines()}


def test_everything_that_was_released_is_still_there():
    assert set(RECORD.read_text().splitlines()) - present() == set()


def test_everything_public_is_on_record():
    assert present() - set(RECORD.read_text().splitlines()) == set()


@pytest.mark.parametrize("folder", SAVED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_results_saved_by_a_release_open_whole(folder):
    stored = read_document(folder / "results.json")
    result = experiments.load_results(folder)
    assert {key: getattr(result, key) for key in stored["values"]} == stored["values"]
    tables = result.tables | result.details
    for name, columns in (stored["tables"] | stored["details"]).items():
        assert columns.items() <= pack(tables[name]).items()
    assert result.text()
    assert result.report().finding


@pytest.mark.parametrize(
    "file", sorted(Path(__file__).parent.glob("saved/*/*.toml")), ids=lambda path: path.name
)
def test_scenarios_written_for_a_release_still_run(file):
    assert farelab(f"trace '{file}'").exit_code == 0


if __name__ == "__main__":
    lines = present() | set(RECORD.read_text().splitlines() if RECORD.exists() else ())
    RECORD.write_text("\n".join(sorted(lines)) + "\n")
