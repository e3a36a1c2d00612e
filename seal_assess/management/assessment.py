"""Everything that goes into a report."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from seal_assess.advice.advise import advice_from
from seal_assess.advice.estimation import Estimations, with_method
from seal_assess.advice.pool import member_checks
from seal_assess.advice.result import Advice
from seal_assess.advice.yearly import yearly_stock
from seal_assess.arrays import Integers
from seal_assess.errors import FitError, InputError, NotApplicableError
from seal_assess.inference.checks.check import Check, check_named, not_made
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import (
    DEFAULT_SEED,
    DEFAULT_STARTS,
    Fit,
    check_counts,
    with_profile_intervals,
)
from seal_assess.inference.fitting.uncertainty import Band
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.management.applied.apply import Request, advise_by_procedure, with_checks
from seal_assess.management.changes.previous import Previous
from seal_assess.management.changes.since import Changes, changes_since
from seal_assess.notes import warnings_among
from seal_assess.prose import capitalised
from seal_assess.studies.ensemble import Ensemble, ensemble_with
from seal_assess.studies.hindcast import hindcast
from seal_assess.studies.jitter import jitter
from seal_assess.studies.priors import prior_sensitivity
from seal_assess.studies.residuals import residuals
from seal_assess.studies.retrospective import retrospective
from seal_assess.studies.runner import Runner
from seal_assess.studies.study import Study

_NO_FIT = "it needs a valid fit, and this model has none"


class ReportRequest(NamedTuple):
    """What a report is asked for."""

    jitter_count: int
    posterior: bool | None
    procedure: Request | None = None
    ensemble: bool = False  # Whether the ensemble gives the advice.
    previous: Previous | None = None
    starts: int = DEFAULT_STARTS
    seed: int = DEFAULT_SEED


@dataclass(frozen=True, eq=False)
class Assessment:
    config: Config
    wanted: ReportRequest
    fit: Fit | None  # Of the config's own model, if it has a valid one.
    advice: Advice  # With the checks of the studies too.
    studies: dict[str, Study]
    not_run: dict[str, str]  # Why this config has no such study.
    years: Integers
    yearly: dict[str, Band]  # The total, the adults and the pups in those years.
    changes: Changes | None

    @property
    def ensemble(self) -> Ensemble | None:
        study = self.studies.get("ensemble")
        return study if isinstance(study, Ensemble) else None


def _jitter_check(study: Study) -> Check:
    if not study.valid:
        return not_made("jitter", "no jittered start ended in a valid optimum")
    better = " ".join(warnings_among(study.findings))
    return Check(
        "jitter", study.passed, better or f"None of {len(study.rows)} random starting points gave a better fit."
    )


def _retrospective_check(study: Study | None) -> Check:
    check = check_named(study.checks, "retrospective") if study else None
    return check or not_made("retrospective", "there are too few surveys to remove any")


def _diagnosed(fit: Fit | None, jitter_count: int, runner: Runner | None) -> list[Check]:
    """The two checks that a report adds, for a member of an ensemble."""
    if fit is None or not fit.converged:
        return [not_made(name, _NO_FIT) for name in ("jitter", "retrospective")]
    try:
        peels = retrospective(fit, runner=runner)
    except NotApplicableError:
        peels = None
    return [_jitter_check(jitter(fit, count=jitter_count, runner=runner)), _retrospective_check(peels)]


def _advice_of_one_model(config: Config, wanted: ReportRequest, estimations: Estimations) -> Advice:
    if wanted.procedure is None:
        return advice_from(estimations(with_method(config, wanted.posterior)), estimations.resources)
    request = wanted.procedure._replace(posterior=wanted.posterior)
    if wanted.previous and wanted.previous.procedure == request.name:
        request = request._replace(previous=wanted.previous.path)
    advice = advise_by_procedure(config, request, estimations)
    if not isinstance(advice, Advice):
        raise FitError(f"{config.path}: {advice.verdict} `advice --procedure` gives the procedure's own figure.")
    return advice


def _diagnostics(fit: Fit | None, count: int, runner: Runner | None) -> tuple[dict[str, Study], dict[str, str]]:
    studies: dict[str, Study] = {}
    not_run = {}
    wanted: dict[str, Callable[..., Study]] = {
        "jitter": partial(jitter, count=count),
        "priors": prior_sensitivity,
        "retro": retrospective,
        "hindcast": hindcast,
        "residuals": lambda fit, runner: residuals(fit),
    }
    if fit is None:
        return {}, dict.fromkeys(wanted, f"{capitalised(_NO_FIT)}.")
    for name, study in wanted.items():
        try:
            studies[name] = study(fit, runner=runner)
        except NotApplicableError as error:
            not_run[name] = error.reason
    return studies, not_run


def assess(
    config: Config, fitted: Fit | None, wanted: ReportRequest, runner: Runner | None, resources: Resources
) -> Assessment:
    """`fitted` is the config's fit, which a Leslie model lacks. Raises FitError if there are no valid draws either."""
    check_counts(jitter_count=wanted.jitter_count)
    if wanted.ensemble and wanted.procedure:
        raise InputError("A procedure and an ensemble cannot both give the advice. Choose one.")
    fitted = fitted and check_fit(fitted)
    fit = fitted if fitted and fitted.converged else None
    if fit and "intervals" not in config.settings.model_fields_set:
        fit = with_profile_intervals(fit)

    def run_ensemble() -> Ensemble:
        return ensemble_with(config, wanted.posterior, wanted.starts, wanted.seed, resources)

    # The advice comes first, since a fault in what is asked for shows there.
    if wanted.ensemble:
        ensemble = run_ensemble()
        studies, not_run = _diagnostics(fit, wanted.jitter_count, runner)
        diagnosed = {
            name: _diagnosed(each.fit, wanted.jitter_count, runner) for name, each in ensemble.advice.models.items()
        }
        advice = with_checks(ensemble.advice, *member_checks(diagnosed))
        studies["ensemble"] = replace(ensemble, advice=advice, checks=advice.checks)
    else:
        advice = _advice_of_one_model(config, wanted, Estimations(wanted.starts, wanted.seed, resources, fit or fitted))
        studies, not_run = _diagnostics(fit, wanted.jitter_count, runner)
        if fit:
            advice = with_checks(advice, _jitter_check(studies["jitter"]), _retrospective_check(studies.get("retro")))
        else:
            advice = with_checks(advice, *_diagnosed(None, 0, None))
        if config.require(SurveyedSettings, "A report").ensemble.listed:
            try:
                studies["ensemble"] = run_ensemble()
            except NotApplicableError as error:
                not_run["ensemble"] = error.reason
            except FitError as error:
                not_run["ensemble"] = str(error)
    changes = changes_since(wanted.previous, advice, wanted.procedure, resources) if wanted.previous else None
    return Assessment(config, wanted, fit, advice, studies, not_run, *yearly_stock(advice), changes)
