"""The tables behind the charts of `compare` and `solve`. They are saved with the results.

Each has a bounded size, whatever the market's. Nothing here imports Matplotlib.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from experiments import solution_tables
from experiments.plans import Plan
from experiments.running.tally import Tally
from policies import solve_dp
from policies.dynamic.optimal import DynamicProgram
from policies.frontier.search import all_subsets, search
from sim import Control, Demand, Market, SimPyEngine
from sim.arrays import Floats, Ints
from sim.engines.departure import Event
from sim.timeline import step_at

PERCENTILES = (1, *range(5, 100, 5), 99)
MOST_SPANS, MOST_FARES_FOR_ALL_SETS, MOST_SEATS, MOST_CHANGES = 4, 5, 200, 1000
MOST_DEPARTURES, EVENTS_WANTED, MOST_EVENTS = 200, 150_000, 3_000_000
AT_THE_GATE = ("no-show", "denied boarding", "departure")


def of_comparison(
    market: Market,
    seed: int,
    order: str | float,
    plans: Sequence[Plan],
    tally: Tally,
    has_optimum: bool,
) -> dict[str, pd.DataFrame]:
    """What the policies did and, where dp is the yardstick, what it would do."""
    controls = {each.name: each.control for each in plans}
    found = {"revenue_percentiles": percentiles(list(controls), tally)}
    found |= replay(Demand(market, seed, order), controls, tally.count)
    if has_optimum:
        prices = solution_tables.bid_prices(solve_dp(market))
        seats = prices["seats_left"].unique()
        kept = prices["seats_left"].isin(seats[spread(len(seats), MOST_SEATS)])
        found["bid_prices"] = prices[kept].reset_index(drop=True)
        found["frontier"] = frontier(market)
    return found


def of_solution(program: DynamicProgram) -> dict[str, pd.DataFrame]:
    """Bid prices for every number of seats, and the frontier."""
    return {"bid_prices": solution_tables.bid_prices(program), "frontier": frontier(program.market)}


def spread(count: int, most: int) -> Ints:
    """At most `most` even positions among `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def percentiles(names: Sequence[str], tally: Tally) -> pd.DataFrame:
    """The revenue of one departure, by policy and percentile."""
    shares = np.array(PERCENTILES) / 100
    rows = [
        (name, *pair)
        for place, name in enumerate(names)
        for pair in zip(PERCENTILES, np.quantile(tally.revenues(place), shares), strict=True)
    ]
    return pd.DataFrame(rows, columns=["policy", "percentile", "revenue"])


def frontier(market: Market) -> pd.DataFrame:
    """The efficient sets of a few spans of time and, where fares are few, the other sets."""
    spans, rows = [span for span in market.timeline.spans if span.arrivals.any()], []
    for span in (spans[place] for place in spread(len(spans), MOST_SPANS)):
        found = search(market).frontier(span.arrivals)
        points = list(zip(found.sets, found.sale_probability, found.revenue, strict=True))
        if len(market.fares) <= MOST_FARES_FOR_ALL_SETS:
            offers = all_subsets(len(market.fares))[1:]
            sales = market.choice(span.arrivals).purchases(market.names, offers)
            others = zip(
                map(market.offer, offers), sales.sum(1), sales @ market.prices, strict=True
            )
            points += [point for point in others if point[0] not in found.sets]
        rows += [
            (span.start, span.end, market.listed(offer), *point, offer in found.sets)
            for offer, *point in points
        ]
    columns = ["start", "end", "fares", "sale_probability", "revenue", "efficient"]
    return pd.DataFrame(rows, columns=columns)


def replay(
    demand: Demand, controls: Mapping[str, Control], replications: int
) -> dict[str, pd.DataFrame]:
    """Booking curves and a timeline, from the run's first departures told again event by event.

    The compiled engine records no events, so SimPy sells as many as it can in about a second.
    """
    market = demand.market
    each = 10 + market.arrivals + 1000 * market.has_waiting
    events = sum(each + len(control.checkpoints) for control in controls.values())
    if events > MOST_EVENTS:
        return {}
    count = int(np.clip(EVENTS_WANTED // events, 1, min(MOST_DEPARTURES, replications)))
    customers, engine = demand.draw(range(count)), SimPyEngine(market, controls)
    times = np.linspace(market.horizon, 0, 61)
    curves, timeline = [], []
    for name in controls:
        booked = np.zeros(len(times))
        for departure in range(count):
            story = engine.trace(name, customers, departure)
            story = [event for event in story if event.event not in AT_THE_GATE]
            left = np.array([event.seats_left for event in story])
            booked += market.capacity - left[step_at(_times(story), times)]
            if not departure:
                timeline += [(name, *stretch) for stretch in _stretches(market, story)]
        curves += [(name, *pair, count) for pair in zip(times, booked / count, strict=True)]
    return {
        "booking_curves": pd.DataFrame(
            curves, columns=["policy", "time_to_go", "seats_booked", "departures"]
        ),
        "timeline": pd.DataFrame(timeline, columns=["policy", "start", "end", "offer"]),
    }


def _times(story: Sequence[Event]) -> Floats:
    return np.array([event.time_to_go for event in story])


def _stretches(market: Market, story: Sequence[Event]) -> list[tuple[float, float, list[str]]]:
    """The offer for one seat, from each change to the next.

    What a party was refused says nothing about it. What a party bought from does: if the offer
    for one seat is another, an event of the same moment follows to say so.
    """
    story = [e for e in story if not e.customer or e.customer.seats == 1 or e.fare is not None]
    starts = np.unique(_times(story))[::-1]
    for times in (starts[starts > 0], np.linspace(market.horizon, 0, MOST_CHANGES, False)):
        offers = [story[place].offer for place in step_at(_times(story), times)]
        changes = [i for i, offer in enumerate(offers) if not i or offer != offers[i - 1]]
        if len(changes) <= MOST_CHANGES:
            break
    ends = [*times[changes[1:]], 0.0]
    return [(times[i], end, market.listed(offers[i])) for i, end in zip(changes, ends, strict=True)]
