"""Each survey, as the others predict it."""

import math
from collections.abc import Mapping

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inference.fit import Fit, estimates_of, require_valid
from seal_assess.inference.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.parameters import Normal
from seal_assess.studies.refit import Row, refit, summarise, with_observations
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.simulate import standard_errors
from seal_assess.studies.study import Study, failures, valid_rows

_COLUMNS = ("predicted", "predicted_se", "residual", "log_score", "total_change")


def _without(config: Config, index: int, starts: int, seed: int, base: Mapping[str, float]) -> Row:
    surveys = config.data.pup_surveys
    fit = refit(
        with_observations(config, pup_surveys=surveys.where(np.arange(len(surveys)) != index)), starts, seed, base
    )
    if not fit.converged:
        return summarise(fit)
    predicted = fit.at("pups", int(surveys["year"][index]))
    sd = math.hypot(
        standard_errors(config, "pup_surveys", {**fit.fixed, **estimates_of(fit)})[index], predicted.se or 0.0
    )
    residual = float(surveys["estimate"][index] - predicted.estimate) / sd
    score = Normal(predicted.estimate, sd).minus_log_density(float(surveys["estimate"][index]))
    return summarise(fit) | {
        "predicted": predicted.estimate,
        "predicted_se": predicted.se,
        "residual": residual,
        "log_score": score,
    }


def leave_one_out(fit: Fit, *, runner: Runner | None = None) -> Study:
    """Refit without each survey in turn."""
    require_valid(fit)
    surveys = fit.config.data.pup_surveys
    if len(surveys) < 2:
        raise InputError(f"{fit.config.path}: has one survey, so none is left to fit without it. Add surveys.")
    jobs = [
        Job(_without, fit.config, (index, fit.starts, fit.seed, estimates_of(fit))) for index in range(len(surveys))
    ]
    rows = [
        {"year": survey["year"], "observed": survey["estimate"], "cv": survey["cv"]} | dict.fromkeys(_COLUMNS) | row
        for survey, row in zip(surveys.records(), run_jobs(runner, jobs), strict=True)
    ]
    valid, findings = valid_rows(rows), []
    for row in valid:
        row["total_change"] = row["total"] / fit.at("total").estimate - 1
    # A sum over fewer surveys would pass for a better score.
    score = sum(row["log_score"] for row in valid) if len(valid) == len(rows) else None
    if valid:
        outside, largest = (
            sum(abs(row["residual"]) > Z_95 for row in valid),
            max(valid, key=lambda row: abs(row["total_change"])),
        )
        findings.append(f"{outside} of {len(valid)} surveys lie outside the 95% interval that the others predict.")
        findings.append(
            f"The survey of {largest['year']} matters most: without it the stock moves by "
            f"{largest['total_change']:+.0%}."
        )
    if score is not None:
        findings.append(f"The summed log score is {score:.2f}. Lower is better, among models of the same surveys.")
    return Study(
        "loo",
        fit.config,
        (*findings, *failures(rows)),
        {"log_score": score},
        rows,
        passed=len(valid) == len(rows),
        valid=bool(valid),
    )
