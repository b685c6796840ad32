"""Names beside points, placed when the chart is drawn and its size is known."""

from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from experiments.report.fonts import families
from experiments.report.style import INK, MUTED

PLACES = (
    ((-4, 4), "right", "bottom"),
    ((0, 6), "center", "bottom"),
    ((6, 0), "left", "center"),
    ((-6, 0), "right", "center"),
    ((0, -6), "center", "top"),
    ((4, -4), "left", "top"),
)


class Tags(Artist):
    """Each text goes where it covers no text, point or line, or is left out. Earlier ones win."""

    def __init__(self, axes: Axes, points: Iterable[tuple[float, float, str, bool]]) -> None:
        """A point is its x, y, a text from `label`, and whether it is a main one.

        Main texts go above their points if they can, and the others below.
        """
        super().__init__()
        self.host, self.points = axes, list(points)
        self.set(zorder=5, in_layout=False)
        axes.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        room, gap = self.host.bbox, np.asarray(renderer.points_to_pixels(2.5)).item()
        paths = {line: line.get_path().transformed(self.host.transData) for line in self.host.lines}
        strokes = [path for line, path in paths.items() if line.get_linestyle() != "None"]
        dots = (dot for path in paths.values() for dot in np.asarray(path.vertices))
        taken = [Bbox([dot - gap, dot + gap]) for dot in dots]
        for x, y, words, main in self.points:
            for offset, across, upright in PLACES if main else PLACES[::-1]:
                text = Annotation(words, (x, y), offset, textcoords="offset points", size=8.5)
                text.set(ha=across, va=upright, color=INK if main else MUTED, family=families())
                text.set_figure(self.host.figure)
                text.axes = self.host
                box = text.get_window_extent(renderer)
                inside = room.contains(*box.min) and room.contains(*box.max)
                crossed = any(path.intersects_bbox(box, filled=False) for path in strokes)
                if inside and not crossed and not box.count_overlaps(taken):
                    taken.append(box.padded(gap))
                    text.draw(renderer)
                    break
