"""A dynamic program that learns an uncertain demand factor from the pace of sales.

The seats sold by a given time say how likely each factor is. So the bid price in a state is the
mean of each factor's bid price, weighted by the chance of that factor being in that state and
sending a customer. Those chances depend on the policy, which is found by turns: forward for the
chances, backward for better offers, starting from `dp`. But for the grid's error, every turn gains.
The result is a table, so it runs on both engines and has an exact value. It is not the Bayesian
optimum, which would also remember what was open while those seats sold.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincinv

from policies.base import BuiltIn
from policies.dynamic.bellman import TIE
from policies.dynamic.menus import Lapses, Menus, menus, time_grid
from policies.dynamic.optimal import solve_dp
from policies.overbooking import denied_cost, dynamic_limit
from sim import Market, OfferTable
from sim.arrays import Floats, Ints
from sim.jit import kernel

FACTORS = 24
TURNS = 6


@dataclass(frozen=True, kw_only=True)
class LearningDP(BuiltIn):
    """`dp` for a market with `demand_cv`: fast sales raise its bid prices, slow ones lower them."""

    kind = "learning-dp"

    def plan(self, market: Market) -> OfferTable:
        if not market.demand_cv:
            return solve_dp(market).control
        overbook, lapses = dynamic_limit(market), Lapses.of(market)
        rooms, factors = market.capacity + overbook + 1, _equally_likely(market.demand_cv)
        edges = time_grid(market, rooms * FACTORS)
        offered, offers, notes = menus(market, edges)
        last = -denied_cost(market, rooms - 1)[::-1]
        items = np.empty((len(edges) - 1, len(market.party_shares), rooms), dtype=np.int32)
        _improve(items, np.ones((len(items), 1, rooms)), np.ones(1), last, offered, lapses)
        for _ in range(TURNS):
            _improve(
                items, _chances(items, factors, offered, lapses), factors, last, offered, lapses
            )
        cells = np.append(offered.offer, 0)[items]
        return OfferTable(edges[:-1], offers, cells, overbook=overbook, notes=notes)


def _equally_likely(cv: float) -> Floats:
    """The mean of the gamma factor within each of some equally likely ranges."""
    shape = cv**-2
    edges = gammaincinv(shape, np.linspace(0, 1, FACTORS + 1))
    return np.diff(gammainc(shape + 1, edges)) * FACTORS


@kernel
def _rates(items: Ints, offered: Menus, lapses: Lapses, step: int) -> tuple[Floats, Floats, float]:
    """A step's expected sales [seats - 1, room] and revenue [room] at factor 1, and its decay."""
    sales, revenue = np.zeros(items.shape), np.zeros(items.shape[1])
    start, end = offered.edges[step], offered.edges[step + 1]
    lost = 1 - lapses.shows * math.exp(-lapses.rate * (start + end) / 2)
    for row in range(len(items)):
        for x in range(items.shape[1]):
            item, arrivals = items[row, x], offered.arrivals[step, row]
            if item >= 0:
                net = offered.worth[item, 1] - lost * offered.worth[item, 2]
                sales[row, x] = arrivals * offered.worth[item, 0]
                revenue[x] += arrivals * (row + 1) * net
    return sales, revenue, lapses.rate * (start - end)


@kernel
def _carry(
    state: Floats, sales: Floats, revenue: Floats, decay: float, factor: float, forward: bool
) -> None:
    """Carry chances forward or values back through a step, by Heun's method."""
    rooms = len(state)
    parts = int(factor * sales.max() * len(sales) + decay * rooms) + 1
    probe, change = np.empty(rooms), np.empty(rooms)
    for _ in range(parts):
        probe[:] = state
        for _ in range(2):
            for x in range(rooms):
                change[x] = 0.0 if forward else factor * revenue[x]
            for row in range(len(sales) + (decay > 0)):
                jump = -row - 1 if row < len(sales) else 1
                for x in range(max(-jump, 0), rooms - max(jump, 0)):
                    rate = factor * sales[row, x] if jump < 0 else decay * (rooms - 1 - x)
                    if forward:
                        change[x] -= rate * probe[x]
                        change[x + jump] += rate * probe[x]
                    else:
                        change[x] += rate * (probe[x + jump] - probe[x])
            for x in range(rooms):
                probe[x] += change[x] / parts
        for x in range(rooms):
            state[x] = (state[x] + probe[x]) / 2 + (1e-200 if forward else 0.0)


@kernel
def _chances(items: Ints, factors: Floats, offered: Menus, lapses: Lapses) -> Floats:
    """The chance of each room after each step, never quite 0: [step, factor, room]."""
    chances = np.empty((len(items), len(factors), items.shape[2]))
    now = np.zeros(chances.shape[1:])
    now[:, -1] = 1.0
    for step in range(len(items)):
        sales, revenue, decay = _rates(items[step], offered, lapses, step)
        for k in range(len(factors)):
            _carry(now[k], sales, revenue, decay, factors[k], True)
            for x in range(now.shape[1]):
                chances[step, k, x] = now[k, x]
    return chances


@kernel
def _improve(
    items: Ints, chances: Floats, factors: Floats, last: Floats, offered: Menus, lapses: Lapses
) -> None:
    """From departure back, put the best menu item in `items[step, seats - 1, room]`, or -1."""
    values = np.empty((len(factors), len(last)))
    for k in range(len(factors)):
        for x in range(len(last)):
            values[k, x] = last[x]
    for step in range(len(items) - 1, -1, -1):
        lost = 1 - lapses.shows * math.exp(-lapses.rate * offered.edges[step + 1])
        items[step] = -1
        for seats in range(1, items.shape[1] + 1):
            menu = offered.menu[step, seats - 1]
            for x in range(seats, len(last)):
                cost, weight, best = 0.0, 0.0, 0.0
                for k in range(len(factors)):
                    weight += chances[step, k, x] * factors[k]
                    cost += chances[step, k, x] * factors[k] * (values[k, x] - values[k, x - seats])
                for item in range(offered.first_item[menu], offered.first_item[menu + 1]):
                    net = offered.worth[item, 1] - lost * offered.worth[item, 2]
                    gain = seats * net * (1 + TIE) - offered.worth[item, 0] * cost / weight
                    if gain > best:
                        best, items[step, seats - 1, x] = gain, item
        sales, revenue, decay = _rates(items[step], offered, lapses, step)
        for k in range(len(factors)):
            _carry(values[k], sales, revenue, decay, factors[k], False)
