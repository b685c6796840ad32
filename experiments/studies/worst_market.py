"""Search a family of markets for the one on which a policy's gap is largest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from experiments.studies.cell import Cell, Sampling, value_cell
from experiments.studies.grid import Grid
from experiments.studies.random_markets import DIMENSIONS, Family
from sim.arrays import Floats

POPULATION = 20
Point = list[float]


@dataclass(frozen=True)
class Trial:
    """Values some policies on the market at a point. Markets are made where they are valued."""

    family: Family
    policies: Sequence[Any]
    sampling: Sampling

    def __call__(self, job: tuple[Point, int]) -> dict[str, Any]:
        point, seed = job
        sampling = replace(self.sampling, seed=seed)
        return value_cell(Cell(self.family.market(point), self.policies, sampling))


def own_seed(seed: int, number: int) -> int:
    """A seed for one market's customers, so that the errors of markets are independent."""
    return int(np.random.SeedSequence([seed, number, 1]).generate_state(1)[0])


def worst_point(grid: Grid, trial: Trial, known: list[tuple[float, Point]], rounds: int) -> Point:
    """The worst point for the trial's one policy, from those with `known` gaps and their offspring.

    Differential evolution needs no gradient, and a whole generation can be valued at once.
    """
    seed, tried = int(trial.sampling.seed), list(known)

    def gaps(_: object, points: Iterable[Floats]) -> list[float]:
        listed = [np.clip(point, 0, 1).tolist() for point in points]
        jobs = [(point, own_seed(seed, len(tried) + i)) for i, point in enumerate(listed)]
        found = [cell["rows"][0]["gap_pct"] for cell in grid.run(trial, jobs, "Searching")]
        tried.extend(zip(found, listed, strict=True))
        return [-gap for gap in found]

    if rounds:
        start = [point for _, point in sorted(known, reverse=True)[:POPULATION]]
        start += [trial.family.draw(seed, number) for number in range(len(start), POPULATION)]
        differential_evolution(
            np.sum,  # Never called: `workers` values the points.
            [(0, 1)] * DIMENSIONS,
            maxiter=rounds,
            tol=0,
            init=np.array(start),
            polish=False,
            seed=np.random.default_rng(seed),
            updating="deferred",
            workers=gaps,
        )
    return max(tried)[1]
