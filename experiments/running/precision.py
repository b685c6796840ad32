"""Choose the number of replications from a tolerance.

Stopping as soon as an interval looks narrow favours runs whose spread came out low by luck, and
their intervals cover too seldom. So a pilot on other departures fixes the number beforehand, as in
Stein's two-stage rule, and is then thrown away. The reported run is an ordinary one of fixed size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from experiments.running.tally import Tally
from sim import InputError, checks, limits

PILOT = range(2**40, 2**40 + 2000)
SAFETY = 1.25


@dataclass(frozen=True)
class Precision:
    """The largest margin allowed on a paired difference: money, or percent of the best mean."""

    amount: float
    is_percent: bool

    @classmethod
    def parse(cls, given: float | str) -> "Precision":
        """From a number, or text such as `"5"` or `"0.05%"`."""
        if not isinstance(given, str):
            return cls(checks.positive(given, "precision"), False)
        try:
            amount = float(given.strip().removesuffix("%"))
        except ValueError:
            cause = f"must be an amount such as 5 or a share such as 0.05%, not {given!r}"
            raise InputError(cause, "precision") from None
        return cls(checks.positive(amount, "precision"), given.strip().endswith("%"))

    def run(self, simulate: Callable[[range], Tally], policies: int) -> Tally:
        """Simulate until every pair among the first `policies` is known well enough."""
        tally, short = simulate(PILOT), True
        while short:  # A second round is rare: it takes a pilot that missed a heavy tail.
            needed = SAFETY * tally.count * self._shortfall(tally, policies) ** 2
            if needed > limits.REPLICATIONS:
                cause = (
                    f"would take {needed:.2g} replications; the limit is {limits.REPLICATIONS:,}"
                )
                raise InputError(cause, "precision")
            tally = simulate(range(max(math.ceil(needed / 100) * 100, len(PILOT))))
            short = self._shortfall(tally, policies) > 1
        return tally

    def _shortfall(self, tally: Tally, policies: int) -> float:
        """The widest margin over the tolerance. One policy alone is judged by its own mean."""
        margins = tally.margin()[:policies, :policies]
        widest = float(np.triu(margins, 1).max() if policies > 1 else margins[0, 0])
        scale = np.abs(tally.mean[:policies]).max() / 100 if self.is_percent else 1
        return widest / (self.amount * float(scale)) if widest and scale else 0.0
