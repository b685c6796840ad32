"""Cut the selling period into spans, each with an arrival rate of its own."""

from itertools import pairwise

import numpy as np

from sim.arrays import Floats, Ints

CELLS = 20
"""The period is first cut into this many equal parts, and as many of equal sales."""
FEWEST_SALES = 30


def time_in_spans(knots: Floats, starts: Floats, ends: Floats, kind: Ints) -> Floats:
    """The time that stretches of each kind spend in each span: [kind, span]."""
    overlaps = (
        np.maximum(np.minimum(starts, early) - np.maximum(ends, late), 0)
        for early, late in pairwise(knots)
    )
    return np.column_stack([np.bincount(kind, overlap) for overlap in overlaps])


def choose_knots(sales: Floats, starts: Floats, ends: Floats) -> Floats:
    """Knots for sales at some times to go, when something was open from `starts` to `ends`.

    Cells are joined until each span has enough sales. An equal part in which nothing was ever open
    joins none that was, so that no rate is carried into time that the records never saw.
    """
    even = np.linspace(starts.max(), 0, CELLS + 1)
    unseen = time_in_spans(even, starts, ends, np.zeros(len(starts), dtype=int))[0] == 0
    # Whole thousandths of the period read well in a scenario file.
    busy = np.quantile(sales, np.linspace(0, 1, CELLS + 1)[1:-1]) / even[0]
    marks = np.union1d(np.linspace(0, 1000, CELLS + 1), np.round(busy * 1000))[::-1]
    cells = marks * even[0] / 1000
    hidden = unseen[((1000 - marks[:-1]) * CELLS // 1000).astype(int)]
    counts = np.bincount(np.searchsorted(-cells[1:-1], -sales), minlength=len(hidden))
    knots, held, joinable = [even[0]], 0, False
    for cell, end in enumerate(cells[1:]):
        held += counts[cell]
        last = cell + 1 == len(hidden) or hidden[cell + 1] != hidden[cell]
        if last and held < FEWEST_SALES and joinable:
            knots.pop()
        if last or held >= FEWEST_SALES:
            knots.append(end)
            held, joinable = 0, not last
    return np.array(knots)
