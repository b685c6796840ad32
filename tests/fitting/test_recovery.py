"""`history`, then `fit`, gives back the market that was simulated."""

from functools import cache

import numpy as np
import pytest

from experiments import fit, history
from experiments.fitting.estimate import estimate
from experiments.fitting.evidence import Sales
from experiments.fitting.uncertainty import parameters
from policies import DP, exact_value, solve_dp
from sim import MNL, BookingCurve, OfferTable, Segment
from tests.fitting.truths import CURVE, FARES, MODELS, MOVES, OFFERS, PULL, SHARE, bookings, market


def truth(model):
    choice, values = MODELS[model], {("arrivals",): 36}
    for key in ("attraction", "shadow", "first_choice"):
        values |= {(key, fare): value for fare, value in getattr(choice, key, {}).items()}
    if model == "markov":
        values |= {("transitions", f, to): p for f, row in MOVES.items() for to, p in row.items()}
    return values


@cache
def fitted(model, data):
    return fit(bookings(data), model, market_share=SHARE)


@pytest.mark.parametrize("model", MODELS)
def test_parameters_and_curve_are_recovered_although_fares_were_mostly_closed(model):
    rows, found = bookings(model), fitted(model, model)
    assert (rows["offered"] == "Y|M|Q").mean() < 0.25
    assert (rows["offered"] == "").sum() > 50  # So many departures sold out.
    table = found.estimates.set_index("parameter")
    for label, value in truth(model).items():
        assert (
            abs(table["estimate"][".".join(label)] - value) < 3 * table["stderr"][".".join(label)]
        )
    curve = found.parameters["curve"]
    assert curve["arrived"] == pytest.approx(CURVE.share_arrived(curve["time_to_go"]), abs=0.03)


@pytest.mark.parametrize("model", MODELS)
def test_the_fitted_dp_is_within_half_a_percent_of_the_true_optimum(model):
    found, real = fit(bookings(model, "dp"), model, market_share=SHARE), market(model)
    earned = exact_value(DP().plan(found.market(real.capacity)), real)
    assert earned > 0.995 * solve_dp(real).value


def test_held_out_likelihood_tells_logit_demand_from_independent_demand():
    for right, wrong in ("mnl", "independent"), ("independent", "mnl"):
        scores = [fitted(model, right).held_out_log_likelihood for model in (right, wrong)]
        assert scores[0] > scores[1] + 20


@pytest.mark.parametrize("model", ["mnl", "gam", "markov"])
def test_95_percent_intervals_cover_the_truth_about_as_often(model):
    offers = np.array([[fare in offer for fare in FARES] for offer in OFFERS])
    exposure = np.column_stack([np.linspace(16e3, 2e3, 7), np.linspace(2e3, 8e3, 7)])
    means = (exposure * [0.9, 2.7])[:, :, None] * MODELS[model].purchases(FARES, offers)[:, None]
    random, scores = np.random.default_rng(5), []
    for counts in random.poisson(means, size=(60, *means.shape)).astype(float):
        evidence = Sales(
            fares=tuple(FARES),
            offers=offers,
            sales=counts.sum(axis=1),
            knots=np.array([20, 10, 0.0]),
            exposure=exposure,
            span_sales=counts.sum(axis=(0, 2)),
        )
        found = parameters(estimate(model, evidence, SHARE, starts=1))
        scores.append([(found[k].estimate - v) / found[k].stderr for k, v in truth(model).items()])
    assert 0.91 < (np.abs(scores) < 1.96).mean() < 0.99
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.3)


def test_without_a_share_the_times_of_sales_only_suggest_one():
    found = fit(bookings("mnl"))
    assert found.likelihood == "given a purchase"
    assert "arrivals" not in found.parameters
    assert found.parameters["attraction"] == pytest.approx(
        {fare: pull / 2 for fare, pull in PULL.items()}, abs=0.03
    )
    (hint,) = [note for note in found.notes if "suggests a share of" in note]
    assert float(hint.split("share of ")[1][:5]) == pytest.approx(SHARE, abs=0.06)


def test_whole_days_give_the_volume_only_if_offers_change_between_days():
    def by_days(rows):
        return fit(rows.assign(lead_time=np.ceil(rows["lead_time"]) - 1), market_share=SHARE)

    timetable = OfferTable([20, 12, 5], OFFERS[:3], [[0], [1], [2]])
    rows = history(market("mnl", 99), timetable, departures=60)
    exact, daily = fit(rows, market_share=SHARE).parameters, by_days(rows).parameters
    assert daily["arrivals"] == pytest.approx(exact["arrivals"], rel=0.005)
    assert daily["curve"]["time_to_go"][0] == 20
    assert "arrivals" not in by_days(bookings("mnl", "dp")).parameters


def test_demand_that_varies_between_departures_is_pointed_out():
    rows = history(market("mnl", 40).replace(demand_cv=0.4), "fcfs", departures=100)
    assert any("Sales vary" in note for note in fit(rows, market_share=SHARE).notes)
    assert not any("Sales vary" in note for note in fitted("mnl", "mnl").notes)


def test_customers_who_change_over_time_are_pointed_out():
    late = Segment(10, MNL({"Y": 2, "M": 1}), curve=BookingCurve([8, 0], [0, 1]))
    mixed = market("mnl", 60).replace(segments=[Segment(20, MODELS["mnl"]), late])
    notes = fit(history(mixed, "fcfs", departures=40)).notes
    assert any("Early and late buyers" in note for note in notes)
    assert not any("Early and late buyers" in note for note in fitted("markov", "markov").notes)
