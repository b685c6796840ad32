"""Policies from a scenario's tables, from the command line's words, or from Python objects."""

import re
import tomllib
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.scenario import plugins
from experiments.scenario.keys import build, parameters
from policies import KINDS
from policies.base import BuiltIn, Renamed, name_of
from sim import InputError, Market, checks
from sim.errors import inside

MOST_POLICIES = 200
STANDARD = ("dp", "unidirectional-dp", "choice-emsr", "emsr-b-mr", "emsr-b", "fcfs")


def standard_policies(market: Market) -> list[Any]:
    """The policies of a scenario that lists none."""
    return [KINDS[kind]() for kind in ("learning-dp",) * bool(market.demand_cv) + STANDARD]


def read_policy(table: Mapping[str, Any], folder: Path) -> Any:
    """The policy that a table describes."""
    keys = dict(table)
    if "kind" not in keys:
        raise InputError(f"the key 'kind' is missing; choose from {', '.join(KINDS)}")
    kind = keys.pop("kind")
    if not plugins.is_reference(kind):
        return build(KINDS[checks.one_of(kind, "kind", KINDS, "policy kind")], keys)
    name = checks.text(keys.pop("name", ""), "name")
    policy = plugins.create(kind, keys, folder)
    if not any(callable(getattr(policy, method, None)) for method in ("offer", "plan")):
        raise InputError(f"{kind} needs an offer(state) or a plan(market) method", "kind")
    return Renamed(policy, name or name_of(policy))


def resolve(given: Iterable[Any] | Any, listed: Sequence[Any] = ()) -> list[Any]:
    """Policies from objects, classes and words.

    A word is a kind, the name of one of the `listed` policies, or `file.py:Class`, and may go on
    with keys: `fixed,protect=[9],nesting=standard`. A mapping gives each policy a name.
    """
    if isinstance(given, Mapping):
        return [renamed(resolve([each], listed)[0], str(name)) for name, each in given.items()]
    several = isinstance(given, Iterable) and not isinstance(given, str)
    found = []
    for each in given if several else [given]:
        with inside(f"policy {each!r}" if isinstance(each, str) else ""):
            if isinstance(each, str):
                each = _from_word(each, {name_of(policy): policy for policy in listed})
            found.append(build(each, {}, each.__name__) if isinstance(each, type) else each)
    return found


def _from_word(word: str, listed: Mapping[str, Any]) -> Any:
    if word in listed and (word not in KINDS or any(parameters(KINDS[word]).values())):
        return listed[word]
    kind, *pairs = re.split(r",\s*(?=\w+\s*=)(?![^{]*})", word)
    if not plugins.is_reference(kind):
        checks.one_of(kind, "", [*KINDS, *(listed if not pairs else ())], "policy")
    keys = {key.strip(): _value(text) for key, text in (pair.split("=", 1) for pair in pairs)}
    name = word if pairs or not plugins.is_reference(kind) else ""
    policy = read_policy({"kind": kind, "name": name} | keys, Path())
    if listed.get(word, policy) != policy:
        cause = (
            f"{word!r} is the kind with its default keys, not the scenario's policy of that name"
        )
        warnings.warn(f"{cause}; give that one a name of its own to choose it", stacklevel=2)
    return policy


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def renamed(policy: Any, name: str) -> Any:
    """The same policy under another name."""
    if isinstance(policy, BuiltIn):
        return replace(policy, name=name)
    return Renamed(policy.policy if isinstance(policy, Renamed) else policy, name)


def distinct(policies: Sequence[Any]) -> tuple[Any, ...]:
    """The policies with names that differ: a second `emsr-b` becomes `emsr-b (2)`."""
    if not policies:
        raise InputError("needs at least one policy", "policies")
    checks.within(len(policies), MOST_POLICIES, "policies", "policies")
    taken, seen, result = set(map(name_of, policies)), Counter[str](), []
    for policy in policies:
        seen[name := name_of(policy)] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            policy = renamed(policy, f"{name} ({seen[name]})")
        result.append(policy)
    return tuple(result)
