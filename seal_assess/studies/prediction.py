"""A survey, predicted by a fit that has not seen it. The hindcast and leave-one-out differ in what that fit sees."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.distributions import Normal
from seal_assess.inference.fitting.fit import estimates_of, refit, require_valid
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.observing import population_at
from seal_assess.studies.summary import Failed, Fitted, summarise

CELLS = ("predicted", "predicted_se", "residual", "log_score")


@dataclass(frozen=True)
class Prediction(Fitted):
    predicted: float
    predicted_se: float
    residual: float
    log_score: float


def _has_impacts(config: Config) -> bool:
    forecast = config.require(AgeStructuredSettings, "A prediction").forecast
    return bool(forecast.events or forecast.changes)


def predict(
    config: Config, place: int, reduced: Config, starts: int, seed: int, also_from: Mapping[str, float] | None = None
) -> Prediction | Failed:
    """Fit `reduced`, and score the survey at this place in `config`. Its variance is added to the prediction's."""
    fit = refit(reduced, starts, seed, also_from)
    if isinstance(summary := summarise(fit), Failed):
        return summary
    survey = surveys_of(config.data)[place]
    alone = survey.kind.where(np.arange(len(survey.kind)) == survey.row)
    fixed = fitted_model(config).fixed
    values = fixed | estimates_of(fit)
    # Without kappa a survey keeps its stated error, but no other parameter has a value that could stand in.
    if unknown := [name for name in alone.parameters() if name not in values and name != "kappa"]:
        return Failed(config.settings.model, f"Without this {alone.label}, nothing determines {unknown[0]}.")
    # The survey is of the real past, so the events and changes that the config expects later have no part in it.
    model = fitted_model(
        reduced.with_changes({"forecast.events": [], "forecast.changes": []}) if _has_impacts(reduced) else reduced
    )
    projection = model.projection(max(survey.year - reduced.data.last_year, 0))

    def expected(points: Floats) -> dict[str, Floats]:
        population = population_at(model, projection, reduced.data, points)
        return {"survey": alone.expected(population._replace(values={**fixed, **population.values}))}

    predicted, slopes = require_valid(fit).with_future(projection).through(expected)["survey"]
    mean, se = float(predicted[0]), float(np.linalg.norm(slopes))
    residuals = alone.residuals(predicted, values)
    assert residuals is not None
    error = math.log(survey.observed / mean) if residuals.lognormal else survey.observed - mean
    sd = math.hypot(residuals.se[0], se / mean if residuals.lognormal else se)
    return Prediction(
        **vars(summary),
        predicted=mean,
        predicted_se=se,
        residual=error / sd,
        log_score=Normal(0.0, sd).minus_log_density(error),
    )
