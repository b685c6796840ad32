"""The hotel data of Bodea, Ferguson and Garrow (2009), where a copy lies beside the checkout."""

from pathlib import Path

import pytest

from experiments import fit

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the hotel data is absent")


@pytest.mark.parametrize(
    ("name", "observations", "log_likelihood"),
    [("hotel1_choices", 1315, -2055.37), ("hotel2_choices", 211, -290.15)],
)
def test_the_logit_has_the_known_likelihood(name, observations, log_likelihood):
    found = fit(DATA / f"{name}.csv")
    assert (found.observations, round(found.log_likelihood, 2)) == (observations, log_likelihood)


def test_room_constants_and_price_have_the_known_likelihood_and_coefficient():
    found = fit(DATA / "hotel_offers_long.csv")
    assert round(found.log_likelihood, 2) == -2038.98
    assert round(found.parameters["price_sensitivity"], 5) == -0.01485
