"""The forms of choice records give one answer, and a bad row is named."""

import pandas as pd
import pytest

from experiments import fit
from sim import InputError
from tests.fitting.truths import FARES, purchases, visits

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
        WIDE.assign(offered=WIDE["offered"].str.replace("|", " ")),
        WIDE.assign(offered=WIDE["offered"].str.split("|").map(str)),
        WIDE.assign(offered=WIDE["offered"] + "|None", chosen=WIDE["chosen"].replace("", "none")),
        WIDE.assign(id=1, customer_id=2),
        WIDE.assign(fare=WIDE["offered"].str.split("|"), customer=WIDE.index)
        .explode("fare")
        .drop(columns="offered"),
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
        ("chosen,offered\nNA,NA|EU\n", "line 2, column 'offered': 'NA' cannot name a fare"),
        ("event,fare,offered\nsale,A,A\nrefund,A,A\n", "line 3, column 'event': unknown event"),
        (LONG + "2,A,B\n", "line 2, column 'chosen': customer '1' chose an alternative that"),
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


@pytest.mark.parametrize("not_chosen", [lambda paid: None, lambda paid: 0, lambda paid: paid])
def test_the_price_paid_is_not_taken_for_that_of_the_alternatives_not_chosen(not_chosen):
    rows = [
        (customer, fare, fare == choice, paid if fare == choice else not_chosen(paid))
        for customer, (choice, paid) in enumerate([("A", 100), ("A", 100), ("B", 40)] * 3)
        for fare in "AB"
    ]
    found = fit(pd.DataFrame(rows, columns=["id", "fare", "chosen", "price"]), market_share=0.5)
    assert "price_sensitivity" not in found.parameters
    assert found.market(5, arrivals=9).fares == {"A": 100, "B": 40}


@pytest.mark.parametrize(("price", "share"), [(900, None), (0, pytest.approx(2 / 3))])
def test_an_alternative_called_outside_is_a_fare_if_it_has_a_price(price, share):
    rows = [
        (customer, fare, amount, (customer % 3 == 0) == (fare == "Outside"))
        for customer in range(9)
        for fare, amount in (("Inside", 600), ("Outside", price))
    ]
    found = fit(pd.DataFrame(rows, columns=["id", "fare", "price", "chosen"]))
    assert found.parameters["market_share"] == share


def test_customers_who_were_offered_nothing_do_not_show_the_market_share():
    found = fit(purchases(("A", "A|B", 6), ("B", "A|B", 3), ("", "", 4)).assign(row=1))
    assert (found.observations, found.parameters["market_share"]) == (9, None)


def test_notes_name_non_buyers_and_columns_that_went_unused():
    rows = purchases(("A", "A", 6), ("", "A", 1)).assign(count=5, party=2)
    notes = " ".join(fit(rows, columns={"seats": "party"}).notes)
    for part in "Of 7 customers, 1 bought nothing", "no use for --column seats", "'count' is not":
        assert part in notes
