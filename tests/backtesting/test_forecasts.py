"""The markets that forecasters lead to."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from experiments import backtest
from experiments.backtesting.lapses import Lapses
from experiments.backtesting.sample import Sample
from sim import InputError
from tests.backtesting.files import Open, day, random_file, rows


def markets(table, leaves, **options):
    """The forecasts for one departure."""
    found = []

    class Watcher:
        def plan(self, market):
            found.append(market)
            return Open()

    backtest(table, Watcher, capacity=5000, start=day(leaves), end=day(leaves), **options)
    return found


def seasons(price_now=100, requests_now=20):
    """Last year's high season, and the low season that leads up to it again."""
    high = [(d, 1, 300) for d in range(30, 59, 2) for _ in range(50)]
    low = [(d, 1, 100) for d in range(0, 15) for _ in range(20)]
    now = [(d + 364, 1, price_now) for d in range(0, 15) for _ in range(requests_now)]
    return rows(*high, *low, *now, (364 + 32, 2, 1))


def test_seasonal_looks_a_year_back_and_recent_at_the_last_weeks():
    (seasonal,), (recent,) = (markets(seasons(), 396, forecaster=f) for f in ("seasonal", "recent"))
    assert (recent.arrivals, recent.prices.tolist()) == (pytest.approx(20), [100])
    assert (seasonal.arrivals, seasonal.prices[0]) == (pytest.approx(50), pytest.approx(300))


def test_seasonal_carries_most_of_this_years_rise_in_prices_into_last_years_season():
    (market,) = markets(seasons(price_now=120), 396)
    belief = 260 / (260 + 30)  # Thirteen departures of the last 28 days, with 20 requests each.
    assert market.prices[0] == pytest.approx(300 * 1.2 ** (belief * 2 / 3))


def test_seasonal_follows_half_of_the_growth_that_both_witnesses_show():
    before = [(d, lead, 100) for d in (20, 44, 45, 46, 47) for lead in [9] * 100 + [1] * 10]

    def to_come(finished, selling):
        now = [(364 + 20, 1, 100)] * 10 * finished + [(364 + 45, 9, 100)] * 400 * selling
        return markets(rows(*before, *now, (364 + 45, 1, 100)), 364 + 45)[-1].arrivals

    belief = 1 / (1 + 30 * (1 / 40 + 1 / 10) / 2)
    assert to_come(finished=4, selling=9) == pytest.approx(10 * 4 ** (belief / 2))
    assert to_come(finished=1, selling=9) == pytest.approx(10)


def test_cancellation_and_no_show_rates_are_learnt_from_history():
    rng = np.random.default_rng(2)
    leaves, lasts = np.repeat(np.arange(60), 150), rng.exponential(1 / 0.05, 9000)
    when = np.where(
        lasts < 10, leaves - 10 + lasts, np.where(rng.random(9000) < 0.1, leaves, np.nan)
    )
    table = pd.DataFrame({"departure": day(leaves), "lead_time": 10, "price": 80})
    (market,) = markets(table.assign(cancelled=day(when).ceil("s")), 59, refund=0.5)
    assert market.attrition.cancellation_rate == pytest.approx(0.05, rel=0.06)
    assert market.attrition.no_show == pytest.approx(0.1, abs=0.015)
    assert market.refund_shares.tolist() == [0.5]


@pytest.mark.parametrize("time_to_go", [5, 20, 35])
def test_a_constant_rate_of_cancelling_is_recovered_and_leaves_all_demand_firm(time_to_go):
    rng = np.random.default_rng(4)
    lead_time = rng.uniform(0, 40, 400_000)
    notice = np.maximum(lead_time - rng.exponential(1 / 0.02, len(lead_time)), 0)
    lapsed = (notice > 0) | (rng.random(len(notice)) < 0.1)
    found = Lapses.of(lead_time, notice, lapsed, time_to_go)
    assert found == pytest.approx((0.02, 0.1, 1), rel=0.05)


def test_bookings_made_earlier_than_any_before_are_expected_to_lapse_no_more_than_those():
    lapsed = np.arange(400) % 4 == 0
    found = Lapses.of(np.full(400, 30.0), 10.0 * lapsed, lapsed, 300)
    assert np.exp(-found.rate * 300) == pytest.approx(0.75)


def test_cancellations_soon_after_booking_thin_new_demand_and_spare_the_bookings_held():
    """Every other booking is cancelled the day after it was made, and no other ever is."""
    requests = product(range(30), (20, 6), (True, False) * 6)
    listed = [(d, lead, 100, d - lead + 1 if soon else None) for d, lead, soon in requests]
    table = rows(*listed, (29, 9, 100, None), names=["lead_time", "price", "cancelled"])
    market = markets(table, 29)[-1]
    assert (market.horizon, market.attrition.cancellation_rate) == (9, 0)
    assert market.arrivals == pytest.approx(6)


def test_price_bands_do_not_depend_on_the_currency():
    table = random_file(15, longest=4)
    one, other = (
        backtest(table.assign(price=table["price"] * unit), "dp", capacity=5).decisions["paid dp"]
        for unit in (1, 1e6)
    )
    assert (one > 0).equals(other > 0)


def test_lumpy_demand_is_evened_into_the_mean_price_of_each_rank():
    departure, ones = np.repeat([0, 1], [200, 1000]), np.ones(1200)
    sample = Sample(departure, ones, np.repeat([100.0, 200], [200, 1000]), ones, ones / 2, None)
    even = sample.evened(5)
    for price, seats in (150, 200), (100, 800):
        assert even.weight[np.isclose(even.price, price)].sum() == pytest.approx(seats, abs=5)
    assert sample.demand_cv(5) == pytest.approx(400 / 600, rel=0.01)


def test_a_users_forecaster_decides_the_market_and_its_mistakes_are_named():
    class Mine:
        def __init__(self, **columns):
            self.columns = {"lead_time": [1, 1, 9], "price": [50, 70, 70]} | columns

        def forecast(self, history):
            return pd.DataFrame(self.columns)

    table = rows((0, 1, 10), (5, 2, 10))
    (market,) = markets(table, 5, forecaster=Mine(weight=[3, 4, 5]))
    assert (market.prices.tolist(), market.arrivals) == ([70, 50], 7)
    with pytest.raises(InputError, match="'Mine' on 2024-01-04: the forecast's weight must"):
        markets(table, 5, forecaster=Mine(weight=-1))
    with pytest.raises(InputError, match=r"'Mine' on 2024-01-04: forecast\(\) raised ValueError"):
        markets(table, 5, forecaster=Mine(weight=[1]))
