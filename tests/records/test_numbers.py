import numpy as np
import pytest

from sim import InputError
from tests.records.samples import column, read

SPELLINGS = {
    1234.5: "1234,5|1,234.50|1.234,50|1 234,5|1\u202f234,5|1'234.50|$1,234.50|1.234,50 €|"
    "EUR 1234.5|1234.5usd|R$ 1.234,50|1 234,50 zł|Fr. 1234.50|+1234.5|1.2345E+03|1,2345e3|"
    "\uff11234.5",
    -15.25: "(15.25)|15.25-|\u221215.25|-$15.25|$-15.25|($15.25)|$ (15.25)|'-15.25|-1525e-2",
    1234567: "1,234,567|1.234.567|12,34,567|1 234 567|1234567,-",
    0.125: "0.125|0,125|.125|1.25e-1",
}
NO_NUMBERS = (
    "inf|1e999|about 12|12 34|1,23,4|1.2.3|12%|12k|10-20|--5|(-5)|"
    "#DIV/0!|12²|1_000|$|.|true|2024-03-04|1d2|12 € 50|5 € 500"
)


@pytest.mark.parametrize(
    ("text", "number"), [(text, n) for n, texts in SPELLINGS.items() for text in texts.split("|")]
)
def test_every_spelling_gives_the_number(tmp_path, text, number):
    assert column(tmp_path, [text]).numbers("x").tolist() == [number]


@pytest.mark.parametrize("text", NO_NUMBERS.split("|"))
def test_what_is_no_number_is_named_by_line_and_column(tmp_path, text):
    with pytest.raises(InputError, match=r"line 3, column 'x': .* is not a number"):
        column(tmp_path, ["1", text]).numbers("x", allow_empty=True)


def test_an_ambiguous_number_needs_the_option(tmp_path):
    with pytest.raises(InputError, match=r"line 3.*1\.234 or 1234; pass --decimal"):
        column(tmp_path, ["5", "1.234"]).numbers("x")
    assert column(tmp_path, ["1.234"], decimal="comma").numbers("x")[0] == 1234
    assert column(tmp_path, ["1.234"], decimal="point").numbers("x")[0] == 1.234


def test_the_rest_of_the_file_settles_an_ambiguous_number(tmp_path):
    assert column(tmp_path, ["1.234", "9,5"]).numbers("x")[0] == 1234
    assert column(tmp_path, ["1.234", "9.5"]).take(np.array([0])).numbers("x")[0] == 1.234
    records = read(tmp_path, "price;tax\n1.234;9,5\n")
    assert records.numbers("price")[0] == 1234
    assert "like column 'tax'" in records.notes[0]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["1.5", "2,5", "3.5"], {}, "line 3.*another way than '1.5' on line 2"),
        (["1", "2.5"], {"decimal": ","}, "line 3.*under --decimal comma"),
        (["€5", "6 EUR", "$5"], {}, "line 4.*another currency"),
        (["1", "", "NULL"], {}, r"line 3.*is empty \(the first of 2"),
    ],
)
def test_a_column_must_agree_with_itself(tmp_path, cells, options, message):
    with pytest.raises(InputError, match=message):
        column(tmp_path, cells, **options).numbers("x")


def test_empty_cells_are_nan_where_they_are_allowed(tmp_path):
    records = column(tmp_path, ["", "NULL", "n/a", "#N/A", "NaN", "None", "\\N", "-"])
    assert np.isnan(records.numbers("x", allow_empty=True)).tolist() == [True] * 8


def test_several_columns_add_up(tmp_path):
    assert read(tmp_path, "adults,children\n2,1\n").numbers(["adults", "children"])[0] == 3
