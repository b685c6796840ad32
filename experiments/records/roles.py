"""Which columns play which role, from their usual names and the user's word."""

import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import TypeAlias

from sim.errors import InputError, unknown

Roles: TypeAlias = dict[str, tuple[str, ...]]
Given: TypeAlias = Mapping[str, str | Sequence[str]]

_ASIDE = re.compile(r"[(\[](in )?(eur|usd|gbp|chf|cad|aud|jpy|days?|\d+)[)\]]$", re.IGNORECASE)


def plain(name: str) -> str:
    """A name without its case, accents, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _spelled(name: str, columns: Sequence[str]) -> list[str]:
    """The columns that `name` means, by the strictest comparison that finds any."""
    for form in (str.strip, str.casefold, plain):
        if form(name) and (found := [each for each in columns if form(each) == form(name)]):
            return found
    return []


def find_column(name: str, columns: Sequence[str]) -> str:
    """The one column that a user means by `name`."""
    found = _spelled(name, columns)
    if not found:
        raise InputError(unknown("column", name, columns))
    if len(found) > 1:
        raise InputError(f"{name!r} could be column {' or '.join(map(repr, found))}; name one")
    return found[0]


def assign_roles(
    columns: Sequence[str],
    usual_names: Mapping[str, Iterable[str]],
    given: Given,
    required: Iterable[str],
    header_line: int | None,
) -> Roles:
    """See `Records.roles`."""
    roles: Roles = {}
    for word, names in given.items():
        role = next(iter(_spelled(word, list(usual_names))), None)
        if role is None:
            raise InputError(unknown("role", word, usual_names), "--column")
        if isinstance(names, str):
            names = [names] if "+" not in names or names in columns else names.split("+")
        roles[role] = tuple(find_column(name, columns) for name in names)
    taken = {name for names in roles.values() for name in names}
    free = [name for name in columns if name not in taken]
    for role, usual in usual_names.items():
        if role not in roles and (found := _recognise(role, usual, free)):
            roles[role] = found
    for role in required:
        if role not in roles:
            listed = ", ".join(columns[:40]) + (", ..." if len(columns) > 40 else "")
            if header_line and not roles:
                listed += f". If line {header_line} is not the header, pass --header-line"
            raise InputError(
                f"has no column for {role}; name one with --column {role}=NAME. "
                f"The columns are {listed}"
            )
    return {role: roles[role] for role in usual_names if role in roles}


def _recognise(role: str, usual: Iterable[str], columns: Sequence[str]) -> tuple[str, ...]:
    by_name: dict[str, list[str]] = {}
    for column in columns:
        # "Price (EUR)" is a price, but "Lead time (hours)" is not what a lead time is taken to be.
        for key in {plain(column), plain(_ASIDE.sub("", column))}:
            by_name.setdefault(key, []).append(column)
    found: dict[tuple[str, ...], None] = {}
    for name in (role, *usual):
        parts = [by_name.get(plain(part), []) for part in name.split("+")]
        found.update(dict.fromkeys(product(*parts)))
    # A date with its time of day is no rival of the date alone.
    rivals = [one for one in found if not any(set(one) < set(other) for other in found)]
    if len(rivals) > 1:
        names = ["+".join(rival) for rival in rivals]
        raise InputError(
            f"{role} could be column {' or '.join(map(repr, names))}; "
            f"choose one, as in --column {shlex.quote(f'{role}={names[0]}')}"
        )
    return rivals[0] if rivals else ()


def show_roles(roles: Mapping[str, Sequence[str]]) -> str:
    """The mapping on one line, in the form that `--column` takes."""
    return ", ".join(f"{role}={'+'.join(names)}" for role, names in roles.items())
