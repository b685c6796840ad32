import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim import InputError
from tests.records.samples import CLEAN, TRUTH, parsed, read

HEADER, *ROWS = CLEAN.splitlines(keepends=True)
QUOTED = "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines())
UNREMARKABLE = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "crcrlf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "quotes": QUOTED,
    "spaces around quotes": QUOTED.replace(",", " , "),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "capitals": HEADER.upper() + "".join(ROWS),
    "empty rows": "\n\n" + "\n  \n,,,,\n,,\n".join([HEADER, *ROWS, ""]),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "rows end in a separator": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "header ends in a separator": HEADER.replace("\n", ",\n") + "".join(ROWS),
}
NOTED = {
    "Bookings, spring\n\n" + CLEAN: "header is line 3",
    "Report:,Bookings,,,\nFrom,2024-01-01,,,\n" + CLEAN: "header is line 3",
    "When,,What,,\n" + CLEAN: "header is line 2",
    HEADER + ROWS[0] + "\n\ufeff" + HEADER + ROWS[1] + ROWS[2]: "repeat of the header: line 4",
    HEADER + "---,---,---,---,---\n" + "".join(ROWS): "no values: line 2",
    CLEAN + "NULL,-,NA,,\n": "no values: line 5",
    HEADER + "yyyy-mm-dd,-,$,(code),\n" + "".join(ROWS): "units: line 2",
    CLEAN + "Total,,1454.49,,\n": "totals: line 5",
    CLEAN + "Grand total:,1454.49\n": "totals: line 5",
    HEADER + ROWS[0] + ",Subtotal,1234.5,,\n" + ROWS[1] + ROWS[2]: "totals: line 3",
    CLEAN + "\nPrinted on Monday\nPage 1\n": "footer: lines 6, 7",
}


@pytest.mark.parametrize("form", UNREMARKABLE)
def test_the_form_of_a_file_changes_nothing(tmp_path, form):
    records = read(tmp_path, UNREMARKABLE[form])
    assert (parsed(records), len(records.columns), records.notes) == (TRUTH, 5, [])


@pytest.mark.parametrize(("text", "note"), NOTED.items(), ids=NOTED.values())
def test_what_is_no_record_is_left_out_with_a_note(tmp_path, text, note):
    records = read(tmp_path, text)
    assert parsed(records) == TRUTH
    assert note in "".join(records.notes)


def test_a_company_called_total_keeps_its_rows(tmp_path):
    records = read(tmp_path, "company,day,price\nTotal,2024-03-04,5\nTotal,04.03.2024,7\n")
    assert records.numbers("price").tolist() == [5, 7]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("offer", ["1|2|3", "Flex|Saver|Promo|Group"])
def test_bars_in_an_offer_are_not_the_separator(tmp_path, separator, offer):
    records = read(tmp_path, f"chosen{separator}offered\n" + f"{offer[0]}{separator}{offer}\n" * 3)
    assert records.labels("offered").tolist() == [offer] * 3


def test_details_above_a_table_of_two_columns_are_not_its_header(tmp_path):
    text = "Report,Choices\nDate,2024-01-01\n\nchosen,offered\nY,Y|M\nM,M\n"
    assert read(tmp_path, text).labels("chosen").tolist() == ["Y", "M"]


def test_the_options_overrule_the_guesses(tmp_path):
    records = read(tmp_path, 'a "title\n1 2\n3 4\n', separator="space", header_line=2)
    assert (records.columns, records.lines.tolist()) == (("1", "2"), [3])


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("cp1252", "Économie"),
        ("cp1251", "Эконом без багажа"),
        ("cp932", "エコノミー普通運賃ポイント"),
    ],
)
def test_a_guessed_code_page_is_noted_and_a_given_one_is_not(tmp_path, encoding, label):
    content = f"fare,price\n{label},5\n".encode(encoding)
    guessed, told = read(tmp_path, content), read(tmp_path, content, encoding=encoding)
    assert guessed.labels("fare")[0] == told.labels("fare")[0] == label
    assert "--encoding" in guessed.notes[0]
    assert not told.notes


def test_a_wrong_encoding_is_refused_at_its_first_bad_line(tmp_path):
    with pytest.raises(InputError, match=r"line 3.*--encoding"):
        read(tmp_path, CLEAN.encode("cp1252"), encoding="utf-8")


def test_two_stray_quotes_that_swallow_rows_are_noted(tmp_path):
    records = read(tmp_path, 'price,remark\n1,"\n2,x\n3,"\n4,y\n')
    assert "line 2 runs over" in records.notes[0]


def test_a_stray_byte_does_not_spoil_the_rest_of_utf8(tmp_path):
    records = read(tmp_path, "a,b\nSüd,1\n".encode() + "Süd,2\n".encode("cp1252"))
    assert records.labels("a").tolist() == ["Süd", "Süd"]
    assert "line 3" in records.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Title\n\na,b,c\n1,"x\ny",3\n\n1,2,3\n1,2\n', "line 8, column 'c': the row ends early"),
        ("a,b,c\n1,2,\n1,1,234.5,\n1,2,\n", "line 3: has 4 cells where the table has 3"),
        ("a,b\n1,2,5\n3,4,5\n", "line 2: has 3 cells"),
        ("a,b,c\nSea view,2,3\nSea vi", "line 3, column 'b': the row ends early"),
        ('a,b\n1,"x\n2,y\n3,z\n', "line 2: has a quote"),
        ('a,b\n1,"x\n2,y\n3,"z\n4,w\n', "line 2: has a quote"),
        ('a,b\n1,"25"\n2,"2', "line 3: has a quote"),
        ("a,b,c\n1,2,3\nb,a,c\n2,1,3\n", "line 3: starts a second table"),
        ("a,b,c\n1,2,3\n\na,b,c,d\n2,1,3,4\n", "line 4: starts a second table"),
        ("", "is empty"),
        (",,\n \n", "is empty"),
        ("a,b\n\n", "no rows"),
        ("<html><table>\n", "is a web page"),
        (bytes(range(256)), "is not a CSV"),
    ],
)
def test_a_broken_file_is_refused_at_its_true_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"export: .*{message}"):
        read(tmp_path, text)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.text('ab,;"\n', max_size=6), st.integers(0, 2)), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
)
def test_cells_and_lines_are_those_that_were_written(tmp_path_factory, rows, separator):
    file, lines = io.StringIO(), []
    writer = csv.writer(file, delimiter=separator)
    writer.writerow(["number", "remark", "seats"])
    for number, (remark, blank_lines) in enumerate(rows):
        file.write("\r\n" * blank_lines)
        lines.append(file.getvalue().count("\n") + 1)
        writer.writerow([number, remark, 1])
    records = read(tmp_path_factory.getbasetemp(), file.getvalue())
    assert records.lines.tolist() == lines
    remarks = [" ".join(remark.split()) for remark, _ in rows]
    assert records.labels("remark", allow_empty=True).tolist() == remarks
