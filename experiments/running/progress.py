"""A progress bar on standard error, which appears only once a run has proved long."""

import threading
from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import Progress

Item = TypeVar("Item")

PATIENCE = 1.0
"""Seconds before a terminal shows the bar. Other streams get a line at ten times that interval."""


def tracked(items: Iterable[Item], total: int, label: str, show: bool) -> Iterator[Item]:
    """Yield `items`, showing how many of `total` are done, also while one of them takes long."""
    if not show:
        yield from items
        return
    console, over = Console(stderr=True), threading.Event()
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=total)

    def display() -> None:
        if not console.is_terminal:
            while not over.wait(10 * PATIENCE):
                console.print(f"{label}: {bar.tasks[0].percentage:.0f}%", highlight=False)
        elif not over.wait(PATIENCE):
            with bar:
                over.wait()

    thread = threading.Thread(target=display, daemon=True)
    thread.start()
    try:
        for item in items:
            bar.advance(task)
            yield item
    finally:
        over.set()
        thread.join()
