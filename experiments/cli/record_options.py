"""Options of the commands that read a record file.

Declare them as `column: Column = None, where: Where = None, encoding: Encoding = None` and so on.
Then `read_records(file, Reading(encoding, separator, decimal, date_order, sheet, header_line))`,
`.where(where or [])` and `.roles(usual_names, parse_columns(column), required)`.
"""

from typing import Annotated

from typer import Option

PANEL = "Reading the file (needed only where it is ambiguous)"

Column = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="ROLE=NAME",
        help="The column that plays a role, or several joined by +. Repeat it for each role.",
    ),
]
Where = Annotated[
    list[str] | None,
    Option(
        "--where",
        metavar="NAME=VALUE",
        help="Use only the rows with this value. Repeat it; values of one column are alternatives.",
    ),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Such as cp1252 or shift_jis.", rich_help_panel=PANEL)
]
Separator = Annotated[
    str | None, Option(metavar="MARK", help="One character, or tab.", rich_help_panel=PANEL)
]
Decimal = Annotated[
    str | None, Option(metavar="MARK", help="point or comma.", rich_help_panel=PANEL)
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="dmy, mdy or ymd.", rich_help_panel=PANEL)
]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="A sheet's name or number.", rich_help_panel=PANEL)
]
HeaderLine = Annotated[
    int | None, Option(metavar="N", help="The line that names the columns.", rich_help_panel=PANEL)
]


def parse_columns(options: list[str] | None) -> dict[str, str]:
    """Role to name, from each `--column ROLE=NAME[+NAME]`. `Records.roles` splits at the `+`."""
    from sim import InputError

    given: dict[str, str] = {}
    for option in options or []:
        role, _, name = (part.strip() for part in option.partition("="))
        if not role or not name:
            raise InputError(f"must be ROLE=NAME, such as price=rate, not {option!r}", "--column")
        if given.setdefault(role.lower(), name) != name:
            raise InputError(f"names {role} twice; join several columns with +", "--column")
    return given
