import pandas as pd
import pytest

from sim import InputError
from tests.records.samples import column, moments, read

DAYS = (
    "2024-03-14|2024/3/14|20240314|14032024|14/03/2024|3/14/2024|14.03.2024|14. 3. 2024|14/03/24|"
    "14-Mar-24|14MAR2024|March 14th, 2024|Thursday, 14 March 2024|14. März 2024|14 mars 2024|"
    "14 de marzo de 2024|14 mrt 2024|14 марта 2024|2024年3月14日|45365|2024-03-14T00:00:00Z"
)
MOMENTS = (
    "2024-03-14 18:45|2024-03-14T18:45:00.250+09:00|2024-03-14 18:45:00 UTC|3/14/2024 6:45 PM|"
    "14.03.2024, 18:45 Uhr|20240314T184500Z|Thu Mar 14 18:45:00 CET 2024|45365.78125|45365,78125|"
    "Thu, 14 Mar 2024 18:45:00 -0500|14MAR2024:18:45:00"
)
NO_DATES = (
    "2023-02-29|2024-13-01|March 2024|14/03|12|soon|2024-03-14 25:00|14 jui 2024|"
    "0024-03-14|2024-03-14 13:00 pm|2024-03-14 or later|10:30"
)


@pytest.mark.parametrize("text", DAYS.split("|"))
def test_every_spelling_gives_the_day(tmp_path, text):
    assert moments(column(tmp_path, [text])) == ["2024-03-14T00:00:00"]


@pytest.mark.parametrize("text", MOMENTS.split("|"))
def test_every_spelling_keeps_the_time_as_written(tmp_path, text):
    assert moments(column(tmp_path, [text])) == ["2024-03-14T18:45:00"]


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%a %d %b %Y %H:%M"])
def test_two_years_of_moments_come_back_as_they_were_written(tmp_path, form):
    written = pd.date_range("2023-01-01", "2025-01-01", freq="1234min")
    assert (column(tmp_path, written.strftime(form)).dates("x") == written).all()


@pytest.mark.parametrize("text", NO_DATES.split("|"))
def test_what_is_no_date_is_named_by_line_and_column(tmp_path, text):
    with pytest.raises(InputError, match=r"line 3, column 'x': .* is not a date"):
        column(tmp_path, ["2024-01-01", text]).dates("x")


def test_an_ambiguous_order_needs_the_option(tmp_path):
    cells = ["01/01/2024", "03/04/2024"]
    with pytest.raises(InputError, match=r"line 3.*3 April 2024 or 4 March 2024.*--date-order"):
        column(tmp_path, cells).dates("x")
    assert moments(column(tmp_path, cells, date_order="dmy"))[1] == "2024-04-03T00:00:00"
    assert moments(column(tmp_path, cells, date_order="mdy"))[1] == "2024-03-04T00:00:00"


def test_another_column_settles_the_order_with_a_note(tmp_path):
    records = read(tmp_path, "x,booked\n03/04/2024,01/31/2024\n")
    assert moments(records) == ["2024-03-04T00:00:00"]
    assert "--date-order mdy" in records.notes[0]


@pytest.mark.parametrize("text", ["13/04/24", "03.04.2024"])
def test_an_order_taken_from_custom_is_noted(tmp_path, text):
    records = column(tmp_path, [text])
    assert moments(records)[0].startswith("2024-04")
    assert "--date-order" in records.notes[0]


def test_two_digit_years_that_may_come_first_need_the_option(tmp_path):
    cells = ["24-03-14", "24-03-15", "24-04-02"]
    with pytest.raises(InputError, match="--date-order ymd"):
        column(tmp_path, cells).dates("x")
    assert moments(column(tmp_path, cells, date_order="ymd"))[0] == "2024-03-14T00:00:00"


def test_two_orders_in_one_column_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 3.*another way than '13/01/2024' on line 2"):
        column(tmp_path, ["13/01/2024", "01/14/2024", "15/01/2024"]).dates("x")


@pytest.mark.parametrize(
    "row", ["2024,March,4,18:45", "24,3,4,1845", "2024.0,03,4.0,6:45 pm", "2024,mär,04,0.78125"]
)
def test_a_date_may_be_spread_over_columns(tmp_path, row):
    records = read(tmp_path, f"y,m,d,t\n{row}\n")
    assert moments(records, ["y", "m", "d"]) == ["2024-03-04T00:00:00"]
    assert moments(records, ["y", "m", "d", "t"]) == ["2024-03-04T18:45:00"]


def test_empty_dates_are_nat_where_they_are_allowed(tmp_path):
    records = column(tmp_path, ["2024-03-04", "NULL"])
    assert moments(records, allow_empty=True) == ["2024-03-04T00:00:00", "NaT"]
    with pytest.raises(InputError, match="line 3"):
        records.dates("x")


def test_dates_and_flags_are_told_apart(tmp_path):
    records = read(tmp_path, "on,flag,price\n03/04/2024,1,120\n,0,99\n")
    assert [records.holds_dates(name) for name in records.columns] == [True, False, False]
    assert [records.holds_flags(name) for name in records.columns] == [False, True, False]
