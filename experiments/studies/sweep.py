"""The values that a study steps through, from Python's lists or the command line's words."""

from collections.abc import Callable, Iterable
from decimal import Decimal, DecimalException
from typing import TypeAlias, TypeVar

from sim import InputError, checks

Value = TypeVar("Value", int, float)
Values: TypeAlias = float | str | Iterable[float | str]
"""A number, a list, or text such as `"4,8"`, or `"4:28:2"` for first, last and step."""

MOST_VALUES = 1000


def sweep(given: Values, place: str, check: Callable[[float | str, str], Value]) -> list[Value]:
    """The distinct values in rising order, each passed by `check`."""
    found: list[float | str] = []
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        for part in each.split(",") if isinstance(each, str) else [each]:
            found += _expand(part.strip(), place) if isinstance(part, str) else [part]
            checks.within(len(found), MOST_VALUES, place, "values")
    if not found:
        raise InputError("needs at least one value", place)
    return sorted({check(value, place) + 0 for value in found})


def _expand(word: str, place: str) -> list[float | str]:
    if ":" not in word:
        try:
            return [float(word)]
        except ValueError:
            return [word]
    try:
        first, last, step = map(Decimal, word.split(":"))  # Decimals, so that 0.1 steps land.
        steps = int((last - first) / step) if step > 0 and last >= first else -1
    except (ValueError, OverflowError, DecimalException):
        steps = -1
    if steps < 0:
        raise InputError(f"{word!r} must be FIRST:LAST:STEP, rising, such as 4:28:2", place)
    checks.within(min(steps + 1, 10**15), MOST_VALUES, place, "values")
    return [float(first + k * step) for k in range(steps + 1)]
