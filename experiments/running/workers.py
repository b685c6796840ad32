"""Where jobs run. Results come back in order, so the place never changes a number."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

from experiments.running import cluster
from sim import InputError, checks

Job = TypeVar("Job")
Done = TypeVar("Done")

MOST_WORKERS = 1024


@dataclass(frozen=True)
class Workers:
    """At most `count` threads or processes; by default, one for each core. Or a Dask cluster."""

    count: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            checks.whole(self.count, "workers", 1, MOST_WORKERS)
            if self.scheduler is not None:
                raise InputError(
                    "cannot be combined with scheduler: a cluster has its own", "workers"
                )

    def map(
        self, function: Callable[[Job], Done], jobs: Iterable[Job], processes: bool = False
    ) -> Iterator[Done]:
        """Run `function` on threads, which suits compiled code, or on `processes`."""
        count = self.count or joblib.cpu_count()
        if self.scheduler is not None:
            with cluster.connected(self.scheduler, function) as (submit, threads):
                yield from _in_order(submit, jobs, 4 * threads + 16)
        elif count == 1:
            yield from map(function, jobs)
        elif processes:
            pool, finished = get_reusable_executor(min(count, 2 * joblib.cpu_count())), False
            try:
                yield from _in_order(partial(pool.submit, _quietly, function), jobs, 2 * count)
                finished = True
            finally:
                if not finished:
                    pool.shutdown(kill_workers=True)
        else:
            with ThreadPoolExecutor(count) as local:
                yield from _in_order(lambda job: local.submit(function, job), jobs, 3 * count)


def _in_order(
    submit: Callable[[Job], Future[Done]], jobs: Iterable[Job], ahead: int
) -> Iterator[Done]:
    """Keep only `ahead` jobs under way, so that memory does not grow with their number."""
    running: deque[Future[Done]] = deque()
    try:
        for job in jobs:
            running.append(submit(job))
            if len(running) > ahead:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()


def _quietly(function: Callable[[Job], Done], job: Job) -> Done:
    """What a user's code prints in another process must not land among the results."""
    with redirect_stdout(sys.stderr):
        return function(job)
