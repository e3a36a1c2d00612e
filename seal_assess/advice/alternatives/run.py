"""Runs the alternatives side by side, until the checks and the range of the quotas are precise enough."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from seal_assess.advice.alternatives.alternative import Alternative
from seal_assess.advice.alternatives.repeat import Repeat, Subject
from seal_assess.advice.alternatives.robust import (
    NAMES,
    QUOTA,
    are_wanted,
    check_robustness,
    excused_warnings,
    skipped,
    undecided,
    without_catch,
)
from seal_assess.advice.alternatives.variations import Variation
from seal_assess.advice.cap import is_capped, lowered
from seal_assess.advice.checks.remarks import MORE_DRAWS
from seal_assess.advice.forecasts.mixture import MixedForecaster
from seal_assess.advice.from_planner import with_cap
from seal_assess.advice.options import SolvedCatch
from seal_assess.advice.planner import ERROR_OF_CATCH, ERROR_OF_STOCK
from seal_assess.advice.result import Advice
from seal_assess.inference.checks.check import Check, check_limits, of_member
from seal_assess.inference.checks.prior_dependence import check_from_draws
from seal_assess.inference.fitting.solutions import solutions_in_words
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inference.side_by_side import side_by_side
from seal_assess.inputs.config import Config
from seal_assess.notes import Note, result_warning

_ERROR_OF_RANGE = 0.1  # Of the largest quota.


def _rough_ends(subject: Subject, alternatives: Sequence[Alternative]) -> set[Alternative]:
    """Those at an end of the range of quotas whose error is too large."""
    if not subject.gives_range:
        return set()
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
        yield Note(f"In the alternative {each.name}: {found}", "warning", "status", plain)
    if _rough_ends(subject, alternatives):
        yield result_warning(
            f"An end of the range of quotas has a Monte Carlo error of over {_ERROR_OF_RANGE:.0%} of the largest "
            "quota.",
            MORE_DRAWS,
            "quota",
        )


def without_status(config: Config, no_catch: bool) -> tuple[Check, ...]:
    """The two checks, for an advice that gives the stock no status."""
    status, quota = skipped(config, "the stock has no status")
    return status, without_catch(no_catch) if getattr(check_limits(config), QUOTA) else quota


def _robust_cap(subject: Subject, repeats: Sequence[Repeat]) -> tuple[SolvedCatch | None, Repeat | None]:
    """The advised catch under the limit `quota_robust`, and the alternative that sets that limit."""
    quota = subject.advised
    limit = check_limits(subject.planner.config).quota_robust
    deciding = [each for each in repeats if each.alternative.decides]
    limiting = None
    if quota and quota.total and limit and subject.capping and not any(each.alternative.failure for each in deciding):
        pup_share = quota.pup_share
        for each in (each for each in deciding if (each.alternative.above_n_lim or 0.0) < limit):
            if (lower := lowered(quota, each.safe_catch(limit, pup_share), "quota_robust")) is not quota:
                quota = lower
                limiting = each
    return quota, limiting


def _drawn_enough(subject: Subject, repeats: Sequence[Repeat], resources: Resources) -> None:
    while True:
        alternatives = tuple(each.alternative for each in repeats)
        wanted = undecided(subject, alternatives) | _rough_ends(subject, alternatives)
        quota, limiting = _robust_cap(subject, repeats)
        if limiting and subject.planner.imprecision(quota) > 1:
            wanted.add(limiting.alternative)
        if not (longer := [each.lengthen for each in repeats if each.alternative in wanted and each.can_lengthen]):
            return
        side_by_side(longer, resources.workers, resources.progress)


def _prior_dependence(subject: Subject, check: Check, repeats: Sequence[Repeat]) -> Check:
    """Where the fits of that check have failed, the draws under the same two priors give its figures."""
    model = check.member or ""
    first = subject.results.get(model)
    if not (check.kind == "prior_dependence" and check.how == "untested" and isinstance(first, Posterior)):
        return check
    forecaster = subject.planner.forecaster
    own = forecaster.members[model] if isinstance(forecaster, MixedForecaster) else forecaster
    sizes = {each.alternative.name: each.size_of(model) for each in repeats if model in each.changed_models}
    before = own.unhunted.total.at(own.now).estimate, own.n_max.estimate
    found = check_from_draws(first.config, before, sizes.get("wider_prior"), sizes.get("doubled_prior"))
    if found is None:
        return check
    return of_member(model, found) if model else found


def judged_under(advice: Advice, subject: Subject, variations: Sequence[Variation], resources: Resources) -> Advice:
    """With its alternatives, the checks and the warnings that follow from them, and the whole cap."""
    subject = subject._replace(capping=advice.set_by == "rule" and is_capped(subject.planner))
    if not are_wanted(subject.planner.config):
        variations = ()
    alone = Resources(stored=resources.stored)
    repeats = side_by_side(
        [partial(Repeat, subject, each, alone) for each in variations], resources.workers, resources.progress
    )
    _drawn_enough(subject, repeats, resources)
    alternatives = tuple(each.alternative for each in repeats)
    warnings = list(_warnings(subject, alternatives))
    quota, limiting = _robust_cap(subject, repeats)
    if quota and limiting:
        advice = with_cap(advice, subject.planner, quota)
        subject = subject._replace(advised=quota)
        alternatives = tuple(each.under(quota, each.alternative) for each in repeats)
        if subject.planner.imprecision(quota) > 1:
            text = f"The Monte Carlo error of the capped catch is over {ERROR_OF_CATCH:.0%} of that catch."
            warnings.append(result_warning(text, MORE_DRAWS, "quota"))
    others = (_prior_dependence(subject, each, repeats) for each in advice.checks if each.name not in NAMES)
    return replace(
        advice,
        alternatives=alternatives,
        checks=(*others, *check_robustness(subject, alternatives)),
        notes=(*advice.notes, *warnings, *excused_warnings(subject, alternatives)),
    )
