"""An entry of the block `priors`."""

from typing import Annotated

from pydantic import Field

from seal_assess.inputs.settings.parameters import Normal
from seal_assess.inputs.validation import NUMERIC, Number, Section


class Prior(Section):
    mean: Number | None = Field(default=None, description="Left out: the default prior's mean.")
    sd: Annotated[float, Field(ge=1e-12, le=1e30), NUMERIC] | None = Field(
        default=None, description="Left out: the default."
    )

    def over(self, default: Normal | None) -> Normal | None:
        """This prior, with what it leaves out taken from the default."""
        mean = default.mean if self.mean is None and default else self.mean
        sd = default.sd if self.sd is None and default else self.sd
        return None if mean is None or sd is None else Normal(mean, sd)
