"""`farelab fit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import experiments
from experiments.cli import options, record_options
from experiments.cli.console import show, working

Model = Annotated[str, Option("--model", metavar="MODEL", help="mnl, gam, markov or independent.")]
MarketShare = Annotated[
    float | None,
    Option(metavar="SHARE", help="The chance that a customer buys when every fare is open."),
]
Leave = Annotated[
    float | None,
    Option(
        metavar="SHARE",
        help="For gam and markov: the chance that a customer who meets a closed fare leaves at "
        "once. Purchases alone cannot show it.",
    ),
]
Prices = Annotated[
    list[str] | None,
    Option("--price", metavar="FARE=AMOUNT", help="For --out: a price. Repeat it for each fare."),
]
Arrivals = Annotated[
    float | None,
    Option(metavar="N", help="For --out: customers for each departure, buying or not."),
]


def fit(
    file: Annotated[Path, Argument(metavar="FILE", help="Choice records, or sales with offers.")],
    model: Model = "mnl",
    market_share: MarketShare = None,
    leave: Leave = None,
    column: record_options.Column = None,
    where: record_options.Where = None,
    seed: Annotated[int, Option(metavar="N", help="Deals the held-out folds.")] = 0,
    out: Annotated[Path | None, Option(metavar="SCENARIO", help="Write a scenario file.")] = None,
    capacity: Annotated[int | None, Option(metavar="N", help="For --out: the seats.")] = None,
    prices: Prices = None,
    arrivals: Arrivals = None,
    force: options.Force = False,
    as_json: options.Json = False,
    encoding: record_options.Encoding = None,
    separator: record_options.Separator = None,
    decimal: record_options.Decimal = None,
    date_order: record_options.DateOrder = None,
    sheet: record_options.Sheet = None,
    header_line: record_options.HeaderLine = None,
) -> None:
    """Estimate a market from records, and write it as a scenario.

    Roles for --column: chosen and offered, with a row for each customer; or customer, fare and
    chosen, with a row for each alternative. Optionally price and departure, and for sales over
    time event, lead_time or booked, and seats. An empty chosen is a customer who bought nothing.
    """
    with working():
        from experiments.records.reading import Reading

        result = experiments.fit(
            file,
            model,
            market_share=market_share,
            leave=leave,
            columns=record_options.parse_columns(column),
            where=where or [],
            reading=Reading(encoding, separator, decimal, date_order, sheet, header_line),
            seed=seed,
            out=out,
            capacity=capacity,
            prices=_parse_prices(prices or []),
            arrivals=arrivals,
            force=force,
        )
    show(result, as_json, out)


def _parse_prices(words: list[str]) -> dict[str, float]:
    from sim import InputError

    prices: dict[str, float] = {}
    for word in words:
        fare, _, amount = (part.strip() for part in word.rpartition("="))
        try:
            price = float(amount if fare else "")
        except ValueError:
            raise InputError(
                f"must be FARE=AMOUNT, such as Y=250, not {word!r}", "--price"
            ) from None
        if prices.setdefault(fare, price) != price:
            raise InputError(f"gives {fare!r} two prices", "--price")
    return prices
