"""What a file says about choice, as counts, and the likelihood of each kind of record.

Each kind has the term sum(sales * log pi_j(S)). They differ in what they know of those who did
not buy: nothing (`Purchases`), their number (`Visits`), or how long sales were awaited (`Sales`).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import ClassVar, Self

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import xlogy

from sim.arrays import Flags, Floats

TINY = 1e-150
"""Stands for a chance of 0 in a logarithm or a divisor."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence(ABC):
    """`sales[row, fare]` were made under `offers[row]`. Below, `buys` is pi(S) for each row."""

    likelihood: ClassVar[str]
    sees_leavers: ClassVar[bool] = True

    fares: tuple[str, ...]
    offers: Flags
    sales: Floats
    premiums: Floats | None = None
    """Each open fare's price less its mean price, where prices vary."""

    @abstractmethod
    def unsold(self, buys: Floats) -> tuple[float, Floats]:
        """The rest of the log-likelihood, and its slope in `buys`."""

    @abstractmethod
    def customers(self, buys: Floats) -> Floats:
        """The customers who met each offer, seen or not."""

    @abstractmethod
    def unsold_information(self, buys: Floats, slopes: Floats) -> Floats:
        """What the rest adds to the Fisher information; `slopes[row]` is the gradient of `buys`."""

    def log_likelihood(self, chances: Floats) -> tuple[float, Floats]:
        """The log-likelihood of `chances[row, fare]`, and its slope in each."""
        rest, slope = self.unsold(chances.sum(axis=1))
        chances = np.maximum(chances, TINY)
        value = float((self.sales * np.log(chances)).sum()) + rest
        return value, self.sales / chances + slope[:, None]

    def predicted(self, chances: Floats, trained: Self, trained_chances: Floats) -> float:
        """The log-likelihood under a fit to other records."""
        return self.log_likelihood(chances)[0]

    @property
    def sold(self) -> Flags:
        """The fares that somebody bought."""
        return np.asarray(self.sales.any(axis=0))

    def only(self, kept: Flags) -> Self:
        """The same evidence without some fares that never sold."""
        return replace(
            self,
            fares=tuple(compress(self.fares, kept)),
            offers=self.offers[:, kept],
            sales=self.sales[:, kept],
            premiums=None if self.premiums is None else self.premiums[:, kept],
        )

    @cached_property
    def comparable(self) -> Flags:
        """The best-selling group of fares in which each was, by some chain, preferred to each.

        Given a purchase, attractions have a finite ratio only within such a group (Ford's
        condition).
        """
        _, group = connected_components(self.sales.T @ self.offers > 0, connection="strong")
        return group == np.bincount(group, self.sales.sum(axis=0)).argmax()


@dataclass(frozen=True, eq=False, kw_only=True)
class Purchases(Evidence):
    """Only buyers were recorded, so each purchase has the chance pi_j(S) / pi(S)."""

    likelihood = "given a purchase"
    sees_leavers = False

    def unsold(self, buys: Floats) -> tuple[float, Floats]:
        return -float(self.sales.sum(axis=1) @ np.log(buys + TINY)), -self.customers(buys)

    def customers(self, buys: Floats) -> Floats:
        return self.sales.sum(axis=1) / (buys + TINY)

    def unsold_information(self, buys: Floats, slopes: Floats) -> Floats:
        relative = slopes / (buys + TINY)[:, None]
        return -(relative.T * self.sales.sum(axis=1)) @ relative


@dataclass(frozen=True, eq=False, kw_only=True)
class Visits(Evidence):
    """Every customer was recorded, and `refusals[row]` of them bought nothing."""

    likelihood = "of every customer's choice"

    refusals: Floats

    def unsold(self, buys: Floats) -> tuple[float, Floats]:
        leaves = np.maximum(1 - buys, 1e-15)
        return float(self.refusals @ np.log(leaves)), -self.refusals / leaves

    def customers(self, buys: Floats) -> Floats:
        return self.sales.sum(axis=1) + self.refusals

    def unsold_information(self, buys: Floats, slopes: Floats) -> Floats:
        return (slopes.T * self.customers(buys) / np.maximum(1 - buys, 1e-15)) @ slopes


@dataclass(frozen=True, eq=False, kw_only=True)
class Sales(Evidence):
    """Poisson customers came at a rate of its own in each span between two `knots`.

    `exposure[row, span]` is the time for which an offer stood, summed over departures. The most
    likely rates have a closed form, which leaves a likelihood in the choice model alone.
    """

    likelihood = "of sales and their times"

    knots: Floats
    """Times to go, counting down to 0."""
    exposure: Floats
    span_sales: Floats

    def rates(self, buys: Floats) -> Floats:
        """Customers per unit of time: each span's sales over the time in which one would buy."""
        return self.span_sales / (buys @ self.exposure + TINY)

    def unsold(self, buys: Floats) -> tuple[float, Floats]:
        rates = self.rates(buys)
        return float(
            (xlogy(self.span_sales, rates) - self.span_sales).sum()
        ), -self.exposure @ rates

    def customers(self, buys: Floats) -> Floats:
        return self.exposure @ self.rates(buys)

    def rate_slopes(self, buys: Floats, slopes: Floats) -> Floats:
        """The gradient of the logarithm of each span's rate."""
        return -(self.exposure.T @ slopes) / (buys @ self.exposure + TINY)[:, None]

    def unsold_information(self, buys: Floats, slopes: Floats) -> Floats:
        relative = self.rate_slopes(buys, slopes)
        return -(relative.T * self.span_sales) @ relative

    def predicted(self, chances: Floats, trained: Self, trained_chances: Floats) -> float:
        rates = trained.rates(trained_chances.sum(axis=1))
        seen = xlogy(self.sales, chances).sum() + xlogy(self.span_sales, rates).sum()
        return float(seen - chances.sum(axis=1) @ self.exposure @ rates)

    @property
    def hidden(self) -> Flags:
        """The spans in which no departure had anything on sale."""
        return self.offers.any(axis=1) @ self.exposure == 0
