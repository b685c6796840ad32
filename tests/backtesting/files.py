"""Small booking files for the tests."""

import numpy as np
import pandas as pd

FIRST = pd.Timestamp("2024-01-01")


def day(number):
    return FIRST + pd.to_timedelta(number, "D")


def rows(*requests, names=("lead_time", "price")):
    """A file from (day of departure, lead time, price, ...)."""
    table = pd.DataFrame(requests, columns=["departure", *names])
    if "cancelled" in table:
        table["cancelled"] = day(table["cancelled"].astype(float))
    return table.assign(departure=day(table["departure"]))


def random_file(days, seed=0, mean=10, longest=20, parties=False, cancels=False, fares=False):
    """Dear requests come late, and the rows are shuffled."""
    rng = np.random.default_rng(seed)
    days = np.arange(days) if isinstance(days, int) else np.asarray(days)
    leaves = rng.permutation(np.repeat(days, 1 + rng.poisson(mean - 1, len(days))))
    lead = rng.integers(0, longest + 1, len(leaves))
    price = ((220 - 160 * lead / longest) * rng.lognormal(0, 0.25, len(leaves))).round(2)
    table = pd.DataFrame({"departure": day(leaves), "lead_time": lead, "price": price})
    if parties:
        table["seats"] = rng.choice([1, 1, 2, 3], len(leaves))
    if cancels:
        when = day(leaves - rng.integers(0, lead + 1))
        table["cancelled"] = when.where(rng.random(len(leaves)) < 0.3)
    if fares:
        table["fare"] = np.array(["Q", "M", "Y"])[np.digitize(price, [110, 180])]
    return table


def revenue(result):
    return dict(zip(result.policies["name"], result.policies["revenue"], strict=True))


class Open:
    """A user's control that refuses nobody."""

    def offer(self, state):
        return state.fares
