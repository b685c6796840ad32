"""Users' names in a chart: never markup, never too long, and never two alike."""

from collections import Counter
from collections.abc import Iterable

from rich.cells import cell_len

from experiments.report.fonts import can_draw
from experiments.results.text import printable


def label(text: object, most: int = 28) -> str:
    """Text that Matplotlib shows as it is, cut in the middle to about `most` letters' width.

    A character that no installed font has becomes its code, since empty boxes all look alike.
    """
    glyphs = [c if can_draw(c) else ascii(c)[1:-1] for c in printable(text)]
    if sum(map(_width, glyphs)) > most + 1:
        head = _leading(glyphs, most / 2)
        tail = _leading(glyphs[::-1], most - 1 - sum(map(_width, head)))
        glyphs = [*head, "…", *reversed(tail)]
    return "".join(glyphs).replace("$", r"\$")


def labels(names: Iterable[object], most: int = 28) -> list[str]:
    """A `label` for each name. Those that cutting made alike get their place in the list."""
    names = list(names)
    cut = [label(name, most) for name in names]
    times = Counter(dict(zip(names, cut, strict=True)).values())
    return [
        f"{label(name, most - 4)} #{place}" if times[text] > 1 else text
        for place, (name, text) in enumerate(zip(names, cut, strict=True), 1)
    ]


def _width(glyph: str) -> float:
    return 1.7 if glyph in "MW@%m" else 1.2 if glyph.isupper() else cell_len(glyph)


def _leading(glyphs: list[str], room: float) -> list[str]:
    kept = []
    for glyph in glyphs:
        if (room := room - _width(glyph)) < 0:
            break
        kept.append(glyph)
    return kept
