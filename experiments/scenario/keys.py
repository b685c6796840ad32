"""A table's keys are a constructor's parameters, so each key is defined and checked once."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from sim import InputError, checks
from sim.errors import inside, unknown

Built = TypeVar("Built")


def parameters(maker: Callable[..., Any]) -> dict[str, bool]:
    """The keys that `maker` takes, and whether each is required."""
    return {
        name: each.default is each.empty
        for name, each in inspect.signature(maker).parameters.items()
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }


def check_keys(keys: Collection[str], allowed: Mapping[str, bool]) -> None:
    """Refuse an unknown key, with the nearest spelling, and then a missing one."""
    for key in keys:
        if key not in allowed:
            raise InputError(unknown("key", key, allowed))
    for key, required in allowed.items():
        if required and key not in keys:
            raise InputError(f"the key {key!r} is missing")


def build(maker: Callable[..., Built], keys: object, place: str = "") -> Built:
    """Call `maker` with a table's keys."""
    table = checks.table(keys, place)
    with inside(place):
        check_keys(table, parameters(maker))
        return maker(**table)


def each_table(value: object, place: str) -> list[tuple[str, dict[str, Any]]]:
    """The tables of a list, each with its place. Places count from 1."""
    if isinstance(value, Mapping):
        raise InputError(
            f"must be a list of tables; write [[{place}]], with double brackets", place
        )
    listed = enumerate(checks.items(value, place), 1)
    return [(f"{place}[{i}]", checks.table(table, f"{place}[{i}]")) for i, table in listed]
