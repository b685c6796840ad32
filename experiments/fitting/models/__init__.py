"""The choice models that can be fitted, by their names in scenario files."""

from experiments.fitting.models.base import Family
from experiments.fitting.models.gam import GAMFamily
from experiments.fitting.models.independent import IndependentFamily
from experiments.fitting.models.markov import MarkovFamily
from experiments.fitting.models.mnl import MNLFamily

FAMILIES: dict[str, type[Family]] = {
    "mnl": MNLFamily,
    "gam": GAMFamily,
    "markov": MarkovFamily,
    "independent": IndependentFamily,
}
