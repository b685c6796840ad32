"""Colours for things in order, such as fares: from dark to light, which any eye can follow."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from experiments.report import style
from experiments.report.details import spread

MOST_NAMED = 12


def shades(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name; for fares, the dearest is the darkest."""
    names = list(dict.fromkeys(names))
    places = np.linspace(0.08, 0.95 if len(names) > 3 else 0.8, len(names))
    return dict(zip(names, map(to_hex, colormaps["viridis"](places)), strict=True))


def key(figure: Figure, colours: Mapping[str, str], title: str, blank: str = "") -> None:
    """A legend of `shades`, or of an even choice among many, and of what `blank` areas mean."""
    listed = list(colours.items())
    named = [listed[place] for place in spread(len(listed), MOST_NAMED)]
    entries = [(name, Patch(color=colour)) for name, colour in named]
    entries += [(blank, Patch(color=style.FAINT))] * bool(blank)
    some = f" ({len(named)} of {len(listed)} named)" * (len(named) < len(listed))
    style.legend(figure, entries, title + some)
