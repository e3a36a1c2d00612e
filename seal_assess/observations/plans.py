"""The observations that will be made of a simulated stock: how often, how well, and with which random numbers."""

import math
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from seal_assess import limits
from seal_assess.arrays import Floats
from seal_assess.prose import joined
from seal_assess.reading.validation import NUMERIC, Count, Section, Year

Every = Annotated[int, Field(ge=1, le=limits.FORECAST_YEARS), NUMERIC]
Spread = Annotated[float, Field(ge=0, le=3), NUMERIC]
Lag = Annotated[
    int, Field(ge=0, le=limits.FORECAST_YEARS, description="Years until a survey's result is known."), NUMERIC
]


class Plan(Section):
    every: Every | None = Field(default=5, description="Years from the last real observation. null: no more.")
    first: Year | None = Field(default=None, description="The year of the first one. `every` then counts from it.")
    years: tuple[Year, ...] | None = Field(default=None, description="A list of years, in place of `every`.")

    def schedule(self, last_real_year: int | None, simulated: range) -> list[int]:
        """An observation that is overdue at the start is made in the first simulated year."""
        if self.years is not None:
            return sorted({year for year in self.years if year in simulated})
        if self.every is None:
            return [self.first] if self.first and self.first in simulated else []
        due = max((last_real_year or simulated.start - 1) + self.every, simulated.start)
        return [year for year in range(self.first or due, simulated.stop, self.every) if year in simulated]


class SurveyPlan(Plan):
    cv: Spread = 0.2
    bias: Annotated[float, Field(gt=0, le=100), NUMERIC] = 1.0
    lag: Lag = 0


class SamplePlan(Plan):
    size: Count = Field(default=100, description="Seals in each sample.")


def lag_of(plan: Plan) -> int:
    """Only a survey has one."""
    return getattr(plan, "lag", 0)


def errors_in_words(cv: float, bias: float) -> str:
    """Of a planned survey, as the end of a phrase."""
    stated = [] if math.isnan(cv) else [f"a CV of {cv:.2g}"]
    if bias != 1:
        stated.append(f"a bias of {bias - 1:+.0%}")
    return f" with {joined(stated)}" if stated else ""


def lognormal_errors(cv: float, normals: Floats) -> Floats:
    """With a mean of one."""
    variance = math.log1p(cv * cv)
    return np.exp(math.sqrt(variance) * normals - variance / 2)


class RandomStream(NamedTuple):
    """The random numbers for one purpose in some replicates.

    Those of a replicate and a year depend on nothing else: not on the procedure, the plan or the other replicates.
    """

    seed: int
    replicates: range
    purpose: tuple[int, ...]
    years: range

    def named(self, name: str) -> "RandomStream":
        """For a series or a parameter that only some plans have."""
        return self.part(zlib.crc32(name.encode()))

    def part(self, number: int) -> "RandomStream":
        """For one of several series."""
        return self._replace(purpose=(*self.purpose, number))

    def of_row(self, row: int) -> "RandomStream":
        return self._replace(replicates=self.replicates[row : row + 1])

    def generator(self, year: int) -> np.random.Generator:
        """For a stream of one replicate."""
        (replicate,) = self.replicates
        return np.random.default_rng([self.seed, 3, replicate, *self.purpose, year])

    def normals(self, count: int | None = None) -> Floats:
        """Replicates by years, or by `count`."""
        return _normals(self.seed, self.replicates, self.purpose, len(self.years) if count is None else count)

    def normals_in(self, years: Sequence[int]) -> Floats:
        return self.normals()[:, np.array(years, dtype=int) - self.years.start]


@lru_cache(maxsize=128)
def _normals(seed: int, replicates: range, purpose: tuple[int, ...], count: int) -> Floats:
    """They are kept, since making a generator takes longer than simulating a replicate does."""
    normals = np.zeros((len(replicates), count))
    for row, replicate in zip(normals, replicates, strict=True) if count else ():
        np.random.default_rng([seed, 3, replicate, *purpose]).standard_normal(out=row)
    normals.flags.writeable = False
    return normals
