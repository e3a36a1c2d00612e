"""The keys of a config for the two models of Mohn (1977). Parameters stand in the order of his Tables 2 and 3."""

from typing import Annotated, Literal

from pydantic import Field

from seal_assess.inputs.settings.base import BaseSettings
from seal_assess.inputs.settings.studies import SensitivitySettings
from seal_assess.reading.validation import NUMERIC, Amount, Number, Positive, Section, Share


class GuelphParameters(Section):
    bedlamer_catch: Amount
    adult_catch: Amount
    pup_catch: Amount
    maturity_constant: Number
    maturity_herd_coefficient: Number
    maximum_fecundity: Share
    mortality: Amount
    fecundity: Amount = Field(description="A factor on the whole schedule.")
    maturity_sd: Positive


class GuelphSettings(BaseSettings):
    model: Literal["guelph"]
    parameters: GuelphParameters
    density_dependent: bool = Field(default=True, description="If false, the first year's ogive holds throughout.")
    sensitivity: SensitivitySettings = Field(default_factory=SensitivitySettings)


class LettBenjaminsenParameters(Section):
    adult_catch: Amount
    pup_catch: Amount
    mortality: Amount
    maturity_age_coefficient: Number
    maturity_herd_coefficient: Number
    maturity_constant: Number
    pregnancy_constant: Number
    pregnancy_herd_coefficient: Number


class Stochastic(Section):
    mortality_sd: Amount
    pup_catch_sd: Amount
    adult_catch_sd: Amount
    runs: Annotated[int, Field(ge=1, le=10_000), NUMERIC] = 20


class LettBenjaminsenSettings(BaseSettings):
    model: Literal["lett-benjaminsen"]
    parameters: LettBenjaminsenParameters
    smallest_herd: Amount = Field(description="Below this herd size the ogive moves no further.")
    pup_factor: Positive = Field(description="Makes up for mothers older than 25.")
    stochastic: Stochastic | None = Field(default=None, description="Draw mortality and catches anew each year.")
    sensitivity: SensitivitySettings = Field(default_factory=SensitivitySettings)
