"""Each survey, as the others predict it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import Fit, estimates_of, refit, require_valid
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.parameters import Normal
from seal_assess.models.age_structured.simulate import standard_errors
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, cells_of, failures, summarise


@dataclass(frozen=True)
class Prediction(Fitted):
    predicted: float
    predicted_se: float
    residual: float
    log_score: float
    total_change: float


class LeftOut(NamedTuple):
    year: int
    observed: float
    cv: float
    fit: Prediction | Failed

    def cells(self) -> Cells:
        predicted = cells_of(self.fit, ("predicted", "predicted_se", "residual", "log_score", "total_change"))
        return cells_of(self, ("year", "observed", "cv")) | predicted | self.fit.cells()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeaveOneOut(Study):
    name = "loo"

    surveys: list[LeftOut]
    log_score: float | None

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"loo": [each.cells() for each in self.surveys]}

    @property
    def figures(self) -> Cells:
        return {"log_score": self.log_score}


def _without(
    config: Config, index: int, starts: int, seed: int, base: Mapping[str, float], base_total: float
) -> Prediction | Failed:
    surveys = config.data.pup_surveys
    others = surveys.where(np.arange(len(surveys)) != index)
    fit = refit(config.with_observations(pup_surveys=others), starts, seed, base)
    if isinstance(summary := summarise(fit), Failed):
        return summary
    observed, predicted = float(surveys["estimate"][index]), fit.at("pups", int(surveys["year"][index]))
    survey_se = standard_errors(config, "pup_surveys", {**fit.fixed, **estimates_of(fit)})[index]
    expected = Normal(predicted.estimate, math.hypot(survey_se, predicted.se or 0.0))
    return Prediction(
        **vars(summary),
        predicted=predicted.estimate,
        predicted_se=predicted.se or 0.0,
        residual=(observed - expected.mean) / expected.sd,
        log_score=expected.minus_log_density(observed),
        total_change=summary.total / base_total - 1,
    )


def leave_one_out(fit: Fit, *, runner: Runner | None = None) -> LeaveOneOut:
    """Refit without each survey in turn."""
    require_valid(fit)
    surveys, base = fit.config.data.pup_surveys, (estimates_of(fit), fit.at("total").estimate)
    if len(surveys) < 2:
        raise InputError(f"{fit.config.path}: has one survey, so none is left to fit without it. Add surveys.")
    fits = run_jobs(runner, [Job(_without, fit.config, i, fit.starts, fit.seed, *base) for i in range(len(surveys))])
    rows = [
        LeftOut(row["year"], row["estimate"], row["cv"], each)
        for row, each in zip(surveys.records(), fits, strict=True)
    ]
    valid, findings = [(row.year, row.fit) for row in rows if isinstance(row.fit, Prediction)], []
    if valid:
        outside = sum(abs(each.residual) > Z_95 for _, each in valid)
        year, largest = max(valid, key=lambda pair: abs(pair[1].total_change))
        findings += [
            f"{outside} of {len(valid)} surveys lie outside the 95% interval that the others predict.",
            f"The survey of {year} matters most: without it the stock moves by {largest.total_change:+.0%}.",
        ]
    # A sum over fewer surveys would pass for a better score.
    score = sum(each.log_score for _, each in valid) if len(valid) == len(rows) else None
    if score is not None:
        findings.append(f"The summed log score is {score:.2f}. Lower is better, among models of the same surveys.")
    return LeaveOneOut(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        findings=(*map(Note, findings), *failures(fits)),
        passed=len(valid) == len(rows),
        valid=bool(valid),
        surveys=rows,
        log_score=score,
    )
