"""One row for each alternative offered to each customer, with a flag on the one chosen."""

import numpy as np
import pandas as pd

from experiments.fitting.forms.sample import (
    NO_PURCHASE,
    Sample,
    fare_names,
    groups,
    mean_prices,
    used,
)
from experiments.fitting.observations import NOTHING, Choices
from experiments.records.records import Records, Roles
from experiments.records.words import fold, quoted
from sim.arrays import Flags


def read_alternatives(records: Records, roles: Roles) -> Sample:
    """A customer with no flag, or one on an alternative such as `none`, bought nothing."""
    who, customers = pd.factorize(records.labels(roles["customer"]))
    kind, names = pd.factorize(records.labels(roles["fare"]))
    taken = records.flags(roles["chosen"], allow_empty=True)
    shown = records.flags(roles["offered"]) if "offered" in roles else np.ones(len(who), dtype=bool)

    def refuse(wrong: Flags, role: str, cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            whose = f"customer {quoted(customers[who[row]])}"
            raise records.error(row, roles[role], f"{whose} {cause}")

    refuse(taken & ~shown, "chosen", "chose an alternative that was not offered")
    refuse(taken & _repeated(who, taken), "chosen", "has a second choice; each may have one")
    refuse(
        shown & _repeated(who, kind, shown), "fare", "has this alternative twice; name each apart"
    )

    fares = fare_names(n for n in names[np.unique(kind[shown])] if fold(n) not in NO_PURCHASE)
    fare = pd.Index(fares).get_indexer(names)[kind]
    rows = shown & (fare >= 0)
    offered, chosen = (
        np.zeros((len(customers), len(fares)), dtype=bool),
        np.full(len(customers), NOTHING),
    )
    offered[who[rows], fare[rows]] = True
    chosen[who[rows & taken]] = fare[rows & taken]

    prices, premiums = {}, None
    if "price" in roles and rows.any():
        asked = records.take(rows).numbers(roles["price"])
        prices = mean_prices(fares, fare[rows], asked)
        above = asked - np.array([prices[name] for name in fares])[fare[rows]]
        if np.abs(above).max() > 1e-9 * np.abs(asked).max():
            premiums = np.zeros(offered.shape)
            premiums[who[rows], fare[rows]] = above
    group = groups(records, roles)[np.unique(who, return_index=True)[1]]
    columns = used(roles, "customer", "fare", "chosen", "offered", "price", "departure")
    return Sample(Choices(fares, offered, chosen, group, premiums), prices, columns)


def _repeated(*keys: np.ndarray) -> Flags:
    """The rows that equal an earlier one in every key."""
    return np.asarray(pd.DataFrame(dict(enumerate(keys))).duplicated())
