"""The block `forecast`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from seal_assess.inputs import limits
from seal_assess.inputs.validation import NUMERIC, Amount, Section, Year


class Catch(Section):
    pups: Amount = 0.0
    adults: Amount = 0.0


def _forecast_fecundity(value: Any) -> Any:
    if value in ("mean", "last") or (type(value) in (int, float) and 0 <= value <= 1):
        return value
    raise ValueError(f"must be 'mean', 'last' or a number from 0 to 1, not {value!r}.")


class ForecastSettings(Section):
    years: Annotated[int, Field(ge=0, le=limits.FORECAST_YEARS), NUMERIC] = Field(
        default=16, description="Past the data."
    )
    catch: Catch | None = Field(default=None, description="The yearly catch after the last data year.")


class AgeStructuredForecast(ForecastSettings):
    from_year: Year | None = Field(
        default=None, description="From this year, known fecundity takes its forecast value."
    )
    fecundity: Annotated[Literal["mean", "last"] | float, BeforeValidator(_forecast_fecundity)] = "mean"
