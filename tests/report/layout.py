"""Check that no text in a chart overlaps other text or leaves the canvas.

assert report_faults(result.report()) == []
"""

from itertools import combinations
from unittest.mock import patch

from matplotlib.text import Text

from experiments.report.drawing import figure_of


def drawn_texts(figure):
    """Each text that is really drawn, with its box in pixels. Axes keep spare ticks, unseen."""
    found, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found[id(text)] = text.get_text(), text.get_window_extent(renderer).frozen()

    with patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return list(found.values())


def faults(figure):
    """What is wrong with a figure's layout, in words. Slanted text counts as its upright box."""
    texts = [(words, box.padded(-1)) for words, box in drawn_texts(figure)]
    found = [
        f"{words!r} leaves the canvas"
        for words, box in texts
        if not (figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max))
    ]
    found += [f"{a!r} overlaps {b!r}" for (a, p), (b, q) in combinations(texts, 2) if p.overlaps(q)]
    found += [
        "a legend covers the axes"
        for legend in figure.legends
        for axes in figure.axes
        if legend.get_window_extent().overlaps(axes.bbox)
    ]
    return found


def report_faults(report):
    """The `faults` of every chart, as drawn for a desk and for a phone."""
    return [
        f"{chart.key}{' (narrow)' * narrow}: {fault}"
        for chart in report.charts
        for narrow in (False, True)
        for fault in faults(figure_of(chart, narrow))
    ]
