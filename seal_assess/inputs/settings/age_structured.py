"""The keys of a config for the age-structured model."""

from typing import Annotated, Any

from pydantic import Field, WithJsonSchema, field_validator

from seal_assess.errors import suggest
from seal_assess.inputs.settings.age_samples import AgeSampleSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.codes import Submodel, parse_code
from seal_assess.inputs.settings.drivers import Drivers
from seal_assess.inputs.settings.forecast import AgeStructuredForecast
from seal_assess.inputs.settings.parameters import NAMES, PARAMETERS, Normal, family_of
from seal_assess.inputs.settings.priors import Prior
from seal_assess.inputs.settings.sensitivity import SensitivitySettings
from seal_assess.inputs.settings.sweep import SweepSettings
from seal_assess.inputs.validation import (
    NUMERIC,
    KeyFault,
    Number,
    Year,
)

_PARAMETER_KEYS: dict[str, Any] = {"propertyNames": {"enum": list(NAMES)}}


class AgeStructuredSettings(SurveyedSettings):
    model: Annotated[str, WithJsonSchema({"type": "string", "pattern": "^[Mm]0"})] = Field(
        description="A submodel code, such as M01-M11-F0-A4."
    )
    ar_start: Year | None = Field(default=None, description="The AR(1) terms are zero up to and including this year.")
    scale_se: str | None = Field(default=None, description="The survey method whose standard errors kappa scales.")
    fecundity: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = Field(
        default=None, description="A constant, for F0."
    )
    ogive: Year | None = Field(default=None, description="Use only the maturity ogive whose period holds this year.")
    drivers: Drivers = Field(default_factory=Drivers)
    priors: dict[str, Prior | None] = Field(
        default={}, description="null removes a prior.", json_schema_extra=_PARAMETER_KEYS
    )
    start: dict[str, Number | None] = Field(default={}, json_schema_extra=_PARAMETER_KEYS)
    fixed: dict[str, Number | None] = Field(default={}, json_schema_extra=_PARAMETER_KEYS)
    forecast: AgeStructuredForecast = Field(default_factory=AgeStructuredForecast)
    age_samples: AgeSampleSettings | None = Field(
        default=None, description="{} adds the stock's age samples to the fit."
    )
    sweep: SweepSettings = Field(default_factory=SweepSettings)
    sensitivity: SensitivitySettings = Field(default_factory=SensitivitySettings)

    @field_validator("model")
    @classmethod
    def _standard_code(cls, code: str) -> str:
        return str(parse_code(code))

    @field_validator("priors", "start", "fixed")
    @classmethod
    def _known_parameters(cls, entries: dict[str, Any]) -> dict[str, Any]:
        for name, entry in entries.items():
            if name not in NAMES:
                raise KeyFault(name, f"is not a parameter. {suggest(name, NAMES)}")
            family = family_of(name)
            if isinstance(entry, Prior) and entry.over(family.prior) is None:
                raise KeyFault(name, "has no default prior, so give both mean and sd.")
            if isinstance(entry, float) and not family.lower <= entry <= family.upper:
                raise KeyFault(name, f"{entry:g} is out of bounds. Use {family.lower:g} to {family.upper:g}.")
        return entries

    @property
    def submodel(self) -> Submodel:
        return parse_code(self.model)

    def prior(self, name: str) -> Normal | None:
        """A parameter's prior: the default, then its family's entry, then its own."""
        default = prior = family_of(name).prior
        for key in dict.fromkeys((PARAMETERS[name], name)):
            if key in self.priors:
                entry = self.priors[key]
                prior = entry.over(prior or default) if entry else None
        return prior
