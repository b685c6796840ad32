"""Roles, filters, labels, flags and the options."""

import pytest

from experiments.cli.record_options import parse_columns
from experiments.records.records import Reading, show_roles
from sim import InputError
from tests.records.samples import column, read

USUAL = {"departure": ["day", "day+time"], "price": ["adr"], "lead_time": [], "seats": []}
STAYS = """\
hotel,canceled,country,class,day,price
Resort,0,NA,Y,14/03/2024,10
City,0.0,NULL,T,15/03/2024,oops
resort ,1,PT,Y,15/03/2024,30
"""


def roles(folder, header, *options):
    records = read(folder, header + "\n" + ",".join("1" * (header.count(",") + 1)))
    return records.roles(USUAL, parse_columns(list(options)), required=["price"])


def test_usual_names_are_recognised_however_they_are_spelled(tmp_path):
    found = roles(tmp_path, "Lead-Time,ADR (EUR),DAY,Time,other")
    assert show_roles(found) == "departure=DAY+Time, price=ADR (EUR), lead_time=Lead-Time"


def test_a_lead_time_in_hours_is_not_taken_for_one_in_days(tmp_path):
    assert "lead_time" not in roles(tmp_path, "price,Lead time (hours)")


def test_the_users_word_comes_first(tmp_path):
    found = roles(tmp_path, "price,adr,a+b,Y,M,D", "Price=ADR", "seats=a+b", "departure=y+m+d")
    assert found == {"departure": ("Y", "M", "D"), "price": ("adr",), "seats": ("a+b",)}


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("price,adr", [], "could be column 'price' or 'adr'.*--column price=price"),
        ("price,price", [], r"could be column 'price' or 'price \(2\)'"),
        ("cost,day", [], "--column price=NAME. The columns are cost, day"),
        ("cost,day", ["prize=cost"], "did you mean 'price'"),
        ("cost,day", ["price=costs"], "did you mean 'cost'"),
        ("cost,day", ["price"], "must be ROLE=NAME"),
        ("cost,day", ["price=cost", "price=day"], "names price twice"),
    ],
)
def test_an_unclear_role_is_refused_with_a_way_out(tmp_path, header, options, message):
    with pytest.raises(InputError, match=message):
        roles(tmp_path, header, *options)


@pytest.mark.parametrize(
    ("filters", "lines"),
    [
        (["HOTEL=resort"], [2, 4]),
        (["canceled=0"], [2, 3]),
        (["canceled=no", "hotel=City"], [3]),
        (["price=10.00", "price=30"], [2, 4]),
        (["country=NA"], [2]),
        (["class=Y"], [2, 4]),
        (["day=2024-03-15"], [3, 4]),
        ({"canceled": False, "hotel": ["City", "Resort"]}, [2, 3]),
    ],
)
def test_filters_keep_the_rows_that_are_meant(tmp_path, filters, lines):
    assert read(tmp_path, STAYS).where(filters).lines.tolist() == lines


def test_a_filter_that_leaves_nothing_lists_the_values(tmp_path):
    with pytest.raises(InputError, match="no row has hotel=Beach; the values are 'Resort', 'City'"):
        read(tmp_path, STAYS).where(["hotel=Beach"])


@pytest.mark.parametrize("text", ["hotel", "=City", "hotel!=City", "price>=10"])
def test_only_equality_is_a_filter(tmp_path, text):
    with pytest.raises(InputError, match="must be NAME=VALUE"):
        read(tmp_path, STAYS).where([text])


def test_rows_that_are_filtered_out_are_not_parsed(tmp_path):
    assert read(tmp_path, STAYS).where(["hotel=Resort"]).numbers("price").tolist() == [10, 30]


def test_spellings_of_a_label_become_the_first(tmp_path):
    records = column(
        tmp_path, ["Café  Nord", " CAFE\u0301\xa0NORD", "2.0", "007", "NULL", "1.2E+01"]
    )
    labels = records.labels("x", allow_empty=True).tolist()
    assert labels == ["Café Nord", "Café Nord", "2", "007", "", "12"]


def test_only_the_apostrophe_that_guards_a_formula_is_dropped(tmp_path):
    records = column(tmp_path, ["'=A1", "'@home", "'t Hoekje", '="007"'])
    assert records.labels("x").tolist() == ["=A1", "@home", "'t Hoekje", "007"]


def test_flags_are_read_in_their_usual_spellings(tmp_path):
    records = column(tmp_path, ["1", "0", "Yes", "no", "TRUE", "False", "1.0", "", "ja", "N"])
    assert records.flags("x", allow_empty=True).tolist() == [True, False] * 5
    with pytest.raises(InputError, match=r"line 3.*'2' is not yes or no"):
        column(tmp_path, ["1", "2"]).flags("x")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("encoding", "hex"),
        ("separator", ";;"),
        ("decimal", ";"),
        ("date_order", "dym"),
        ("header_line", 0),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(InputError, match="--" + name.replace("_", "-")):
        Reading(**{name: value})
