"""Charts of a market's theory, which `compare` and `solve` share."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.report import fares, style
from experiments.report.content import Chart
from experiments.report.details import spread
from experiments.report.style import DASHES, FAINT, MARKERS, MUTED
from experiments.report.tags import Tags
from experiments.tracing import offer_text

MOST_TAGS = 40


def market_charts(
    details: Mapping[str, pd.DataFrame], names: Sequence[str], proven: bool, remark: str = ""
) -> list[Chart]:
    """The charts for which there is data. dp is called optimal only if that is `proven`."""
    charts, sets, prices = [], details.get("frontier"), details.get("bid_prices")
    if sets is not None and len(sets) and sets["efficient"].any():
        caption = "A point is a set of open fares, and the line joins the efficient sets. Its slope"
        caption += " is what one more sale brings, before any refunds."
        if sets["end"].nunique() > 1:
            caption += " The line moves as the mix of customers does; the last one is labelled."
        draw = partial(frontier, table=sets, names=names)
        charts.append(Chart("frontier", "The efficient frontier", caption, draw))
    if prices is not None and len(prices):
        prices = _within_reach(prices)
        title = "The optimal offer" if proven else "The offer of dp"
        caption = f"What dp opens to a customer who wants one seat. {remark}"
        if prices["seats_left"].min() < 1:
            caption += " Below zero seats left, the departure is overbooked."
        draw = partial(offers, table=prices, names=names)
        charts.append(Chart("offers", f"{title}, by time and seats left", caption.strip(), draw))
        caption = f"The later revenue that dp gives up by selling one seat now. {remark}"
        draw = partial(bid_prices, table=prices)
        charts.append(Chart("bid_prices", "Bid prices", caption.strip(), draw))
    return charts


def frontier(figure: Figure, table: pd.DataFrame, names: Sequence[str]) -> None:
    """Revenue against sales for one customer: a line for each span, and the last one's sets."""
    axes, entries = figure.subplots(), []
    table = table.assign(chance=100 * table["sale_probability"])
    spans = list(table.groupby(["start", "end"], sort=False))
    for place, ((start, end), rows) in enumerate(spans):
        best, back = rows[rows["efficient"]], len(spans) - 1 - place
        path = [0, *best["chance"]], [0, *best["revenue"]]
        marker = MARKERS[back] if len(best) <= MOST_TAGS else ""
        look: dict[str, Any] = {"color": _moment(back), "linestyle": DASHES[back], "marker": marker}
        (line,) = axes.plot(*path, markevery=slice(1, None), **look)
        name = f"{_time(start)} to {_time(end)} to go" if len(spans) > 1 else "Efficient sets"
        entries.append((name, line))
    last = spans[-1][1]
    if len(rest := last[~last["efficient"]]):
        look = {"linestyle": "none", "marker": "o", "mfc": "none", "mec": MUTED}
        (dots,) = axes.plot(rest["chance"], rest["revenue"], **look)
        entries.append(("Other sets" + ", at the end" * (len(spans) > 1), dots))
    tags = [
        (row.chance, row.revenue, _named(row.fares, names), row.efficient)
        for row in last.iloc[spread(len(last), MOST_TAGS)].itertuples()
    ]
    Tags(axes, tags)
    axes.set(xlim=(0, 1.1 * table["chance"].max()), ylim=(0, 1.14 * table["revenue"].max()))
    axes.set_xlim(right=min(axes.get_xlim()[1], 108))
    style.percent_axis(axes.xaxis, "Chance that a customer buys")
    style.money_axis(axes.yaxis, "Revenue per customer")
    style.legend(figure, entries)


def offers(figure: Figure, table: pd.DataFrame, names: Sequence[str]) -> None:
    """A map of offers. Each has the colour of its cheapest fare, if that tells them apart."""
    times, seats = table["time_to_go"].unique(), table["seats_left"].unique()
    cells, rank = list(map(tuple, table["offer"])), {name: k for k, name in enumerate(names)}
    used = sorted(set(cells) - {()}, key=lambda o: (rank[o[-1]], len(o), o))
    if all(offer == tuple(names[: len(offer)]) for offer in used) or len(used) > fares.MOST_NAMED:
        title, called = "Cheapest open fare", {offer: offer[-1] for offer in used}
        few = len(names) <= fares.MOST_NAMED  # Of many, those in use would look alike.
        shades = fares.shades(names if few else called.values())
    else:
        title, called = "Open fares", {offer: offer_text(offer, names) for offer in used}
        shades = fares.shades(called.values())
    colours = {offer: to_rgb(shades[name]) for offer, name in called.items()} | {(): to_rgb(FAINT)}
    picture = np.array([colours[cell] for cell in cells]).reshape(len(times), len(seats), 3)
    axes, rows = figure.subplots(), spread(len(seats), 600)
    edges = _edges(times, 0), _edges(seats[rows], 0.5)
    axes.pcolormesh(*edges, picture[:, rows].swapaxes(0, 1))
    axes.grid(False)
    style.time_axis(axes, times[0])
    style.number_axis(axes.yaxis, "Seats left", whole=True)
    shown = {name: shades[name] for name in called.values()}
    fares.key(figure, shown, title, "None" * (() in cells))


def bid_prices(figure: Figure, table: pd.DataFrame) -> None:
    """The bid price against seats left, at a few times."""
    axes, times, entries = figure.subplots(), table["time_to_go"].unique(), []
    chosen = np.unique(np.array([0, 5, 10, 15, 19]) * (len(times) - 1) // 20)
    for place, time in enumerate(times[chosen]):
        rows = table[table["time_to_go"] == time]
        look: dict[str, Any] = {"color": _moment(place), "linestyle": DASHES[place]}
        look |= {"marker": MARKERS[place]} if len(rows) <= 30 else {}
        axes.plot(rows["seats_left"], rows["bid_price"], **look)
        entries.append((_time(time), Line2D([], [], **look)))
    axes.set_ylim(bottom=min(0, table["bid_price"].min()))
    style.number_axis(axes.xaxis, "Seats left", whole=True)
    style.money_axis(axes.yaxis, "Bid price")
    style.legend(figure, entries, "Time to go")


def _within_reach(prices: pd.DataFrame) -> pd.DataFrame:
    """dp is solved for far more overbooking than it ever chooses."""
    selling = prices["seats_left"][prices["offer"].map(len) > 0]
    return prices[prices["seats_left"] >= min([1, *selling.nsmallest(1)]) - 3]


def _moment(place: int) -> str:
    """Times take one hue, so that none is mistaken for a fare or a policy."""
    return ("#102a43", "#334e68", "#486581", "#829ab1", "#9fb3c8")[place]


def _time(time: float) -> str:
    return f"{time:,.0f}" if time >= 1000 else f"{time:.4g}"


def _named(offer: Sequence[str], names: Sequence[str]) -> str:
    return style.label(offer_text(offer, names), 20)


def _edges(centres: np.ndarray, margin: float) -> np.ndarray:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[centres[0] - margin], middles, [centres[-1] + margin]])
