"""The options that settle how a record file is read, where the file itself does not."""

from dataclasses import dataclass

from sim.errors import InputError, unknown

DATE_ORDERS = ("dmy", "mdy", "ymd")
MARK_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}


@dataclass(frozen=True)
class Reading:
    """How to read a record file. Whatever is `None` is worked out from the file.

    `decimal` is "." or ",", `date_order` is "dmy", "mdy" or "ymd", `sheet` is a sheet's name or
    number, and `header_line` is the line that names the columns, counted from 1.
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | int | None = None
    header_line: int | None = None

    def __post_init__(self) -> None:
        for name in ("separator", "decimal", "date_order"):
            if (text := getattr(self, name)) is not None:
                object.__setattr__(self, name, MARK_NAMES.get(text.lower(), text.lower()))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                cause = f"unknown encoding {self.encoding!r}; try utf-8, cp1252 or shift_jis"
                raise InputError(cause, "--encoding") from None
        mark = self.separator
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise InputError(f"must be one character or 'tab', not {mark!r}", "--separator")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"must be 'point' or 'comma', not {self.decimal!r}", "--decimal")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(unknown("order", self.date_order, DATE_ORDERS), "--date-order")
        if self.header_line is not None and self.header_line < 1:
            raise InputError(f"must be 1 or more, not {self.header_line}", "--header-line")
