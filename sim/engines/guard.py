"""Calls into a control, which may be a user's code: errors name the policy and the state."""

from collections.abc import Iterable, Mapping

import numpy as np

from sim import checks
from sim.arrays import Offer
from sim.controls.base import Control, DataControl, State, as_control, is_data
from sim.controls.tables import OneWayTable
from sim.errors import InputError, PolicyError, describe, inside, unknown
from sim.market import Market


def check_control(name: str, control: Control, market: Market) -> None:
    """Refuse a control that cannot run on `market`, as far as that shows before it runs."""
    with inside(f"policy {name!r}"):
        checks.whole(control.overbook, "overbook", limit=10 * market.capacity + 10**6)
        if (
            market.attrition
            and (most := market.attrition.allowed(control.overbook)) < control.overbook
        ):
            cause = f"{control.overbook} is above the market's overbooking_limit of {most}"
            raise InputError(cause, "overbook")
        checks.numbers(control.checkpoints, "checkpoints")
        if isinstance(control, DataControl):
            checks.known_fares(frozenset().union(*control.offers), market.fares, "offers")
        if isinstance(control, OneWayTable) and control.offers[0] != frozenset(market.fares):
            raise InputError("was planned for other fares than the market has")


def _as_offer(answer: object) -> Offer | None:
    """None if `answer` is no collection of names. `{"Q": False}` must not open Q by naming it."""
    if isinstance(answer, list | frozenset):
        return frozenset(answer)
    if isinstance(answer, Mapping) and any(isinstance(v, bool | np.bool_) for v in answer.values()):
        return None
    if isinstance(answer, str):
        return frozenset([answer])
    return frozenset(answer) if isinstance(answer, Iterable) else None


class Guard:
    """One departure's own copy of a control."""

    def __init__(self, name: str, control: Control, market: Market) -> None:
        self.name, self.fares = name, frozenset(market.fares)
        self.checkpoints = sorted({t for t in control.checkpoints if t < market.horizon})[::-1]
        try:
            self._use(as_control(control.start()))
        except Exception as error:
            cause = f"could not be copied for a departure: {describe(error)}; define start()"
            raise PolicyError(cause, f"policy {name!r}") from error

    def offer(self, state: State) -> Offer:
        """The control's answer, as a set of known fares."""
        seats_left = state.seats_left
        try:
            offer = _as_offer(answer := self.control.offer(state))
        except Exception as error:
            raise self._failure(f"raised {describe(error)}", state) from error
        self._check_untouched(state, seats_left)
        if offer is None:
            cause = f"offer() returned {answer!r}; return the names of the open fares, or []"
            raise self._failure(cause, state)
        if not offer <= self.fares:
            stranger = min(offer - self.fares, key=str)
            raise self._failure(f"offered an {unknown('fare', stranger, state.fares)}", state)
        return offer

    def replan(self, state: State) -> None:
        """Hand over to the control that the present one names."""
        seats_left = state.seats_left
        try:
            successor = self.control.replan(state)
        except Exception as error:
            raise self._failure(f"replan() raised {describe(error)}", state) from error
        self._check_untouched(state, seats_left)
        try:
            self._use(self.control if successor is None else as_control(successor))
        except InputError as error:
            raise self._failure(f"replan(): {error}", state) from None

    def _check_untouched(self, state: State, seats_left: int) -> None:
        if state.seats_left != seats_left:
            state.seats_left = seats_left
            raise self._failure("changed state.seats_left, which only the engine may do", state)

    def _use(self, control: Control) -> None:
        self.control = control
        self.remembers = isinstance(control, OneWayTable) or not is_data(control)
        if is_data(control) and not self.checkpoints:  # Checked once, as a whole.
            self.offer = control.offer  # type: ignore[method-assign, assignment]

    def _failure(self, cause: str, state: State) -> PolicyError:
        place = f"at time_to_go={state.time_to_go:.6g}, seats_left={state.seats_left}"
        return PolicyError(cause, f"policy {self.name!r} {place}")
