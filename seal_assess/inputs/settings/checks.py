"""The block `checks`: the limit of each check. null disables that check."""

from typing import Annotated

from pydantic import Field

from seal_assess.inputs.settings.of_kinds import MisfitLimits
from seal_assess.reading.validation import NUMERIC, Positive, Probability, Section, Share, Span


class RateLimits(Section):
    births: Share = Field(default=0.4, description="The lowest mean number of pups a year for a mature female.")
    M0: Positive = Field(default=5.0, description="The highest pup mortality in any year.")
    M1: Positive = Field(default=1.0, description="The highest adult mortality in any year.")
    recent_fecundity: Positive | None = Field(
        default=0.15, description="The share by which the forecast's fecundity may be above the recent estimates."
    )


class CheckSettings(MisfitLimits):
    precision: Annotated[float, Field(gt=1, le=1e30), NUMERIC] | None = Field(
        default=10.0, description="The factor that the 95% interval of the stock, or of K, may span."
    )
    draws_without_k: Share = Field(default=0.05, description="The share of draws that may have no K, in precision.")
    plausible_rates: RateLimits | None = Field(default_factory=RateLimits)
    prior_dependence: Positive | None = Field(default=0.2, description="The share by which the stock may move.")
    doubled_prior: bool = Field(default=True, description="Whether prior_dependence also tries twice N_init's mean.")
    sustainable: Probability | None = Field(
        default=0.95, description="The lowest accepted probability of being above Nlim under the advised catch."
    )
    sustainable_years: Span = Field(default=15, description="sustainable looks at least this far ahead.")
    status_robust: Positive | None = Field(
        default=0.2, description="How far an alternative may move the ratio of the stock to Nmax."
    )
    quota_robust: Probability | None = Field(
        default=0.9, description="The lowest accepted probability of being above Nlim, under any alternative."
    )
    assumptions: Positive | None = Field(
        default=0.2, description="An assumption with no source gets a warning if it moves the stock by over this share."
    )
    retrospective: Positive | None = Field(
        default=0.2, description="The limit on the size of Mohn's rho for the total stock."
    )
    retrospective_chance: bool = Field(
        default=True, description="Whether a rho that the errors of the data explain is undecided, and not a failure."
    )
    laplace: Positive | None = Field(
        default=1.0, description="The limit on the difference between the Laplace approximation and the integral."
    )
