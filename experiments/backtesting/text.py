"""A back-test in words and tables, for the terminal and for the report."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from experiments.backtesting.bookings import Bookings
from experiments.backtesting.hindsight import Terms
from experiments.backtesting.intervals import FEWEST
from experiments.results.text import count, number, numbers, paragraph, sections, table

if TYPE_CHECKING:
    from experiments.backtesting.backtesting import Backtest

MEANING = (
    "Gain is over fcfs. Opportunity is the gain as a share of hindsight's. Margins (+/-) are those "
    "of 95% intervals that allow for neighbouring departures being alike."
)
UNKNOWABLE = (
    "A replay cannot know demand that was never recorded: whoever was refused, or put off by the "
    "price, is missing, and all of it is taken for what customers would have asked. It knows no "
    "lengths of stay or connections either: a request uses only its own departure's capacity."
)


def backtest_text(result: "Backtest") -> str:
    """What the command prints."""
    heading = (
        f"{result.name}: {count(result.departures, 'departure')} from {result.first} to "
        f"{result.last}, {count(result.requests, 'request')}, capacity {result.capacity:,}"
    )
    return sections(
        paragraph(heading),
        table({"Role": list(result.columns), "Column": list(result.columns.values())}, left=2),
        table(columns(result)),
        paragraph(f"{finding(result)} {MEANING}"),
        notes=result.notes,
    )


def columns(result: "Backtest") -> list[tuple[str, list[Any]]]:
    """The policies' table, with hindsight as its last row."""
    rows, gain = result.policies, result.hindsight - result.fcfs
    whole = "100.0%" if rows["opportunity_pct"].notna().any() else "-"
    found = [
        ("Policy", [*rows["name"], "hindsight"]),
        ("Revenue", numbers([*rows["revenue"], result.hindsight], 2)),
        ("Gain", numbers([*rows["gain"], gain], 0)),
        ("+/-", [*numbers(rows["gain_margin"], 0), ""]),
        ("Opportunity", [*numbers(rows["opportunity_pct"], 1, "%"), whole]),
        ("+/-", [*numbers(rows["opportunity_pct_margin"]), ""]),
        ("Load", [*numbers(100 * rows["load_factor"], 1, "%"), ""]),
        ("+/-", [*numbers(100 * rows["load_factor_margin"]), ""]),
    ]
    if rows["denied_boardings"].any():
        found.append(("Denied", [*numbers(rows["denied_boardings"], 0), ""]))
    return found


def finding(result: "Backtest") -> str:
    """Which policy earned most, and how sure its gain is."""
    best = result.policies.loc[result.policies["revenue"].idxmax()]
    if best["gain"] <= 0:
        if pd.isna(best["opportunity_pct"]):
            return "Hindsight earns no more than fcfs, so no policy had anything to gain."
        return "No policy earned more than first come, first served (fcfs)."
    words = f"{best['name']} earned most: {number(best['gain'], 0)} more than fcfs"
    if result.fcfs > 0:
        words += f" ({100 * best['gain'] / result.fcfs:.1f}%)"
    if pd.notna(best["opportunity_pct"]):
        words += f", or {best['opportunity_pct']:.1f}% of the opportunity"
    return words + (". That may be chance." if not best["gain"] > best["gain_margin"] else ".")


def assumptions(bookings: Bookings, terms: Terms, unplanned: int) -> Iterator[str]:
    """What the replay of these requests took for granted."""
    if unplanned:
        yield (
            f"{count(unplanned, 'request')} ({unplanned / len(bookings.price):.1%}) came before "
            "there was history to plan on, and every policy took them as fcfs does. A later "
            "--from leaves out such departures."
        )
    if len(bookings.departures) < FEWEST:
        yield f"Intervals need at least {FEWEST} departures."
    if (bookings.seats > 1).any():
        yield "A price is taken to be for one seat, and a party gets all its seats or none."
    if lapsed := (~bookings.kept).sum():
        yield (
            f"{count(lapsed, 'request')} cancelled or did not show. Each is assumed to get "
            f"{100 * terms.refund:g}% of its price back (--refund). Hindsight knows who they are, "
            "and keeps no seat for them."
        )
    elif terms.refund != 1:
        yield "No request cancelled, so --refund changes nothing."
    if cost := terms.denied_boarding_cost:
        yield f"Policies may overbook, and each denied boarding costs {number(cost, 2)}."
    elif lapsed:
        yield "No policy overbooks, since no --denied-boarding-cost was given."
    if terms.buy_up:
        yield (
            f"A refused request tries the next dearer fare with a chance of {terms.buy_up:g}, and "
            "so on upwards. Hindsight counts recorded prices only, so a policy can pass 100%."
        )
    else:
        yield "A refused request is lost; --buy-up states a rate at which it pays more."
    yield UNKNOWABLE
