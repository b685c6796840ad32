"""Sell many departures under several controls, each on the best engine for it."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from experiments.running.progress import tracked
from experiments.running.tally import Tally
from experiments.running.workers import Workers
from sim import CompiledEngine, Control, Demand, Market, SimPyEngine, checks
from sim.engines.outcomes import Outcomes

ENGINES: dict[str, type[CompiledEngine | SimPyEngine]] = {
    "compiled": CompiledEngine,
    "simpy": SimPyEngine,
}
BATCH = 100_000
"""Customers drawn at a time. Batches depend on the market alone, and fix the order of every sum."""
WORTH_PROCESSES = 2.5e6
"""SimPy decisions that take longer than starting other processes does."""


class Simulation:
    """Controls, and the customers that they all meet."""

    def __init__(
        self,
        market: Market,
        controls: Mapping[str, Control],
        seed: int,
        order: str | float = "mixed",
        engine: str = "auto",
    ) -> None:
        self._recipe = market, controls, seed, order, engine
        self.market, self.controls, self.demand = market, controls, Demand(market, seed, order)
        self.engines = dict.fromkeys(controls, checks.one_of(engine, "engine", ["auto", *ENGINES]))
        if engine == "auto":
            for name, control in controls.items():
                self.engines[name] = (
                    "simpy" if CompiledEngine.obstacle(market, control) else "compiled"
                )
        self.batch = int(np.clip(BATCH // (market.arrivals + 1), 1, 4096))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Simulation, self._recipe

    def run(self, departures: range, workers: Workers, progress: bool = False) -> Tally:
        """The statistics of some consecutive departures."""
        slow = list(self.engines.values()).count("simpy")
        processes = slow * len(departures) * (self.market.arrivals + 10) > WORTH_PROCESSES
        remote = workers.scheduler is not None
        size = self.batch * (1 if slow else 128 if remote else 4)
        starts = range(0, len(departures), size)
        jobs = (departures[start : start + size] for start in starts)
        self._sellers  # noqa: B018  Refuse a control here, before any worker starts.
        pool = Workers(1) if slow and not (processes or remote) else workers
        # Once glibc has freed one large block it keeps smaller ones, and a batch's arrays are no
        # longer paged in anew each time, which took about a sixth of one policy's run.
        np.empty(2 * 10**7, dtype=np.uint8)
        total = None
        for tallies in tracked(
            pool.map(self._sell, jobs, processes), len(starts), "Simulating", progress
        ):
            for tally in tallies:
                if total:
                    total.add(tally)
                total = total or tally
        assert total
        return total

    @cached_property
    def _sellers(self) -> list[tuple[list[int], CompiledEngine | SimPyEngine]]:
        """Each engine in use, and the positions of its controls."""
        found = []
        for kind, engine in ENGINES.items():
            rows = [row for row, used in enumerate(self.engines.values()) if used == kind]
            if own := {n: c for n, c in self.controls.items() if self.engines[n] == kind}:
                found.append((rows, engine(self.market, own)))
        return found

    def _sell(self, departures: range) -> list[Tally]:
        tallies, fares = [], len(self.market.fares)
        for start in range(0, len(departures), self.batch):
            customers = self.demand.draw(batch := departures[start : start + self.batch])
            outcomes = Outcomes.empty(len(self.controls), len(batch), fares)
            for rows, engine in self._sellers:
                own = engine.sell(customers)
                outcomes.revenue[rows], outcomes.shown[rows] = own.revenue, own.shown
                outcomes.sales[rows] = own.sales
            wanted = customers.seats_wanted(fares)
            tallies.append(Tally.of(outcomes, wanted, self.market.capacity, batch.start))
        return tallies
