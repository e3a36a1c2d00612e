"""One verdict on all the checks behind an advice."""

from collections.abc import Sequence

from seal_assess.advice.alternatives.record import QuotaRange
from seal_assess.inference.checks.check import Check, not_made
from seal_assess.observations.kinds import all_kinds
from seal_assess.prose import joined

_MISFIT = "The intervals are too narrow, so a quota is less safe than its probabilities say."
_ELSEWHERE = "Another optimum may give another quota."
_APPROXIMATE = (
    "The quota is approximate: it comes from the fit and not from the posterior, and can be several times too high."
)
# What a failed check means for the quota.
_MEANINGS = {
    "bounds": "A bound holds a parameter, so a quota is less safe than its probabilities say.",
    "starts": _ELSEWHERE,
    "jitter": _ELSEWHERE,
    "solutions": _ELSEWHERE,
    **{f"{kind.key}_fit": _MISFIT for kind in all_kinds()},
    "precision": "The interval is too wide to give a status or a quota.",
    "prior_dependence": "The stock size depends on a prior more than on the data, so the quota does too.",
    "sustainable": "The advised catch may take the stock below Nlim.",
    "status_robust": "The status depends on a prior or an assumption, or could not be tested under one.",
    "quota_robust": "The advised catch is not shown to keep the stock above Nlim under every alternative.",
    "as_tested": "No closed loop shows that this quota is safe in the present situation.",
    "retrospective": "The next survey may change the estimate and the quota substantially.",
    "plausible_rates": "The estimate requires birth or death rates that no real stock is known to have.",
    "posterior": "No quota can be given. The options are approximate, because they come from the fit.",
}


def check_posterior(sampled: bool) -> Check:
    """For a result that has converged."""
    if sampled:
        return Check("posterior", True, "The sampler converged, and the probabilities are shares of its draws.")
    return not_made("posterior", "the probabilities come from the fit, so they are approximate")


def verdict_on(
    checks: Sequence[Check], quota: float | None, quotas: QuotaRange | None, excused: Sequence[str] | None = None
) -> str:
    """`excused` is None unless a procedure sets the quota, which then need not come from the fit."""
    failed, skipped = ([check.name for check in checks if check.status == status] for status in ("failed", "not_made"))
    untested = f" Not tested: {joined(skipped)}." if skipped else ""
    if "posterior" in skipped:
        by_rule = quota and excused is None
        untested += f" {_APPROXIMATE}" if by_rule else " The probabilities and the catch options are approximate."
    if quotas:
        untested += f" {quotas.in_words()}"
    if excused:
        untested = f" For this procedure, the failure of {joined(excused)} is only a warning.{untested}"
        if not failed:
            return f"No check that decides the quota failed.{untested}"
    if not failed:
        return f"No check failed.{untested}" if skipped else f"Every check passed.{untested}"
    count = f"{len(failed)} checks" if len(failed) > 1 else "1 check"
    kinds = (name.rpartition(".")[2] for name in failed)  # In an ensemble, a member's name comes first.
    meanings = " ".join(dict.fromkeys(_MEANINGS[name] for name in kinds if name in _MEANINGS))
    if quota == 0:
        closing = " The advice of no catch is still safe, but the status and the other options are not reliable."
    elif quota:
        closing = " Do not use the quota as it stands."
    else:
        closing = ""
    return f"{count} failed: {joined(failed)}. {meanings}{closing}{untested}"
