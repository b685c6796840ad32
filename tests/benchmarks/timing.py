import time
from typing import NamedTuple


class Ratio(NamedTuple):
    work: str
    baseline: float
    ours: float
    target: float

    def __str__(self):
        ratio = self.baseline / self.ours
        times = f"{readable(self.baseline):>10}{readable(self.ours):>10}"
        verdict = "met" if ratio >= self.target else "MISSED"
        shown = f"{ratio:,.2f}" if ratio < 10 else f"{ratio:,.0f}"
        return f"{self.work:<38}{times}{shown:>7}x{self.target:>6g}x {verdict}"


def readable(seconds):
    for unit, scale in ("s", 1), ("ms", 1e-3), ("us", 1e-6):
        if seconds >= scale or unit == "us":
            return f"{seconds / scale:.3g} {unit}"


def race(*contenders, rounds=5):
    """Each contender's best time. They take turns, so a busy moment hurts all alike."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds + 1):
        for position, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[position] = min(best[position], time.perf_counter() - start)
    return best
