"""Find the row that names the columns, below any title."""

import re
from collections import Counter
from collections.abc import Sequence

from experiments.records.words import fold
from sim.errors import InputError

SEARCHED_ROWS = 100
# A number, a date, a time or a list.
_VALUE = re.compile(r"^\W*\d[\d\W]*$|\d[-/.:]\d|\d \w+\.? \d|[|;]")


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """The index of the row that looks most like names, and how much it does.

    A name is a word that does not come again in its column, as the values of records do.
    """
    folded = [tuple(map(fold, row)) for row in rows]
    filled = [index for index, row in enumerate(folded) if any(row)]
    if not filled:
        raise InputError("is empty")
    seen = Counter(cell for row in set(folded) for cell in enumerate(row))
    best, best_rank = filled[0], (0, True)
    for index in filled:
        row = folded[index]
        values = [text for text in row if _VALUE.search(text)]
        names = {text for place, text in enumerate(row) if seen[place, text] == 1}
        names = {text for text in names.difference(values) if text and not text.endswith(":")}
        # Between equals, an empty row tells the details of an export from the table below them.
        rank = (len(names) - len(values), index > filled[0] and not any(folded[index - 1]))
        if index == filled[0]:
            best_rank = rank if rank[0] > 0 else best_rank
        elif rank > best_rank and not _alike(row, folded[best]):
            best, best_rank = index, rank
    return best, best_rank[0]


def _alike(row: Sequence[str], header: Sequence[str]) -> bool:
    """Whether this is the header of a second export, joined on below the first."""
    shared = set(row).intersection(header) - {""}
    return len(shared) >= max(2, sum(map(bool, row)) / 2 + 0.5)
