"""What the columns of a booking file mean, and what is refused."""

import pandas as pd
import pytest

from experiments import backtest, history, load_scenario
from sim import InputError
from tests.backtesting.files import random_file, rows

PLAIN = random_file(6, longest=4, cancels=True)


def totals(table, **options):
    result = backtest(table, "emsr-b", capacity=4, **options)
    return result.fcfs, result.hindsight, result.policies["revenue"].item()


def test_a_booking_date_and_usual_names_give_the_same_as_a_lead_time():
    booked = PLAIN["departure"] - pd.to_timedelta(PLAIN["lead_time"], "D")
    names = {"departure": "Flight Date", "price": "Fare", "cancelled": "Cancellation date"}
    other = PLAIN.drop(columns="lead_time").rename(columns=names).assign(booking_date=booked)
    assert totals(other) == totals(PLAIN)


@pytest.mark.parametrize(
    ("flag", "column"), [("is_canceled", "status"), ("gone", "gone+status"), ("gone", "status")]
)
def test_a_status_date_counts_only_for_bookings_that_were_cancelled(flag, column):
    status = PLAIN["cancelled"].fillna(PLAIN["departure"] + pd.Timedelta(days=2))
    table = PLAIN.drop(columns="cancelled").assign(status=status)
    table[flag] = PLAIN["cancelled"].notna().astype(int)
    assert totals(table, columns={"cancelled": column}) == totals(PLAIN)
    assert totals(PLAIN) != totals(PLAIN.drop(columns="cancelled"))


def test_a_flag_without_dates_is_refused_unless_its_rows_are_filtered_out():
    table = PLAIN.assign(cancelled=PLAIN["cancelled"].notna().astype(int))
    with pytest.raises(InputError, match="as cancelled, but not when"):
        totals(table)
    kept = PLAIN[PLAIN["cancelled"].isna()].drop(columns="cancelled")
    assert totals(table, where=["cancelled=0"]) == totals(kept)


def test_free_rows_and_changes_of_offer_are_left_out_and_counted():
    names = ["lead_time", "price", "event"]
    table = rows((0, 4, None, "offer"), (0, 3, 0, "sale"), (0, 2, -5, "sale"), names=names)
    result = backtest(pd.concat([table, rows((0, 1, 80, "sale"), names=names)]), capacity=1)
    assert (result.requests, result.fcfs) == (1, 80)
    assert "1 row recording only a new offer" in " ".join(result.notes)
    assert "2 rows priced at zero or less" in " ".join(result.notes)


def test_bands_take_the_place_of_a_fare_column_unless_it_was_named():
    table = random_file(9, longest=2, fares=True)
    assert totals(table, bands=8) == totals(table.drop(columns="fare"), bands=8) != totals(table)
    with pytest.raises(InputError, match="not both"):
        totals(table, bands=8, columns={"fare": "fare"})


def test_a_simulated_file_needs_no_columns_and_replays_to_its_own_sales(tmp_path):
    sales = history("overbooking", "fcfs", departures=12, out=tmp_path / "h.csv").dropna(
        subset="price"
    )
    capacity = load_scenario("overbooking").market.capacity
    result = backtest(tmp_path / "h.csv", "fcfs", capacity=capacity)
    assert result.fcfs == sales.loc[sales["cancelled"].isna(), "price"].sum()
    assert (result.decisions["paid fcfs"] > 0).sum() == len(sales)


def test_the_hours_of_the_day_of_departure_order_its_bookings():
    booked = ["2024-01-01 18:00", "2024-01-01 09:00"]
    table = pd.DataFrame({"departure": "2024-01-01", "booked": booked, "price": [90, 40]})
    assert backtest(table, capacity=1).fcfs == 40


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ((9, -1, 50, 1, None), "column 'lead_time': puts the booking after its departure"),
        ((9, 1, 50, 1.5, None), "column 'seats': must be a whole number"),
        ((9, 1, 50, 1, 3), "column 'cancelled': puts the cancellation before its booking"),
    ],
)
def test_a_bad_row_is_named_by_line_and_column(bad, message, tmp_path):
    table = rows((9, 2, 50, 1, 8), bad, names=["lead_time", "price", "seats", "cancelled"])
    table.to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match=f"b.csv: line 3, {message}"):
        totals(tmp_path / "b.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "03/04/2024"}, "--from: must be a date such as"),
        ({"start": "2030-01-01"}, "run from 2024-01-01 to 2024-01-06"),
        ({"forecaster": "seasonl"}, "did you mean 'seasonal'"),
        ({"buy_up": 20}, "buy_up: must be at most 1"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        totals(PLAIN, **options)
