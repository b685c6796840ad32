"""The tables of a back-test."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from experiments.backtesting.bookings import Bookings, as_moments
from experiments.backtesting.hindsight import Terms, settle
from experiments.backtesting.intervals import margin, share_pct
from sim.arrays import Floats

DUST = 1e-12
"""A difference that is this share of the sums behind it comes from the order of adding."""


def total(amounts: Floats) -> float:
    """A sum of money without the dust of floating point."""
    return float(f"{math.fsum(amounts):.14g}")


def less(amounts: Floats, others: Floats) -> Floats:
    """A difference between sums of money."""
    return np.where(abs(amounts - others) > DUST * abs(others), amounts - others, 0.0)


def by_departure(
    bookings: Bookings, paid: Mapping[str, Floats], fcfs: Floats, best: Floats, terms: Terms
) -> pd.DataFrame:
    """One row for each policy and departure."""
    parts = []
    for name, amounts in paid.items():
        revenue, shown = settle(bookings, amounts, terms)
        columns = {
            "policy": name,
            "departure": as_moments(bookings.departures).astype("datetime64[ns]"),
            "revenue": revenue,
            "gain": less(revenue, fcfs),
            "opportunity": less(best, fcfs),
            "load_factor": np.minimum(shown / terms.capacity, 1),
            "denied_boardings": np.maximum(shown - terms.capacity, 0).astype(np.int64),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def policies(departures: pd.DataFrame) -> pd.DataFrame:
    """Each policy's totals. A `_margin` is half the width of a 95% interval."""
    found = []
    for name, rows in departures.groupby("policy", sort=False):
        revenue, gain, load = (rows[key].to_numpy() for key in ("revenue", "gain", "load_factor"))
        share, share_margin = share_pct(gain, rows["opportunity"].to_numpy())
        found.append(
            {
                "name": name,
                "revenue": total(revenue),
                "revenue_margin": margin(revenue),
                "gain": total(gain),
                "gain_margin": margin(gain),
                "opportunity_pct": share,
                "opportunity_pct_margin": share_margin,
                "load_factor": load.mean(),
                "load_factor_margin": margin(load) / len(load),
                "denied_boardings": int(rows["denied_boardings"].sum()),
            }
        )
    return pd.DataFrame(found)


def decisions(bookings: Bookings, paid: Mapping[str, Floats]) -> pd.DataFrame:
    """One row for each request, with what it paid under each policy: 0 if it was lost."""
    columns = {
        "line": bookings.line,
        "departure": as_moments(bookings.departure),
        "day": as_moments(bookings.day),
        **{name: getattr(bookings, name) for name in ("lead_time", "price", "seats")},
    }
    return pd.DataFrame(columns | {f"paid {name}": amounts for name, amounts in paid.items()})
