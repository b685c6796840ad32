"""What the attraction models share: pi_j(S) = v_j / (v_0 + W(closed fares) + V(open fares))."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from experiments.fitting.evidence import TINY, Evidence
from experiments.fitting.models.base import EDGE, Family, Label, Slopes
from sim.arrays import Floats
from sim.choice.base import in_order

FAR = 60.0
"""The bound on a log attraction. Only one that has no finite estimate comes near it."""


class AttractionFamily(Family):
    """`x` is log v at the mean prices, the price coefficient if prices vary, then any thetas.

    A theta is w / v. Without a share v_0 is 1; with one, v_0 follows from it.
    """

    theta = 0.0
    """Every fare's theta, where none is estimated."""

    @property
    def free_thetas(self) -> int:
        """The number of thetas in `x`."""
        return 0

    def thetas(self, x: Floats) -> Floats:
        """Each fare's theta."""
        return x[-self.size :] if self.free_thetas else np.full(self.size, self.leave or self.theta)

    @cached_property
    def price_unit(self) -> float:
        """The spread of prices, in which the coefficient is measured; 0 if they do not vary."""
        premiums = self.evidence.premiums
        return 0.0 if premiums is None else float(np.sqrt(np.mean(premiums**2)))

    def price_sensitivity(self, x: Floats) -> float:
        """The change in log attraction for each unit of money."""
        return x.item(self.size) / self.price_unit if self.price_unit else 0.0

    def starts(self, maximum: Callable[[Family], Floats]) -> Iterator[Floats]:
        sales, offers = self.evidence.sales, self.evidence.offers
        taken = np.log(sales.sum(axis=0) / (sales.sum(axis=1) @ offers))
        yield np.concatenate([taken, np.zeros(bool(self.price_unit) + self.free_thetas)])

    def bounds(self) -> tuple[Floats, Floats]:
        counts = [self.size, bool(self.price_unit), self.free_thetas]
        far = np.inf if self.price_unit and not self.evidence.sees_leavers else FAR
        return np.repeat([-far, -np.inf, 0], counts), np.repeat([far, np.inf, 1], counts)

    def chances(self, x: Floats, evidence: Evidence) -> tuple[Floats, Slopes]:
        offers = evidence.offers
        premiums = evidence.premiums if self.price_unit else None
        utility = x[: self.size] + (0 if premiums is None else self.price_sensitivity(x) * premiums)
        utility = np.where(offers, utility, -1e300)
        # Given a purchase, all that draws customers away cancels out.
        pull, away, rest = np.zeros(self.size), np.zeros(offers.shape), np.full(len(offers), -1e300)
        if evidence.sees_leavers:
            pull, odds = np.exp(x[: self.size]), 1 / self.share - 1 if self.share else 0.0
            away = (odds + ~offers * self.thetas(x)) * pull
            rest = np.log(away.sum(axis=1) + (self.share is None) + TINY)
        top = np.maximum(utility.max(axis=1), rest)
        weight = np.exp(utility - top[:, None]) * offers
        total = weight.sum(axis=1) + np.exp(rest - top)
        chances = weight / total[:, None]
        per_pull = np.exp(-np.maximum(top, -300)) / total

        def slopes(weights: Floats) -> Floats:
            mean = (weights * chances).sum(axis=1, keepdims=True)
            direct, diluted = (weights - mean) * chances, mean * per_pull[:, None]
            parts = [direct - diluted * away]
            if premiums is not None:
                parts.append((direct * premiums).sum(axis=1, keepdims=True) / self.price_unit)
            if self.free_thetas:
                parts.append(-diluted * pull * ~offers)
            return np.hstack(parts)

        return chances, slopes

    def attractions(self, x: Floats) -> tuple[Floats, float]:
        """v and v_0. The scale is that of v_0 = 1 if there is one, else v adds up to 1."""
        logs = x[: self.size]
        if self.share is None and self.evidence.sees_leavers:
            return np.exp(logs), 1.0
        among = logs[self.evidence.comparable] if self.share is None else logs
        shares = np.exp(np.minimum(logs - np.logaddexp.reduce(among), FAR))
        if self.share is None or self.share == 1:
            return shares, 0.0 if self.share else np.nan
        return shares * self.share / (1 - self.share), 1.0

    def parameters(self, x: Floats) -> dict[Label, float]:
        pull, outside = self.attractions(x)
        finite = self.evidence.comparable | self.evidence.sees_leavers
        # A share needs every fare's attraction, and a group of one fare has no ratio to show.
        partial = self.share is None and finite.sum() > 1
        shown = np.where(finite if partial else finite.all(), pull, np.nan)
        found: dict[Label, float] = {
            ("attraction", fare): v for fare, v in zip(self.fares, shown.tolist(), strict=True)
        }
        found["no_purchase",] = outside
        if self.price_unit:
            found["price_sensitivity",] = self.price_sensitivity(x)
        return found | {("market_share",): self.share or pull.sum() / (pull.sum() + outside)}

    def on_boundary(self, x: Floats) -> set[Label]:
        all_buy = self.share is None and self.parameters(x)["market_share",] > 1 - EDGE
        return {("market_share",)} if all_buy else set()

    def keys(self, x: Floats, premiums: Mapping[str, float]) -> dict[str, Any]:
        """The arguments that every attraction model takes."""
        pull, outside = self.attractions(x)
        change = self.price_sensitivity(x) * in_order(premiums, self.fares)
        pull = pull * np.exp(np.minimum(change, FAR))
        attraction = dict(zip(self.fares, pull.tolist(), strict=True))
        return {"attraction": attraction, "no_purchase": outside}
