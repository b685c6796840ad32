"""The world: fares, arrivals, choice models, customers, and the engines that sell to them.

market = Market({"Y": 1000, "Q": 600}, 28, [Segment(40, MNL({"Y": 1, "Q": 1}))])
customers = Demand(market, seed=1).draw(range(1000))
limits = NestedLimits([["Y"], ["Y", "Q"]], [9])
SimPyEngine(market, {"theft": limits}).sell(customers).revenue.mean()
"""

from sim.attrition import Attrition
from sim.choice.attraction import GAM, MNL, Independent
from sim.choice.base import ChoiceModel
from sim.choice.lowest_fare import LowestFare
from sim.choice.markov import MarkovChain
from sim.choice.mixture import Mixture
from sim.choice.nested_logit import Nest, NestedLogit
from sim.choice.ranked import Ranked, Ranking
from sim.choice.table import ChoiceTable
from sim.controls.base import Control, State
from sim.controls.nested import NestedLimits
from sim.controls.tables import OfferTable
from sim.curve import BookingCurve
from sim.customers import Customers
from sim.draw import Demand
from sim.engines.compiled_engine import CompiledEngine
from sim.engines.simpy_engine import SimPyEngine
from sim.errors import InputError, PolicyError
from sim.market import Market
from sim.segment import Segment, Waiting

__all__ = [
    "GAM",
    "MNL",
    "Attrition",
    "BookingCurve",
    "ChoiceModel",
    "ChoiceTable",
    "CompiledEngine",
    "Control",
    "Customers",
    "Demand",
    "Independent",
    "InputError",
    "LowestFare",
    "Market",
    "MarkovChain",
    "Mixture",
    "Nest",
    "NestedLimits",
    "NestedLogit",
    "OfferTable",
    "PolicyError",
    "Ranked",
    "Ranking",
    "Segment",
    "SimPyEngine",
    "State",
    "Waiting",
]
