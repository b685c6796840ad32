"""A booking file simulated from a scenario, so that estimates can be held against a known truth.

history("three-fares", "dp", departures=365, out="bookings.csv")
"""

import gzip
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.files import PathLike, check_new, write_whole
from experiments.records.ledger import Entry, ledger
from experiments.records.words import NO_PURCHASE, as_label, as_text, fold
from experiments.results.tables import to_csv
from experiments.scenario.scenario import Source, one_policy
from policies.base import name_of, plan
from sim import Demand, InputError, Market, checks
from sim.customers import NEVER
from sim.engines.guard import check_control

FIRST_DAY = np.datetime64("2024-01-01", "s")
DAY = 86_400
MOST_DAYS = 50_000
MOST_CUSTOMERS = 20_000_000
NOT_CSV = {".toml", ".py", ".xlsx", ".xls", ".ods", ".parquet", ".zip", ".bz2", ".xz"}
COLUMNS = ["departure", "lead_time", "event", "fare", "price", "seats", "offered", "cancelled"]


def history(
    scenario: Source,
    policy: Any = None,
    *,
    departures: int = 365,
    capacity: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """The sales and offers of one departure a day under `policy`, by default the scenario's first.

    A unit of the scenario's time is a day. The customers are those that `compare` meets on the
    same seed, but those who bought nothing leave no trace.
    """
    market, chosen = one_policy(scenario, policy, capacity)
    name = name_of(chosen)
    departures = checks.whole(departures, "departures", 1, MOST_DAYS)
    checks.within(round(departures * market.arrivals), MOST_CUSTOMERS, "departures", "customers")
    checks.within(market.horizon, MOST_DAYS, "horizon", "days")
    _check_names(market)
    if out is not None:
        if Path(out).suffix.lower() in NOT_CSV:
            raise InputError("would hold CSV; end its name in .csv or .csv.gz", file=str(out))
        check_new(Path(out), force)
    demand, control = Demand(market, seed), plan(chosen, market)
    check_control(name, control, market)
    rows = [
        _row(market, day, entry)
        for day in range(departures)
        for entry in ledger(market, name, control, demand.draw(range(day, day + 1)).of(0))
    ]
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"price": float, "seats": "Int64"})
    table["departure"] = FIRST_DAY + table["departure"].to_numpy() * np.timedelta64(DAY, "s")
    if market.attrition:
        before = pd.to_timedelta(table["cancelled"].astype(float), unit="s")
        table["cancelled"] = table["departure"] - before
    else:
        del table["cancelled"]
    if out is not None:
        text, packed = to_csv(table), Path(out).suffix.lower() == ".gz"
        write_whole(Path(out), gzip.compress(text, mtime=0) if packed else text)
    return table


def _row(market: Market, day: int, entry: Entry) -> tuple[Any, ...]:
    """The cells of one row, with `cancelled` in whole seconds before departure."""
    lead_time = round(entry.time_to_go, 9 - math.floor(math.log10(market.horizon)))
    offered = "|".join(market.listed(entry.offer))
    if entry.fare is None or (buyer := entry.buyer) is None:
        return day, lead_time, "offer", None, None, None, offered, None
    fare, no_show = market.names[entry.fare], None if buyer.shows else 0
    cancelled = no_show if buyer.cancel_time == NEVER else math.floor(buyer.cancel_time * DAY)
    return day, lead_time, "sale", fare, market.fares[fare], buyer.seats, offered, cancelled


def _check_names(market: Market) -> None:
    """Refuse a fare whose name would not be read back as its own."""
    read = [fold(as_label(as_text(name))) for name in market.names]
    for name, back in zip(market.names, read, strict=True):
        if "|" in name or not back or back in NO_PURCHASE or read.count(back) > 1:
            cause = "it has a vertical bar, reads as no fare, or differs from another in case"
            raise InputError(f"{name!r} cannot name a fare in a booking file: {cause}", "fares")
