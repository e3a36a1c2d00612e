"""Everything that goes into a report."""

from collections.abc import Callable
from dataclasses import dataclass

from seal_assess.advice.advise import Advice
from seal_assess.advice.checked import advise_checked
from seal_assess.errors import NotApplicableError
from seal_assess.inference.fit import Fit, check_counts, require_valid
from seal_assess.inference.prior_dependence import check_fit
from seal_assess.inference.study import Study
from seal_assess.studies.jitter import jitter
from seal_assess.studies.priors import prior_sensitivity
from seal_assess.studies.retrospective import retrospective
from seal_assess.studies.runner import Runner


@dataclass(frozen=True, eq=False)
class Assessment:
    fit: Fit
    advice: Advice
    studies: dict[str, Study]
    not_run: dict[str, str]  # Why this config has no such study.
    jitter_count: int


def assess(fit: Fit, jitter_count: int, runner: Runner | None) -> Assessment:
    require_valid(fit)
    check_counts(jitter_count=jitter_count)
    fit = check_fit(fit)
    not_run = {}
    studies: dict[str, Study] = {"jitter": jitter(fit, count=jitter_count, runner=runner)}
    optional: dict[str, Callable[..., Study]] = {"priors": prior_sensitivity, "retro": retrospective}
    for name, study in optional.items():
        try:
            studies[name] = study(fit, runner=runner)
        except NotApplicableError as error:
            not_run[name] = str(error).removeprefix(f"{fit.config.path}: ")
    return Assessment(fit, advise_checked(fit), studies, not_run, jitter_count)
