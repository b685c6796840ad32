"""Records as arrays, one row for each customer or each change of offer, and their counts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from experiments.fitting.evidence import Evidence, Purchases, Sales, Visits
from experiments.fitting.spans import choose_knots, time_in_spans
from sim.arrays import Flags, Floats, Ints

NOTHING = -1
"""In `chosen`, a row without a sale."""


@dataclass(frozen=True, eq=False)
class Choices:
    """Each row is a customer who saw `offered[row]` and took the fare numbered `chosen[row]`."""

    fares: tuple[str, ...]
    offered: Flags
    chosen: Ints
    group: Ints
    """Rows that are held out together: a departure's, or else each by itself."""
    premiums: Floats | None = None

    @property
    def size(self) -> int:
        """The number of customers seen."""
        return len(self.chosen)

    def evidence(self, rows: Flags | None = None) -> Evidence:
        """The counts of some rows, by default all."""
        counts, index, chosen = self._counts(rows)
        if (self.chosen != NOTHING).all():
            return Purchases(**counts)
        return Visits(**counts, refusals=np.bincount(index, chosen == NOTHING).astype(float))

    def take(self, rows: Flags | Ints) -> Self:
        """Some of the rows, or the rows in another order."""
        return replace(
            self,
            offered=self.offered[rows],
            chosen=self.chosen[rows],
            group=self.group[rows],
            premiums=None if self.premiums is None else self.premiums[rows],
        )

    def without(self, sales: Flags) -> Self:
        """The same records with some sales struck out."""
        return self.take(~sales)

    @cached_property
    def situations(self) -> Ints:
        """Each row's place in the evidence, the same where offer and prices are the same."""
        keys = np.packbits(self.offered, axis=1)
        if self.premiums is not None:
            keys = np.hstack([keys, np.ascontiguousarray(self.premiums).view(np.uint8)])
        whole_rows = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}").ravel()
        return np.unique(whole_rows, return_inverse=True)[1]

    def _counts(self, rows: Flags | None) -> tuple[dict[str, Any], Ints, Ints]:
        """The fields of any evidence, and each kept row's place in it and choice."""
        kept = np.arange(len(self.chosen)) if rows is None else np.flatnonzero(rows)
        _, first, index = np.unique(self.situations[kept], return_index=True, return_inverse=True)
        chosen, sales = self.chosen[kept], np.zeros((len(first), len(self.fares)))
        np.add.at(sales, (index[chosen != NOTHING], chosen[chosen != NOTHING]), 1)
        premiums = None if self.premiums is None else self.premiums[kept[first]]
        counts = {"offers": self.offered[kept[first]], "sales": sales, "premiums": premiums}
        return counts | {"fares": self.fares}, index, chosen


@dataclass(frozen=True, eq=False, kw_only=True)
class Logbook(Choices):
    """Sales with availability over time. A row without a sale is only a change of offer.

    Each `group` is a departure, with its rows together and in order of time. An offer stands until
    the departure's next row, and the last one until time 0.
    """

    time_to_go: Floats
    given_knots: Floats | None = None
    """The ends of the booking curve's pieces, from the horizon down to 0; by default, by sales."""

    @property
    def size(self) -> int:
        return int((self.chosen != NOTHING).sum())

    @cached_property
    def until(self) -> Floats:
        """The time to go at which each row's offer ends."""
        goes_on = self.group[1:] == self.group[:-1]
        return np.append(np.where(goes_on, self.time_to_go[1:], 0.0), 0.0)

    @cached_property
    def knots(self) -> Floats:
        """The ends of the spans within which customers are taken to come at an even rate."""
        if self.given_knots is not None:
            return np.asarray(self.given_knots, dtype=float)
        on_sale = self.offered.any(axis=1)
        sales = self.time_to_go[self.chosen != NOTHING]
        return choose_knots(sales, self.time_to_go[on_sale], self.until[on_sale])

    def evidence(self, rows: Flags | None = None) -> Sales:
        counts, index, chosen = self._counts(rows)
        kept = slice(None) if rows is None else rows
        times, spans = self.time_to_go[kept], len(self.knots) - 1
        exposure = time_in_spans(self.knots, times, self.until[kept], index)
        span = np.searchsorted(-self.knots[1:-1], -times[chosen != NOTHING])
        span_sales = np.bincount(span, minlength=spans).astype(float)
        return Sales(**counts, knots=self.knots, exposure=exposure, span_sales=span_sales)

    def take(self, rows: Flags | Ints) -> Self:
        return replace(super().take(rows), time_to_go=self.time_to_go[rows])

    def without(self, sales: Flags) -> Self:
        return replace(self, chosen=np.where(sales, NOTHING, self.chosen), given_knots=self.knots)

    def purchases(self) -> Choices:
        """The sales without their times."""
        sold = self.chosen != NOTHING
        return Choices(self.fares, self.offered[sold], self.chosen[sold], self.group[sold])
