"""One cell as text: tidied, compared, empty, or a yes or no."""

import datetime
import re
import unicodedata
from typing import Any

EMPTY = {"", "-", "--", "\u2013", "\u2014", "null", "(null)", "\\n", "na", "n/a", "n.a.", "#n/a"}
EMPTY |= {"<na>", "nan", "nat", "(blank)", "0000-00-00", "0000-00-00 00:00:00"}
YES = "1 yes y true t x ja j wahr waar oui vrai si sí sì sim vero verdadero verdadeiro да"
NO = "0 no n false f nein nee nej falsch onwaar non faux não nao falso нет"
FLAGS = dict.fromkeys(YES.split(), True) | dict.fromkeys(NO.split(), False)
NO_PURCHASE = {"none", "nothing", "no purchase", "no_purchase", "no-purchase"}

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\0\u200b\u200e\u200f\u202a-\u202e\u2060\ud800-\udfff\ufeff]")
# What keeps a spreadsheet from taking text for a formula or a number: '=A1 and ="007".
_GUARDED = re.compile(r"""'\s*([=+\-@].*)|="([^"]*)\"""")
_WHOLE = re.compile(r"(?<![\d.])(\d+)\.0+(?![\d.])")
_EXPONENT = re.compile(r"\d([.,]\d{1,15})?[eE]\+\d\d?")
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_NUMBERS = re.compile(r"[\d.|;, -]+")


def as_text(cell: Any) -> str:
    """A cell of any type as a clean file would write it."""
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable():
            if cell[:1] not in " '=" and cell[-1] != " " and "  " not in cell:
                return cell
        else:
            cell = unicodedata.normalize("NFC", _UNSEEN.sub("", cell).translate(_NARROW))
        text = " ".join(cell.split())
        guarded = text.startswith(("'", "=")) and _GUARDED.fullmatch(text)
        return guarded[1] or guarded[2] if guarded else text
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return "" if cell is None else str(cell)


def fold(text: str) -> str:
    """What two spellings share if they differ only in case or in the width of their letters."""
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold()


def is_empty(text: str) -> bool:
    """Whether a cell that should hold a number, a date or a flag holds nothing."""
    return (word := text.lower()) in EMPTY or word == "none"


def as_label(text: str) -> str:
    """A name. Whole numbers lose the ".0" that they gain in a column with gaps."""
    if text.lower() in EMPTY:
        return ""
    if _EXPONENT.fullmatch(text):
        return as_text(float(text.replace(",", ".")))
    return _WHOLE.sub(r"\1", text) if ".0" in text and _NUMBERS.fullmatch(text) else text


def as_flag(text: str) -> bool | None:
    """Yes, no, or `None` for anything else."""
    return FLAGS.get(re.sub(r"(?<=\d)[.,]0+$", "", fold(as_label(text))))


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
