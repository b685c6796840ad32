"""Arrival counts and times follow the booking curve or the intensity function."""

import math

import numpy as np
import pytest
from scipy import special, stats

from sim import MNL, BookingCurve, Demand, InputError, Market, Segment, limits
from tests.markets import two_fares

CHOICE = MNL({"Y": 1, "Q": 3})
RARE = 1e-3
"""The p-value below which a fit is rejected. Seeds are fixed."""


def market_of(*segments, **rest):
    return Market({"Y": 1000, "Q": 600}, 10, segments, **rest)


def assert_distributed(counts, law):
    edges = np.unique(law.ppf(np.linspace(0.02, 0.98, 15)))
    seen = np.bincount(np.searchsorted(edges, counts), minlength=len(edges) + 1)
    expected = np.diff([0, *law.cdf(edges), 1]) * len(counts)
    assert stats.chisquare(seen, expected).pvalue > RARE


def counts_of(customers, chosen):
    return np.diff(np.concatenate([[0], chosen.cumsum()])[customers.starts])


@pytest.mark.parametrize("mean", [0.3, 40])
def test_the_number_of_customers_is_poisson_and_independent_between_departures(mean):
    counts = np.diff(Demand(market_of(Segment(mean, CHOICE)), seed=1).draw(range(20_000)).starts)
    assert_distributed(counts, stats.poisson(mean))
    assert stats.pearsonr(counts[1:], counts[:-1]).pvalue > RARE


@pytest.mark.parametrize("cv", [0.2, 1.5])
def test_uncertain_demand_makes_it_negative_binomial(cv):
    market = two_fares().replace(demand_cv=cv)
    counts = np.diff(Demand(market, seed=2).draw(range(20_000)).starts)
    assert_distributed(counts, stats.nbinom(1 / cv**2, 1 / (1 + 40 * cv**2)))


def test_each_segment_follows_its_own_curve_and_its_own_first_choices():
    times, shares = [25, 20, 10, 2], [0, 0.3, 0.3, 1]
    late = Segment(6, MNL({"Y": 3}), curve=BookingCurve(times, shares))
    market = market_of(Segment(9, CHOICE), Segment(0, CHOICE), late, horizon=30)
    customers = Demand(market, seed=3).draw(range(10_000))
    even, curved = customers.segment == 0, customers.segment == 2
    assert (even | curved).all()
    assert_distributed(counts_of(customers, even), stats.poisson(9))
    assert_distributed(counts_of(customers, curved), stats.poisson(6))
    assert stats.pearsonr(counts_of(customers, even), counts_of(customers, curved)).pvalue > RARE
    assert stats.kstest(customers.time_to_go[even] / 30, "uniform").pvalue > RARE
    when = customers.time_to_go[curved]
    assert stats.kstest(np.interp(when, times[::-1], shares[::-1]), "uniform").pvalue > RARE
    assert (((when >= 20) & (when <= 25)) | ((when >= 2) & (when <= 10))).all()
    wanted = np.bincount(customers.first_choice[even])
    assert stats.chisquare(wanted, np.array([0.2, 0.6, 0.2]) * even.sum()).pvalue > RARE
    wanted = np.bincount(customers.first_choice[curved]) / curved.sum()
    assert wanted == pytest.approx([0.75, 0, 0.25], abs=0.007)


def test_a_customers_draw_is_uniform_whatever_their_first_choice_and_time():
    customers = Demand(two_fares(), seed=4).draw(range(2000))
    for first in range(3):
        assert (
            stats.kstest(customers.draw[customers.first_choice == first], "uniform").pvalue > RARE
        )
    assert stats.pearsonr(customers.draw[1:], np.diff(customers.time_to_go)).pvalue > RARE
    assert stats.pearsonr(customers.draw[:-1], np.diff(customers.time_to_go)).pvalue > RARE


def bell(centre, width):
    def area(t):
        return 10 * special.erf((t - centre) / width) + 10

    return lambda t: 20 * math.exp(-(((t - centre) / width) ** 2)) / width / math.pi**0.5, area


# Each intensity on a horizon of 10, and its integral from departure back to t.
INTENSITIES = {
    "smooth": (lambda t: 8 * math.exp(-t / 2), lambda t: 16 * (1 - np.exp(-t / 2))),
    "jump": (lambda t: 5 if t < math.pi else 0.5, lambda t: t / 2 + 4.5 * np.minimum(t, math.pi)),
    "burst": (
        lambda t: 1 + 2000 * (4.001 < t < 4.006),
        lambda t: t + 2000 * (t - 4.001).clip(0, 0.005),
    ),
    "spike": bell(4, 1e-3),
    "spike between samples": bell(4.0055, 4e-4),
    "pole at departure": (lambda t: 3 / t**0.5, lambda t: 6 * t**0.5),
}


@pytest.mark.parametrize(("intensity", "area"), INTENSITIES.values(), ids=INTENSITIES)
def test_arrivals_follow_an_intensity_function(intensity, area):
    segment, total = Segment.from_intensity(intensity, 10, CHOICE), area(np.float64(10))
    assert segment.arrivals == pytest.approx(total, rel=2e-6)
    customers = Demand(market_of(segment, horizon=10), seed=5).draw(range(3000))
    to_come = area(customers.time_to_go) / total
    assert abs(segment.curve.share_arrived(customers.time_to_go) + to_come - 1).max() < 3e-6
    assert stats.kstest(to_come, "uniform").pvalue > RARE
    assert_distributed(np.diff(customers.starts), stats.poisson(total))


def test_an_intensity_with_more_jumps_than_a_curve_can_hold_keeps_its_total(monkeypatch):
    monkeypatch.setattr(limits, "CURVE_POINTS", 700)
    segment = Segment.from_intensity(lambda t: float(t % 1 < 0.37), 90, CHOICE)
    assert segment.arrivals == pytest.approx(90 * 0.37, rel=2e-6)
    assert segment.curve.share_arrived(30.7) == pytest.approx(59 / 90, abs=1e-3)


@pytest.mark.parametrize(
    ("intensity", "cause"),
    [(lambda t: t - 1, "negative"), (lambda t: math.nan, "NaN"), (lambda t: 1 / t, "too steeply")],
)
def test_an_intensity_without_a_finite_positive_integral_is_refused(intensity, cause):
    with pytest.raises(InputError, match=f"^intensity.*{cause}"):
        Segment.from_intensity(intensity, 10, CHOICE)


def test_an_intensity_of_zero_brings_nobody():
    market = market_of(Segment.from_intensity(lambda t: 0, 1, CHOICE))
    assert Demand(market, order="low-to-high").draw(range(3)).starts.tolist() == [0, 0, 0, 0]
