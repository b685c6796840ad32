"""Tables as JSON and as CSV."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def plain(value: Any) -> Any:
    """A value as JSON has it: a table is a list of rows, and a missing number is null."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def pack(table: pd.DataFrame) -> dict[str, Any]:
    """A table by columns, with what is needed to restore their types."""
    return {
        name: {"type": _type(column), "values": plain(column.tolist())}
        for name, column in table.items()
    }


def unpack(columns: Mapping[str, Any]) -> pd.DataFrame:
    """The table that `pack` was given."""
    table = {}
    for name, column in columns.items():
        is_text = all(isinstance(value, str | None) for value in column["values"])
        dtype = _DTYPES[column["type"]] if column["type"] else None if is_text else object
        table[name] = pd.Series(column["values"], dtype=dtype)
    return pd.DataFrame(table)


_DTYPES = {"float": "float64", "int": "int64", "bool": "bool", "time": "datetime64[ns]"}


def _type(column: pd.Series) -> str | None:
    kinds = {"f": "float", "i": "int", "u": "int", "b": "bool", "M": "time"}
    return kinds.get(column.dtype.kind) if isinstance(column.dtype, np.dtype) else None


def to_csv(table: pd.DataFrame) -> bytes:
    """CSV in which no text can run as a formula. A list's items are joined by a vertical bar."""
    safe = table.rename(columns=_as_text)
    for name, column in safe.items():
        if column.dtype.kind not in "fiubM":
            safe[name] = column.astype(object).map(_as_text)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark.


def _as_text(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = "|".join(map(str, value))
    if isinstance(value, str) and (value[:1] in "\t\r" or value.lstrip()[:1] in "=+-@"):
        return f"'{value}" if value.strip() else value
    return value
