"""Numbers with either decimal mark, thousands separators, currencies and accountants' signs."""

import re
import unicodedata
from math import isfinite, nan

import numpy as np
from numpy.typing import NDArray

from experiments.records.cells import Cells, Habit, differ

CODES = (
    "aed ars aud bgn bhd brl cad chf clp cny cop czk dkk egp eur gbp hkd huf idr ils inr isk jod "
    "jpy kes krw kwd mad mxn myr ngn nok nzd omr pen php pkr pln qar rmb ron rub sar sek sgd thb "
    "try twd uah usd vnd zar kr kč ft fr lei rs rp rm tl r zł 円 元 원 euros euro days day d "
    "\u0440\u0443\u0431"
)
SAME_UNIT = {"$": "usd", "us$": "usd", "€": "eur", "euro": "eur", "euros": "eur", "£": "gbp"}
SAME_UNIT |= {"¥": "jpy", "円": "jpy", "₹": "inr", "rs": "inr", "zł": "pln", "fr": "chf"}
SAME_UNIT |= {"day": "days", "d": "days"}

_UNIT = re.compile(rf"[a-z]{{0,2}}[$£¥₠-⃀฿]|(?<![^\W\d])({'|'.join(CODES.split())})(?![^\W\d])\.?")
_SIGNED = re.compile(r"\+?([^-()]+)|-([^-()]+)|([^-()]+)-|\(([^-()]+)\)|([-+]?[\d.,]+e-\d+)")
_PLAIN = re.compile(r"-?\d+(\.(\d\d?|\d{4,}))?", re.ASCII)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are India's: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}([{thousands} '])(\d{{3}}\2|\d\d\2)*\d{{3}}"
    return re.compile(rf"-?(\d*|{grouped})(?P<rest>([{decimal}]\d*)?(e[-+]?\d+)?)", re.ASCII)


_GRAMMARS = (_grammar(".", ","), _grammar(",", "."))


def read_numbers(cells: Cells, decimal: str | None) -> NDArray[np.float64]:
    """Each value's number, and NaN where it is empty."""
    readings = _readings(cells)
    ways = DECIMAL.possible(cells, readings, {".": "point", ",": "comma", None: None}[decimal])
    _check_one_unit(cells)
    way = DECIMAL.shown_elsewhere(cells, ways) if differ(readings, ways).any() else ways[0]
    if way is None:
        raise DECIMAL.ask(cells, readings, ways, lambda number: f"{number:g}")
    return readings[:, way]


def _readings(cells: Cells) -> NDArray[np.float64]:
    readings = map(_both_ways, cells.values, cells.texts)
    return np.fromiter(readings, np.dtype((float, 2)), len(cells.texts))


def _both_ways(value: object, text: str) -> tuple[float, float]:
    """A cell's number if the decimal mark is a point, and if it is a comma."""
    if isinstance(value, float):
        return (value, value) if isfinite(value) else (nan, nan)
    if len(text) > 100:
        return nan, nan
    if plain := _PLAIN.fullmatch(text):
        return float(text), nan if plain[1] else float(text)
    # A unit may stand before the digits or after them, but not among them.
    bare = re.sub(r"^[^\d.,]*\.?|(?<=\d)\D*$", lambda end: _UNIT.sub("", end[0]), _folded(text))
    bare = re.sub(r"(?<=\d)[.,]--?$", "", bare.strip())
    if not (signed := _SIGNED.fullmatch(bare)):
        return nan, nan
    digits = signed[signed.lastindex or 0].strip().removeprefix("+")
    sign = -1 if signed.lastindex in (2, 3, 4) or digits.startswith("-") else 1
    point, comma = (sign * _unsigned(grammar.fullmatch(digits)) for grammar in _GRAMMARS)
    return point, comma


def _unsigned(found: re.Match[str] | None) -> float:
    try:
        number = (
            float(re.sub(r"\D", "", found[1]) + found["rest"].replace(",", ".")) if found else nan
        )
    except ValueError:
        return nan
    return number if isfinite(number) else nan


def _folded(text: str) -> str:
    # A footnote's raised digit must not join the number.
    if re.search("[²³¹⁰-₉]", text):
        return "?"
    return unicodedata.normalize("NFKC", text).lower().translate(_SIGNS)


def _check_one_unit(cells: Cells) -> None:
    """Amounts in two currencies cannot be compared or added."""
    units: dict[str, int] = {}
    for index, (value, text) in enumerate(zip(cells.values, cells.texts, strict=True)):
        if isinstance(value, str) and not _PLAIN.fullmatch(text):
            for found in _UNIT.finditer(_folded(text)):
                unit = found[0].removesuffix(".")
                units.setdefault(SAME_UNIT.get(unit, unit), index)
    if len(indices := sorted(set(units.values()))) > 1:
        first, second = (np.arange(len(cells.texts)) == index for index in indices[:2])
        cells.refuse(second, f"is in another currency or unit than {cells.example(first)}")


DECIMAL = Habit("a number", "--decimal", ("point", "comma"), _readings)
