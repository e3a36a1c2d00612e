"""The block `checks`: the limit of each check. null lifts that check."""

from typing import Annotated

from pydantic import Field

from seal_assess.inputs.validation import NUMERIC, Positive, Probability, Section


class CheckSettings(Section):
    survey_fit: Probability | None = Field(default=0.99, description="The point of chi-square that may not be passed.")
    fecundity_fit: Probability | None = 0.99
    pregnancy_fit: Probability | None = 0.99
    precision: Annotated[float, Field(gt=1, le=1e30), NUMERIC] | None = Field(
        default=10.0, description="The factor that the stock's 95% interval may span."
    )
    prior_dependence: Positive | None = Field(default=0.2, description="The share by which the stock may move.")
    doubled_prior: bool = Field(default=True, description="Whether prior_dependence also tries twice N_init's mean.")
    sustainable: Probability | None = Field(default=0.95, description="Of being above Nlim under the advised catch.")
    retrospective: Positive | None = Field(default=0.2, description="On Mohn's rho of the total, either way.")
    laplace: Positive | None = Field(default=1.0, description="On the approximation's distance from the integral.")
