"""The largest record files accepted. Each limit is checked before the memory is taken."""

from sim.errors import InputError

BYTES = 10**9
"""Of the file, and again of what it unpacks to."""
ROWS = 10_000_000
COLUMNS = 2_000
CELLS = 200_000_000
SINGLE_CELLS = 40_000_000
"""For what is read one by one: a workbook's cells, and the items of Parquet's lists."""


def check_bytes(size: int, verb: str = "unpacks to") -> None:
    if size > BYTES:
        raise InputError(f"{verb} more than the limit of {BYTES / 10**6:,g} MB")


def check_shape(rows: int, columns: int) -> None:
    check_count(rows, ROWS, "rows")
    check_count(columns, COLUMNS, "columns")
    check_count(rows * columns, CELLS, "cells")


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"has {count:,} {what}, and the limit is {limit:,}")
