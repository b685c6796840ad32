"""A validation for the terminal: each table as published, with our values beside its own."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from experiments.results.text import WIDTH, count, number, paragraph, sections
from experiments.validation.figures import ANSWERS, Printed

if TYPE_CHECKING:
    from experiments.validation.validation import Validation

MARKS = {"ok": "", "misprint": "*", "failed": "!"}
SECOND_HAND = (
    "Figures marked second-hand were read in public tests and course notes that cite the source. "
    "The books and papers themselves were not opened."
)


def validation_text(result: "Validation") -> str:
    """The tables, the notes, and last the verdict, where a terminal leaves it in view."""
    checks = result.checks
    legend = (
        "Published figures, recomputed. A known misprint is marked *, and a failure !. Simulated "
        f"values are means of {count(result.replications, 'departure')}, seed {result.seed}."
    )
    tables = [_table(table) for _, table in checks.groupby(["source", "title"], sort=False)]
    notes = [*result.notes, *[SECOND_HAND] * bool(checks["second_hand"].any())]
    return sections(sections(paragraph(legend), *tables, notes=notes), _verdict(result))


def _table(checks: pd.DataFrame) -> str:
    first = checks.iloc[0]
    heading = paragraph(
        f"{first['source']}{' (second-hand)' * bool(first['second_hand'])}: {first['title']}"
    )
    rows = list(dict.fromkeys(checks["row"]))
    labels = _padded(["", first["by"], "", *rows], str.rjust if rows[0].isdigit() else str.ljust)
    blocks = [labels]
    for name, column in checks.groupby("column", sort=False):
        group = _column(name, column, rows)
        if len(blocks[-1][0]) + len(group[0]) > WIDTH:
            blocks.append(labels)
        blocks[-1] = [left + right for left, right in zip(blocks[-1], group, strict=True)]
    grids = [
        "\n".join(line.rstrip() for line in block if line[len(labels[0]) :].strip())
        for block in blocks
    ]
    remarks = [_remark(check) for check in checks.itertuples() if check.status != "ok"]
    if checks["stderr"].notna().any():
        least, most = checks["stderr"].min(), checks["stderr"].max()
        remarks.append(f"Standard errors of the simulated values: {least:.1f} to {most:.1f}.")
    return sections(heading, *grids, "\n".join(remarks))


def _column(name: str, checks: pd.DataFrame, rows: list[str]) -> list[str]:
    """The lines of one published column: two of headings, a rule, and one for each row."""
    parts = ["published", "computed", *["simulated"] * bool(checks["simulated"].notna().any())]
    cells = {
        c.row: [f"{MARKS[c.status]}{c.printed}", _computed(c), number(c.simulated)]
        for c in checks.itertuples()
    }
    columns = [
        _padded([part, *(cells[row][i] if row in cells else "" for row in rows)], str.rjust)
        for i, part in enumerate(parts)
    ]
    head, *lines = map(" ".join, zip(*columns, strict=True))
    return [f"   {line}" for line in [name.center(len(head)), head, "-" * len(head), *lines]]


def _padded(lines: list[str], justify: Any) -> list[str]:
    width = max(map(len, lines))
    return [justify(line, width) for line in lines]


def _computed(check: Any) -> str:
    """The computed value in the printed one's form, with one more digit unless it is whole."""
    printed = Printed(check.printed)
    if printed in ANSWERS and pd.notna(check.computed):
        return "yes" if check.computed else "no"
    whole = not printed.decimals and not printed.unit and round(check.computed, 6) % 1 == 0
    return number(check.computed, printed.decimals + (not whole), printed.unit)


def _remark(check: Any, source: str = "") -> str:
    place = ", ".join(filter(None, [source, check.column, f"{check.by} {check.row}".strip()]))
    values = f"published {check.printed}, computed {_computed(check)}"
    return paragraph(f"{place}: {values}. {check.reason}", f"{MARKS[check.status]} ")


def _verdict(result: "Validation") -> str:
    checks, counts = result.checks, result.counts
    failures = [_remark(c, c.source) for c in checks.itertuples() if c.status == "failed"]
    verdict = (
        f"{'Passed' if result.passed else 'FAILED'}: {count(len(checks), 'figure')}, "
        f"{counts['ok']} ok, {count(counts['misprint'], 'known misprint')}, "
        f"{counts['failed']} failed; {checks['simulated'].count()} also simulated."
    )
    return "\n".join([*failures, paragraph(verdict)])
