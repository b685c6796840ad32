"""Checks for values where they enter. Each returns the clean value or raises `InputError`."""

import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

from sim.errors import InputError, unknown

Item = TypeVar("Item")

ROUNDING = 1e-9
"""How far shares may miss their total through floating-point rounding."""


def number(
    value: object, place: str, least: float = 0.0, most: float = math.inf, limit: float = math.inf
) -> float:
    """A finite number from `least` to `most`, and within the product's own `limit`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"must be a number, not {value!r}", place)
    try:
        clean = float(value)
    except OverflowError:
        raise InputError("is too large a number", place) from None
    if not math.isfinite(clean):
        raise InputError(f"must be a finite number, not {clean}".replace("nan", "NaN"), place)
    if clean < least:
        rule = "must not be negative" if least == 0 else f"must be at least {least:g}"
        raise InputError(f"{rule}, but is {clean:g}", place)
    if clean > most:
        raise InputError(f"must be at most {most:g}, but is {clean:g}", place)
    within(clean, limit, place)
    return clean


def within(size: float, limit: float, place: str, what: str = "") -> None:
    """Refuse a size above one of `sim.limits`."""
    if size > limit:
        amount = f"{size:,.15g} {what}".strip()
        raise InputError(f"{amount} is above the limit of {limit:,.15g}", place)


def positive(value: object, place: str, most: float = math.inf) -> float:
    """A finite number above 0."""
    clean = number(value, place, most=most)
    if clean == 0:
        raise InputError("must be above 0", place)
    return clean


def whole(value: Any, place: str, least: int = 0, limit: float = math.inf) -> int:
    """A whole number."""
    if not number(value, place, least, limit=limit).is_integer():
        raise InputError(f"must be a whole number, not {value}", place)
    return int(value)


def text(value: object, place: str) -> str:
    """A string."""
    if not isinstance(value, str):
        raise InputError(f"must be text in quotes, not {value!r}", place)
    return value


def one_of(value: object, place: str, options: Collection[str], what: str = "value") -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(unknown(what, value, options), place)
    return value


def items(value: object, place: str) -> list[Any]:
    """A list, from any iterable but a string or a mapping."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"must be a list, not {value!r}", place)
    return list(value)


def optional(value: object, place: str, kind: type) -> None:
    """Refuse anything but None or an object of one class."""
    if value is not None and not isinstance(value, kind):
        raise InputError(f"must be a {kind.__name__}, not {value!r}", place)


def instances(value: object, place: str, kind: type[Item]) -> tuple[Item, ...]:
    """A list of objects of one class."""
    listed = items(value, place)
    for position, item in enumerate(listed, 1):
        if not isinstance(item, kind):
            raise InputError(f"must be a {kind.__name__}, not {item!r}", f"{place}[{position}]")
    return tuple(listed)


def table(value: object, place: str) -> dict[Any, Any]:
    """A mapping."""
    if not isinstance(value, Mapping):
        raise InputError(f"must be a table of names and values, not {value!r}", place)
    return dict(value)


def numbers(value: object, place: str, **bounds: float) -> tuple[float, ...]:
    """A list of numbers. Places count from 1."""
    listed = enumerate(items(value, place), 1)
    return tuple(number(item, f"{place}[{position}]", **bounds) for position, item in listed)


def by_fare(value: object, place: str, **bounds: float) -> dict[str, float]:
    """A number for each of some fares."""
    return {
        text(fare, place): number(item, f"{place}.{fare}", **bounds)
        for fare, item in table(value, place).items()
    }


def chances(value: object, place: str) -> dict[str, float]:
    """Probabilities by fare that add up to no more than 1."""
    clean = by_fare(value, place, most=1 + ROUNDING)
    if (total := sum(clean.values())) > 1 + ROUNDING:
        raise InputError(f"probabilities add up to {total:.10g}, which is more than 1", place)
    return clean


def shares(weights: Collection[float], place: str) -> list[float]:
    """Relative weights, scaled to add up to 1."""
    total = sum(weights)
    if total <= 0:
        raise InputError("needs at least one weight above 0", place)
    if total == math.inf:
        raise InputError("has weights too large to add up", place)
    return [weight / total for weight in weights]


def known_fares(named: Iterable[str], fares: Collection[str], place: str) -> None:
    """Refuse a name that is not one of `fares`."""
    for name in named:
        one_of(name, place, fares, "fare")


def store(frozen: object, **values: object) -> None:
    """Put checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)
