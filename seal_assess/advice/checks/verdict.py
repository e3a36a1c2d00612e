"""One verdict on all the checks behind an advice. What follows from them is for the outcome to say."""

from collections.abc import Sequence

from seal_assess.advice.advised_catch import Advised
from seal_assess.advice.checks.meanings import meaning_of_failure
from seal_assess.advice.checks.relaxed import Relaxed
from seal_assess.inference.checks.check import Check, failed_among, not_made
from seal_assess.prose import counted, joined

_APPROXIMATE = (
    "The quota is approximate: it comes from the fit and not from the posterior, and can be several times too high."
)


def check_posterior(sampled: bool) -> Check:
    """For a result that has converged."""
    if sampled:
        return Check("posterior", True, "The sampler converged, and the probabilities are shares of its draws.")
    return not_made("posterior", "the probabilities come from the fit, so they are approximate")


def verdict_on(
    checks: Sequence[Check],
    advised: Advised,
    excused: Sequence[Check] = (),
    approximate: bool = False,
    relaxed: Sequence[Relaxed] = (),
) -> str:
    """`approximate` says whether the quota itself comes from a fit."""
    failed = failed_among(checks)
    skipped = [check.name for check in checks if check.status == "not_made"]
    if failed:
        sentences = [
            f"{counted(len(failed), 'check')} failed: {joined(check.name for check in failed)}.",
            *dict.fromkeys(meaning_of_failure(check).failure for check in failed),
        ]
    elif excused:
        sentences = ["No check that decides the quota failed."]
    else:
        sentences = ["No check failed." if skipped or relaxed else "Every check passed."]
    if excused:
        names = joined(check.name for check in excused)
        sentences.append(f"For this procedure, the failure of {names} is only a warning.")
    if skipped:
        sentences.append(f"Not tested: {joined(skipped)}.")
    if relaxed:
        sentences.append(f"Laxer than the default: {joined(each.setting for each in relaxed)}.")
    if "posterior" in skipped and advised.total and approximate and advised.rule != "procedure":
        sentences.append(_APPROXIMATE)
    elif "posterior" in skipped:
        sentences.append("The probabilities and the catch options are approximate.")
    return " ".join(sentences)
