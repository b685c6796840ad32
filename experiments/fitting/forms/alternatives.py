"""One row for each alternative offered to each customer, with a flag on the one chosen."""

import numpy as np
import pandas as pd

from experiments.fitting.forms.sample import (
    MAYBE_NO_PURCHASE,
    Sample,
    fare_names,
    groups,
    mean_prices,
    prices_paid,
    used,
)
from experiments.fitting.observations import NOTHING, Choices
from experiments.records.records import Records, Roles
from experiments.records.words import NO_PURCHASE, fold, quoted
from sim.arrays import Flags, Floats, Ints


def read_alternatives(records: Records, roles: Roles) -> Sample:
    """A customer with no flag, or one on an alternative such as `none`, bought nothing."""
    who, customers = pd.factorize(records.labels(roles["customer"]))
    kind, names = pd.factorize(records.labels(roles["fare"]))
    taken, claimed = _taken(records, roles, who)
    shown = records.flags(roles["offered"]) if "offered" in roles else np.ones(len(who), dtype=bool)

    def refuse(wrong: Flags, role: str, cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            whose = f"customer {quoted(customers[who[row]])}"
            raise records.error(row, roles[role], f"{whose} {cause}")

    reused = "If one id serves several choices, add a column to it, as in --column customer=id+date"
    served = np.bincount(who, taken & shown)[who] > 0
    refuse(claimed & ~served, "chosen", "chose an alternative that was not offered")
    refuse(taken & _repeated(who, taken), "chosen", f"has a second choice. {reused}")
    refuse(shown & _repeated(who, kind, shown), "fare", f"has this alternative twice. {reused}")

    on_offer = np.unique(kind[shown])
    fares = fare_names(names[k] for k in on_offer if _is_fare(names[k], kind == k, records, roles))
    fare = pd.Index(fares).get_indexer(names)[kind]
    rows = shown & (fare >= 0)
    offered, chosen = (
        np.zeros((len(customers), len(fares)), dtype=bool),
        np.full(len(customers), NOTHING),
    )
    offered[who[rows], fare[rows]] = True
    chosen[who[rows & taken]] = fare[rows & taken]

    prices: dict[str, float] = {}
    premiums, notes = None, list[str]()
    if "price" in roles and rows.any():
        listed = records.take(rows)
        if _only_paid(listed.numbers(roles["price"], allow_empty=True), who[rows], taken[rows]):
            prices, notes = prices_paid(listed, roles, fares, np.where(taken, fare, NOTHING)[rows])
        else:
            asked = listed.numbers(roles["price"])
            if free := int((asked <= 0).sum()):
                notes.append(f"Offers at a price of 0 or less are taken at that price: {free:,}.")
            prices = mean_prices(fares, fare[rows], asked)
            above = asked - np.array([prices[name] for name in fares])[fare[rows]]
            if np.abs(above).max() > 1e-9 * np.abs(asked).max():
                premiums = np.zeros(offered.shape)
                premiums[who[rows], fare[rows]] = above
    group = groups(records, roles)[np.unique(who, return_index=True)[1]]
    columns = used(roles, "customer", "fare", "chosen", "offered", "price", "departure")
    return Sample(Choices(fares, offered, chosen, group, premiums), prices, columns, notes)


def _taken(records: Records, roles: Roles, who: Ints) -> tuple[Flags, Flags]:
    """The rows that were chosen, and those that tell of a choice.

    `chosen` is a flag, or else names the choice on each of the customer's rows.
    """
    if not records.holds_flags(roles["chosen"]):
        named = pd.Series(records.labels(roles["chosen"], allow_empty=True)).map(fold)
        if (named.groupby(who).nunique() == 1).all():
            taken = named == pd.Series(records.labels(roles["fare"])).map(fold)
            return taken.to_numpy(), ~named.isin(["", *MAYBE_NO_PURCHASE, *NO_PURCHASE]).to_numpy()
    flags = records.flags(roles["chosen"], allow_empty=True)
    return flags, flags


def _is_fare(name: str, rows: Flags, records: Records, roles: Roles) -> bool:
    """Whether an alternative is a purchase. Where its name leaves a doubt, its price decides."""
    if fold(name) in MAYBE_NO_PURCHASE and "price" in roles:
        return bool((records.take(rows).numbers(roles["price"], allow_empty=True) > 0).any())
    return fold(name) not in NO_PURCHASE


def _only_paid(prices: Floats, who: Ints, taken: Flags) -> bool:
    """Whether the rows not chosen have no price of their own: none, 0, or the one that was paid."""
    paid = np.bincount(who, np.where(taken, prices, 0))[who]
    return not (~taken & (prices > 0) & (prices != paid)).any()


def _repeated(*keys: np.ndarray) -> Flags:
    """The rows that equal an earlier one in every key."""
    return np.asarray(pd.DataFrame(dict(enumerate(keys))).duplicated())
