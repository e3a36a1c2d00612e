"""A survey, predicted by a fit that has not seen it. The hindcast and leave-one-out differ in what that fit sees."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from seal_assess.inference.fitting.fit import estimates_of, refit
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.parameters import Normal
from seal_assess.models.age_structured.simulate import standard_errors
from seal_assess.studies.summary import Failed, Fitted, summarise

CELLS = ("predicted", "predicted_se", "residual", "log_score")


@dataclass(frozen=True)
class Prediction(Fitted):
    predicted: float
    predicted_se: float
    residual: float
    log_score: float


def predict(
    config: Config, index: int, reduced: Config, starts: int, seed: int, also_from: Mapping[str, float] | None = None
) -> Prediction | Failed:
    """Fit `reduced`, and score the survey at this place in `config`. Its variance is added to the prediction's."""
    fit = refit(reduced, starts, seed, also_from)
    if isinstance(summary := summarise(fit), Failed):
        return summary
    surveys = config.data.pup_surveys
    observed = float(surveys["estimate"][index])
    predicted = fit.at("pups", int(surveys["year"][index]))
    survey_se = standard_errors(config, "pup_surveys", {**fit.fixed, **estimates_of(fit)})[index]
    expected = Normal(predicted.estimate, math.hypot(survey_se, predicted.se or 0.0))
    return Prediction(
        **vars(summary),
        predicted=predicted.estimate,
        predicted_se=predicted.se or 0.0,
        residual=(observed - expected.mean) / expected.sd,
        log_score=expected.minus_log_density(observed),
    )
