"""What may happen to a stock after the data: in the block `forecast`, and in a closed loop's `mse.future`."""

from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_serializer, model_validator

from seal_assess.arrays import Floats
from seal_assess.reading.validation import NUMERIC, Section, Share, Year

_LARGEST_FACTOR = 1e6  # So that a change that compounds for centuries stays finite.
Factor = Annotated[float, Field(ge=0, le=100), NUMERIC]


def normal_quantile(probability: float) -> float:
    return NormalDist().inv_cdf(probability) if 0 < probability < 1 else np.inf if probability else -np.inf


class Event(Section):
    kills: Literal["pups", "adults"]
    share: Share = Field(description="The share that dies, of the seals that remain after the catch.")
    probability: Share = Field(description="In each year.")

    @property
    def threshold(self) -> float:
        """It strikes in a year whose standard normal number is below this."""
        return normal_quantile(self.probability)


class Change(Section):
    rate: Literal["births", "M0", "M1"]
    factor: Factor = 1.0
    per_year: Annotated[float, Field(gt=-1, le=1), NUMERIC] = Field(default=0.0, description="-0.01 is 1% less a year.")
    first: Year | None = Field(default=None, alias="from", description="Default: the first year after the data.")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not {"factor", "per_year"} & self.model_fields_set:
            raise ValueError("needs a `factor` or a `per_year`. Add one.")
        return self

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        return {"rate": self.rate, "factor": self.factor, "per_year": self.per_year, "from": self.first}


class EventsAndChanges(Section):
    events: tuple[Event, ...] = Field(default=(), max_length=20, description="Losses that strike in some years.")
    changes: tuple[Change, ...] = Field(default=(), max_length=20, description="Lasting changes in a rate.")

    def factors(self, years: range) -> dict[str, Floats]:
        """What the changes make of each rate in these years, which begin with the first after the data."""
        found = {rate: np.ones(len(years)) for rate in ("births", "M0", "M1")}
        for change in self.changes:
            elapsed = np.array(years) - (change.first or years.start) + 1
            growth = np.exp(np.minimum(np.maximum(elapsed, 0) * np.log1p(change.per_year), np.log(_LARGEST_FACTOR)))
            found[change.rate] = found[change.rate] * np.where(elapsed > 0, change.factor * growth, 1.0)
        return found


class Future(EventsAndChanges):
    drivers: Literal["forecast", "resampled"] = Field(
        default="forecast", description="resampled draws blocks of five data years."
    )
    unreported: Factor = Field(default=0.0, description="This share of the catch is killed on top of it.")
