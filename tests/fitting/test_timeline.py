"""Sales over time give the same arrivals however they were exported, or else none."""

import pandas as pd
import pytest

from experiments import fit
from tests.fitting.truths import SHARE, bookings


def first(days):
    rows = bookings("mnl")
    return rows[rows["departure"] < pd.Timestamp("2024-01-01") + pd.Timedelta(days=days)]


def arrivals(rows, **options):
    return fit(rows, market_share=SHARE, **options).parameters.get("arrivals")


def respelled(rows):
    text = rows["departure"].astype(str)
    return rows.assign(departure=text.where(rows.index % 2 == 0, text + " 00:00"))


@pytest.mark.parametrize(
    "change", [lambda rows: rows[::-1], lambda rows: rows.sample(frac=1, random_state=0), respelled]
)
def test_neither_the_order_of_rows_nor_the_spelling_of_dates_matters(change):
    assert arrivals(change(first(30))) == pytest.approx(arrivals(first(30)))


def test_departures_that_were_still_selling_are_left_out():
    rows = bookings("mnl")
    booked = rows["departure"] - pd.to_timedelta(rows["lead_time"], unit="D")
    exported = rows[booked < pd.Timestamp("2024-01-30 18:00")]
    assert arrivals(exported) == pytest.approx(arrivals(first(30)))


def test_two_flights_on_one_date_give_no_arrivals_until_they_are_told_apart():
    rows = first(30)
    day = rows["departure"].dt.day
    paired = rows.assign(departure=(day // 2).astype(str) + " June 2024", flight=day % 2)
    assert arrivals(paired) is None
    apart = arrivals(paired, columns={"departure": "departure+flight"})
    assert apart == pytest.approx(arrivals(rows))
