"""The forms of choice records give one answer, and a bad row is named."""

import pandas as pd
import pytest

from experiments import fit
from sim import InputError
from tests.fitting.truths import FARES, visits

WIDE = visits("mnl", 40)


def long_form(fares, flagged):
    rows = [
        (number, fare, fare == (chosen or "none"), fare == "none" or fare in offered)
        for number, (chosen, offered) in enumerate(WIDE.to_numpy())
        for fare in fares
    ]
    table = pd.DataFrame(rows, columns=["Booking ID", "Product", "Purchased", "Available"])
    return table if flagged else table[table["Available"]].drop(columns="Available")


@pytest.mark.parametrize(
    "rows",
    [
        long_form(FARES, flagged=False),
        long_form(FARES, flagged=True),
        long_form([*FARES, "none"], flagged=False).sample(frac=1, random_state=0),
        WIDE.assign(chosen=WIDE["chosen"].replace("", "0").str.lower()),
        WIDE.assign(offered=WIDE["offered"].str.replace("|", "; ")),
    ],
)
def test_every_form_gives_the_same_fit(rows):
    found, expected = fit(rows), fit(WIDE)
    assert found.observations == 280
    assert found.parameters["attraction"] == pytest.approx(expected.parameters["attraction"])


LONG = "customer,fare,chosen\n1,A,1\n"
TIMED = "departure,lead_time,event,fare,offered\nd,9.5,offer,,A\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chosen,offered\nA,A|B\nC,A|B\n", "line 3, column 'chosen': 'C' is not among the fares"),
        ("chosen,offered\n,A|B\n", "has no sales"),
        ("fare,price\nA,100\n", "does not show what each customer could choose from"),
        (LONG + "1,B,1\n", "line 3, column 'chosen': customer '1' has a second choice"),
        (LONG + "1,A,0\n", "line 3, column 'fare': customer '1' has this alternative twice"),
        (TIMED + "d,3,sael,A,A\n", "line 3, column 'event': unknown event 'sael'"),
        (TIMED + "d,3,sale,,A\n", "line 3, column 'fare': must name a fare"),
        (TIMED + "d,-3,sale,A,A\n", "line 3, column 'lead_time': lies after the departure"),
        ("event,fare,offered\noffer,,A\nsale,A,A\n", "has no column for departure"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_the_cause(tmp_path, text, message):
    (path := tmp_path / "bad.csv").write_text(text)
    with pytest.raises(InputError) as error:
        fit(path)
    assert str(error.value).startswith(f"{path}: {message}")


def test_a_stated_share_may_not_contradict_recorded_refusals():
    with pytest.raises(InputError, match="who bought nothing"):
        fit(WIDE, market_share=0.5)
