"""The expected revenue of the very control that the engines run.

exact_value(Fixed(protect=[9]), market)
"""

from typing import Any

from policies.base import name_of, plan
from policies.exact.factor import over_factor
from policies.exact.flows import NoExactValue
from policies.exact.standard import StandardChain
from policies.exact.tables import replanned_valuer, table_valuer
from sim import Market, NestedLimits, OfferTable
from sim.controls.base import is_data
from sim.controls.tables import OneWayTable, Replanned
from sim.engines.guard import check_control
from sim.order import strength


def parties_lapse(market: Market) -> bool:
    """Whether several seats may be cancelled, or left unclaimed, at a stroke."""
    losses = market.attrition
    return market.has_parties and bool(losses and (losses.cancellation_rate or losses.no_show))


def check_market(market: Market) -> None:
    """Raise `NoExactValue` if the seats held do not tell a departure's future."""
    if market.has_waiting:
        raise NoExactValue("customers who wait are not part of the chain")
    if parties_lapse(market):
        raise NoExactValue("parties cancel as one, so the state would have to list them")


def exact_value(policy: Any, market: Market, order: str | float = "mixed") -> float:
    """The expected revenue of a control, or of a policy planned on `market`.

    Raises `NoExactValue`, which says why, where the value cannot be computed.
    """
    control, sorting = plan(policy, market), strength(order)
    if not is_data(control):
        raise NoExactValue("it is Python code, not a table or nested limits")
    check_control(name_of(policy), control, market)
    check_market(market)
    if isinstance(control, Replanned):
        valuer = replanned_valuer(market, control, sorting)
    elif not isinstance(control, NestedLimits):
        assert isinstance(control, OfferTable | OneWayTable)
        valuer = table_valuer(market, control, sorting)
    elif control.nesting == "theft" or len(control.sets) < 2:
        valuer = table_valuer(market, control.as_table(market.capacity + control.overbook), sorting)
    else:
        valuer = StandardChain(market, control, sorting).valuer(control.limits(market.capacity))
    return over_factor(valuer, market.demand_cv) + 0.0
