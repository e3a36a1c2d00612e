"""Each observation against its prediction from the earlier ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from seal_assess.errors import NotApplicableError
from seal_assess.inference.checks import chi_square
from seal_assess.inference.checks.misfit import runs_of_signs
from seal_assess.inference.fitting.fit import Fit, require_valid
from seal_assess.inference.fitting.one_step import one_step_residuals
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note, warnings_among
from seal_assess.observations.yearly import YearlyKind
from seal_assess.prose import counted, list_years
from seal_assess.result import Cells
from seal_assess.studies.study import Study

_LEVEL = 0.01  # Of each test.


class OneStep(NamedTuple):
    kind: str
    series: str  # The kind's name, unless it has several series.
    year: int
    one_step: float | None
    ordinary: float


class Series(NamedTuple):
    title: str
    words: str
    rows: list[OneStep]

    @property
    def found(self) -> list[float]:
        return [each.one_step for each in self.rows if each.one_step is not None]

    def cells(self) -> Cells:
        found = self.found
        return {
            "kind": self.rows[0].kind,
            "series": self.rows[0].series,
            "count": len(found),
            "runs": runs_of_signs(np.array(found))[0] if found else None,
            "mean": fmean(found) if found else None,
            "chi_square": sum(each**2 for each in found),
            "ordinary_chi_square": sum(each.ordinary**2 for each in self.rows if each.one_step is not None),
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OneStepResiduals(Study):
    name = "residuals"

    series: list[Series]

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"residuals": [row._asdict() for each in self.series for row in each.rows]}

    @property
    def figures(self) -> Cells:
        return {"series": [each.cells() for each in self.series]}


def _findings(series: Series) -> Iterator[Note]:
    found = series.found
    if missing := [each.year for each in series.rows if each.one_step is None]:
        text = f"No residual could be found for {series.words} in {list_years(missing)}"
        yield Note(f"{text}, since the Laplace approximation fails there.", "warning")
    if not found:
        return
    count = len(found)
    mean = fmean(found)
    squares = sum(each**2 for each in found)
    most_mean = NormalDist().inv_cdf(1 - _LEVEL / 2) / math.sqrt(count)
    fewest, most = (chi_square.quantile(share, count) for share in (_LEVEL, 1 - _LEVEL))
    yield Note(
        f"For {series.words}, the mean of {counted(count, 'residual')} is {mean:+z.2f} (limit {most_mean:.2f} either "
        f"way), and chi-square is {squares:.1f} (limit {most:.1f})."
    )
    runs, probability = runs_of_signs(np.array(found))
    if probability < _LEVEL:
        yield Note(
            f"The errors of the predictions of {series.words} are not independent. Their signs form only "
            f"{counted(runs, 'run')}, and so few have a probability of {probability:.1g}. The model misses a pattern.",
            "warning",
        )
    if abs(mean) > most_mean:
        yield Note(f"The predictions of {series.words} are too {'low' if mean > 0 else 'high'} on average.", "warning")
    if squares > most:
        yield Note(f"The predictions of {series.words} miss by more than the model expects.", "warning")
    elif squares < fewest:
        yield Note(
            f"The predictions of {series.words} are closer than the model expects. The stated errors may be too "
            "large, or the estimated parameters may be too many for these data."
        )


def _series(fit: Fit, kind: YearlyKind, one_step: list[float]) -> Iterator[Series]:
    ordinary = fit.residuals[kind.key]
    names = [kind.name] * len(kind) if ordinary.scales is None else list(ordinary.groups)
    rows = [
        OneStep(kind.name, name, year, value if math.isfinite(value) else None, usual)
        for name, year, value, usual in zip(
            names, ordinary.years.tolist(), one_step, ordinary.standardised.tolist(), strict=True
        )
    ]
    for name in dict.fromkeys(names):
        own = [each for each in rows if each.series == name]
        if ordinary.scales is None:
            words = name.replace("_", " ")
            yield Series(words.capitalize(), f"the {words}", own)
        else:
            yield Series(f"Index {name}", f"the index {name}", own)


def residuals(fit: Fit) -> OneStepResiduals:
    """Predict each observation from the earlier ones, and standardise its error (one-step-ahead residuals).

    Args:
        fit: From `fit`. It must have converged.

    Returns:
        A `Study` with a row for each observation of the kinds that are one number a year.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp.yaml"))
        >>> len(seal_assess.residuals(fit).rows)
        12
    """
    point = require_valid(fit).point
    kinds = [each for each in fit.config.data.fitted if isinstance(each, YearlyKind)]
    if not kinds:
        reason = "No observation of one number a year is fitted, so there are no one-step-ahead residuals."
        raise NotApplicableError(f"{fit.config.path}: {reason}", reason)
    model = fitted_model(fit.config)
    found = one_step_residuals(model, point, {each.name: fit.residuals[each.key].se for each in kinds})
    series = [each for kind in kinds for each in _series(fit, kind, found[kind.name].tolist())]
    findings = [note for each in series for note in _findings(each)]
    if not model.latent_count:
        findings.insert(0, Note("This model has no latent states, so these are the ordinary residuals."))
    return OneStepResiduals(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=tuple(findings),
        passed=not warnings_among(findings),
        valid=any(each.found for each in series),
        series=series,
    )
