"""The walk through a file: its departures in blocks, each forecast, planned and replayed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import joblib
import numpy as np

from experiments.backtesting.bookings import as_moments, day_of, days_between
from experiments.backtesting.replay import Replay
from experiments.backtesting.stages import Planner, Stage
from experiments.running.progress import tracked
from experiments.running.workers import Workers
from policies.base import BuiltIn, name_of
from sim import Independent, InputError, Market, Segment
from sim.arrays import Floats
from sim.customers import NEVER, Customer

BLOCK = 182
"""Departures within the same this many days may share forecasts. The calendar fixes the blocks,
so neither the dates asked for nor the number of workers changes a decision."""
WORTH_PROCESSES = 150
"""With fewer departures, starting processes takes longer than they save."""
SMALL_MARKET = Market({"Y": 2, "Q": 1}, 2, [Segment(3, Independent({"Y": 1, "Q": 1}, 0))])


class Replayed(NamedTuple):
    """What came of some departures' requests."""

    paid: Floats
    """[policy, request]."""
    unplanned: int
    """The requests that came before there was a forecast."""
    notes: set[str]


@dataclass(frozen=True)
class Walk:
    """A back-test of `policies` on the departures in `chosen`."""

    planner: Planner
    policies: Sequence[Any]
    chosen: range
    seed: int

    def run(self, workers: Workers, progress: bool) -> Replayed:
        """Replay them all."""
        blocks = list(self._blocks())
        if len(blocks) == 1 or len(self.chosen) < WORTH_PROCESSES:
            workers = Workers(1)
        elif (workers.count or joblib.cpu_count()) > 1:
            self._prepare(workers)
        done = workers.map(self._block, blocks, processes=True)
        return _joined(list(tracked(done, len(blocks), "Replaying", progress)))

    def _prepare(self, workers: Workers) -> None:
        """Compile the policies' kernels once, while the processes start, and not in each."""
        with ThreadPoolExecutor(1) as thread:
            started = thread.submit(list, workers.map(_started, [None], processes=True))
            for policy in (each for each in self.policies if isinstance(each, BuiltIn)):
                with suppress(InputError):  # Its settings may need the real fares.
                    policy.plan(SMALL_MARKET)
            started.result()

    def _blocks(self) -> Iterator[range]:
        book = self.planner.bookings
        for block in np.unique(day_of(book.departures[self.chosen]) // BLOCK):
            yield book.between(block * BLOCK, (block + 1) * BLOCK)

    def _block(self, block: range) -> Replayed:
        chosen = [departure for departure in block if departure in self.chosen]
        stages = self.planner.stages(block, chosen)
        uses = Counter(stage.forecast for each in chosen for stage in stages[each])
        parts = []
        for departure in chosen:
            parts.append(self._departure(departure, stages[departure]))
            for _, forecast in stages.pop(departure):
                uses[forecast] -= 1
                if not uses[forecast]:
                    forecast.plans.clear()  # A large capacity makes large tables.
        return _joined(parts)

    def _departure(self, departure: int, stages: list[Stage]) -> Replayed:
        (customers, clock), paid, notes = self._customers(departure, stages), [], set[str]()
        for policy in self.policies:
            replay = Replay(policy, stages, self.planner.terms, clock)
            try:
                replay.run(customers)
            except InputError as error:
                leaves = as_moments(self.planner.bookings.departures[departure])
                place = f"departure {np.datetime_as_string(leaves, 'auto')}: {error.place}"
                raise type(error)(error.cause, place, error.file) from error.__cause__
            paid.append(replay.paid)
            notes |= {f"{name_of(policy)}: {note}" for note in replay.notes}
        return Replayed(np.array(paid), stages[0].first if stages else len(customers), notes)

    def _customers(self, departure: int, stages: list[Stage]) -> tuple[list[Customer], list[float]]:
        """Each request as a customer whose first choice is a fare of the stage that it meets,
        and the time at which that stage's plans take it to come.
        """
        book = self.planner.bookings
        rows, leaves = book.rows(departure, departure + 1), book.departures[departure]
        price, lead_time = book.price[rows], book.lead_time[rows]
        first_choice, clock = np.zeros(len(price), np.int64), lead_time.copy()
        stops = [*(stage.first for stage in stages), None][1:]
        for (first, forecast), stop in zip(stages, stops, strict=True):
            fare = None if book.fare is None else book.fare[rows][first:stop]
            first_choice[first:stop] = forecast.first_choices(price[first:stop], fare)
            clock[first:stop] = forecast.clock(lead_time[first:stop])
        # A departure has draws of its own, so that no other row of the file can shift them.
        key = int(as_moments(leaves).astype(np.int64)) % 2**64
        draw = np.random.default_rng([self.seed, key]).random(len(price))
        notice = days_between(book.cancelled[rows], leaves)
        cancel_time = np.where(notice > 0, np.minimum(notice, lead_time), NEVER)
        segment = np.zeros_like(first_choice)
        columns = lead_time, segment, first_choice, draw, book.seats[rows], price, cancel_time
        return list(map(Customer, *(column.tolist() for column in columns))), clock.tolist()


def _started(_: None) -> None:
    """Nothing, but a process must import this module to find that out."""


def _joined(parts: Sequence[Replayed]) -> Replayed:
    paid, unplanned, notes = zip(*parts, strict=True)
    return Replayed(np.hstack(paid), sum(unplanned), set().union(*notes))
