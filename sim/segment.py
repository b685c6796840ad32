"""A segment: a stream of customers who come and choose alike."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

from sim import checks, limits
from sim.choice.base import Chooser, as_model
from sim.curve import BookingCurve, integrate
from sim.errors import InputError


@dataclass(frozen=True)
class Waiting:
    """The `share` of a segment who wait, for at most `patience`, for a cheaper fare to reopen."""

    share: float
    patience: float

    def __post_init__(self) -> None:
        share = checks.number(self.share, "share", most=1)
        checks.store(self, share=share, patience=checks.positive(self.patience, "patience"))


@dataclass(frozen=True)
class Segment:
    """Poisson customers, `arrivals` of them on average, who follow one choice model.

    Without a `curve` they come at an even rate. `party_sizes` gives the relative weight of each
    number of seats that a customer may ask for.
    """

    arrivals: float
    choice: Chooser
    _: KW_ONLY
    name: str = ""
    curve: BookingCurve | None = None
    party_sizes: Mapping[int, float] = field(default_factory=lambda: {1: 1.0})
    waiting: Waiting | None = None

    def __post_init__(self) -> None:
        checks.optional(self.curve, "curve", BookingCurve)
        checks.optional(self.waiting, "waiting", Waiting)
        checks.store(
            self,
            arrivals=checks.number(self.arrivals, "arrivals", limit=limits.ARRIVALS),
            choice=as_model(self.choice),
            name=checks.text(self.name, "name"),
            party_sizes=_party_sizes(self.party_sizes),
        )

    @classmethod
    def from_intensity(
        cls, intensity: Callable[[float], float], horizon: float, choice: Chooser, **rest: Any
    ) -> Self:
        """A segment that arrives at the rate `intensity(time_to_go)`."""
        arrivals, curve = integrate(intensity, horizon)
        return cls(arrivals, choice, curve=curve, **rest)


def _party_sizes(given: object) -> dict[int, float]:
    weights = {}
    for key, weight in checks.table(given, "party_sizes").items():
        if not str(key).isdecimal():
            raise InputError(f"a key must be a number of seats, not {key!r}", "party_sizes")
        size = checks.whole(int(key), f"party_sizes.{key}", 1, limits.PARTY_SIZE)
        weights[size] = checks.number(weight, f"party_sizes.{key}")
    checks.shares(weights.values(), "party_sizes")
    return {size: weight for size, weight in sorted(weights.items()) if weight}
