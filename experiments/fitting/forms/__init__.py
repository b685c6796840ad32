"""The forms that choice records come in, told apart by their columns."""

from experiments.fitting.forms.alternatives import read_alternatives
from experiments.fitting.forms.purchases import read_purchases
from experiments.fitting.forms.sales import EVENTS, read_sales
from experiments.fitting.forms.sample import MAYBE_NO_PURCHASE, Sample
from experiments.records.records import Records, Roles
from experiments.records.roles import Given, plain
from experiments.records.words import fold
from sim import InputError

USUAL_NAMES = {
    "chosen": ["choice", "purchase", "purchased", "bought", "selected", "is_chosen"],
    "offered": ["offer", "offer_set", "available", "availability", "assortment", "choice_set"],
    "customer": ["customer_id", "booking_id", "booking", "choice_id", "chid", "session_id", "id"],
    "fare": ["fare_class", "booking_class", "class", "alternative", "alt", "product", "room_type"],
    "price": ["rate", "adr", "amount"],
    "departure": ["departure_date", "flight_date", "check_in_date", "check_in", "arrival_date"],
    "lead_time": ["days_to_departure", "days_before", "time_to_go"],
    "booked": ["booking_date", "booked_at", "booking_time"],
    "event": [],
    "seats": ["party_size"],
}
COUNTS = {"count", "counts", "weight", "frequency", "freq"}


def read_sample(records: Records, given: Given) -> Sample:
    """The records in whichever form their columns show. `given` names the columns of some roles."""
    sample = _read_form(records, _roles(records, given)).informative()
    in_use = set(map(plain, sample.roles))
    if idle := [f"--column {role}" for role in given if plain(role) not in in_use]:
        sample.notes.append(f"This form of records has no use for {', '.join(idle)}.")
    if counts := [name for name in records.columns if plain(name) in COUNTS]:
        sample.notes.append(f"Each record counts once. Column {counts[0]!r} is not a weight.")
    for fare in sample.choices.fares:
        if fold(fare) in MAYBE_NO_PURCHASE:
            sample.notes.append(f"{fare!r} is taken as a fare. If it is no purchase, call it none.")
    return sample


def _roles(records: Records, given: Given) -> Roles:
    """With a list of offers and a named choice, rival columns for customer or fare do no harm."""
    unsought: dict[str, list[str]] = {"customer": [], "fare": []}
    roles = records.roles(USUAL_NAMES | unsought, given)
    if {"chosen", "offered"} <= set(roles) and not records.holds_flags(roles["chosen"]):
        return roles
    return records.roles(USUAL_NAMES, given)


def _read_form(records: Records, roles: Roles) -> Sample:
    if {"customer", "fare", "chosen"} <= set(roles) and (
        "offered" not in roles or records.holds_flags(roles["chosen"])
    ):
        return read_alternatives(records, roles)
    if "offered" not in roles or not {"chosen", "fare"} & set(roles):
        cause = (
            "does not show what each customer could choose from. It needs the columns chosen and "
            "offered, or a row for each alternative with customer, fare and chosen; name them with "
            "--column ROLE=NAME. Bookings without offers can be replayed by farelab backtest. "
            f"The columns are {', '.join(records.columns[:40])}"
        )
        raise InputError(cause, file=records.file)
    events = records.labels(roles["event"], allow_empty=True) if "event" in roles else ()
    if any(fold(event) in EVENTS for event in set(events)):  # Else it may name a concert, say.
        return read_sales(records, roles)
    return read_purchases(records, roles)
