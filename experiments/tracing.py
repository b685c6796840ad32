"""Every event of one simulated departure: who came, what was open, and what they bought."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from experiments.results.text import money_digits, number, numbers, sections, table
from experiments.scenario.scenario import Source, one_policy
from policies.base import name_of, plan
from sim import Demand, Market, SimPyEngine, checks
from sim.engines.departure import Event

COLUMNS = [
    "time_to_go",
    "event",
    "segment",
    "party_size",
    "offer",
    "first_choice",
    "fare",
    "revenue",
    "seats_left",
]


def trace(
    scenario: Source,
    policy: Any = None,
    *,
    departure: int = 0,
    capacity: int | None = None,
    seed: int = 0,
    order: str | float = "mixed",
) -> pd.DataFrame:
    """The events of one departure under `policy`, by default the scenario's first.

    Departures count from 0, and are the very ones that `compare` sells on the same seed.
    `attrs` holds the `policy`'s name and the market's `fares`.
    """
    market, chosen = one_policy(scenario, policy, capacity)
    departure = checks.whole(departure, "departure", limit=2**60)
    customers = Demand(market, seed, order).draw(range(departure, departure + 1))
    name = name_of(chosen)
    events = event_table(
        market, SimPyEngine(market, {name: plan(chosen, market)}).trace(name, customers)
    )
    events.attrs.update(policy=name, fares=list(market.names))
    return events


def event_table(market: Market, events: Sequence[Event]) -> pd.DataFrame:
    """The engine's events, with names in place of numbers."""
    fares = dict(enumerate(market.names))
    segments = [each.name or str(position) for position, each in enumerate(market.segments, 1)]
    rows = [
        (
            event.time_to_go,
            event.event,
            who and segments[who.segment],
            who and who.seats,
            market.listed(event.offer),
            who and fares.get(who.first_choice),
            None if event.fare is None else fares[event.fare],
            event.revenue,
            event.seats_left,
        )
        for event in events
        for who in [event.customer]
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"party_size": "Int64"})


def offer_text(offer: Sequence[str], fares: Sequence[str]) -> str:
    """An offer in few characters: a long run of fares is given by its ends, such as `Y..K`."""
    runs: list[list[str]] = [[]]
    for fare in fares:
        if fare in offer:
            runs[-1].append(fare)
        elif runs[-1]:
            runs.append([])
    parts = [
        f"{run[0]}..{run[-1]}" if len(run) > 2 and len(" ".join(run)) > 6 else " ".join(run)
        for run in runs
        if run
    ]
    return " ".join(parts) or "none"


def trace_text(events: pd.DataFrame) -> str:
    """A trace, for the terminal."""
    digits, who = money_digits(*events["revenue"]) - 1, events["segment"].fillna("")
    sizes = events["party_size"].fillna(1)
    columns = {
        "To go": numbers(events["time_to_go"], 4 if events["time_to_go"].max() < 10 else 2),
        "Event": events["event"],
        "Segment": [f"{name} x{n}" if n > 1 else name for name, n in zip(who, sizes, strict=True)],
        "Open": [offer_text(offer, events.attrs["fares"]) for offer in events["offer"]],
        "Wanted": events["first_choice"].fillna(who.map(lambda name: name and "-")),
        "Bought": events["fare"].fillna(""),
        "Revenue": [number(amount, digits) if amount else "" for amount in events["revenue"]],
        "Left": events["seats_left"],
    }
    total = f"Revenue {number(events['revenue'].sum(), digits)}"
    return sections(table(columns, left=6), total)
