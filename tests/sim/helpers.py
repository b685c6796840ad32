"""Hand-made customers, and ways to run and compare the engines."""

import numpy as np

from policies import KINDS, Fixed, Fluid
from policies.static.base import Static
from sim import CompiledEngine, Customers, Independent, Market, Segment, SimPyEngine
from sim.customers import Customer

FARES = {"Y": 1000, "M": 700, "Q": 400}


def loyal(capacity, **rest):
    """A market of three fares in which nobody substitutes."""
    segment = Segment(10, Independent(dict.fromkeys(FARES, 1)))
    return Market(FARES, capacity, [segment], **{"horizon": 10} | rest)


def wants(fare, time_to_go, draw=0.5, **rest):
    """A customer whose first choice is one of `FARES`, or None."""
    return Customer(float(time_to_go), 0, [*FARES, None].index(fare), draw, **rest)


def one_departure(*people):
    """The `Customers` of one departure. A field that all leave at its default is left out."""
    columns = {
        name: np.array([np.nan if value is None else value for value in column])
        for name, column in zip(Customer._fields, zip(*people, strict=True), strict=True)
        if set(column) != {Customer._field_defaults.get(name, "required")}
    }
    return Customers(np.array([0, len(people)]), **columns)


def in_line(fares):
    """One departure whose customers want these fares, one after another."""
    times = np.linspace(9, 1, len(fares))
    return one_departure(*map(wants, fares, times))


def events(market, control, customers, *kinds):
    """The trace of the first departure, or its events of some kinds."""
    trace = SimPyEngine(market, {"mine": control}).trace("mine", customers)
    return [event for event in trace if not kinds or event.event in kinds]


def sold(market, control, customers):
    """The names of the fares sold on the first departure, in order."""
    return "".join(market.names[sale.fare] for sale in events(market, control, customers, "sale"))


def built_in_controls(market):
    """Every built-in policy's control, with static ones under both nestings."""
    protect = [k * market.capacity // len(market.fares) for k in range(1, len(market.fares))]
    policies = {"replanned fluid": Fluid(checkpoints=3)}
    for kind, policy in KINDS.items():
        keys = {"protect": protect} if policy is Fixed else {}
        policies[kind] = policy(**keys)
        if issubclass(policy, Static):
            policies[f"{kind}, standard"] = policy(nesting="standard", **keys)
    return {name: policy.plan(market) for name, policy in policies.items()}


def on_both_engines(market, controls, customers):
    """The outcomes, once the two engines have given the same bits for every departure."""
    reference = SimPyEngine(market, controls).sell(customers)
    compiled = CompiledEngine(market, controls).sell(customers)
    for row, name in enumerate(controls):
        for field in ("revenue", "shown", "sales"):
            ours, theirs = getattr(compiled, field)[row], getattr(reference, field)[row]
            assert ours.tolist() == theirs.tolist(), f"{field} under {name}"
    return reference
