"""Where jobs run. Results come back in order, so the place never changes a number."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

from sim import checks

Job = TypeVar("Job")
Done = TypeVar("Done")

MOST_WORKERS = 1024


@dataclass(frozen=True)
class Workers:
    """At most `count` threads or processes; by default, one for each core."""

    count: int | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            checks.whole(self.count, "workers", 1, MOST_WORKERS)

    def map(
        self, function: Callable[[Job], Done], jobs: Iterable[Job], processes: bool = False
    ) -> Iterator[Done]:
        """Run `function` on threads, which suits compiled code, or on `processes`."""
        count = self.count or joblib.cpu_count()
        if count == 1:
            yield from map(function, jobs)
        elif processes:
            pool, finished = get_reusable_executor(min(count, 2 * joblib.cpu_count())), False
            try:
                yield from _in_order(pool, partial(_quietly, function), jobs, 2 * count)
                finished = True
            finally:
                if not finished:
                    pool.shutdown(kill_workers=True)
        else:
            with ThreadPoolExecutor(count) as threads:
                yield from _in_order(threads, function, jobs, 3 * count)


def _in_order(
    pool: Executor, function: Callable[[Job], Done], jobs: Iterable[Job], ahead: int
) -> Iterator[Done]:
    """Keep only `ahead` jobs under way, so that memory does not grow with their number."""
    running: deque[Future[Done]] = deque()
    try:
        for job in jobs:
            running.append(pool.submit(function, job))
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
