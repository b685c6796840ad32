"""First come, first served and hindsight, against plain loops and brute force."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from experiments import backtest
from tests.backtesting.files import Open, random_file, revenue, rows


def plain_fcfs(requests, capacity, refund):
    held, earned = [], 0.0
    for each in requests.sort_values("lead_time", ascending=False, kind="stable").itertuples():
        today = each.departure - pd.Timedelta(days=each.lead_time)
        held = [b for b in held if not (b.cancelled <= today and b.cancelled < b.departure)]
        if sum(b.seats for b in held) + each.seats <= capacity:
            held.append(each)
            earned += each.price * each.seats * (1 if pd.isna(each.cancelled) else 1 - refund)
    return earned


def best_subset(requests, capacity, refund, cost):
    taken = np.array(list(product([0, 1], repeat=len(requests))))
    kept, seats = requests["cancelled"].isna().to_numpy(), requests["seats"].to_numpy()
    earned = taken @ (requests["price"].to_numpy() * seats * np.where(kept, 1, 1 - refund))
    denied = np.maximum(taken @ (seats * kept) - capacity, 0)
    return earned[denied == 0].max() if cost is None else (earned - cost * denied).max()


@pytest.mark.parametrize(("refund", "cost"), [(1, None), (0.6, None), (0.6, 170), (1, 400)])
def test_fcfs_and_hindsight_match_brute_force_and_no_policy_passes_hindsight(refund, cost):
    table = random_file(12, seed=3, mean=7, longest=5, parties=True, cancels=True)
    result = backtest(table, capacity=5, refund=refund, denied_boarding_cost=cost, bands=4)
    days = [each for _, each in table.groupby("departure")]
    best = [best_subset(each, 5, refund, cost) for each in days]
    assert result.fcfs == pytest.approx(sum(plain_fcfs(each, 5, refund) for each in days), abs=1e-6)
    assert result.hindsight == pytest.approx(sum(best), abs=1e-6)
    for _, own in result.by_departure.groupby("policy"):
        assert (own["revenue"] <= np.array(best) + 1e-6).all()
    assert result.policies["denied_boardings"].any() == (cost is not None)


def test_requests_of_one_moment_keep_the_order_of_the_file():
    table = rows((0, 1, 50), (0, 5, 10), (0, 5, 30), (0, 5, 20), (0, 9, 7))
    result = backtest(table, "fcfs", capacity=3)
    assert (result.fcfs, result.hindsight) == (7 + 10 + 30, 50 + 30 + 20)


def test_hindsight_packs_parties_better_than_dearest_first():
    table = rows(
        (0, 3, 100, 3), (0, 2, 90, 2), (0, 1, 90, 2), names=["lead_time", "price", "seats"]
    )
    result = backtest(table, Open, capacity=4)
    assert (result.fcfs, result.hindsight) == (300, 360)
    assert revenue(result) == {"Open": 300}


def test_a_cancellation_frees_its_seat_but_a_no_show_does_not():
    names = ["lead_time", "price", "cancelled"]
    freed = backtest(rows((9, 5, 100, 8), (9, 0, 70, None), names=names), capacity=1, refund=0.75)
    kept = backtest(rows((9, 5, 100, 9), (9, 0, 70, None), names=names), capacity=1, refund=0.75)
    assert (freed.fcfs, kept.fcfs) == (25 + 70, 25)
    assert kept.policies["load_factor"].tolist() == [0, 0, 0]


def test_a_cancellation_with_the_bare_date_of_a_timed_departure_is_a_no_show():
    table = rows((9.5, 5, 100, 9), (9.5, 0, 70, None), names=["lead_time", "price", "cancelled"])
    assert backtest(table, capacity=1, refund=0.75).fcfs == 25
