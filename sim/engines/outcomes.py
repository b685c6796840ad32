"""What an engine returns."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What each control did on each departure. Every array's first axis is the control."""

    revenue: Floats
    """Net of refunds and the cost of denied boardings: [control, departure]."""
    shown: Ints
    """The seats claimed at departure. Those beyond capacity are denied: [control, departure]."""
    sales: Ints
    """Seats sold on all departures together: [control, first choice or none, fare]."""

    @classmethod
    def empty(cls, controls: int, departures: int, fares: int) -> Self:
        """Zeros, for an engine to fill."""
        return cls(
            np.zeros((controls, departures)),
            np.zeros((controls, departures), dtype=np.int64),
            np.zeros((controls, fares + 1, fares), dtype=np.int64),
        )
