import bz2
import datetime
import gzip
import hashlib
import io
import lzma
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow.csv
import pyarrow.parquet
import pytest

from experiments.records import limits
from experiments.records.records import read_records
from sim import InputError
from tests.records.samples import CLEAN, TRUTH, moments, parsed, read

FRAME = pd.read_csv(io.StringIO(CLEAN), parse_dates=["departure", "booked"])
FRAME["cancelled"] = FRAME["cancelled"] == "yes"
ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


KINDS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(bookings=CLEAN, README="Read me"),
    "excel": workbook(bookings=ROWS),
    "parquet": FRAME.to_parquet(),
    "zipped parquet": zipped(bookings=FRAME.to_parquet()),
}
FRAMES = {
    "plain": FRAME,
    "float32": FRAME.astype({"price": "float32"}),
    "decimal": FRAME.assign(price=[Decimal(str(price)) for price in FRAME["price"]]),
    "category": FRAME.astype("category"),
    "objects": FRAME.astype(object),
    "nullable": FRAME.convert_dtypes(),
    "zone": FRAME.assign(booked=FRAME["booked"].dt.tz_localize("Asia/Tokyo")),
    "dates": FRAME.assign(departure=FRAME["departure"].dt.date),
    "index": FRAME.set_index("departure"),
    "empty row": FRAME.convert_dtypes().reindex([0, 9, 1, 2]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_is_told_by_its_content(tmp_path, kind):
    records = read(tmp_path, KINDS[kind])
    assert parsed(records) == TRUTH
    assert records.digest == hashlib.sha256(KINDS[kind]).hexdigest()


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_that_is_cut_short_is_refused(tmp_path, kind):
    with pytest.raises(InputError, match="damaged or cut short"):
        read(tmp_path, KINDS[kind][:-30])


@pytest.mark.parametrize("types", FRAMES)
def test_the_types_of_a_frame_or_parquet_file_change_nothing(tmp_path, types):
    assert parsed(read_records(FRAMES[types])) == TRUTH
    assert parsed(read(tmp_path, FRAMES[types].to_parquet())) == TRUTH


def test_parquet_that_pandas_did_not_write_is_read(tmp_path):
    (tmp_path / "clean.csv").write_bytes(CLEAN.encode())
    table = pyarrow.csv.read_csv(tmp_path / "clean.csv")
    for store_schema in True, False:
        pyarrow.parquet.write_table(table, tmp_path / "other", store_schema=store_schema)
        assert parsed(read_records(tmp_path / "other")) == TRUTH


def test_lists_are_offers_and_durations_are_days(tmp_path):
    frame = pd.DataFrame({"offered": [["Y", "M"], ["Y"]], "lead": pd.to_timedelta([36, 0], "h")})
    for records in read_records(frame), read(tmp_path, frame.to_parquet()):
        assert records.labels("offered").tolist() == ["Y|M", "Y"]
        assert records.numbers("lead").tolist() == [1.5, 0]


def test_a_frames_digest_follows_its_content():
    assert read_records(FRAME).digest == read_records(FRAME.copy()).digest
    assert read_records(FRAME).digest != read_records(FRAME[::-1]).digest


def test_a_sheet_keeps_its_row_numbers(tmp_path):
    rows = [[], ["Bookings"], [], *([None, *row] for row in ROWS), [], ["Total", None, None, 1454]]
    records = read(tmp_path, workbook(bookings=rows))
    assert parsed(records) == TRUTH
    assert records.error(1, "price", "is odd").place == "row 6, column 'price'"


def test_a_stored_number_is_never_ambiguous(tmp_path):
    records = read(tmp_path, workbook(a=[["x", "y"], [1.234, 1], ["2,5", 1]]))
    assert records.numbers("x").tolist() == [1.234, 2.5]


def test_a_sheets_time_column_joins_its_date(tmp_path):
    rows = [["day", "time"], [datetime.date(2024, 3, 4), datetime.time(18, 5)]]
    assert moments(read(tmp_path, workbook(a=rows)), ["day", "time"]) == ["2024-03-04T18:05:00"]


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    rows = [["x", "y"], [datetime.date(2024, 12, 3), 1], ["13/03/2024", 1]]
    with pytest.raises(InputError, match=r"row 3.*swapped"):
        read(tmp_path, workbook(a=rows)).dates("x")


def test_the_user_chooses_among_several_tables(tmp_path):
    content = workbook(old=ROWS[:2], new=ROWS)
    with pytest.raises(InputError, match=r"'old', 'new'.*--sheet"):
        read(tmp_path, content)
    assert parsed(read(tmp_path, content, sheet="NEW")) == TRUTH
    assert parsed(read(tmp_path, content, sheet=3)) == TRUTH
    with pytest.raises(InputError, match="holds 2 files"):
        read(tmp_path, zipped(old=CLEAN, new=CLEAN))


@pytest.mark.parametrize("kind", ["gzip", "zip", "excel", "parquet"])
@pytest.mark.parametrize(("limit", "most"), [("ROWS", 2), ("COLUMNS", 4), ("CELLS", 14)])
def test_a_table_beyond_a_limit_is_refused(tmp_path, monkeypatch, kind, limit, most):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"{limit.lower()}, and the limit is {most}"):
        read(tmp_path, KINDS[kind])


def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 20_000)
    text = "a" * 30_000
    parquet = pd.DataFrame({"x": [text]}).to_parquet()
    for content in gzip.compress(text.encode()), zipped(a=text), workbook(a=[[text]]), parquet:
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read(tmp_path, content)
    with pytest.raises(InputError, match="holds more than the limit"):
        read(tmp_path, text)


def test_one_far_cell_does_not_make_a_sheet_fill_memory(tmp_path):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["CV1000000"] = "x"
    book.save(content)
    with pytest.raises(InputError, match="100,000,000 cells in a sheet"):
        read(tmp_path, content.getvalue())
