"""The forms that choice records come in, told apart by their columns."""

from experiments.fitting.forms.alternatives import read_alternatives
from experiments.fitting.forms.purchases import read_purchases
from experiments.fitting.forms.sales import read_sales
from experiments.fitting.forms.sample import Sample
from experiments.records.records import Records, Roles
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


def read_sample(records: Records, roles: Roles) -> Sample:
    """The records in whichever form their `roles` show."""
    if {"customer", "fare", "chosen"} <= set(roles) and (
        "offered" not in roles or records.holds_flags(roles["chosen"])
    ):
        return read_alternatives(records, roles)
    if "offered" not in roles or not {"chosen", "fare"} & set(roles):
        cause = (
            "does not show what each customer could choose from. It needs the columns chosen and "
            "offered, or a row for each alternative with customer, fare and chosen; name them with "
            f"--column ROLE=NAME. The columns are {', '.join(records.columns[:40])}"
        )
        raise InputError(cause, file=records.file)
    events = records.labels(roles["event"], allow_empty=True) if "event" in roles else ()
    if "offer" in map(fold, set(events)):
        return read_sales(records, roles)
    return read_purchases(records, roles)
