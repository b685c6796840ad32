"""A progress bar on standard error, which appears only once a run has proved long."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import Progress

Item = TypeVar("Item")

PATIENCE = 1.0
"""Seconds before a terminal shows the bar. Other streams get a line after ten times as long."""


def tracked(items: Iterable[Item], total: int, label: str, show: bool) -> Iterator[Item]:
    """Yield `items`, showing how many of `total` are done."""
    if not show:
        yield from items
        return
    console, last = Console(stderr=True), time.monotonic()
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=total)
    try:
        for done, item in enumerate(items, 1):
            bar.advance(task)
            waited = time.monotonic() - last
            if console.is_terminal and waited > PATIENCE:
                bar.start()
            elif waited > 10 * PATIENCE:
                console.print(f"{label}: {done / total:.0%}", highlight=False)
                last = time.monotonic()
            yield item
    finally:
        if bar.live.is_started:
            bar.stop()
