"""Fit the multinomial logit."""

from collections.abc import Mapping

from experiments.fitting.models.attraction import AttractionFamily
from sim import MNL
from sim.arrays import Floats


class MNLFamily(AttractionFamily):
    """A closed fare keeps none of its attraction."""

    times_show_share = True
    blind_spot = (
        "Purchases alone do not show how many customers a closed fare loses: mnl, gam and "
        "independent fit them equally well, and mnl assumes the smallest loss of the three."
    )

    def choice(self, x: Floats, premiums: Mapping[str, float]) -> MNL:
        return MNL(**self.keys(x, premiums))
