"""From a fit to a market. What neither the file nor the user has said is asked for."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

from experiments.fitting.estimate import Estimate
from experiments.fitting.evidence import Evidence, Sales
from experiments.fitting.forms.sample import Sample
from experiments.fitting.models import FAMILIES
from experiments.fitting.models.base import Label
from experiments.fitting.observations import NOTHING, Logbook
from experiments.records.words import fold
from sim import InputError, Market, Segment, checks, limits
from sim.errors import unknown


@dataclass(frozen=True)
class Draft:
    """A sample, and what the user has stated about how to fit it."""

    name: str
    sample: Sample
    model: str
    share: float | None
    leave: float | None

    def check(
        self, capacity: int | None, prices: Mapping[str, float] | None, arrivals: float | None
    ) -> dict[str, float]:
        """The fares of the scenario. One error names all that is missing."""
        choices = self.sample.choices
        fares, evidence = self.sample.prices | self._given(prices), choices.evidence()
        timed, sold = isinstance(choices, Logbook), evidence.sold
        wanted = [fare for fare, sells in zip(choices.fares, sold, strict=True) if sells]
        if FAMILIES[self.model].weight == "attraction" and not evidence.sees_leavers:
            _check_comparable(evidence.only(sold))
        offers = evidence.offers[:, sold]
        shows_leave = evidence.sees_leavers and (offers.any(axis=1) != offers.all(axis=1)).any()
        needs = {
            "--market-share SHARE": self.share is None
            and (timed or not (choices.chosen == NOTHING).any()),
            "--leave SHARE": FAMILIES[self.model].takes_leave
            and self.leave is None
            and not shows_leave,
            "--arrivals N": arrivals is None
            and (not isinstance(evidence, Sales) or evidence.hidden.any()),
            "--capacity N": capacity is None,
        } | {f"--price {shlex.quote(f'{fare}=AMOUNT')}": fare not in fares for fare in wanted}
        if missing := [option for option, needed in needs.items() if needed]:
            raise InputError(
                f"a scenario needs what this file does not say; add {' '.join(missing)}"
            )
        checks.whole(capacity, "--capacity", limit=limits.CAPACITY)
        if arrivals is not None:
            checks.positive(arrivals, "--arrivals", limits.ARRIVALS)
        return fares

    def market(
        self,
        found: Estimate,
        unidentified: list[Label],
        *,
        capacity: int,
        prices: Mapping[str, float] | None = None,
        arrivals: float | None = None,
    ) -> Market:
        """A market of one segment. `prices` and `arrivals` replace the file's."""
        fares = self.check(capacity, prices, arrivals)
        premiums = {fare: fares[fare] - mean for fare, mean in self.sample.prices.items()}
        _check_identified(found, unidentified, repriced=any(premiums.values()))
        seen, timed = float(found.arrivals.sum()), found.timed
        total = seen if arrivals is None else arrivals
        unseen = total - seen if timed and timed.hidden.any() else 0.0
        if unseen < 0:
            cause = f"must be at least the {seen:.1f} who came while something was on sale"
            raise InputError(cause, "--arrivals")
        segment = Segment(
            total,
            found.choice(premiums),
            curve=found.curve(unseen),
            party_sizes=self.sample.party_sizes,
        )
        horizon = timed.knots.item(0) if timed else 1.0
        return Market(fares, capacity, [segment], horizon=horizon, name=self.name)

    def _given(self, prices: Mapping[str, float] | None) -> dict[str, float]:
        known, given = {fold(fare): fare for fare in self.sample.choices.fares}, {}
        for name, price in checks.table(prices or {}, "--price").items():
            if fold(str(name)) not in known:
                raise InputError(unknown("fare", name, known.values()), "--price")
            clean = checks.number(price, f"--price {name}", limit=limits.PRICE)
            given[known[fold(str(name))]] = clean
        return given


def _check_comparable(evidence: Evidence) -> None:
    """Refuse at once what no further option would mend."""
    if apart := [f"attraction.{fare}" for fare in compress(evidence.fares, ~evidence.comparable)]:
        raise InputError(
            f"gives no scenario, since it does not identify {', '.join(apart)}: against the other "
            "fares these always won, always lost or never stood. Try --model markov, in which "
            "fares can have a strict order"
        )


def _check_identified(found: Estimate, unidentified: list[Label], repriced: bool) -> None:
    """Refuse to write down a value that is infinite or arbitrary even for the offers on record."""
    vague_price = ("price_sensitivity",) in unidentified
    vital = {
        found.family.weight: vague_price or not found.family.evidence.comparable.all(),
        "price_sensitivity": repriced,
    }
    if lacking := [".".join(label) for label in unidentified if vital.get(label[0])]:
        cause = f"gives no scenario, since it does not identify {', '.join(lacking)}"
        raise InputError(f"{cause}; fit it without --out to see why")
