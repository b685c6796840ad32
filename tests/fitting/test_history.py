"""A simulated booking file shows what a seller would have seen, at every moment."""

import numpy as np
import pandas as pd
import pytest

from experiments import fit, history, trace
from sim import MNL, Attrition, Control, InputError, Market, Segment, Waiting
from tests.fitting.truths import MODELS, market

PLAIN = market("mnl")
MARKETS = {
    "plain": PLAIN,
    "cancelling": PLAIN.replace(
        attrition=Attrition(denied_boarding_cost=2000, cancellation_rate=0.05, no_show=0.1)
    ),
    "waiting": PLAIN.replace(segments=[Segment(36, MODELS["mnl"], waiting=Waiting(0.5, 5))]),
}


class Window(Control):
    """Q is open for a while in the middle, and once closed again it stays so."""

    closed = False

    def offer(self, state):
        self.closed = self.closed or state.time_to_go < 7.25
        return ["Y", "Q"] if state.time_to_go < 13.5 and not self.closed else ["Y"]


@pytest.mark.parametrize(
    ("setting", "policy"),
    [
        *[(setting, "dp") for setting in MARKETS],
        *[
            ("plain", kind)
            for kind in ("unidirectional-dp", "fluid,checkpoints=3", "emsr-b", Window)
        ],
    ],
)
def test_every_customer_met_the_offer_that_the_file_shows_for_that_moment(setting, policy):
    rows = history(MARKETS[setting], policy, departures=3, seed=4)
    for departure, (_, day) in enumerate(rows.groupby("departure")):
        events = trace(MARKETS[setting], policy, departure=departure, seed=4)
        sales, logged = events[events["event"] == "sale"], day[day["event"] == "sale"]
        assert logged["fare"].tolist() == sales["fare"].tolist()
        assert logged["offered"].tolist() == ["|".join(offer) for offer in sales["offer"]]
        assert (day["offered"].shift()[logged.index] == logged["offered"]).all()
        unseen = events[events["event"] == "no sale"]
        for time_to_go, offer in zip(unseen["time_to_go"], unseen["offer"], strict=True):
            assert day["offered"][day["lead_time"] > time_to_go - 1e-7].iloc[-1] == "|".join(offer)


def test_a_change_of_offer_has_its_own_time_even_if_nobody_comes():
    rows = history(PLAIN.scaled(0), Window, departures=1)
    assert rows["offered"].tolist() == ["Y", "Y|Q", "Y"]
    assert rows["lead_time"].tolist() == pytest.approx([20, 13.5, 7.25], abs=1e-7)


def test_customers_who_bought_nothing_leave_no_trace():
    rows, events = history(PLAIN, "dp", departures=1), trace(PLAIN, "dp")
    passed = events["time_to_go"][events["event"] == "no sale"].to_numpy()
    assert len(passed) > 5
    assert np.abs(rows["lead_time"].to_numpy()[:, None] - passed).min() > 1e-6


def test_cancellations_and_no_shows_are_dated_between_booking_and_departure():
    rows = history(MARKETS["cancelling"], "fcfs", departures=1, seed=2)
    events = trace(MARKETS["cancelling"], "fcfs", seed=2)
    gone = rows.dropna(subset="cancelled")
    days = (gone["departure"] - gone["cancelled"]) / pd.Timedelta(days=1)
    expected = events["time_to_go"][events["event"].isin(["cancellation", "no-show"])]
    assert len(gone) > 2
    assert sorted(days) == pytest.approx(sorted(expected), abs=2e-5)
    assert (days <= gone["lead_time"]).all()
    assert "cancelled" not in history(PLAIN, "fcfs", departures=1)


def test_odd_names_stay_text_in_the_file_and_read_back(tmp_path):
    names = ["=1+1", "-Saver, web", "Économie", "007"]
    odd = Market(dict.fromkeys(names, 99.5), 50, [Segment(40, MNL(dict.fromkeys(names, 1)))])
    history(odd, "fcfs", departures=5, out=tmp_path / "odd.csv")
    assert ",=" not in (tmp_path / "odd.csv").read_text("utf-8-sig").replace('"', "")
    assert fit(tmp_path / "odd.csv", market_share=0.8).market(50).fares == odd.fares


@pytest.mark.parametrize("name", ["A|B", "n/a", "y"])
def test_a_name_that_would_not_read_back_is_refused(name):
    with pytest.raises(InputError, match="cannot name a fare in a booking file"):
        history(Market({"Y": 2, name: 1}, 5, [Segment(4, MNL({"Y": 1}))]), "fcfs")
