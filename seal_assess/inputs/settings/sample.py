"""The block `sample`."""

from typing import Annotated

from pydantic import Field

from seal_assess.inputs.validation import NUMERIC, Probability, Section


class SampleSettings(Section):
    chains: Annotated[int, Field(ge=2, le=64), NUMERIC] = 4
    draws: Annotated[int, Field(ge=10, le=100_000), NUMERIC] = Field(
        default=2500, description="After warm-up, per chain."
    )
    tune: Annotated[int, Field(ge=10, le=100_000), NUMERIC] = Field(default=1000, description="Warm-up, in each chain.")
    target_accept: Probability = Field(default=0.99, description="Higher means shorter steps and fewer divergences.")
