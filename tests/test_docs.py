"""Run every example in the README and the docs, page by page, in an empty folder.

A `python` block runs, and what it prints must match a `text` block straight after it. In a
`console` block each `$ farelab` line runs, and the lines under it must appear in order; `...`
skips some. A block with a `title` is saved as that file.
"""

import re
from pathlib import Path

import pytest

from tests.commands import farelab

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```\n(\n```text\n.*?^```)?', re.M | re.S)
page_by_name = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def assert_shown(shown, printed):
    printed, position = " ".join(printed.split()), 0
    for part in (part for line in shown.splitlines() for part in line.split("...")):
        position = printed.find(wanted := " ".join(part.split()), position)
        assert position >= 0, f"{wanted!r} is not in:\n{printed}"
        position += len(wanted)


@page_by_name
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "example"}
    for language, title, body, output in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            capsys.readouterr()
            exec(compile(body, str(page), "exec"), names)
            assert_shown(output[len("\n```text\n") : -3], capsys.readouterr().out)
        elif language == "console":
            for example in re.split(r"^\$ ", body.replace("\\\n", ""), flags=re.M)[1:]:
                command, _, shown = example.partition("\n")
                assert command.startswith("farelab "), "only farelab runs in a console block"
                result = farelab(command.removeprefix("farelab "))
                assert result.exit_code == (2 if "Error:" in shown else 0), result.output
                assert_shown(shown, result.output)


@page_by_name
def test_links_lead_to_files_and_headings_that_exist(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text("utf-8")
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", h).lower().replace(" ", "-") for h in headings
            ]
