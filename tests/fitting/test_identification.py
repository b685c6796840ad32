"""What the records cannot show is reported as such, never as a number."""

from math import log

import pandas as pd
import pytest

from experiments import fit, history
from sim import InputError
from tests.fitting.truths import FARES, MODELS, SHARE, bookings, market, purchases, visits

BUYERS = visits("markov", 300).query("chosen != ''")


@pytest.mark.parametrize("model", MODELS)
def test_a_fare_that_nobody_chose_has_no_weight_and_no_standard_error(model):
    found = fit(purchases(("A", "A|B|C", 30), ("B", "A|B|C", 10)), model)
    key = "first_choice" if model == "markov" else "attraction"
    assert found.parameters[key] == pytest.approx({"A": 0.75, "B": 0.25, "C": 0}, abs=1e-5)
    assert found.stderr[key]["C"] is None


def test_a_fare_that_always_won_has_no_finite_attraction_and_gives_no_scenario():
    rows = purchases(("A", "A|B|C", 9), ("B", "B|C", 30), ("C", "B|C", 10))
    found = fit(rows)
    assert found.log_likelihood == pytest.approx(30 * log(0.75) + 10 * log(0.25), abs=1e-5)
    assert found.parameters["attraction"]["A"] is None
    assert found.parameters["attraction"]["B"] == pytest.approx(0.75, rel=1e-4)
    with pytest.raises(InputError, match=r"does not identify attraction\.A"):
        fit(rows, market_share=0.5).market(5, prices=dict.fromkeys("ABC", 1), arrivals=9)


def test_no_attraction_is_finite_when_everyone_takes_the_cheapest_open_fare():
    rows = purchases(("A", "A", 90), ("B", "A|B", 30), ("C", "A|B|C", 10))
    assert fit(rows).parameters["attraction"] == dict.fromkeys("ABC")
    chain = fit(rows, "markov").parameters
    assert (chain["first_choice"]["C"], chain["transitions"]["C"]["B"]) == (1, 1)


def test_fares_that_never_met_cannot_be_compared():
    rows = purchases(("A", "A|B", 20), ("B", "A|B", 10), ("C", "C|D", 5), ("D", "C|D", 5))
    assert {"attraction.C", "attraction.D"} < set(fit(rows).not_identified)


@pytest.mark.parametrize("rule", ["prices move together", "the cheaper always wins"])
def test_a_price_coefficient_without_a_finite_estimate_is_not_identified(rule):
    rows = []
    for customer in range(40):
        a = 100 + customer
        b, takes_a = (a + 20, customer % 3 > 0) if "move" in rule else (119.5, a < 119.5)
        rows += [(customer, "A", a, takes_a), (customer, "B", b, not takes_a)]
    found = fit(pd.DataFrame(rows, columns=["customer", "fare", "price", "chosen"]))
    assert found.parameters["price_sensitivity"] is None


def test_purchases_show_no_shadow_attractions_even_with_a_share():
    found = fit(BUYERS, "gam", market_share=0.5)
    assert found.log_likelihood == pytest.approx(fit(BUYERS, "mnl").log_likelihood)
    assert found.parameters["shadow"] == dict.fromkeys(FARES)
    stated = fit(BUYERS, "gam", market_share=0.5, leave=0.25)
    assert stated.market(5, prices=FARES, arrivals=9).segments[0].choice.theta == 0.25


def test_purchases_fit_a_chain_equally_well_whatever_the_chance_of_leaving():
    free, stated = fit(BUYERS, "markov"), fit(BUYERS, "markov", market_share=0.5, leave=0.2)
    assert free.parameters["leave"] == dict.fromkeys(FARES)
    assert stated.log_likelihood == pytest.approx(free.log_likelihood, abs=1e-4)
    assert sum(stated.parameters["transitions"]["Q"].values()) == pytest.approx(0.8)


@pytest.mark.parametrize(("model", "key"), [("gam", "shadow.Y"), ("markov", "transitions.Y.M")])
def test_nothing_is_known_of_substitution_from_a_fare_that_never_closed(model, key):
    found = fit(bookings(model, "dp"), model, market_share=SHARE)
    assert key in found.not_identified
    assert not [name for name in found.not_identified if name.split(".")[1] == "Q"]


def test_a_shadow_on_its_boundary_has_no_standard_error():
    """A sells to more customers once B is closed than even the MNL allows."""
    both = ("A", "A|B", 20), ("B", "A|B", 20), ("", "A|B", 60)
    found = fit(purchases(*both, ("A", "A", 60), ("", "A", 40)), "gam")
    assert (found.parameters["shadow"]["B"], found.stderr["shadow"]["B"]) == (0, None)


def test_arrivals_are_asked_for_when_every_departure_sold_out_early():
    found = fit(history(market("mnl", 3), "fcfs", departures=40), market_share=SHARE)
    assert found.parameters["arrivals"] is None
    with pytest.raises(InputError, match=r"add --arrivals N$"):
        found.market(3)
    segment = found.market(3, arrivals=36).segments[0]
    assert segment.curve.share_arrived(15) == pytest.approx(0.125, abs=0.04)


def test_buyers_of_the_cheapest_open_fare_are_sent_to_a_chain_at_the_first_refusal(tmp_path):
    rows = purchases(("A", "A", 90), ("B", "A|B", 30), ("C", "A|B|C", 10))
    with pytest.raises(InputError, match="--model markov"):
        fit(rows, out=tmp_path / "s.toml")
    found = fit(rows, "markov", market_share=0.6, leave=0.5)
    choice = found.market(5, prices=dict.fromkeys("ABC", 1), arrivals=9).choice()
    assert choice.probabilities(frozenset("AB"))["B"] == pytest.approx(0.3, abs=1e-5)
