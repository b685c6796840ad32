"""Slow, plain answers to check the policies against. Nothing here imports `policies`."""

from itertools import combinations, pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import linprog
from scipy.stats import binom


def subsets(market):
    names = market.names
    return [frozenset(s) for size in range(len(names) + 1) for s in combinations(names, size)]


def purchases(market, offers):
    """[offer, segment, fare], from each model's `probabilities`."""
    answers = [[s.choice.probabilities(o) if o else {} for s in market.segments] for o in offers]
    return np.array([[[p.get(f, 0.0) for f in market.names] for p in row] for row in answers])


def points(market, offers):
    """Each offer's chance of a sale and its revenue, for all customers together."""
    mix = np.array([s.arrivals for s in market.segments], dtype=float)
    mix = mix if mix.any() else mix + 1
    bought = mix / mix.sum() @ purchases(market, offers)
    return bought.sum(axis=1), bought @ market.prices


def best_mix(sales, revenues, rho):
    """The linear program (5)."""
    return -linprog(-revenues, [sales], [rho], [np.ones_like(sales)], [1]).fun


def arrivals(market, start, end):
    """Expected parties between two times to go: [seats - 1, segment]."""
    largest = max(max(s.party_sizes) for s in market.segments)
    table = np.zeros((largest, len(market.segments)))
    for column, s in enumerate(market.segments):
        times, shares = (
            (s.curve.time_to_go, s.curve.arrived) if s.curve else ([market.horizon, 0], [0, 1])
        )
        before, after = np.interp([start, end], times[::-1], shares[::-1])
        for seats, weight in s.party_sizes.items():
            table[seats - 1, column] = (
                s.arrivals * (after - before) * weight / sum(s.party_sizes.values())
            )
    return table


def pieces(market, *cuts):
    """Stretches of constant rates, from the opening of sales."""
    knots = {time for s in market.segments if s.curve for time in s.curve.time_to_go}
    times = knots | {market.horizon, 0.0} | {t for t in cuts if t < market.horizon}
    return list(pairwise(sorted(times, reverse=True)))


def denial_cost(market, held):
    if not market.attrition:
        return 0.0
    shown = np.arange(held + 1)
    chances = binom.pmf(shown, held, 1 - market.attrition.no_show)
    return market.attrition.denied_boarding_cost * chances @ np.maximum(shown - market.capacity, 0)


class Programs:
    """The dynamic programs over all subsets. Values are indexed by the bookings held."""

    def __init__(self, market, overbook=0):
        self.market, self.offers = market, subsets(market)
        self.bought = purchases(market, self.offers)
        self.held = np.arange(market.capacity + overbook + 1)
        self.last = -np.array([denial_cost(market, held) for held in self.held])
        self.rate = market.attrition.cancellation_rate if market.attrition else 0.0

    def gains(self, values, parties, time):
        """What each offer adds to `values[..., held]`: [seats - 1, offer, held]."""
        market = self.market
        lost = 1 - market.attrition.show_chance(time) if market.attrition else 0.0
        net = market.prices * (1 - lost * market.refund_shares)
        gains = np.zeros((len(parties), len(self.offers), len(self.held)))
        for seats, counts in enumerate(parties, 1):
            sold = counts @ self.bought
            cost = values[..., :-seats] - values[..., seats:]
            gains[seats - 1, :, :-seats] = (
                seats * (sold @ net)[:, None] - sold.sum(1)[:, None] * cost
            )
        return gains

    def cancelled(self, values):
        return self.rate * self.held * (np.roll(values, 1, axis=-1) - values)

    def continuous(self, time_to_go=None):
        """Equation (9), by SciPy's integrator."""
        market, values = self.market, self.last
        stop = market.horizon if time_to_go is None else time_to_go
        for start, end in pieces(market, stop)[::-1]:
            rates = arrivals(market, start, end) / (start - end)

            def slope(time, now, rates=rates):
                return self.gains(now, rates, time).max(axis=1).sum(axis=0) + self.cancelled(now)

            if start <= stop:
                values = solve_ivp(slope, (end, start), values, rtol=1e-8, atol=1e-9).y[:, -1]
        return values

    def discrete(self, periods):
        """Equation (8): V after each number of periods from 0."""
        values, length = [self.last], self.market.horizon / periods
        for end in np.arange(periods) * length:
            gains = self.gains(values[-1], arrivals(self.market, end + length, end), end)
            values.append(values[-1] + gains.max(1).sum(0) + length * self.cancelled(values[-1]))
        return np.array(values)

    def one_way(self, periods, allowed=lambda offer: True, spans=None):
        """Equation (18), with `periods` in each of `spans`. A sell-out closes every fare."""
        inside = np.array([[u <= s and allowed(u) for u in self.offers] for s in self.offers])
        values = np.tile(self.last, (len(self.offers), 1))
        edges = [np.linspace(*span, periods + 1) for span in spans or [(self.market.horizon, 0)]]
        for end, start in pairwise(np.unique(edges)):
            gains = self.gains(values, arrivals(self.market, start, end), end)
            keeping = values + gains.sum(axis=0) + (start - end) * self.cancelled(values)
            values = np.where(inside[:, :, None], keeping, -np.inf).max(axis=1)
            values[:, -1] = values[0, -1]
        return values[-1, 0]
