"""The fonts of the charts, and what they can show."""

from functools import cache

from matplotlib import font_manager

BUNDLED = "DejaVu Sans"
FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Source Han Sans", "WenQuanYi Zen Hei"),
    *("WenQuanYi Micro Hei", "Droid Sans Fallback", "Noto Sans Thai", "Noto Sans Devanagari"),
    *("Hiragino Sans", "Arial Unicode MS", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
)


@cache
def families() -> list[str]:
    """Matplotlib's own font, then those for other scripts that this computer has."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [BUNDLED, *(name for name in FALLBACKS if name in installed)]


@cache
def can_draw(character: str) -> bool:
    """Whether any of the `families` has a glyph for it."""
    wanted = (font_manager.FontProperties(family=[name]) for name in families())
    files = map(font_manager.findfont, wanted)
    return any(font_manager.get_font(file).get_char_index(ord(character)) for file in files)
