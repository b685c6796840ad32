"""What a control sees, and what it must answer.

class CloseLate(Control):
    def offer(self, state):
        return state.fares if state.time_to_go > 0.3 else ["Y"]
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

from sim.arrays import Offer
from sim.errors import InputError


@dataclass(slots=True)
class State:
    """A departure as it stands. The engine keeps one and updates it; a control only reads it."""

    time_to_go: float
    seats_left: int
    """Capacity less the seats booked. It is negative while the departure is overbooked."""
    capacity: int
    fares: Mapping[str, float]
    """Prices by name, dearest first."""
    sold: dict[str, int]
    """The seats booked at each fare, net of cancellations."""
    offer: Offer
    """The offer in force until now. Before the first answer, every fare."""
    party_size: int = 1
    """The seats that the customer at the counter wants."""
    horizon: float = 1.0
    """The time to go at which sales opened."""


class Control(ABC):
    """A rule that says which fares are open.

    It is asked when sales open, when a customer comes, after each sale or cancellation, and at
    each of its `checkpoints`, but never when no seat can be sold.
    """

    checkpoints: Sequence[float] = ()
    """The times to go at which `replan` is called."""
    overbook: int = 0
    """The seats that may be sold beyond capacity, in a market with attrition."""
    notes: Sequence[str] = ()
    """What a reader of the results should know about how this control was made."""

    @abstractmethod
    def offer(self, state: State) -> Iterable[str]:
        """The names of the fares to open."""

    def replan(self, state: State) -> "Control":
        """The control that takes over at a checkpoint; returning nothing keeps this one.

        The first control's `checkpoints` and `overbook` hold throughout.
        """
        return self

    def start(self) -> "Control":
        """The control for one departure: a copy, so that no departure can affect another."""
        return copy.deepcopy(self)


class DataControl(Control):
    """A control that is only data. Departures share it, and the compiled engine can run it."""

    @property
    @abstractmethod
    def offers(self) -> Sequence[Offer]:
        """Every offer that it may make."""

    def start(self) -> Control:
        return self if is_data(self) else super().start()


def is_data(control: Control) -> TypeGuard[DataControl]:
    """Whether a control does what its data says. A user's subclass may answer otherwise."""
    return isinstance(control, DataControl) and type(control).__module__.startswith("sim.controls.")


class Adapted(Control):
    """A user's object that has `offer` and no base class."""

    def __init__(self, rule: Any) -> None:
        self.rule = rule
        self.checkpoints = getattr(rule, "checkpoints", ())
        self.overbook = getattr(rule, "overbook", 0)
        self.notes = getattr(rule, "notes", ())

    def offer(self, state: State) -> Iterable[str]:
        return self.rule.offer(state)

    def replan(self, state: State) -> Control:
        return self.rule.replan(state) if hasattr(self.rule, "replan") else self

    def start(self) -> Control:
        own = getattr(self.rule, "start", None)
        return as_control(own()) if callable(own) else super().start()


def as_control(rule: object) -> Control:
    """`rule` itself, or a wrapper that gives it the default methods."""
    if isinstance(rule, Control):
        return rule
    if isinstance(rule, type) or not callable(getattr(rule, "offer", None)):
        raise InputError(f"expected an object with an offer(state) method, not {rule!r}")
    return Adapted(rule)
