"""Names beside points, placed when the chart is drawn and its size is known."""

from collections.abc import Iterable

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from experiments.report.fonts import families
from experiments.report.style import INK, MUTED

PLACES = (((-4, 4), "right", "bottom"), ((0, 6), "center", "bottom"), ((5, -4), "left", "top"))


class Tags(Artist):
    """Each text goes where it covers no other text or point, or is left out. Earlier ones win."""

    def __init__(self, axes: Axes, points: Iterable[tuple[float, float, str, bool]]) -> None:
        """A point is its x, y, a text from `label`, and whether it is a main one.

        Main texts go above if they can, and the others below, clear of a line through the first.
        """
        super().__init__()
        self.host, self.points = axes, list(points)
        self.set(zorder=5, in_layout=False)
        axes.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        room, dot = self.host.bbox, renderer.points_to_pixels(5)
        pixels = [self.host.transData.transform(point[:2]) for point in self.points]
        taken = [Bbox([pixel - dot / 2, pixel + dot / 2]) for pixel in pixels]
        for x, y, words, main in self.points:
            for offset, across, upright in PLACES if main else PLACES[::-1]:
                text = Annotation(words, (x, y), offset, textcoords="offset points", size=8.5)
                text.set(ha=across, va=upright, color=INK if main else MUTED, family=families())
                text.set_figure(self.host.figure)
                text.axes = self.host
                box = text.get_window_extent(renderer)
                inside = room.contains(*box.min) and room.contains(*box.max)
                if inside and not box.count_overlaps(taken):
                    taken.append(box.padded(dot / 2))
                    text.draw(renderer)
                    break
