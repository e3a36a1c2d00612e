"""Runs the alternatives side by side, until the checks and the range of the quotas are precise enough."""

from collections.abc import Iterator, Sequence
from functools import partial

from seal_assess.advice.alternatives.alternative import Alternative
from seal_assess.advice.alternatives.repeat import Repeat, Subject
from seal_assess.advice.alternatives.robust import (
    QUOTA,
    are_wanted,
    check_robustness,
    excused_warnings,
    skipped,
    undecided,
    without_catch,
)
from seal_assess.advice.alternatives.variations import Variation
from seal_assess.advice.checks.remarks import MORE_DRAWS
from seal_assess.advice.planner import ERROR_OF_STOCK
from seal_assess.inference.checks.check import Check, check_limits
from seal_assess.inference.fitting.solutions import solutions_in_words
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.side_by_side import side_by_side
from seal_assess.inputs.config import Config
from seal_assess.notes import Note, result_warning

_ERROR_OF_RANGE = 0.1  # Of the largest quota.


def _rough_ends(subject: Subject, alternatives: Sequence[Alternative]) -> set[Alternative]:
    """Those at an end of the range of quotas whose error is too large."""
    quotas = [each.quota for each in alternatives if each.quota is not None]
    quotas += [subject.advised.total] if subject.advised else []
    ends = min(quotas, default=0.0), max(quotas, default=0.0)
    allowed = max(_ERROR_OF_RANGE * ends[1], ERROR_OF_STOCK * subject.planner.stock.estimate)
    return {each for each in alternatives if each.quota in ends and (each.quota_error or 0.0) > allowed}


def _warnings(subject: Subject, alternatives: Sequence[Alternative]) -> Iterator[Note]:
    for each in (each for each in alternatives if each.failure):
        plain = f"There is no result under the alternative \u201c{each.change}\u201d."
        yield Note(f"The alternative {each.name} has no result. {each.failure}", "warning", "result", plain)
    for each in (each for each in alternatives if each.solutions):
        found = solutions_in_words(subject.planner.config, each.solutions)
        plain = f"Under the alternative \u201c{each.change}\u201d: {found}"
        yield Note(f"In the alternative {each.name}: {found}", "warning", "result", plain)
    if _rough_ends(subject, alternatives):
        yield result_warning(
            f"An end of the range of quotas has a Monte Carlo error of over {_ERROR_OF_RANGE:.0%} of the largest "
            "quota.",
            MORE_DRAWS,
        )
    yield from excused_warnings(subject, alternatives)


def without_status(config: Config, no_catch: bool) -> tuple[Check, ...]:
    """The two checks, for an advice that gives the stock no status."""
    status, quota = skipped(config, "the stock has no status")
    return status, without_catch(no_catch) if getattr(check_limits(config), QUOTA) else quota


def run_alternatives(
    subject: Subject, variations: Sequence[Variation], resources: Resources
) -> tuple[tuple[Alternative, ...], tuple[Check, ...], list[Note]]:
    if not are_wanted(subject.planner.config):
        variations = ()
    alone = Resources(stored=resources.stored)
    repeats = side_by_side(
        [partial(Repeat, subject, each, alone) for each in variations], resources.workers, resources.progress
    )
    while True:
        alternatives = tuple(each.alternative for each in repeats)
        wanted = undecided(subject, alternatives) | _rough_ends(subject, alternatives)
        if not (longer := [each.lengthen for each in repeats if each.alternative in wanted and each.can_lengthen]):
            return alternatives, check_robustness(subject, alternatives), list(_warnings(subject, alternatives))
        side_by_side(longer, resources.workers, resources.progress)
