"""Fit independent demand."""

from collections.abc import Mapping

from experiments.fitting.models.attraction import AttractionFamily
from sim import Independent
from sim.arrays import Floats


class IndependentFamily(AttractionFamily):
    """A closed fare keeps all of its attraction."""

    theta = 1.0
    blind_spot = (
        "Purchases alone do not show how many customers a closed fare loses: mnl, gam and "
        "independent fit them equally well, and independent assumes that it loses them all."
    )

    def choice(self, x: Floats, premiums: Mapping[str, float]) -> Independent:
        return Independent(**self.keys(x, premiums))
