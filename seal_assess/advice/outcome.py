"""The one outcome in which every advice ends. Nothing else decides whether a figure is advice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from seal_assess.advice.advised_catch import Advised
from seal_assess.advice.rule import DataStatus
from seal_assess.advice.timing import advice_settings
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import CAPPED
from seal_assess.observations.kinds import all_kinds

SetBy = Literal["rule", "adopted", "procedure"]
AS_TESTED = "as_tested"
_AGAINST_AN_ADOPTED_CATCH = ("precision", "posterior", "sustainable", "quota_robust")
# The first failed check in this order is the cause. Any other comes after these.
_ORDER = (
    *(f"{kind.key}_fit" for kind in all_kinds()),
    *("plausible_rates", "prior_dependence", "status_robust", "quota_robust", "sustainable", "retrospective"),
)


@dataclass(frozen=True)
class Outcome:
    kind: Literal["quota", "no_catch", "no_advice"]
    cause: str
    total: float | None  # None under no_advice.
    review_by: int | None
    status_withheld: bool
    # What runs out in the year `review_by`.
    expiring: Literal["survey", "reproduction", "decision"] | None = None


class Findings(NamedTuple):
    """All that an outcome follows from."""

    config: Config
    advised: Advised
    checks: Sequence[Check]  # With those whose failure a procedure excuses.
    printed: int | None  # The calculated catch, rounded down. None where there is no figure.
    data_status: DataStatus | None = None
    below_n_lim: bool = False
    goal_met: bool = True  # Whether any catch meets the goal of the option that was asked for.
    next_decision: int | None = None  # Of a procedure.


def set_by(rule: str) -> SetBy:
    """From the `rule` of what is advised."""
    return "adopted" if rule == "adopted" else "procedure" if rule == "procedure" else "rule"


def obstacles(basis: SetBy, statuses: Iterable[tuple[str, str]]) -> list[str]:
    """The checks that keep a positive catch from being a quota. Each is given by its kind and its status."""
    found = list(statuses)
    if basis == "procedure":
        return [] if (AS_TESTED, "passed") in found else [AS_TESTED]
    failed = [kind for kind, status in found if status == "failed"]
    failed.sort(key=lambda kind: _ORDER.index(kind) if kind in _ORDER else len(_ORDER))
    return [kind for kind in failed if basis == "rule" or kind in _AGAINST_AN_ADOPTED_CATCH]


def _without_status(findings: Findings) -> list[str]:
    """The reasons why the stock has no status, or why it is not given."""
    failed = {check.kind for check in failed_among(findings.checks)}
    reasons = {
        "withheld": advice_settings(findings.config).withhold_status,
        "no_recent_survey": findings.data_status and not findings.data_status.recent_accurate_survey,
        "posterior": "posterior" in failed,
        "precision": "precision" in failed,
    }
    return [cause for cause, applies in reasons.items() if applies]


def _with_review(outcome: Outcome, findings: Findings) -> Outcome:
    status = findings.data_status
    if not (status and status.recent_accurate_survey and status.newest_accurate_survey):
        return outcome
    settings = advice_settings(findings.config)
    lasting = settings.recent_years + 1
    outcome = replace(outcome, review_by=status.newest_accurate_survey + lasting, expiring="survey")
    if status.data_rich and status.newest_fecundity and status.newest_fecundity < status.newest_accurate_survey:
        outcome = replace(outcome, review_by=status.newest_fecundity + lasting, expiring="reproduction")
    if findings.next_decision:
        # The data may lag the year of the advice, and a decision is never due in the past.
        year = max(findings.next_decision, (settings.year or 0) + 1)
        if year < (outcome.review_by or 0):
            outcome = replace(outcome, review_by=year, expiring="decision")
    return outcome


def outcome_of(findings: Findings) -> Outcome:
    advised = findings.advised
    basis = set_by(advised.rule)
    without_status = _without_status(findings)
    withheld = any(cause != "posterior" for cause in without_status)
    if findings.printed == 0:
        grounds = {
            "below_n_lim": findings.below_n_lim,
            "goal_not_met": not findings.goal_met,
            CAPPED: advised.capped_by,
        }
        causes = [*without_status, *(cause for cause, applies in grounds.items() if applies), basis]
        return _with_review(Outcome("no_catch", causes[0], 0.0, None, withheld), findings)
    failed = obstacles(basis, ((check.kind, check.status) for check in findings.checks))
    # A procedure that is still as it was tested needs no status.
    causes = [] if basis == "procedure" and not failed else [*without_status, *failed]
    if findings.printed is None:
        causes.append("no_figure")
    if causes:
        return _with_review(Outcome("no_advice", causes[0], None, None, withheld), findings)
    cause = CAPPED if advised.capped_by else basis
    return _with_review(Outcome("quota", cause, advised.total, None, withheld), findings)
