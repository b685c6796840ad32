"""What accepted requests earn, and the most that any choice of them could have earned."""

from dataclasses import dataclass

import numpy as np

from experiments.backtesting.bookings import Bookings
from sim import checks, limits
from sim.arrays import Floats, Ints


@dataclass(frozen=True)
class Terms:
    """What the file cannot say. Without a `denied_boarding_cost`, nobody may overbook."""

    capacity: int
    buy_up: float = 0.0
    refund: float = 1.0
    denied_boarding_cost: float | None = None

    def __post_init__(self) -> None:
        cost = self.denied_boarding_cost
        if cost is not None:
            cost = checks.positive(cost, "denied_boarding_cost", limits.PRICE)
        checks.store(
            self,
            capacity=checks.whole(self.capacity, "capacity", 1, limits.CAPACITY),
            buy_up=checks.number(self.buy_up, "buy_up", most=1),
            refund=checks.number(self.refund, "refund", most=1),
            denied_boarding_cost=cost,
        )


def settle(bookings: Bookings, paid: Floats, terms: Terms) -> tuple[Floats, Floats]:
    """Each departure's net revenue and the seats claimed, from what each request paid."""
    shown = bookings.by_departure(bookings.seats * (bookings.kept & (paid > 0)))
    income = bookings.by_departure(paid * np.where(bookings.kept, 1, 1 - terms.refund))
    denied = np.maximum(shown - terms.capacity, 0)
    return income - denied * (terms.denied_boarding_cost or 0), shown


def hindsight(bookings: Bookings, departure: int, terms: Terms) -> float:
    """The best choice among the bookings that were kept, plus all that the others forfeit.

    Bookings that lapse are given seats that nobody else needs, so no policy can earn more.
    """
    rows = bookings.rows(departure, departure + 1)
    price, seats, kept = bookings.price[rows], bookings.seats[rows], bookings.kept[rows]
    forfeited = (1 - terms.refund) * float(price[~kept] @ seats[~kept])
    price, seats, cost = price[kept], seats[kept], terms.denied_boarding_cost
    if cost is None:
        return forfeited + float(knapsack(price, seats, terms.capacity)[-1])
    sure = price >= cost  # Worth taking even if they are then denied.
    room = terms.capacity - int(seats[sure].sum())
    best = knapsack(price[~sure], seats[~sure], max(room, 0) + int(seats.max(initial=0)))
    best -= cost * np.maximum(np.arange(len(best)) - room, 0)
    return forfeited + float(price[sure] @ seats[sure] + best.max())


def knapsack(price: Floats, seats: Ints, capacity: int) -> Floats:
    """The most that whole parties pay for at most 0, 1, ... seats, until all of them fit."""
    best = np.zeros(min(capacity, int(seats.sum())) + 1)
    singles = np.sort(price[seats == 1])[::-1][: len(best) - 1]
    best[1 : len(singles) + 1] = singles
    best = best.cumsum()
    for size in np.unique(seats[seats > 1]).tolist():
        for each in np.sort(price[seats == size])[::-1][: capacity // size].tolist():
            best[size:] = np.maximum(best[size:], best[:-size] + each * size)
    return best
