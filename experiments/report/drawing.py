"""From a `Chart` to a Matplotlib figure, and to PNG."""

import io
import logging
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from experiments.report.content import Chart
from experiments.report.fonts import BUNDLED, families
from experiments.report.style import FAINT, INK, MUTED, label

WIDE, NARROW = (8.0, 3.8), (3.7, 3.1)
"""In inches. A page shows an inch in about 100 of its pixels."""
DPI = 180
STYLE = {
    "font.size": 9.5,
    "text.color": INK,
    "axes.axisbelow": True,
    "axes.edgecolor": "#9aa5b1",
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "axes.labelsize": 9,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "grid.color": FAINT,
    "legend.columnspacing": 1.4,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 2.4,
    "legend.title_fontsize": 9,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    **{f"{axis}tick.labelsize": 9 for axis in "xy"},
    **{f"{axis}tick.color": MUTED for axis in "xy"},
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows the figure although pyplot has never heard of it."""
        self.savefig(file := io.BytesIO(), format="png", dpi=100)
        return file.getvalue()


def figure_of(chart: Chart, narrow: bool = False) -> Figure:
    """A chart under its title, laid out and drawn."""
    return _drawn(chart, narrow)[0]


def pictures(chart: Chart) -> tuple[Image.Image, Image.Image, Image.Image]:
    """A chart with its title; then, for a page that has its own headings, wide and narrow."""
    found = []
    for narrow in (False, True):
        figure, strip = _drawn(chart, narrow)
        assert isinstance(figure.canvas, FigureCanvasAgg)
        pixels = figure.canvas.buffer_rgba()  # type: ignore[no-untyped-call]
        whole = Image.frombuffer("RGBA", pixels.shape[1::-1], pixels).convert("RGB")
        found += [whole, whole.crop((0, int(strip * DPI), *whole.size))]
    return found[0], found[1], found[3]


def png(picture: Image.Image) -> bytes:
    """A picture's file, which holds no date."""
    picture.save(file := io.BytesIO(), "png", dpi=(DPI, DPI), compress_level=4)
    return file.getvalue()


@contextmanager
def _house_style() -> Iterator[None]:
    """The user's own settings neither reach a chart nor are changed by one."""
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    log.setLevel(logging.ERROR)  # It would remark on each fallback font that has only one weight.
    try:
        with matplotlib.style.context(["default", STYLE | {"font.family": families()}]):
            yield
    finally:
        log.setLevel(level)


def _drawn(chart: Chart, narrow: bool) -> tuple[Figure, float]:
    """The figure, and the inches that its title takes at the top."""
    with _house_style():
        layout = ConstrainedLayoutEngine(h_pad=0.06, w_pad=0.06)
        figure = _Figure(NARROW if narrow else WIDE, DPI, layout=layout)
        canvas = FigureCanvasAgg(figure)
        chart.draw(figure)
        lines = textwrap.wrap(label(chart.title, 200), 34 if narrow else 76)
        strip = 0.14 + 0.2 * len(lines)
        figure.set_figheight(height := figure.get_figheight() + strip)
        corner = 0.08 / figure.get_figwidth(), 1 - 0.1 / height
        family = [BUNDLED] if chart.title.isascii() else families()
        figure.text(*corner, "\n".join(lines), va="top", size=11, weight="bold", family=family)
        layout.set(rect=(0, 0, 1, 1 - strip / height))
        canvas.draw()  # type: ignore[no-untyped-call]
    return figure, strip
