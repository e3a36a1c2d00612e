"""The block `drivers`."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.validation import NUMERIC, Section, Texts

Lag = Annotated[int, Field(ge=-100, le=100), NUMERIC]


class Lags(Section):
    M0: Lag = 0
    M1: Lag = 0
    F: Lag = 0
    A: Lag = 0


def _lag_for_each_rate(value: Any) -> Any:
    if isinstance(value, Mapping | Lags):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 100 or value != int(value):
        raise ValueError(f"must be a whole number from -100 to 100, or one for each rate, not {value!r}.")
    return dict.fromkeys(RATES, value)


class Driver(Section):
    series: Texts = Field(min_length=1, description="A column of the stock's drivers, or a list to average.")
    lag: Annotated[Lags, BeforeValidator(_lag_for_each_rate, json_schema_input_type=int | Lags)] = Field(
        default_factory=Lags, description="Year y takes the value of y - lag. One number, or one for each rate."
    )


class Drivers(Section):
    resource: Driver | None = Field(default=None, description="Food: more of it helps the seals.")
    competitor: Driver | None = Field(default=None, description="A competitor: more of it harms the seals.")
