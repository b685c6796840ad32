"""Nothing recorded after a day may change a decision up to that day."""

import random

import numpy as np
import pandas as pd
import pytest

from experiments import backtest
from sim import NestedLimits
from tests.backtesting.files import day, random_file

# Two seasons a year apart, so that the second is forecast from the first.
DAYS = [*range(0, 16, 2), *range(358, 378, 2)]
CUT = day(367)


class Everything:
    """A forecaster that takes all that it can get."""

    def forecast(self, history):
        table = history.requests()
        return table.assign(price=table["price"] + 50 * table["cancelled"].notna())


class Jumpy:
    """A policy whose decisions change with the least detail of its forecast."""

    def plan(self, market):
        rng = random.Random(repr(market))
        return NestedLimits([[fare for fare in market.fares if rng.random() < 0.3]], [])


def recorded(table):
    return table["departure"] - pd.to_timedelta(table["lead_time"], "D")


def another_future(table, **kinds):
    """The same past, but later rows are changed, removed and added, and later cancellations too."""
    rng, table = np.random.default_rng(9), table.copy()
    later = recorded(table) > CUT
    table.loc[later, "price"] *= rng.uniform(0.1, 9, later.sum())
    added = random_file(range(368, 400, 3), seed=5, mean=25, longest=40, **kinds)
    if "cancelled" in table:
        undecided = ~(table["cancelled"] <= CUT) & (table["departure"] > CUT)
        flipped = table["departure"].where(table["cancelled"].isna())
        table["cancelled"] = table["cancelled"].mask(undecided, flipped)
    else:
        added["price"] *= 5
    if "fare" in table:
        added["fare"] = "A"
    kept = table[~later | (rng.random(len(table)) < 0.6)]
    return pd.concat([added[recorded(added) > CUT], kept])


@pytest.mark.parametrize(
    ("kinds", "options"),
    [
        ({}, {"bands": 5}),
        ({"fares": True, "parties": True}, {"buy_up": 0.3}),
        ({"cancels": True}, {"denied_boarding_cost": 300, "refund": 0.8}),
        ({"cancels": True}, {"forecaster": Everything()}),
    ],
)
def test_rows_recorded_after_a_day_change_no_decision_up_to_it(kinds, options):
    table = random_file(DAYS, longest=12, **kinds)
    one, other = (
        backtest(each, ["dp", Jumpy], capacity=4, start=day(364), **options).decisions
        for each in (table, another_future(table, **kinds))
    )
    before, same = (
        each[each["day"] <= CUT].drop(columns="line").reset_index(drop=True)
        for each in (one, other)
    )
    pd.testing.assert_frame_equal(before, same, check_exact=True)
    assert 0.1 < (before["paid dp"] > 0).mean() < 0.9
    assert (before["departure"] > CUT).any()
    assert one["paid dp"].sum() != other["paid dp"].sum()


def test_a_forecaster_sees_exactly_what_was_recorded_before_the_day():
    table, seen = random_file(12, cancels=True, longest=6), []

    class Watcher:
        def forecast(self, history):
            seen.append((history.day, history.finished, history.requests()))

    backtest(table, capacity=4, forecaster=Watcher)
    assert len(seen) > 10
    for today, finished, requests in seen:
        known = table[recorded(table) < today]
        assert sorted(requests["price"]) == sorted(known["price"])
        assert requests["cancelled"].count() == (known["cancelled"] < today).sum()
        assert list(finished) == [each for each in day(np.arange(12)) if each < today]


def test_the_dates_asked_for_change_no_decision():
    table = random_file(24, longest=5, mean=30)
    whole = backtest(table, "emsr-b", capacity=15).decisions
    part = backtest(table, "emsr-b", capacity=15, start=day(18), end=day(21)).decisions
    expected = whole[whole["departure"].between(day(18), day(21))].reset_index(drop=True)
    pd.testing.assert_frame_equal(part, expected)


def test_without_history_every_policy_sells_as_fcfs_and_a_notice_says_so():
    table = random_file(3)
    result = backtest(table.assign(lead_time=table["lead_time"] + 2), capacity=4)
    assert result.policies["revenue"].tolist() == [result.fcfs] * 3
    assert any(f"{len(table)} requests (100.0%) came before" in note for note in result.notes)
