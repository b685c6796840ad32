"""Recorded cancellations as the one constant rate that plans can use.

A real booking is likeliest to be cancelled soon after it is made. A rate that is fitted to all
bookings therefore expects too much of those already held, and a plan would overbook against them.
So the rate is that of the held bookings, and what new ones lose beyond it comes off their demand.
"""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Floats

FEWEST_HELD = 100
"""The rate is read once a tenth of the bookings were made, and at least this many or half."""
LEAST_FIRM = 0.01
"""Keeps a forecast from vanishing where no late booking has yet been seen to show."""


class Lapses(NamedTuple):
    """A booking held with t days to go shows with the chance `(1 - no_show) * exp(-rate * t)`."""

    rate: float = 0.0
    no_show: float = 0.0
    firm: float = 1.0
    """The share of the demand to come that, lapsing at this rate, shows as all of it does."""

    @classmethod
    def of(cls, lead_time: Floats, notice: Floats, lapsed: Flags, time_to_go: float) -> "Lapses":
        """Learn from past bookings. `notice` is the days left when one was cancelled, else 0."""
        stayed, size = notice == 0, len(lead_time)
        earliest = max(size // 10, min(FEWEST_HELD, (size + 1) // 2))
        start = min(time_to_go, float(np.partition(lead_time, -earliest)[-earliest]))
        held = (lead_time >= start) & (notice <= start)
        # With half a booking for none, the rate stays finite.
        to_the_end = max(int((held & stayed).sum()), 0.5)
        # Where too few were held so early, expect no more lapses than were seen from `start` on.
        rate = math.log(max(held.sum() / to_the_end, 1)) / time_to_go if time_to_go else 0.0
        no_show = float((held & stayed & lapsed).sum() / to_the_end)
        new = lead_time <= time_to_go
        expected = (1 - no_show) * float(np.exp(-rate * lead_time[new]).sum())
        firm = int((new & ~lapsed).sum()) / expected if expected else 1.0
        return cls(rate, no_show, min(max(firm, LEAST_FIRM), 1.0))
