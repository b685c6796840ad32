"""A policy plans on a market and yields a control, which an engine then runs on any market."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from sim import Control, InputError, Market, PolicyError, checks
from sim.controls.base import as_control
from sim.errors import describe, inside


class Policy(ABC):
    """The base class for a policy that plans. One that need not plan can be just a control."""

    name: str = ""

    @abstractmethod
    def plan(self, market: Market) -> Control:
        """The control to sell with, if `market` is what lies ahead."""


@dataclass(frozen=True, kw_only=True)
class BuiltIn(Policy):
    """A policy whose fields are its keys in a scenario file."""

    kind: ClassVar[str]
    name: str = ""

    def __post_init__(self) -> None:
        checks.store(self, name=checks.text(self.name, "name") or self.kind)

    def check(self, market: Market) -> None:
        """Raise `InputError` if the settings do not fit the market, without planning."""


class Renamed(Policy):
    """A user's policy or control under a name of the scenario's choosing."""

    def __init__(self, policy: Any, name: str) -> None:
        self.policy, self.name = policy, name

    def plan(self, market: Market) -> Control:
        return _plan(self.policy, market)


def name_of(policy: object) -> str:
    """A policy's `name`, or else its class's."""
    return str(getattr(policy, "name", "") or type(policy).__name__)


def plan(policy: Any, market: Market) -> Control:
    """The control of a policy, of any object with `plan(market)`, or of one with `offer(state)`."""
    with inside(f"policy {name_of(policy)!r}"):
        try:
            return _plan(policy, market)
        except InputError:
            raise
        except Exception as error:
            if isinstance(policy, BuiltIn):
                raise
            raise PolicyError(f"plan() raised {describe(error)}") from error


def _plan(policy: Any, market: Market) -> Control:
    if isinstance(policy, type):
        raise InputError(f"is a class; pass an object, {policy.__name__}()")
    return as_control(policy.plan(market) if hasattr(policy, "plan") else policy)
