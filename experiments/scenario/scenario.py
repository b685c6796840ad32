"""A scenario, and how one is read from a file.

load_scenario("two-fares").market
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from experiments.files import PathLike, check_new, touching, write_whole
from experiments.scenario import policy_list, writing
from experiments.scenario.keys import build, check_keys, each_table, parameters
from experiments.scenario.models import ModelReader
from experiments.scenario.text import read_tables
from policies.base import BuiltIn, name_of
from sim import Attrition, BookingCurve, InputError, Market, Segment, Waiting, checks, limits
from sim.errors import inside, unknown
from sim.market import dearest_first

EXAMPLES = Path(__file__).parent.parent / "examples"


@dataclass(frozen=True)
class Scenario:
    """A market and the policies to try on it. Without `policies`, a standard set."""

    market: Market
    policies: Sequence[Any] = ()

    def __post_init__(self) -> None:
        policies = policy_list.resolve(self.policies) or policy_list.standard_policies(self.market)
        checks.store(self, policies=policy_list.distinct(policies))
        for policy in self.policies:
            if isinstance(policy, BuiltIn):
                with inside(f"policy {policy.name!r}"):
                    policy.check(self.market)

    @property
    def names(self) -> list[str]:
        """The policies' names."""
        return [name_of(policy) for policy in self.policies]

    def files(self, stem: str = "scenario") -> dict[str, str]:
        """The scenario as `<stem>.toml`, and the users' Python files that it names."""
        text, code = writing.to_toml(self.market, self.policies)
        return {f"{stem}.toml": text} | code

    def save(self, path: PathLike, force: bool = False) -> None:
        """Write a file that `load_scenario` reads, with any Python files that it needs."""
        target = Path(path)
        text, code = writing.to_toml(self.market, self.policies)
        files = {target.parent / name: content for name, content in code.items()}
        files = {
            p: c for p, c in files.items() if not (p.is_file() and p.read_bytes() == c.encode())
        }
        for file in [target, *files]:
            check_new(file, force)
        for file, content in (files | {target: text}).items():
            write_whole(file, content)


Source: TypeAlias = PathLike | Scenario | Market
"""A scenario file, the name of a bundled example, or an object."""


def examples() -> dict[str, Path]:
    """The bundled examples, by name."""
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}


def locate(source: PathLike) -> Path:
    """The file of that name if there is one, else the bundled example."""
    path = Path(source).expanduser()
    with touching(source, "read"):
        if path.exists() and not (path.is_dir() and str(source) in examples()):
            return path
        if str(source) in examples():
            return examples()[str(source)]
        beside = [str(path.parent / file.name) for file in path.parent.glob("*.toml")]
    known = beside if path.suffix or len(path.parts) > 1 else [*beside, *examples()]
    hint = unknown("", source, known or examples()).split("; ")[-1]
    raise InputError(f"no such file or bundled example; {hint}", file=str(source))


def load_scenario(source: PathLike) -> Scenario:
    """Read a scenario file, or a bundled example by its name."""
    path = locate(source)
    keys = read_tables(path, str(source))
    with inside(file=str(source)):
        check_keys(keys, parameters(Market) | {"policies": False})
        listed = each_table(keys.pop("policies", []), "policies")
        market, policies = _market({"name": path.stem} | keys, path.parent), []
        for place, table in listed:
            with inside(place):
                policies.append(policy := policy_list.read_policy(table, path.parent))
                if isinstance(policy, BuiltIn):
                    policy.check(market)
        return Scenario(market, policies)


def as_scenario(source: Source, policies: Any = None, capacity: int | None = None) -> Scenario:
    """The scenario that a command works on: `policies` replace its own, as does `capacity`."""
    if isinstance(source, Market):
        source = Scenario(source)
    scenario = source if isinstance(source, Scenario) else load_scenario(source)
    market = scenario.market if capacity is None else scenario.market.replace(capacity=capacity)
    chosen = [] if policies is None else policy_list.resolve(policies, scenario.policies)
    return Scenario(market, chosen or scenario.policies)


def one_policy(source: Source, policy: Any, capacity: int | None) -> tuple[Market, Any]:
    """A market and one policy: by default the first listed. A listed name goes before a kind."""
    setup = as_scenario(source, None, capacity)
    if isinstance(policy, str) and policy in setup.names:
        return setup.market, setup.policies[setup.names.index(policy)]
    return setup.market, as_scenario(setup, None if policy is None else [policy]).policies[0]


def _market(keys: dict[str, Any], folder: Path) -> Market:
    models, segments = ModelReader(dearest_first(keys["fares"]), folder), []
    tables = each_table(keys["segments"], "segments")
    checks.within(len(tables), limits.SEGMENTS, "segments", "segments")
    for place, table in tables:
        with inside(place):
            check_keys(table, parameters(Segment))
            table["choice"] = models.read(table["choice"], "choice")
            for key, kind in ("curve", BookingCurve), ("waiting", Waiting):
                if key in table:
                    table[key] = build(kind, table[key], key)
            segments.append(Segment(**table))
    if "attrition" in keys:
        keys["attrition"] = build(Attrition, keys["attrition"], "attrition")
    keys["segments"] = segments
    return Market(**keys)
