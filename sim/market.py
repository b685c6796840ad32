"""A market: fares, a capacity, and the segments that come to buy.

Market({"Y": 1000, "Q": 600}, 28, [Segment(40, MNL({"Y": 1, "Q": 1}))])
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np

from sim import checks, limits
from sim.arrays import Flags, Floats, Offer
from sim.attrition import Attrition
from sim.choice.base import as_model, in_order
from sim.choice.mixture import Mixture
from sim.errors import InputError, inside
from sim.responses import Responses
from sim.segment import Segment
from sim.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Market:
    """One resource on sale from `horizon` down to time 0.

    `fares` maps names to prices, and is kept dearest first; equal prices keep their order.
    `demand_cv` is the coefficient of variation of a gamma factor on each departure's arrivals.
    """

    fares: Mapping[str, float]
    capacity: int
    segments: Sequence[Segment]
    _: KW_ONLY
    horizon: float = 1.0
    name: str = ""
    attrition: Attrition | None = None
    demand_cv: float = 0.0

    def __post_init__(self) -> None:
        checks.optional(self.attrition, "attrition", Attrition)
        checks.store(
            self,
            fares=dearest_first(self.fares),
            capacity=checks.whole(self.capacity, "capacity", limit=limits.CAPACITY),
            segments=checks.instances(self.segments, "segments", Segment),
            horizon=checks.positive(self.horizon, "horizon"),
            name=checks.text(self.name, "name"),
            demand_cv=checks.number(self.demand_cv, "demand_cv", limit=limits.DEMAND_CV),
        )
        self._check_segments()
        work = round(self.capacity * self.arrivals)
        checks.within(work, limits.SEATS_TIMES_ARRIVALS, "capacity", "(capacity times arrivals)")
        if self.attrition:
            checks.known_fares(self.attrition.refund, self.fares, "attrition.refund")
            most = limits.CANCELLATIONS / self.horizon
            checks.within(self.attrition.cancellation_rate, most, "attrition.cancellation_rate")

    def _check_segments(self) -> None:
        if not self.segments:
            raise InputError("needs at least one segment", "segments")
        checks.within(len(self.segments), limits.SEGMENTS, "segments", "segments")
        checks.within(self.arrivals, limits.ARRIVALS, "segments", "arrivals in all")
        times = {time for each in self.segments if each.curve for time in each.curve.time_to_go}
        cells = len(times) * len(self.segments) * len(self.fares)
        checks.within(cells, limits.CURVE_CELLS, "segments", "(curve points * segments * fares)")
        for position, segment in enumerate(self.segments, 1):
            with inside(f"segments[{position}].choice"):
                as_model(segment.choice).check_fares(self.fares)
            if segment.curve and (start := segment.curve.time_to_go[0]) > self.horizon:
                cause = f"starts at {start:g}, before sales open at horizon = {self.horizon:g}"
                raise InputError(cause, f"segments[{position}].curve.time_to_go")

    def replace(self, **changes: Any) -> Self:
        """The same market with some fields changed, such as `capacity=20`."""
        return replace(self, **changes)

    def scaled(self, factor: float) -> Self:
        """The same market with `factor` times the arrivals."""
        segments = [replace(each, arrivals=each.arrivals * factor) for each in self.segments]
        return self.replace(segments=segments)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The fares' names, dearest first."""
        return tuple(self.fares)

    @cached_property
    def prices(self) -> Floats:
        """The fares' prices, dearest first."""
        return in_order(self.fares, self.names)

    @cached_property
    def refund_shares(self) -> Floats:
        """The share of each fare that is paid back to a customer who does not fly."""
        return in_order(self.attrition.refund if self.attrition else {}, self.names)

    @property
    def arrivals(self) -> float:
        """The expected number of customers, Lambda."""
        return sum(segment.arrivals for segment in self.segments)

    @cached_property
    def party_shares(self) -> Floats:
        """The chance of each party size: [seats - 1, segment]."""
        largest = max(max(segment.party_sizes) for segment in self.segments)
        sizes = range(1, largest + 1)
        weights = np.array(
            [[s.party_sizes.get(size, 0.0) for s in self.segments] for size in sizes]
        )
        return np.asarray(weights / weights.sum(axis=0))

    @property
    def has_parties(self) -> bool:
        """Whether some customers ask for more than one seat."""
        return len(self.party_shares) > 1

    @property
    def has_waiting(self) -> bool:
        """Whether some customers wait for a cheaper fare."""
        return any(each.waiting and each.waiting.share > 0 for each in self.segments)

    @cached_property
    def timeline(self) -> Timeline:
        """The segments' arrival rates over time."""
        return Timeline.of(self.segments, self.horizon)

    @cached_property
    def responses(self) -> Responses:
        """The segments' choices under any offer, as arrays."""
        return Responses(self.names, [as_model(segment.choice) for segment in self.segments])

    def choice(self, mix: Iterable[float] | None = None) -> Mixture:
        """The choice model of a mix of the segments; by default, of all customers together."""
        weights = [each.arrivals for each in self.segments] if mix is None else list(mix)
        if not any(weights):
            weights = [1.0] * len(self.segments)
        return Mixture([(w, each.choice) for w, each in zip(weights, self.segments, strict=True)])

    def offer(self, flags: Flags) -> Offer:
        """The offer that a row of flags stands for."""
        return frozenset(compress(self.names, flags))

    def listed(self, offer: Offer) -> list[str]:
        """An offer's fares, dearest first."""
        return [fare for fare in self.names if fare in offer]

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached arrays behind when sent to another process."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def dearest_first(fares: object) -> dict[str, float]:
    """Checked prices by name, in the order in which fares are numbered."""
    prices = checks.by_fare(fares, "fares", limit=limits.PRICE)
    if not prices:
        raise InputError("needs at least one fare", "fares")
    if not all(name.strip() for name in prices):
        raise InputError("a fare needs a name", "fares")
    checks.within(len(prices), limits.FARES, "fares", "fares")
    return dict(sorted(prices.items(), key=lambda fare: -fare[1]))
