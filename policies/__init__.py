"""What to offer, and its value in theory: efficient sets, dynamic programs, static rules.

exact_value(EMSRb(), market) / solve_dp(market).value
"""

from policies.base import BuiltIn, Policy
from policies.dynamic.fluid import Fluid, solve_fluid
from policies.dynamic.independent import IndependentDP, independent_equivalent
from policies.dynamic.learning import LearningDP
from policies.dynamic.optimal import DP, solve_dp
from policies.dynamic.unidirectional import UnidirectionalDP, solve_unidirectional
from policies.exact.flows import NoExactValue
from policies.exact.value import exact_value
from policies.frontier.search import efficient_sets
from policies.static.base import FCFS, Fixed
from policies.static.choice_rules import BestPair, ChoiceEMSR, ChoiceLittlewood
from policies.static.emsr import adjusted_fares, emsr_a, emsr_b, emsr_b_mr
from policies.static.emsr_rules import EMSRa, EMSRb, EMSRbBuyUp, EMSRbMR
from policies.static.optimal import StaticOptimal

_BUILT_IN: tuple[type[BuiltIn], ...] = (
    DP,
    UnidirectionalDP,
    IndependentDP,
    LearningDP,
    Fluid,
    StaticOptimal,
    ChoiceLittlewood,
    ChoiceEMSR,
    BestPair,
    EMSRa,
    EMSRb,
    EMSRbBuyUp,
    EMSRbMR,
    Fixed,
    FCFS,
)
KINDS = {policy.kind: policy for policy in _BUILT_IN}
"""The built-in policies, by their `kind` in scenario files."""

__all__ = [
    "DP",
    "FCFS",
    "KINDS",
    "BestPair",
    "ChoiceEMSR",
    "ChoiceLittlewood",
    "EMSRa",
    "EMSRb",
    "EMSRbBuyUp",
    "EMSRbMR",
    "Fixed",
    "Fluid",
    "IndependentDP",
    "LearningDP",
    "NoExactValue",
    "Policy",
    "StaticOptimal",
    "UnidirectionalDP",
    "adjusted_fares",
    "efficient_sets",
    "emsr_a",
    "emsr_b",
    "emsr_b_mr",
    "exact_value",
    "independent_equivalent",
    "solve_dp",
    "solve_fluid",
    "solve_unidirectional",
]
