"""The keys of a config for the Leslie model."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, field_validator

from seal_assess.distributions import Distribution, Normal
from seal_assess.errors import suggest
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.forecast import AgeStructuredForecast, ForecastSettings
from seal_assess.inputs.settings.priors import Prior
from seal_assess.reading.validation import KeyFault

LESLIE_PRIORS = {
    "P_init": Normal(3e5, 5e4),
    "A_init": Normal(1e6, 1e5),
    "logit_delta": Normal(2.2, 0.5),
    "logit_kappa": Normal(1.4, 0.5),
    "logit_phi": Normal(-0.4, 0.5),
    "log_rho": Normal(-4, 0.5),
}


class LeslieSettings(SurveyedSettings):
    model: Literal["leslie"]
    priors: dict[str, Prior] = Field(default={}, json_schema_extra={"propertyNames": {"enum": list(LESLIE_PRIORS)}})

    @field_validator("forecast", mode="before")
    @classmethod
    def _only_its_own_rates(cls, forecast: Any) -> Any:
        lacking = AgeStructuredForecast.model_fields.keys() - ForecastSettings.model_fields.keys()
        for key in (key for key in (forecast if isinstance(forecast, Mapping) else ()) if key in lacking):
            raise KeyFault(key, "is not a known key of the Leslie model, which has no such rate. Remove it.")
        return forecast

    @field_validator("priors")
    @classmethod
    def _known_priors(cls, entries: dict[str, Prior]) -> dict[str, Prior]:
        for name, entry in entries.items():
            if name not in LESLIE_PRIORS:
                raise KeyFault(name, f"is not a prior of the Leslie model. {suggest(name, LESLIE_PRIORS)}")
            if entry.distribution not in (None, "normal"):
                raise KeyFault(name, "the priors of the Leslie model are all normal. Remove `distribution`.")
        return entries

    @property
    def all_priors(self) -> dict[str, Distribution]:
        return {name: self.prior(name) for name in LESLIE_PRIORS}

    def prior(self, name: str) -> Distribution:
        return self.priors.get(name, Prior()).over(LESLIE_PRIORS[name]) or LESLIE_PRIORS[name]
