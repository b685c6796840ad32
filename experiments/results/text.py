"""Plain text for a terminal of 80 columns. Users' names are shown as they are, never as markup."""

import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDTH = 80
NARROWEST_NAME, WIDEST_NAME = 17, 26


def printable(text: object) -> str:
    """Text without the characters that would steer a terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in str(text))


def number(value: Any, digits: int = 1, unit: str = "") -> str:
    """A number with separators, or a dash for a missing one."""
    return "-" if pd.isna(value) else f"{value:z,.{digits}f}{unit}"


def numbers(values: Iterable[Any], digits: int = 1, unit: str = "") -> list[str]:
    """`number` for a column."""
    return [number(value, digits, unit) for value in values]


def money_digits(*amounts: Any) -> int:
    """The decimals that show some sums of money to at least five figures."""
    largest = max((abs(amount) for amount in amounts if pd.notna(amount)), default=0)
    return 1 if largest >= 1000 or not largest else 2 if largest >= 100 else 3


def count(amount: float, noun: str, plural: str = "") -> str:
    """`1 fare`, `2 fares`."""
    return f"{round(amount, 1):,.15g} {noun if amount == 1 else plural or noun + 's'}"


def market_size(capacity: int, fares: int, arrivals: float, who: str = "customer") -> str:
    """`28 seats, 2 fares, 40 customers`."""
    return ", ".join([count(capacity, "seat"), count(fares, "fare"), count(arrivals, who)])


def table(
    columns: Mapping[str, Sequence[Any]] | Sequence[tuple[str, Sequence[Any]]], left: int = 1
) -> str:
    """A table whose first `left` columns are text. One too wide is continued below."""
    listed = columns.items() if isinstance(columns, Mapping) else columns
    cells = [[printable(cell) for cell in [head, *column]] for head, column in listed]
    widths = _fitted([max(map(cell_len, column)) for column in cells], left)
    parts = [[0]]
    for i in range(1, len(cells)):
        if sum(widths[k] + 2 for k in parts[-1]) + widths[i] > WIDTH:
            parts.append([0])
        parts[-1].append(i)
    return "\n\n".join(_render([(cells[i], widths[i], i < left) for i in part]) for part in parts)


def _fitted(widths: list[int], left: int) -> list[int]:
    """Narrow the text columns until the table fits, if that leaves them readable."""
    for most in range(WIDTH, NARROWEST_NAME - 1, -1):
        tried = [min(width, most if i < left else WIDEST_NAME) for i, width in enumerate(widths)]
        if sum(tried) + 2 * len(tried) - 2 <= WIDTH:
            return tried
    return [min(width, WIDEST_NAME) for width in widths]


def _render(columns: Sequence[tuple[list[str], int, bool]]) -> str:
    grid = Table.grid(padding=(0, 2))
    for _, width, is_text in columns:
        grid.add_column(justify="left" if is_text else "right", max_width=width, overflow="fold")
    for row in zip(*([c[0], "-" * width, *c[1:]] for c, width, _ in columns), strict=True):
        grid.add_row(*map(Text, row))
    Console(file=(out := io.StringIO()), width=WIDTH, color_system=None, force_jupyter=False).print(
        grid
    )
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())


def paragraph(text: str, lead: str = "") -> str:
    """Text wrapped to the width, after `lead`."""
    indents = {"initial_indent": lead, "subsequent_indent": " " * len(lead)}
    return textwrap.fill(printable(text), WIDTH, break_on_hyphens=False, **indents)  # type: ignore[arg-type]


def sections(*parts: str, notes: Iterable[str] = ()) -> str:
    """The parts that are not empty, and then the notes."""
    listed = "\n".join(paragraph(note, "- ") for note in notes)
    return "\n\n".join(part for part in (*parts, listed and f"Notes\n{listed}") if part)
