"""Intervals must cover the truth when neighbouring departures are alike."""

import numpy as np
import pytest
from scipy.signal import lfilter

from experiments.backtesting.intervals import margin, share_pct


def series(likeness, size, seed, count=1500):
    noise = np.random.default_rng(seed).normal(size=(count, size + 200))
    return lfilter([1], [1, -likeness], noise)[:, 200:]


@pytest.mark.parametrize(("likeness", "size"), [(0, 12), (0, 365), (0.5, 60), (0.8, 365)])
def test_the_margin_of_a_total_covers_its_mean_95_times_in_100(likeness, size):
    covered = [abs(each.sum()) < margin(each + 7) for each in series(likeness, size, 1)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_an_interval_that_takes_departures_for_independent_would_not():
    draws = series(0.8, 365, 1)
    assert np.mean(abs(draws.sum(axis=1)) < 1.96 * draws.std(axis=1) * 365**0.5) < 0.6


def test_the_margin_of_a_share_covers_it_95_times_in_100():
    wholes = np.exp(0.4 * series(0.7, 365, 2))
    parts = wholes * (0.5 + 0.2 * series(0.7, 365, 3))
    shares, margins = np.transpose(list(map(share_pct, parts, wholes)))
    assert np.mean(abs(shares - 50) < margins) == pytest.approx(0.95, abs=0.02)


def test_few_departures_get_no_interval_and_no_opportunity_no_share():
    assert np.isnan(margin(np.arange(9.0)))
    assert np.isnan(share_pct(np.zeros(20), np.zeros(20))).all()
