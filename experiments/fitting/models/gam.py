"""Fit the general attraction model."""

from collections.abc import Mapping

import numpy as np

from experiments.fitting.models.attraction import AttractionFamily
from experiments.fitting.models.base import EDGE, Label
from sim import GAM
from sim.arrays import Floats


class GAMFamily(AttractionFamily):
    """Each fare has a shadow attraction of its own, unless `leave` gives theta for all."""

    takes_leave = True
    blind_spot = (
        "Given a purchase a GAM is the MNL, so purchases alone do not identify the shadow "
        "attractions, even with a market share. --leave states them as a share of the attractions."
    )

    @property
    def free_thetas(self) -> int:
        return self.size if self.leave is None and self.evidence.sees_leavers else 0

    def parameters(self, x: Floats) -> dict[Label, float]:
        known = self.free_thetas or self.leave is not None
        shadows = self.thetas(x) * self.attractions(x)[0] * (1 if known else np.nan)
        named = zip(self.fares, shadows.tolist(), strict=True)
        return super().parameters(x) | {("shadow", fare): shadow for fare, shadow in named}

    def on_boundary(self, x: Floats) -> set[Label]:
        named = zip(self.fares, self.thetas(x), strict=True) if self.free_thetas else ()
        ends = {("shadow", fare) for fare, theta in named if not EDGE < theta < 1 - EDGE}
        return super().on_boundary(x) | ends

    def choice(self, x: Floats, premiums: Mapping[str, float]) -> GAM:
        keys = self.keys(x, premiums)
        if self.leave is not None:
            return GAM(**keys, theta=self.leave)
        named = zip(keys["attraction"].items(), self.thetas(x).tolist(), strict=True)
        return GAM(**keys, shadow={fare: theta * pull for (fare, pull), theta in named})
