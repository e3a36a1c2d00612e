"""Each survey, as the others predict it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import Fit, estimates_of, require_valid
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.prediction import CELLS, Prediction, predict
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, cells_of, failures


class LeftOutSurvey(NamedTuple):
    year: int
    observed: float
    cv: float | None
    fit: Prediction | Failed
    total_change: float | None  # Of the current stock, relative.
    series: str

    def cells(self) -> Cells:
        predicted = cells_of(self.fit, CELLS) | {"total_change": self.total_change}
        return cells_of(self, ("year", "observed", "cv")) | predicted | self.fit.cells() | {"series": self.series}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeaveOneOut(Study):
    name = "loo"

    surveys: list[LeftOutSurvey]
    log_score: float | None

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"loo": [each.cells() for each in self.surveys]}

    @property
    def figures(self) -> Cells:
        return {"log_score": self.log_score}


def _without(config: Config, index: int, starts: int, seed: int, base: Mapping[str, float]) -> Prediction | Failed:
    survey = surveys_of(config.data)[index]
    others = survey.kind.table.where(np.arange(len(survey.kind)) != survey.row)
    return predict(config, index, config.with_observations(**{survey.kind.name: others}), starts, seed, base)


def leave_one_out(fit: Fit, *, runner: Runner | None = None) -> LeaveOneOut:
    """Fit again without each survey in turn, and predict that survey.

    Args:
        fit: From `fit`. It must have converged.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each survey.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> len(seal_assess.leave_one_out(fit).rows)
        12
    """
    require_valid(fit)
    surveys = surveys_of(fit.config.data)
    base = estimates_of(fit)
    if len(surveys) < 2:
        raise InputError(f"{fit.config.path}: has one survey, so none is left to fit without it. Add surveys.")
    fits = run_jobs(runner, [Job(_without, fit.config, i, fit.starts, fit.seed, base) for i in range(len(surveys))])
    rows = []
    for survey, each in zip(surveys, fits, strict=True):
        change = each.total / fit.at("total").estimate - 1 if isinstance(each, Prediction) else None
        cv = survey.kind.table.records()[survey.row]["cv"]
        rows.append(LeftOutSurvey(survey.year, survey.observed, cv, each, change, survey.series))
    valid = [each for each in fits if isinstance(each, Prediction)]
    findings = []
    if valid:
        outside = sum(abs(each.residual) > Z_95 for each in valid)
        largest = max(rows, key=lambda row: -1 if row.total_change is None else abs(row.total_change))
        findings += [
            f"{outside} of {len(valid)} surveys lie outside the 95% interval that the others predict.",
            f"The survey of {largest.year} matters most: without it the stock moves by {largest.total_change:+.0%}.",
        ]
    # A sum over fewer surveys would pass for a better score.
    score = sum(each.log_score for each in valid) if len(valid) == len(rows) else None
    if score is not None:
        findings.append(f"The summed log score is {score:.2f}. Lower is better, among models of the same surveys.")
    return LeaveOneOut(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=(*map(Note, findings), *failures(fits)),
        passed=len(valid) == len(rows),
        valid=bool(valid),
        surveys=rows,
        log_score=score,
    )
