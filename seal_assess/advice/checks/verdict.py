"""One verdict on all the checks behind an advice, and whether its figure may be quoted."""

from collections.abc import Mapping, Sequence
from typing import Literal

from seal_assess.advice.advised_catch import Advised
from seal_assess.advice.alternatives.alternative import QuotaRange
from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.inference.checks.check import Check, failed_among, not_made
from seal_assess.prose import counted, joined

SetBy = Literal["rule", "adopted", "procedure"]
AS_TESTED = "as_tested"
_AGAINST_AN_ADOPTED_CATCH = ("precision", "posterior", "sustainable", "quota_robust")
_APPROXIMATE = (
    "The quota is approximate: it comes from the fit and not from the posterior, and can be several times too high."
)


def check_posterior(sampled: bool) -> Check:
    """For a result that has converged."""
    if sampled:
        return Check("posterior", True, "The sampler converged, and the probabilities are shares of its draws.")
    return not_made("posterior", "the probabilities come from the fit, so they are approximate")


def set_by(rule: str) -> SetBy:
    """From the `rule` of what is advised."""
    return "adopted" if rule == "adopted" else "procedure" if rule == "procedure" else "rule"


def obstacles(source: SetBy, statuses: Mapping[str, str]) -> list[str]:
    """The checks that keep a positive quota from being advice. `statuses` are by the names of the checks."""
    if source == "procedure":
        return [] if statuses.get(AS_TESTED) == "passed" else [AS_TESTED]
    failed = [name for name, status in statuses.items() if status == "failed"]
    return failed if source == "rule" else [name for name in failed if name in _AGAINST_AN_ADOPTED_CATCH]


def is_supported(source: SetBy, quota: float | None, statuses: Mapping[str, str]) -> bool:
    return quota is not None and not (quota and obstacles(source, statuses))


def _closing(checks: Sequence[Check], advised: Advised) -> str:
    """What the failed checks mean for the advised catch."""
    source = set_by(advised.rule)
    if advised.total is None:
        return "No quota can be given."
    if not advised.total:
        return "The advice of no catch still holds, but the status and the other options are not reliable."
    if not is_supported(source, advised.total, {check.name: check.status for check in checks}):
        return "Do not use the quota as it stands."
    stands = "The adopted catch" if source == "adopted" else "The tested procedure's quota"
    return f"{stands} stands, but give these failures together with it."


def verdict_on(
    checks: Sequence[Check], advised: Advised, quotas: QuotaRange | None, excused: Sequence[Check], approximate: bool
) -> str:
    """`approximate` says whether the quota itself comes from a fit."""
    failed = failed_among(checks)
    skipped = [check.name for check in checks if check.status == "not_made"]
    if failed:
        sentences = [
            f"{counted(len(failed), 'check')} failed: {joined(check.name for check in failed)}.",
            *dict.fromkeys(meaning_of(check.kind).failure for check in failed),
            _closing(checks, advised),
        ]
    elif excused:
        sentences = ["No check that decides the quota failed."]
    else:
        sentences = ["No check failed." if skipped else "Every check passed."]
    if excused:
        names = joined(check.name for check in excused)
        sentences.append(f"For this procedure, the failure of {names} is only a warning.")
    if skipped:
        sentences.append(f"Not tested: {joined(skipped)}.")
    if "posterior" in skipped and advised.total and approximate and advised.rule != "procedure":
        sentences.append(_APPROXIMATE)
    elif "posterior" in skipped:
        sentences.append("The probabilities and the catch options are approximate.")
    if quotas:
        sentences.append(quotas.in_words())
    return " ".join(sentences)
