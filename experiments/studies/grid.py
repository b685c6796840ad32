"""The one way in which studies run: independent, seeded cells, saved as they finish.

grid = Grid(settings, Workers(), out)
grid.finish(Study(table=tidy(grid.run(value_cell, cells)), ...))
"""

import sys
import time
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from contextlib import closing, suppress
from typing import Any, TypeVar

from experiments.files import PathLike
from experiments.results.folder import Folder
from experiments.results.result import SAVED, is_recorded
from experiments.results.text import count, printable
from experiments.running.progress import tracked
from experiments.running.workers import Workers
from experiments.studies.journal import JOURNAL, Journal
from experiments.studies.study import Study
from sim import InputError

Job = TypeVar("Job")

WORTH_PROCESSES = 5.0
"""Seconds of work that take longer than starting other processes does."""


class Grid:
    """A study's run. `settings` must hold all that decides its numbers.

    Making one checks that the results, and any further files in `names`, can be saved in `out`.
    """

    def __init__(
        self,
        settings: Mapping[str, Any],
        workers: Workers,
        out: PathLike | None = None,
        force: bool = False,
        progress: bool = False,
        names: Collection[str] = (),
    ) -> None:
        self.workers, self.progress = workers, progress
        self._folder = None if out is None else _folder(out, settings, force, names)
        recorded = is_recorded(settings)
        self._journal = Journal(self._folder, resume=recorded)
        self._asked, self._spread = 0, workers.scheduler is not None
        if found := len(self._journal.cells):
            self._say(f"Resuming: found {count(found, 'finished cell')} in {out}")
        elif self._folder and self._folder.has(JOURNAL) and not recorded:
            self._say("Starting again: saved cells cannot be matched to objects made in Python.")

    def run(
        self, function: Callable[[Job], Any], jobs: Sequence[Job], label: str = "Studying"
    ) -> list[Any]:
        """What `function` gives for each job, as JSON holds it. Both must pickle.

        Cells are known by their place in the run, so later jobs may depend on earlier results.
        """
        first, self._asked = self._asked, self._asked + len(jobs)
        if pending := jobs[len(self._journal.cells) - first :]:
            try:
                with closing(self._work(function, pending)) as results:
                    for result in tracked(results, len(pending), label, self.progress):
                        self._journal.add(result)
            except (KeyboardInterrupt, InputError):
                if self._folder and (saved := len(self._journal.cells)):
                    self._say(f"Saved {count(saved, 'cell')}. The same command resumes from there.")
                raise
        return self._journal.cells[first : self._asked]

    def finish(self, study: Study) -> Study:
        """Save a study beside its cells, if there is a folder."""
        self._journal.begin()
        return study.saved_to(self._folder)

    def _work(
        self, function: Callable[[Job], Any], jobs: Sequence[Job]
    ) -> Generator[Any, None, None]:
        """Begin here, which compiles each kernel once, and spread out if much work is left."""
        done, began = 0, 0.0
        while done < len(jobs) and not self._spread:
            yield function(jobs[done])
            done += 1
            if done == 1:  # The first cell's time is mostly that of loading kernels.
                began = time.monotonic()
            elif (spent := time.monotonic() - began) > WORTH_PROCESSES / 10:
                self._spread = spent / (done - 1) * (len(jobs) - done) > WORTH_PROCESSES
        if done < len(jobs):
            yield from self.workers.map(function, jobs[done:], processes=True)

    def _say(self, message: str) -> None:
        if self.progress:
            print(printable(message), file=sys.stderr, flush=True)


def _folder(
    out: PathLike, settings: Mapping[str, Any], force: bool, names: Collection[str]
) -> Folder:
    """`force` replaces results, but a command that has it still takes up its own unfinished run."""
    Folder(out, Study.kind, settings, force, [JOURNAL, *names])
    folder = Study.folder(out, settings, force)
    if force:
        with suppress(InputError):
            same = Folder(out, Study.kind, settings)
            if same.has(JOURNAL) and not same.has(SAVED):
                same.force = True
                return same
    return folder
