"""Choice models by their names in scenario files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.scenario import plugins
from experiments.scenario.keys import build, check_keys, each_table, parameters
from sim import (
    GAM,
    MNL,
    ChoiceModel,
    ChoiceTable,
    Independent,
    InputError,
    LowestFare,
    MarkovChain,
    Mixture,
    Nest,
    NestedLogit,
    Ranked,
    Ranking,
    checks,
)
from sim.choice.base import as_model
from sim.errors import inside

Keys = dict[str, Any]


@dataclass(frozen=True)
class ModelReader:
    """Reads the choice tables of one scenario."""

    fares: Mapping[str, float]
    folder: Path

    def read(self, table: object, place: str) -> Any:
        """The model that a table describes."""
        keys = checks.table(table, place)
        with inside(place):
            if "model" not in keys:
                raise InputError(f"the key 'model' is missing; choose from {', '.join(MODELS)}")
            name = keys.pop("model")
            if plugins.is_reference(name):
                model = plugins.create(name, keys, self.folder, fares=dict(self.fares))
            else:
                kind, read = MODELS[checks.one_of(name, "model", MODELS, "model")]
                model = read(self, kind, keys)
            as_model(model, "model").check_fares(self.fares)
            return model

    def plain(self, kind: Any, keys: Keys) -> Any:
        return build(kind, keys)

    def attraction(self, kind: Any, keys: Keys) -> Any:
        direct, utility = parameters(kind), parameters(kind.from_utility)
        del utility["fares"]
        check_keys(keys, dict.fromkeys(direct | utility, False))
        by_utility = [key for key in keys if key not in direct]
        if not by_utility:
            return build(kind, keys)
        if "attraction" in keys:
            raise InputError("cannot be combined with attraction", by_utility[0])
        check_keys(keys, direct | utility | {"attraction": False})
        return kind.from_utility(self.fares, **keys)

    def markov(self, kind: Any, keys: Keys) -> Any:
        if "approximates" not in keys:
            check_keys(keys, parameters(kind) | {"approximates": False})
            return kind(**keys)
        check_keys(keys, {"approximates": True})
        return kind.approximating(self.read(keys["approximates"], "approximates"), self.fares)

    def mixture(self, kind: Any, keys: Keys) -> Any:
        check_keys(keys, parameters(kind))
        components = []
        for place, table in each_table(keys["components"], "components"):
            if "weight" not in table:
                raise InputError("the key 'weight' is missing", place)
            components.append((table.pop("weight"), self.read(table, place)))
        return kind(components)

    def lowest_fare(self, kind: Any, keys: Keys) -> Any:
        return build(kind, {"fares": self.fares} | keys)


Read = Callable[[ModelReader, Any, Keys], Any]


def _with_list(key: str, item: type) -> Read:
    """The reader of a model that has a list of `item`s under `key`."""

    def read(reader: ModelReader, kind: Any, keys: Keys) -> Any:
        check_keys(keys, parameters(kind))
        listed: list[Any] = [
            build(item, table, place) for place, table in each_table(keys[key], key)
        ]
        return kind(**keys | {key: listed})

    return read


MODELS: dict[str, tuple[type[ChoiceModel], Read]] = {
    "independent": (Independent, ModelReader.attraction),
    "mnl": (MNL, ModelReader.attraction),
    "gam": (GAM, ModelReader.attraction),
    "markov": (MarkovChain, ModelReader.markov),
    "ranked": (Ranked, _with_list("lists", Ranking)),
    "mixture": (Mixture, ModelReader.mixture),
    "nested-logit": (NestedLogit, _with_list("nests", Nest)),
    "lowest-fare": (LowestFare, ModelReader.lowest_fare),
    "table": (ChoiceTable, ModelReader.plain),
}
