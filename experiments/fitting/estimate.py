"""The most likely model of a family, from arrays.

found = estimate("mnl", observations.evidence(), share=0.7)
Segment(found.arrivals.sum(), found.choice(), curve=found.curve())
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from experiments.fitting.climbing import maximum
from experiments.fitting.evidence import Evidence, Sales
from experiments.fitting.models import FAMILIES
from experiments.fitting.models.base import Family
from sim import BookingCurve, ChoiceModel, InputError
from sim.arrays import Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """The point `x` of a family. Fares that never sold are left out: nobody wants them."""

    family: Family
    x: Floats

    @cached_property
    def chances(self) -> Floats:
        """The chance of each purchase in the evidence."""
        return self.family.chances(self.x, self.family.evidence)[0]

    @property
    def log_likelihood(self) -> float:
        """The height of the maximum."""
        return self.family.evidence.log_likelihood(self.chances)[0]

    def predicts(self, other: Evidence) -> float:
        """The log-likelihood of other records, in which no further fare sells."""
        other = other.only(np.array([fare in self.family.fares for fare in other.fares]))
        chances = self.family.chances(self.x, other)[0]
        return other.predicted(chances, self.family.evidence, self.chances)

    def choice(self, premiums: Mapping[str, float] | None = None) -> ChoiceModel:
        """The fitted choice model, at prices that exceed the mean prices by `premiums`."""
        return self.family.choice(self.x, premiums or {})

    @property
    def timed(self) -> Sales | None:
        """The evidence, if it has the times of sales."""
        return self.family.evidence if isinstance(self.family.evidence, Sales) else None

    @property
    def arrivals(self) -> Floats:
        """The customers of one departure in each span; 0 where the span is hidden."""
        if self.timed is None:
            return np.empty(0)
        return self.timed.rates(self.chances.sum(axis=1)) * -np.diff(self.timed.knots)

    def curve(self, unseen: float = 0.0) -> BookingCurve | None:
        """The booking curve, with `unseen` more customers spread evenly over the hidden spans."""
        if self.timed is None:
            return None
        gaps = -np.diff(self.timed.knots) * self.timed.hidden
        arrived = np.cumsum([0, *(self.arrivals + unseen * gaps / (gaps.sum() or 1))])
        return BookingCurve(self.timed.knots.tolist(), (arrived / arrived[-1]).tolist())


def estimate(
    model: str,
    evidence: Evidence,
    share: float | None = None,
    leave: float | None = None,
    starts: int | None = None,
) -> Estimate:
    """Maximise the likelihood. Of `Sales` without a `share`, only the MNL's is identified."""
    sold = evidence.sold
    if not sold.any():
        raise InputError("has no sales to fit a model to")
    kind = FAMILIES[model]
    evidence = evidence if kind.takes_prices else replace(evidence, premiums=None)
    family = kind(evidence.only(sold), share, leave)
    return Estimate(family, maximum(family, starts))
