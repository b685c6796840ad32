"""What a reader must know before trusting a fit."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import compress

import numpy as np

from experiments.fitting.diagnostics import choice_shifts, overdispersion
from experiments.fitting.draft import Draft
from experiments.fitting.estimate import Estimate, estimate
from experiments.fitting.evidence import Visits
from experiments.fitting.held_out import HeldOut
from experiments.fitting.models.base import Label
from experiments.fitting.observations import Logbook
from experiments.fitting.uncertainty import BOUNDARY, ESTIMATED, UNKNOWN, Parameter, parameters
from experiments.results.text import count

Judged = Mapping[Label, Parameter]


def notes_on(draft: Draft, found: Estimate, judged: Judged, score: HeldOut) -> list[str]:
    """Every remark, the weightiest first."""
    choices = draft.sample.choices
    timing = _timing(choices, found) if isinstance(choices, Logbook) else ()
    return [
        *_unseen(draft, found),
        *_fares(draft, found, judged),
        *timing,
        *_prices(draft, found, judged),
        *_errors(judged),
        *_held_out(score),
    ]


def _names(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:12]) + (f" and {len(listed) - 12} more" if len(listed) > 12 else "")


def _unseen(draft: Draft, found: Estimate) -> Iterator[str]:
    family, choices = found.family, draft.sample.choices
    if isinstance(family.evidence, Visits):
        yield (
            f"Of {count(choices.size, 'customer')}, {family.evidence.refusals.sum():,.0f} bought "
            "nothing. The market share is right only if all who bought nothing are on record."
        )
    if family.evidence.sees_leavers:
        return
    if draft.share is None:
        yield (
            "Customers who bought nothing are not on record, so the market share (the chance that "
            f"a customer buys with every fare open) is not identified, and {family.weight} is "
            "scaled to add up to 1. State the share with --market-share."
        )
    if not isinstance(choices, Logbook):
        yield family.blind_spot
        return
    yield (
        "With --market-share the times of sales are used too. They give the arrivals, the booking "
        "curve, and the customers lost at a closed fare, none of which purchases alone identify."
    )
    if family.times_show_share:
        share = parameters(estimate(draft.model, choices.evidence()))["market_share",]
        if share.status == ESTIMATED and share.stderr < 0.2:
            yield (
                f"If customers follow this model exactly, the fall in sales as fares close "
                f"suggests a share of {share.estimate:.3f}, with standard error {share.stderr:.3f}."
                " If some leave at a closed fare without choosing again, the true share is higher."
            )


def _fares(draft: Draft, found: Estimate, judged: Judged) -> Iterator[str]:
    family, evidence = found.family, found.family.evidence
    if unsold := [fare for fare in draft.sample.choices.fares if fare not in family.fares]:
        yield f"Offered but never chosen, so taken as wanted by nobody: {_names(unsold)}."
    if any(judged[family.weight, fare].status == UNKNOWN for fare in family.fares):
        apart = _names(compress(family.fares, ~evidence.comparable))
        yield (
            f"Against the other fares these always won, always lost or never stood, so there is no "
            f"finite ratio between them: {apart}. Any attractions shown are among the others."
            if apart
            else "The records cannot tell the fares' own appeal from the other parameters."
        )
    offers = evidence.offers[evidence.offers.any(axis=1)]
    never_closed = _names(compress(family.fares, np.asarray(offers.all(axis=0))))
    if family.takes_leave and never_closed:
        yield f"Never closed while another was open, so substitutes are unknown: {never_closed}."


def _timing(book: Logbook, found: Estimate) -> Iterator[str]:
    if choice_shifts(book):
        yield (
            "Early and late buyers choose differently from the same offers. A fit has one segment, "
            "so its values, the arrivals above all, can be far off whatever their standard errors."
        )
    if (timed := found.timed) is None:
        return
    if timed.hidden.any():
        spans = zip(timed.knots[:-1][timed.hidden], timed.knots[1:][timed.hidden], strict=True)
        when = _names(f"{early:.4g} to {late:.4g}" for early, late in spans)
        yield (
            f"No departure had anything on sale at lead times {when}, so the arrivals are not "
            f"identified. At other times {found.arrivals.sum():.1f} customers came."
        )
    if ratio := overdispersion(book, found):
        yield (
            f"Sales vary {ratio:.1f} times as much between departures as the model allows. "
            "Standard errors are then too small, and where busy departures close fares, the "
            "customers lost are understated."
        )


def _prices(draft: Draft, found: Estimate, judged: Judged) -> Iterator[str]:
    if draft.sample.choices.premiums is None:
        return
    if not found.family.takes_prices:
        yield f"Prices vary, but {draft.model} has no price coefficient and ignores them."
        return
    yield "Attractions and the market share are those at each fare's mean offered price."
    if judged["price_sensitivity",].estimate > 0:
        yield "The price coefficient is above 0. Prices may have been raised where demand was high."


def _errors(judged: Judged) -> Iterator[str]:
    if bound := sum(each.status == BOUNDARY for each in judged.values()):
        yield (
            f"On a boundary, with no standard error: {count(bound, 'parameter')}. The other errors "
            "take such values as known, and so are on the small side."
        )
    loose = [label for label, each in judged.items() if each.status == UNKNOWN]
    if any(label[0] in ("first_choice", "transitions", "shadow") for label in loose):
        yield (
            "Where substitution is not identified, a scenario holds one of the equally likely "
            "values, found by starting from the MNL. Trust it only for offers like those on record."
        )


def _held_out(score: HeldOut) -> Iterator[str]:
    if score.log_likelihood is None:
        yield "There are too few departures or sales for a held-out likelihood."
    elif score.skipped:
        yield (
            f"The held-out likelihood skips {count(score.skipped, 'sale')} of fares that sold in "
            "one fold only, as it does for every model."
        )
