"""The best protection levels over the efficient sets, found with the exact evaluator."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from policies.exact.factor import over_factor, repeats
from policies.exact.flows import NoExactValue
from policies.exact.standard import StandardChain
from policies.exact.tables import cells_valuer, stretches
from policies.exact.value import check_market
from policies.static.base import Static, usable
from policies.static.choice_rules import BestPair, ChoiceEMSR, ChoiceLittlewood, to_standard
from policies.static.emsr_rules import EMSRbMR
from policies.static.outlook import Outlook
from sim import NestedLimits, checks
from sim.arrays import Offer
from sim.order import order_name, strength

Levels = tuple[int, ...]

EXHAUSTIVE_WORK = 1.5e9
LOCAL_WORK = 6e9
"""Work is counted in updates of one state, about a nanosecond each, so results are repeatable."""


@dataclass(frozen=True, kw_only=True)
class StaticOptimal(Static):
    """The levels that earn most when customers come in `order`.

    Every combination is tried where that is quick. Otherwise a local search starts from the best
    of the heuristics, and a note says so.
    """

    kind = "static-optimal"
    order: str | float = "mixed"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.store(self, order=order_name(self.order))

    def levels(self, outlook: Outlook) -> tuple[Sequence[Offer], Sequence[int]]:
        sets = outlook.frontier.sets
        if len(sets) < 2:
            return sets, []
        rules = ChoiceLittlewood(), ChoiceEMSR(), BestPair()
        guesses = [usable(rule.theft_levels(outlook), outlook.capacity) for rule in rules]
        guesses.append(EMSRbMR().levels(outlook)[1])
        try:
            best, note = self._search(outlook, "theft", guesses)
        except NoExactValue as reason:
            best, note = guesses[0], f"These are choice-littlewood's levels, because {reason}."
        if self.nesting == "standard":
            converted = [to_standard(outlook, levels) for levels in [best, *guesses]]
            # When cheap customers come first, the two nestings sell alike at the same levels.
            alike = strength(self.order) >= 0.5
            guesses = [best, *converted] if alike else [*converted, best]
            try:
                best, note = self._search(outlook, "standard", guesses)
            except NoExactValue as reason:
                how = "kept" if alike else "converted by (24)"
                best, note = guesses[0], f"The best theft levels were {how}, because {reason}."
        outlook.notes += [note] if note else []
        return sets, best

    def _search(
        self, outlook: Outlook, nesting: str, guesses: Sequence[Sequence[int]]
    ) -> tuple[list[int], str]:
        value, work = _objective(outlook, nesting, strength(self.order), guesses[0])
        seats, count = outlook.capacity, len(guesses[0])
        if math.comb(seats + count, count) <= EXHAUSTIVE_WORK / work:
            every = combinations_with_replacement(range(seats + 1), count)
            best, most = next(every), -math.inf
            for levels in (best, *every):
                if (earned := value(levels)) > most + 1e-12 * abs(earned):
                    best, most = levels, earned
            return list(best), ""
        if (tries := int(LOCAL_WORK / work)) < 4 * count + len(guesses):
            raise NoExactValue("exact values take too long here for a search")
        start = max(map(tuple, guesses), key=(value := cache(value)))
        best = _climb(value, start, seats, tries)
        return list(best), "The levels come from a local search, and may not be the very best."


def _objective(
    outlook: Outlook, nesting: str, order: float, typical: Sequence[int]
) -> tuple[Callable[[Levels], float], float]:
    """The exact value of any levels, and the work that one such value takes."""
    market, sets, seats = outlook.market, outlook.frontier.sets, outlook.capacity
    if market.has_waiting:  # Like every other policy, plan as if nobody waited.
        market = market.replace(segments=[replace(s, waiting=None) for s in market.segments])
    check_market(market)
    control = NestedLimits(sets, typical, nesting, overbook=outlook.overbook)
    passes = repeats(market.demand_cv)
    if nesting == "standard":
        chain = StandardChain(market, control, order)

        def standard(levels: Levels) -> float:
            return over_factor(chain.valuer(seats - np.array([0, *levels])), market.demand_cv)

        states = chain.size(control.limits(market.capacity)) + seats * len(sets)
        return standard, 2 * states * chain.work_per_state + 1e5 * passes * len(chain.depths)
    through = stretches(market, control.offers, np.zeros(1), order)
    rooms = np.arange(seats + 1) - np.arange(len(market.party_shares))[:, None]

    def theft(levels: Levels) -> float:
        cells = np.searchsorted([0, *levels], rooms)[None].astype(np.int16)
        return over_factor(cells_valuer(market, cells, outlook.overbook, through), market.demand_cv)

    events = through.sales.sum(axis=1).max(axis=1).sum() + through.decay.sum() * seats
    return theft, passes * (2 * rooms.size * (events + 30 * len(through.step)) + 2e4)


def _climb(value: Callable[[Levels], float], levels: Levels, seats: int, tries: int) -> Levels:
    """Take any better neighbour, with ever shorter strides, until a round finds none."""
    strides = sorted({max(seats >> shift, 1) for shift in range(1, 18)}, reverse=True)
    seen, before = {levels}, None
    while levels != before:
        before = levels
        for stride in strides:
            moved = True
            while moved:
                moved = False
                for first, last, shift in _moves(len(levels), stride):
                    other = _shifted(levels, first, last, shift, seats)
                    seen.add(other)
                    if len(seen) > tries:
                        return levels
                    if value(other) > value(levels) + 1e-12 * abs(value(levels)):
                        levels, moved = other, True
    return levels


def _moves(count: int, stride: int) -> Iterator[tuple[int, int, int]]:
    """Shift one level, two neighbours, or all from one on."""
    for first in range(count):
        for last in sorted({first, min(first + 1, count - 1), count - 1}):
            yield from ((first, last, stride), (first, last, -stride))


def _shifted(levels: Levels, first: int, last: int, shift: int, seats: int) -> Levels:
    """Move a block of levels, and push any that stand in the way."""
    block = [min(max(level + shift, 0), seats) for level in levels[first : last + 1]]
    lower = [min(level, block[0]) for level in levels[:first]]
    return (*lower, *block, *(max(level, block[-1]) for level in levels[last + 1 :]))
