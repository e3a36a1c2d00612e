"""The checks `status_robust` and `quota_robust`: do the status and the advised catch hold under the alternatives?"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from seal_assess.advice.alternatives.alternative import Alternative
from seal_assess.advice.alternatives.repeat import Subject
from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.planner import CLOSE
from seal_assess.advice.rule import SHARES
from seal_assess.advice.timing import sustained_year
from seal_assess.inference.checks.check import Check, check_limits, disabled, not_made
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.parameter_titles import parameter_in_words
from seal_assess.notes import Note
from seal_assess.prose import joined, probability_down

STATUS = "status_robust"
QUOTA = "quota_robust"
NAMES = (STATUS, QUOTA)
_UNDECIDED = 2  # Within so many Monte Carlo errors of a limit, more draws are made.
_NO_DECIDING = "there is no prior on the starting stock, no assumption without a source, and no `advice.alternatives`"


class Margin(NamedTuple):
    """How far one alternative is from failing a check."""

    fails: bool
    errors: float  # The distance from the limit, in Monte Carlo errors.
    improvable: bool  # Whether more of the alternative's own draws would make that error much smaller.


_NO_RESULT = Margin(True, math.inf, False)


def _in_errors(distance: float, error: float) -> float:
    return abs(distance) / error if error else math.inf


def _status_margin(subject: Subject, each: Alternative, limit: float) -> Margin:
    if each.relative is None:
        return _NO_RESULT
    own = subject.planner.relative.estimate
    own_error = subject.planner.error_of_relative
    n_lim = SHARES["n_lim"]
    excess = abs(each.relative - own) - limit
    moving = _in_errors(excess, math.hypot(each.relative_error, own_error))
    crossing = min(_in_errors(each.relative - n_lim, each.relative_error), _in_errors(own - n_lim, own_error))
    outcomes = [(excess > 0, moving), ((each.relative < n_lim) != (own < n_lim), crossing)]
    failing = [errors for fails, errors in outcomes if fails]
    return Margin(bool(failing), max(failing, default=min(moving, crossing)), each.relative_error > own_error)


def _quota_margin(subject: Subject, each: Alternative, limit: float) -> Margin:
    if each.above_n_lim is None:
        return _NO_RESULT
    if subject.capping:  # Chance then moves the catch a little, and cannot turn the check.
        return Margin(each.above_n_lim < limit, math.inf, False)
    errors = _in_errors(each.above_n_lim - limit, math.hypot(each.above_n_lim_error, each.error_from_catch))
    return Margin(each.above_n_lim < limit, errors, each.above_n_lim_error > each.error_from_catch)


_MARGINS: dict[str, Callable[[Subject, Alternative, float], Margin]] = {STATUS: _status_margin, QUOTA: _quota_margin}


def _margins(name: str, subject: Subject, alternatives: Sequence[Alternative]) -> dict[Alternative, Margin]:
    """Empty where the check is not made, or passes whatever the alternatives give."""
    limit = getattr(check_limits(subject.planner.config), name)
    if limit is None or (name == QUOTA and not (subject.advised and subject.advised.total)):
        return {}
    return {each: _MARGINS[name](subject, each, limit) for each in alternatives}


def _near_limit(margins: dict[Alternative, Margin], errors: float) -> list[Alternative]:
    """The deciding ones that another seed could turn. There are none if one of them clearly fails."""
    deciding = {each: margin for each, margin in margins.items() if each.decides}
    if any(margin.fails and margin.errors >= CLOSE for margin in deciding.values()):
        return []
    return [each for each, margin in deciding.items() if margin.errors < errors]


def undecided(subject: Subject, alternatives: Sequence[Alternative]) -> set[Alternative]:
    """Those that need more draws for a check."""
    found = set()
    for name in NAMES:
        margins = _margins(name, subject, alternatives)
        found |= {each for each in _near_limit(margins, _UNDECIDED) if margins[each].improvable}
    return found


def _status_figures(subject: Subject, shown: Sequence[Alternative], failed: bool) -> str:
    own = subject.planner.relative.estimate
    limit = check_limits(subject.planner.config).status_robust
    if failed:
        listed = joined(f"{each.relative:.2f} under {each.name}" for each in shown)
        return f"The stock goes from {own:.2f} of Nmax to {listed}. It may move by {limit:g}, and may not cross Nlim."
    ratios = [own, *(each.relative for each in shown if each.relative is not None)]
    span = " to ".join(dict.fromkeys(f"{ratio:.2f}" for ratio in (min(ratios), max(ratios))))
    return f"Under the deciding alternatives, the stock is at {span} of Nmax."


def _quota_figures(subject: Subject, shown: Sequence[Alternative], failed: bool) -> str:
    config = subject.planner.config
    probabilities = {each.name: each.above_n_lim for each in shown if each.above_n_lim is not None}
    if failed:
        found = joined(f"{probability_down(value)} under {name}" for name, value in probabilities.items())
    else:
        found = f"at least {probability_down(min(probabilities.values()))} under the deciding alternatives"
    return (
        f"With the advised catch, the probability of being above Nlim in {sustained_year(config)} is {found}, against "
        f"a limit of {check_limits(config).quota_robust:g}."
    )


_FIGURES = {STATUS: _status_figures, QUOTA: _quota_figures}


def _check(name: str, subject: Subject, alternatives: Sequence[Alternative]) -> Check:
    if (limit := getattr(check_limits(subject.planner.config), name)) is None:
        return disabled(name)
    deciding = [each for each in alternatives if each.decides]
    if not deciding:
        return not_made(name, _NO_DECIDING)
    if not (margins := _margins(name, subject, alternatives)):
        return without_catch(subject.advised is not None)
    failing = [each for each in deciding if margins[each].fails]
    measured = [each for each in failing or deciding if not each.failure]
    sentences = [_FIGURES[name](subject, measured, bool(failing))] if measured else []
    if missing := [each.name for each in failing if each.failure]:
        sentences.append(f"There is no result under {joined(missing)}.")
    if _near_limit(margins, CLOSE):
        sentences.append("The case is close, so another seed may give the other result.")
    if name == STATUS:
        own = subject.planner.relative.estimate
        value = max((abs(each.relative - own) for each in deciding if each.relative is not None), default=None)
    else:
        value = min((each.above_n_lim for each in deciding if each.above_n_lim is not None), default=None)
    return Check(
        name, not failing, " ".join(sentences), value, limit, how="untested" if failing and not measured else ""
    )


def excused_warnings(subject: Subject, alternatives: Sequence[Alternative]) -> Iterator[Note]:
    """No program can judge a source, so the reader is told where a check passes only because one is given."""
    for name in NAMES:
        failing = [each for each, margin in _margins(name, subject, alternatives).items() if margin.fails]
        measured = [each for each in failing if not each.failure]
        if measured and not any(each.decides for each in failing):
            parameters = joined(each.parameter or each.name for each in measured)
            in_words = joined(parameter_in_words(each.parameter or each.name) for each in measured)
            what = "status" if name == STATUS else "safety of the advised catch"
            figures = _FIGURES[name](subject, measured, True)
            yield Note(
                f"The {what} rests on what is assumed about {parameters}, and on its source. {figures}",
                "warning",
                "status",
                f"The check {meaning_of(name).subject} would fail without what is assumed about {in_words}. That "
                "assumption has a source, and the result is only as good as that source.",
            )


def without_catch(advised: bool) -> Check:
    return Check(QUOTA, True, "No catch is advised.") if advised else not_made(QUOTA, "there is no quota")


def check_robustness(subject: Subject, alternatives: Sequence[Alternative]) -> tuple[Check, ...]:
    return tuple(_check(name, subject, alternatives) for name in NAMES)


def skipped(config: Config, why: str) -> tuple[Check, ...]:
    limits = check_limits(config)
    return tuple(disabled(name) if getattr(limits, name) is None else not_made(name, why) for name in NAMES)


def are_wanted(config: Config) -> bool:
    return any(getattr(check_limits(config), name) is not None for name in NAMES)
