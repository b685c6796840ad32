"""A market and its policies as TOML. The fields of each object are its keys."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np
import tomli_w

from experiments.scenario.models import MODELS
from experiments.scenario.plugins import UNRECORDED, origin
from policies import KINDS
from policies.base import Renamed, name_of
from policies.static.demand import total_demand
from sim import LowestFare, Market, Mixture
from sim.choice.base import Adapted

MODEL_NAMES = {kind: name for name, (kind, _) in MODELS.items()}
FROM_PYTHON = "# Some objects were made in Python: only their classes are recorded here.\n"


def to_toml(market: Market, policies: Sequence[Any]) -> tuple[str, dict[str, str]]:
    """A scenario file's text, and the source of the users' files that it names."""
    writer = _Writer(market)
    segments = [writer.keys(each, choice=writer.model(each.choice)) for each in market.segments]
    document = {"name": market.name} | writer.keys(market, segments=segments)
    document["policies"] = [writer.policy(policy) for policy in policies]
    return FROM_PYTHON * writer.incomplete + tomli_w.dumps(document), writer.code


class _Writer:
    def __init__(self, market: Market) -> None:
        self.market, self.incomplete = market, False
        self.code: dict[str, str] = {}

    def keys(self, item: Any, **given: Any) -> dict[str, Any]:
        """A dataclass's fields, but for those at their defaults and those `given` as None."""
        found = {}
        for field in fields(item):
            value = given.get(field.name, getattr(item, field.name))
            default = field.default if field.default_factory is MISSING else field.default_factory()
            if value is not None and not (type(value) is type(default) and value == default):
                found[field.name] = self.plain(value)
        return found

    def plain(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): self.plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | np.ndarray):
            return [self.plain(item) for item in value]
        if is_dataclass(value):
            return self.keys(value)
        if hasattr(value, "cdf"):
            return total_demand(value).tolist()
        value = value.item() if isinstance(value, np.generic) else value
        return (
            int(value)
            if isinstance(value, float) and value % 1 == 0 and abs(value) < 1e15
            else value
        )

    def model(self, model: Any) -> dict[str, Any]:
        model = model.model if isinstance(model, Adapted) else model
        if origin(model) or type(model) not in MODEL_NAMES:
            return self.theirs(model, "model")
        given: dict[str, Any] = {}
        if isinstance(model, Mixture):
            given["components"] = [{"weight": w} | self.model(part) for w, part in model.components]
        if isinstance(model, LowestFare) and model.fares == self.market.fares:
            given["fares"] = None
        return {"model": MODEL_NAMES[type(model)]} | self.keys(model, **given)

    def policy(self, policy: Any) -> dict[str, Any]:
        name = name_of(policy)
        policy = policy.policy if isinstance(policy, Renamed) else policy
        if origin(policy) or type(policy) not in KINDS.values():
            return {"name": name} | self.theirs(policy, "kind")
        return {"kind": policy.kind} | self.keys(policy, name=None if name == policy.kind else name)

    def theirs(self, made: object, key: str) -> dict[str, Any]:
        if (source := origin(made)) is None:
            self.incomplete = True
            return {key: f"{type(made).__module__}:{type(made).__name__}", UNRECORDED: True}
        folder, copies = "", 1
        while any(
            self.code.get(folder + name, text) != text for name, text in source.files.items()
        ):
            folder, copies = f"code{copies + 1}/", copies + 1  # Another file has this name.
        self.code |= {folder + name: text for name, text in source.files.items()}
        return {key: folder + source.reference} | source.keys
