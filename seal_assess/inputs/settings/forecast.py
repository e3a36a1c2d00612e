"""The block `forecast`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter

from seal_assess import limits
from seal_assess.arrays import Floats, Integers
from seal_assess.inputs.settings.future import EventsAndChanges
from seal_assess.notes import Note
from seal_assess.prose import list_years
from seal_assess.reading.validation import NUMERIC, Amount, Number, Section, Span, Year


class Catch(Section):
    pups: Amount = 0.0
    adults: Amount = 0.0

    @property
    def total(self) -> float:
        return self.pups + self.adults

    def scaled(self, factor: float) -> "Catch":
        return Catch(pups=factor * self.pups, adults=factor * self.adults)

    def from_year(self, first: int) -> dict[int, "Catch"]:
        """As a plan."""
        return {first: self}


class CatchByYear(Catch):
    """An option whose catch changes. Its `pups` and `adults` are the means over the years in which it is judged."""

    entries: tuple[tuple[int, Catch], ...]

    def scaled(self, factor: float) -> "CatchByYear":
        entries = tuple((year, each.scaled(factor)) for year, each in self.entries)
        return CatchByYear(pups=factor * self.pups, adults=factor * self.adults, entries=entries)

    def from_year(self, first: int) -> dict[int, Catch]:
        """There is no catch before the first year that it lists."""
        return {first: Catch()} | {max(year, first): each for year, each in self.entries}


# One catch for every year, or each from its year on.
CatchPlan = Catch | dict[int, Catch]


def _by_year_or_constant(value: Any) -> Any:
    by_year = isinstance(value, Mapping) and any(str(key).isdigit() for key in value)
    if by_year and not all(str(key).isdigit() for key in value):
        raise ValueError("has both years and other keys. Give {pups: , adults: }, or such a pair under each year.")
    return (
        dict(sorted(TypeAdapter(dict[Year, Catch]).validate_python(value).items()))
        if by_year
        else Catch.model_validate(value)
    )


WrittenPlan = Annotated[CatchPlan, BeforeValidator(_by_year_or_constant)]


def yearly_catches(plan: CatchPlan, years: Integers) -> tuple[Floats, Floats]:
    """The pups and the adults. There is no catch before a plan's first year."""
    pups, adults = np.zeros((2, len(years)))
    for start, catch in sorted(plan.items()) if isinstance(plan, dict) else [(0, plan)]:
        pups[years >= start] = catch.pups
        adults[years >= start] = catch.adults
    return pups, adults


def plan_notes(key: str, plan: dict[int, Catch], first: int, last: int) -> Iterator[Note]:
    """What a catch by year does not do in the years that it is for."""
    if (start := min(plan)) > first:
        text = f"{key} starts in {start}, so there is no catch in {list_years(range(first, start))}."
        yield Note(text, "warning").of_kind("late_plan", key, first, start)
    in_force = max((year for year in plan if year <= first), default=first)
    if unused := [year for year in plan if not in_force <= year <= last]:
        text = f"{key} applies from {first} to {last}, so its entries of {list_years(unused)} are not used."
        yield Note(text, "warning").of_kind("idle_plan", key, first, last, unused)


def _forecast_drivers(value: Any) -> Any:
    if value != "average" and not (isinstance(value, Mapping) and value):
        raise ValueError(f"must be 'average', {{recent: 5}}, or a value for each series, not {value!r}.")
    if value == "average":
        return value
    if "recent" in value and len(value) > 1:
        raise ValueError("has both `recent` and series. Give one or the other.")
    return TypeAdapter(dict[str, Span] if "recent" in value else dict[str, Number]).validate_python(value)


def _year_or_last(value: Any) -> Any:
    if isinstance(value, str) and not value.isdigit() and value != "last_year":
        raise ValueError(f"must be a year or 'last_year', not {value!r}.")
    return value if value == "last_year" else TypeAdapter(Year).validate_python(value)


def _forecast_fecundity(value: Any) -> Any:
    if value in ("mean", "last") or (
        isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1
    ):
        return value
    raise ValueError(f"must be 'mean', 'last' or a number from 0 to 1, not {value!r}.")


class ForecastSettings(Section):
    years: Annotated[int, Field(ge=0, le=limits.FORECAST_YEARS), NUMERIC] = Field(
        default=16, description="Past the data."
    )
    catch: WrittenPlan | None = Field(
        default=None, description="The yearly catch after the last data year, or one from each year on."
    )


class AgeStructuredForecast(EventsAndChanges, ForecastSettings):
    from_year: Annotated[Literal["last_year"] | int, BeforeValidator(_year_or_last)] | None = Field(
        default=None,
        description="From this year, known fecundity takes its forecast value. last_year follows the data.",
    )
    fecundity: Annotated[Literal["mean", "last"] | float, BeforeValidator(_forecast_fecundity)] = "mean"
    drivers: Annotated[Literal["average"] | dict[str, int | float], BeforeValidator(_forecast_drivers)] = Field(
        default="average", description="average, {recent: n}, or a raw value for each series."
    )

    def first_year_ahead(self, last_year: int) -> int:
        """From which known fecundity takes its forecast value."""
        return last_year if self.from_year == "last_year" else self.from_year or last_year + 1
