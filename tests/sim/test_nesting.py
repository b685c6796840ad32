"""Theft and standard nesting, on hand-made customers and against their definitions."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from policies import Fixed
from sim import Attrition, NestedLimits
from tests.sim.helpers import FARES, in_line, loyal, on_both_engines, one_departure, sold, wants

SETS = [["Y"], ["Y", "M"], ["Y", "M", "Q"]]


def sales(market, control, customers):
    on_both_engines(market, {"limits": control}, customers)
    return sold(market, control, customers)


@pytest.mark.parametrize(
    ("requests", "theft", "standard"),
    [
        ("QQQMMMYYY", "QQMMYY", "QQMMYY"),
        ("YYQQQMY", "YYMY", "YYQQMY"),
        ("MMMQQY", "MMMY", "MMMQY"),
        ("MMMMMQY", "MMMMY", "MMMMY"),
        ("YYYYYQQ", "YYYYY", "YYYYYQ"),
    ],
)
def test_dear_sales_count_against_cheap_limits_only_under_theft(requests, theft, standard):
    for nesting, expected in (("theft", theft), ("standard", standard)):
        assert sales(loyal(6), NestedLimits(SETS, [2, 4], nesting), in_line(requests)) == expected


def by_definition(requests, capacity, protect, nesting):
    names, kept, bookings = "".join(FARES), [0, *protect], ""
    for fare in requests:
        rank, seats_left = names.index(fare), capacity - len(bookings)
        room = [sum(map(bookings.count, names[k:])) < capacity - kept[k] for k in range(rank + 1)]
        is_open = seats_left > kept[rank] if nesting == "theft" else seats_left and all(room)
        bookings += fare * bool(is_open)
    return bookings


@pytest.mark.parametrize("nesting", ["theft", "standard"])
@settings(max_examples=100)
@given(
    st.text("YMQ", min_size=1, max_size=14),
    st.integers(0, 8),
    st.lists(st.integers(0, 9), min_size=2, max_size=2).map(sorted),
)
def test_fixed_levels_sell_by_the_definition(nesting, requests, capacity, protect):
    control = Fixed(protect=protect, nesting=nesting).plan(market := loyal(capacity))
    expected = by_definition(requests, capacity, protect, nesting)
    assert sales(market, control, in_line(requests)) == expected


@pytest.mark.parametrize("nesting", ["theft", "standard"])
def test_a_party_is_sold_all_its_seats_within_the_limit_or_none(nesting):
    requests = [("Q", 3), ("Q", 2), ("Y", 5), ("M", 3), ("Y", 3), ("Y", 2), ("Y", 1)]
    people = [wants(fare, 9 - k, seats=seats) for k, (fare, seats) in enumerate(requests)]
    control = NestedLimits(SETS, [2, 4], nesting)
    outcomes = on_both_engines(loyal(6), {"limits": control}, one_departure(*people))
    assert outcomes.sales[0].sum(axis=0).tolist() == [4, 0, 2]


@pytest.mark.parametrize(("nesting", "expected"), [("theft", "QYQ"), ("standard", "QY")])
def test_a_cancellation_frees_the_limits_that_its_sale_counted_against(nesting, expected):
    market = loyal(6, attrition=Attrition(denied_boarding_cost=0))
    people = wants("Q", 9), wants("Y", 8, cancel_time=7.0), wants("Q", 6)
    levels = [4, 4] if nesting == "theft" else [5, 5]
    assert sales(market, NestedLimits(SETS, levels, nesting), one_departure(*people)) == expected


def test_levels_read_back_as_seats_kept_for_the_dearest_fares():
    assert NestedLimits(SETS, [2, 4]).protect(list(FARES), 6) == [2, 4]
    assert NestedLimits(SETS[::2], [3]).protect(list(FARES), 6) == [3, 3]
    assert NestedLimits(SETS[:2], [3]).protect(list(FARES), 6) == [3, 6]
    assert NestedLimits([["Y"], ["Y", "Q"]], [3]).protect(list(FARES), 6) is None
