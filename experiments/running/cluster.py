"""Jobs on a Dask cluster. The scheduler runs a lost worker's jobs again, with the same seeds."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import cloudpickle

from sim import InputError

CONNECT_SECONDS = 10


@contextmanager
def connected(
    address: str, function: Callable[[Any], Any]
) -> Iterator[tuple[Callable[[Any], Any], int]]:
    """A way to submit jobs for `function`, and the number of threads that will take them."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        cause = 'needs Dask; install farelab with its extra, as in pip install ".[cluster]"'
        raise InputError(cause, "scheduler") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach {address!r}: {error}", "scheduler") from None
    with client:
        _check_workers(client.run(_installed, on_error="ignore"))
        # A task, unlike scattered data, survives its worker. Users' classes travel by value.
        shared = client.submit(bytes, cloudpickle.dumps(function), pure=False)

        def submit(job: Any) -> Any:
            return client.submit(_run, shared, cloudpickle.dumps(job), pure=False)

        try:
            yield submit, sum(client.nthreads().values())
        except (KilledWorker, FutureCancelledError) as error:
            raise InputError(f"the cluster gave up: {error}", "scheduler") from None


def _installed() -> str:
    try:
        return version("farelab")
    except PackageNotFoundError:
        return "none"


def _check_workers(versions: dict[str, str]) -> None:
    for worker, theirs in versions.items():
        if theirs != (ours := _installed()):
            cause = f"the worker {worker} has farelab {theirs}, and this is {ours}"
            raise InputError(cause, "scheduler")
    if not versions:
        warnings.warn("no worker with farelab has answered yet; waiting for one", stacklevel=2)


_load = lru_cache(maxsize=2)(cloudpickle.loads)


def _run(function: bytes, job: bytes) -> Any:
    return _load(function)(cloudpickle.loads(job))
