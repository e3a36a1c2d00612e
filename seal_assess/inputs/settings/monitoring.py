"""The block `monitoring`: plans for collecting data, which are compared by the advice that they would lead to."""

from typing import Any

from pydantic import Field

from seal_assess.inputs.settings.forecast import WrittenPlan
from seal_assess.inputs.settings.mse import Replicates
from seal_assess.inputs.settings.of_kinds import CollectedData
from seal_assess.reading.validation import Amount, Section, Year


class MonitoringPlan(CollectedData):
    changes: dict[str, Any] = Field(default={}, description="What else the config needs for these data, by key path.")
    cost: Amount | None = Field(default=None, description="In any unit, which all the plans share.")


class MonitoringSettings(Section):
    last_year: Year | None = Field(
        default=None, description="Of the data at the next assessment. Default: five years after the real data."
    )
    replicates: Replicates = 100
    catch: WrittenPlan | None = Field(
        default=None, description="The yearly catch until the new quota begins. Default: the current catch."
    )
    operating_models: dict[str, dict[str, Any] | None] = Field(
        default={}, max_length=50, description="Named changes, by key path. Each gives the true stocks in turn."
    )
    plans: dict[str, MonitoringPlan | None] = Field(default={}, max_length=50, description="The first is the baseline.")
