"""A family of choice models, each of which is a point `x` that an optimiser can move."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar, TypeAlias

import numpy as np

from experiments.fitting.evidence import TINY, Evidence
from sim import ChoiceModel
from sim.arrays import Flags, Floats

Label: TypeAlias = tuple[str, ...]
"""A parameter's path in a scenario file, such as `("transitions", "Q", "M")`."""

Slopes: TypeAlias = Callable[[Floats], Floats]
"""From `weights[row, fare]` to the gradient in `x` of each row's weighted sum of chances."""

EDGE = 1e-6
"""A share this near 0 or 1 is on the boundary."""


class Family(ABC):
    """The models among which `evidence` is to decide. Every fare in it has sold.

    `share` is the chance that a customer buys when every fare is open, and `leave` the chance that
    one who meets a closed fare leaves at once. Each is held where it is given.
    """

    takes_leave: ClassVar[bool] = False
    takes_prices: ClassVar[bool] = True
    times_show_share: ClassVar[bool] = False
    weight: ClassVar[str] = "attraction"
    """The parameter that is 0 for a fare that nobody wants."""
    blind_spot: ClassVar[str]
    """What a reader should know of a fit to purchases alone."""

    def __init__(self, evidence: Evidence, share: float | None, leave: float | None) -> None:
        self.evidence, self.share, self.leave = evidence, share, leave
        self.fares, self.size = evidence.fares, len(evidence.fares)

    @abstractmethod
    def starts(self, maximum: Callable[["Family"], Floats]) -> Iterator[Floats]:
        """The points to climb from. `maximum` can fit a simpler family for one."""

    @abstractmethod
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most of each coordinate."""

    @abstractmethod
    def chances(self, x: Floats, evidence: Evidence) -> tuple[Floats, Slopes]:
        """The chance of each purchase, as [row, fare], and its slopes."""

    @abstractmethod
    def parameters(self, x: Floats) -> dict[Label, float]:
        """The values to report. NaN stands for one that this kind of evidence never identifies."""

    @abstractmethod
    def choice(self, x: Floats, premiums: Mapping[str, float]) -> ChoiceModel:
        """The model to simulate, at prices that exceed the mean prices by `premiums`."""

    def on_boundary(self, x: Floats) -> set[Label]:
        """The parameters that are at an end of their range."""
        return set()

    def pinned(self, x: Floats) -> Flags:
        """The coordinates that the likelihood presses against a bound."""
        (least, most), slope = self.bounds(), self.log_likelihood(x)[1]
        return (x <= least + EDGE) & (slope < -1e-3) | (x >= most - EDGE) & (slope > 1e-3)

    def tidy(self, x: Floats) -> Floats:
        """The same model at a point that is better scaled."""
        return x

    def log_likelihood(self, x: Floats) -> tuple[float, Floats]:
        """The log-likelihood and its gradient."""
        chances, slopes = self.chances(x, self.evidence)
        value, weights = self.evidence.log_likelihood(chances)
        return value, slopes(weights).sum(axis=0)

    def information(self, x: Floats, free: Flags) -> Floats:
        """The Fisher information about the `free` coordinates of `x`."""
        evidence, (chances, slopes) = self.evidence, self.chances(x, self.evidence)
        buys = chances.sum(axis=1)
        information = evidence.unsold_information(buys, slopes(np.ones_like(chances))[:, free])
        weights = evidence.customers(buys)[:, None] / (chances + TINY)
        for weight, only in zip(weights.T, np.eye(self.size), strict=True):
            gradient = slopes(evidence.offers * only)[:, free]
            information += (gradient.T * weight) @ gradient
        return information
