"""`farelab backtest`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import experiments
from experiments.cli import options, record_options
from experiments.cli.console import show, working

File = Annotated[
    Path, Argument(metavar="FILE", help="Bookings, one to a row: CSV, TSV, Excel or Parquet.")
]
Capacity = Annotated[int, Option(metavar="N", help="The seats of each departure.")]
Policies = Annotated[
    list[str] | None,
    Option(
        "--policy",
        metavar="KIND",
        help="A kind or file.py:Class, with any keys after commas. Repeat it.  "
        "[default: dp, emsr-b, fcfs]",
    ),
]
Start = Annotated[
    str | None,
    Option("--from", metavar="DATE", help="The first departure; earlier ones serve as history."),
]
End = Annotated[str | None, Option("--to", metavar="DATE", help="The last departure.")]
Forecaster = Annotated[str, Option(metavar="NAME", help="seasonal, recent or file.py:Class.")]
Bands = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Use this many price bands as the fares.  [default: 16, if none are named]",
    ),
]
BuyUp = Annotated[
    float, Option(metavar="SHARE", help="The chance that a refused request tries the next fare up.")
]
Refund = Annotated[
    float,
    Option(metavar="SHARE", help="The share of its price that a cancelled booking gets back."),
]
DeniedBoardingCost = Annotated[
    float | None,
    Option(metavar="AMOUNT", help="The cost of each seat sold twice. It allows overbooking."),
]
Seed = Annotated[int, Option(metavar="N", help="Settles who buys up.")]


def backtest(
    file: File,
    capacity: Capacity,
    policies: Policies = None,
    start: Start = None,
    end: End = None,
    column: record_options.Column = None,
    where: record_options.Where = None,
    forecaster: Forecaster = "seasonal",
    bands: Bands = None,
    buy_up: BuyUp = 0.0,
    refund: Refund = 1.0,
    denied_boarding_cost: DeniedBoardingCost = None,
    seed: Seed = 0,
    encoding: record_options.Encoding = None,
    separator: record_options.Separator = None,
    decimal: record_options.Decimal = None,
    date_order: record_options.DateOrder = None,
    sheet: record_options.Sheet = None,
    header_line: record_options.HeaderLine = None,
    workers: options.Workers = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Replay recorded bookings under policies that know only the past.

    The roles for --column are departure, booked or lead_time (in days), price, and optionally fare,
    seats and cancelled (a date, or FLAG+DATE).
    """
    with working():
        from experiments.records.reading import Reading

        result = experiments.backtest(
            file,
            policies,
            capacity=capacity,
            start=start,
            end=end,
            columns=record_options.parse_columns(column),
            where=where or [],
            forecaster=forecaster,
            bands=bands,
            buy_up=buy_up,
            refund=refund,
            denied_boarding_cost=denied_boarding_cost,
            seed=seed,
            reading=Reading(encoding, separator, decimal, date_order, sheet, header_line),
            workers=workers,
            out=out,
            force=force,
            progress=True,
        )
    show(result, as_json, out)
