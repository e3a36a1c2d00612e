"""Skill at predicting the next survey, from what was known the year before it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from seal_assess.errors import NotApplicableError
from seal_assess.inference.fitting.fit import Fit, check_counts, require_valid
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import Survey, surveys_of
from seal_assess.notes import Note
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.result import Cells
from seal_assess.studies.prediction import CELLS, Prediction, predict
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, cells_of, failures

DEFAULT_SURVEYS = 4


class Target(NamedTuple):
    year: int
    observed: float
    previous: float  # The last survey of an earlier year.
    fit: Prediction | Failed
    series: str

    @property
    def log_error(self) -> float | None:
        return (
            math.log(max(self.fit.predicted, min(1.0, 1e-3 * self.observed)) / self.observed)
            if isinstance(self.fit, Prediction)
            else None
        )

    @property
    def naive_log_error(self) -> float:
        return math.log(self.previous / self.observed)

    def cells(self) -> Cells:
        own = cells_of(self, ("year", "observed", "previous", "log_error", "naive_log_error"))
        return own | cells_of(self.fit, CELLS) | self.fit.cells() | {"series": self.series}


class Skill(NamedTuple):
    """None unless every fit is valid: a mean over fewer surveys could pass for a better one."""

    mase: float | None
    score: float | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Hindcast(Study):
    name = "hindcast"

    targets: list[Target]
    skill: Skill

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"hindcast": [each.cells() for each in self.targets]}

    @property
    def figures(self) -> Cells:
        return self.skill._asdict()


def predict_survey(config: Config, index: int, starts: int, seed: int) -> Prediction | Failed:
    # The base's estimates are no start here: they have seen this survey.
    year = surveys_of(config.data)[index].year
    return predict(config, index, config.with_changes({"last_year": year - 1, "forecast.years": 1}), starts, seed)


def _previous(surveys: Sequence[Survey], survey: Survey) -> float | None:
    rows = [each.row for each in surveys if each.series == survey.series and each.year < survey.year]
    earlier = survey.kind.table.where(np.isin(np.arange(len(survey.kind)), rows))
    return float(one_for_each_year(earlier).estimates[-1]) if rows else None


def predictable(config: Config, count: int) -> list[int]:
    """The places of the last surveys that have an earlier year's before them. Those of one year count as one."""
    surveys = surveys_of(config.data)
    found = {place: (each.year, each.series) for place, each in enumerate(surveys) if _previous(surveys, each)}
    last = list(dict.fromkeys(found.values()))[-count:]
    return [place for place, key in found.items() if key in last]


def targets_of(config: Config, fits: Mapping[int, Prediction | Failed]) -> list[Target]:
    surveys = surveys_of(config.data)
    return [
        Target(survey.year, survey.observed, _previous(surveys, survey) or math.nan, fits[place], survey.series)
        for place, survey in enumerate(surveys)
        if place in fits
    ]


def skill_of(targets: Sequence[Target]) -> Skill:
    valid = [each.fit for each in targets if isinstance(each.fit, Prediction)]
    if not valid or len(valid) < len(targets):
        return Skill(None, None)
    error = fmean(abs(each.log_error or 0.0) for each in targets)
    naive = fmean(abs(each.naive_log_error) for each in targets)
    return Skill(error / naive if naive else None, fmean(each.log_score for each in valid))


def _findings(targets: Sequence[Target], skill: Skill, asked: int) -> Iterator[str]:
    count = len(targets)
    if skill.mase is not None:
        wins = sum(abs(each.log_error or 0.0) < abs(each.naive_log_error) for each in targets)
        yield f"MASE is {skill.mase:.2f}. Below 1, the model predicts better than repeating the last survey does."
        luck = sum(math.comb(count, more) for more in range(wins, count + 1)) / 2**count
        yield (
            f"So few surveys prove little. The model is nearer in {wins} of {count}, and chance alone would "
            f"do as well {luck:.0%} of the time."
        )
    if skill.score is not None:
        yield f"The mean log score is {skill.score:.2f}. Lower is better, among models of the same surveys."
    if count < asked:
        yield f"Only {count} of the {asked} surveys have an earlier one to predict from."


def hindcast(fit: Fit, *, surveys: int = DEFAULT_SURVEYS, runner: Runner | None = None) -> Hindcast:
    """Predict each of the last surveys from a fit that ends the year before it.

    Args:
        fit: From `fit`. It must have converged.
        surveys: The number of surveys to predict.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each prediction, and the scores in `figures`.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> len(seal_assess.hindcast(fit, surveys=2).rows)
        2
    """
    require_valid(fit)
    check_counts(surveys=surveys)
    if not (places := predictable(fit.config, surveys)):
        reason = "There are surveys of one year only, so none can be predicted."
        raise NotApplicableError(f"{fit.config.path}: {reason} Add surveys.", reason)
    fits = run_jobs(runner, [Job(predict_survey, fit.config, place, fit.starts, fit.seed) for place in places])
    targets = targets_of(fit.config, dict(zip(places, fits, strict=True)))
    skill = skill_of(targets)
    return Hindcast(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=(*map(Note, _findings(targets, skill, surveys)), *failures(fits)),
        passed=skill.score is not None,
        valid=any(isinstance(each, Prediction) for each in fits),
        targets=targets,
        skill=skill,
    )
