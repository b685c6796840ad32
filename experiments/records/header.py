"""Find the row that names the columns, below any title."""

import re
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
    distinct = [(set(row) - {""}, set(enumerate(row))) for row in set(folded)]
    best, best_rank = filled[0], (0, True)
    for index in filled:
        row = folded[index]
        words = set(row) - {""}
        seen = set().union(*(cells for other, cells in distinct if not _alike(words, other)))
        values = [text for text in row if _VALUE.search(text)]
        names = {text for place, text in enumerate(row) if (place, text) not in seen}
        names = {text for text in names.difference(values) if text and not text.endswith(":")}
        # Between equals, an empty row tells the details of an export from the table below them.
        rank = (len(names) - len(values), index > filled[0] and not any(folded[index - 1]))
        if index == filled[0]:
            best_rank = rank if rank[0] > 0 else best_rank
        elif rank > best_rank and not _alike(words, set(folded[best]) - {""}):
            best, best_rank = index, rank
    return best, best_rank[0]


def _alike(words: set[str], others: set[str]) -> bool:
    """Whether two rows could be the headers of two exports that were joined."""
    return words == others or len(words & others) > max(1, len(words) / 2)
