"""What inference, advice and studies may know about a model."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.compiled.function import CompiledFunction
from seal_assess.distributions import Distribution
from seal_assess.family import Family
from seal_assess.inputs.hunt import Hunt
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.settings.forecast import CatchPlan
from seal_assess.notes import Note
from seal_assess.prose import list_years

COUNTS = ("pups", "adults", "total")  # The first quantities of every projection.


class Parameter(NamedTuple):
    """An estimated parameter. Its value is offset + factor * x, or offset + factor * exp(x), at the coordinate x."""

    name: str
    family: Family
    prior: Distribution | None
    exponential: bool
    offset: float
    factor: float

    def value(self, coordinate: float) -> float:
        value = self.offset + self.factor * (math.exp(coordinate) if self.exponential else coordinate)
        return min(max(value, self.family.lower), self.family.upper)

    def values(self, coordinates: Floats) -> Floats:
        return self.offset + self.factor * (np.exp(coordinates) if self.exponential else coordinates)

    def slope(self, coordinate: float) -> float:
        return self.factor * (math.exp(coordinate) if self.exponential else 1.0)

    def coordinate(self, value: float) -> float:
        scaled = (min(max(value, self.family.lower), self.family.upper) - self.offset) / self.factor
        return math.log(scaled) if self.exponential else scaled

    @property
    def limits(self) -> tuple[float, float]:
        ends = self.coordinate(self.family.lower), self.coordinate(self.family.upper)
        return min(ends), max(ends)


@dataclass(frozen=True, eq=False)
class Projection:
    """Yearly quantities, through a forecast, as a function of a point.

    The function takes a model's point followed by `future_count` standard normal numbers that no data inform.
    """

    function: CompiledFunction
    years: Integers
    quantities: tuple[str, ...]
    future_count: int
    future: np.ndarray[Any, Any]  # The function's own records of the years after the data.
    hunt: Callable[[], Hunt]  # Most fits forecast no catch, and never ask for it.
    numbers: Floats = field(default_factory=lambda: np.zeros((0, 0, 0)))  # Lanes, by year and age, if it has ages.

    def set_catch(self, plan: CatchPlan) -> None:
        """In landed seals under the quota."""
        self.future["pup_catch"], self.future["adult_catch"] = self.hunt().deaths(plan, self.years[self._first_ahead :])

    @property
    def _first_ahead(self) -> int:
        return len(self.years) - len(self.future)

    def numbers_at_age(self, point: Floats) -> Floats:
        """Years by ages from 0, at a model's point and with no future innovations."""
        outputs = self.function(np.concatenate((point, np.zeros(self.future_count))))
        return np.concatenate((outputs[: len(self.years), None], self.numbers[:-1, :, 0]), axis=1)  # Pups come first.

    def shortage(self, pups: Floats, adults: Floats) -> str | None:
        """A warning, if the catch that is set is more than a forecast's stock holds: in most of its draws, if any."""
        ahead = self.years[self._first_ahead :]
        found = []
        for name, seals, caught in (("pups", pups, "pup_catch"), ("adults", adults, "adult_catch")):
            exceeded = seals[..., self._first_ahead :] < self.future[caught]
            if exceeded.any() and (short := np.atleast_2d(exceeded).mean(axis=0) > 0.5).any():
                found.append(f"the {name} in {list_years(ahead[short])}")
        return f"The catch exceeds {' and '.join(found)}; none of them are left." if found else None

    def by_quantity(self, outputs: Floats) -> dict[str, Floats]:
        """Split the last axis of the function's outputs; years take its place."""
        shaped = outputs.reshape(*outputs.shape[:-1], len(self.quantities), len(self.years))
        return {name: shaped[..., i, :] for i, name in enumerate(self.quantities)}


class Resumed(NamedTuple):
    """Many forecasts from the same draws need to run the data years only once."""

    past: dict[str, Floats]  # The counts, draws by years, up to and including the last data year.
    projection: Projection  # It gives the counts at least, from the year after the data at the latest.
    points: Floats  # For that projection.


class SampledModel(Protocol):
    """A point holds the latent states and then the parameters' coordinates."""

    parameters: tuple[Parameter, ...]
    fixed: dict[str, float]
    latent_count: int
    yearly: dict[str, str]  # Those of a projection's quantities that vary by year, under their names in a posterior.
    objective: CompiledFunction  # Gives the gradient, the objective, and then any parts.

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def starts(self, count: int, seed: int) -> list[Floats]:
        """Points to start from. A longer list begins with the shorter one."""

    def projection(self, forecast_years: int, *, counts_only: bool = False, drawn: bool = False) -> Projection:
        """With `counts_only` it may leave out the other quantities, which is quicker.

        If it is `drawn`, each point has events of its own. Otherwise the events have their mean effect.
        """

    def resumed(self, points: Floats, forecast_years: int) -> Resumed:
        """`points` are rows for the drawn projection of that length."""
        projection = self.projection(forecast_years, drawn=True)
        yearly = projection.by_quantity(projection.function(points))
        count = len(projection.years) - forecast_years
        return Resumed({name: yearly[name][:, :count] for name in COUNTS}, projection, points)

    def constants(self, points: Floats, projected: dict[str, Floats]) -> dict[str, Floats]:
        """The parameters that have no year, at each point."""

    def derived(self, points: Floats) -> dict[str, Floats]:
        """K and r_max at each point, if the model has them; NaN where one does not exist."""
        return {}

    def density_dependent_rates(self, points: Floats, adults: Floats) -> dict[str, Floats]:
        """Points by numbers of adults, for each rate that follows the density."""
        return {}

    def survival_by_age(self, points: Floats) -> dict[str, Floats]:
        """Points by ages from 0, under the name `survival`, if the model has senescence."""
        return {}


class SoFar(NamedTuple):
    """The objective of one observation and of all that came before it."""

    kind: str
    row: int  # In the kind's table.
    objective: CompiledFunction
    before: CompiledFunction  # The same without it.
    value: Floats  # The observation, or its logarithm, where the objective reads it.


class Model(SampledModel, Protocol):
    """One that can be fitted as well."""

    data: Data
    parts: tuple[str, ...]

    def point(self, values: Mapping[str, float]) -> Floats:
        """The point with these parameter values, and latent states of zero."""

    def approach(self, point: Floats) -> Floats:
        """The point, or a nearby one if its stock dies out or is nowhere near the surveys."""

    def softened(self) -> AbstractContextManager[None]:
        """For a while, an objective that is smooth where a catch exceeds the pups, and the same elsewhere."""

    def guard_years(self, point: Floats) -> list[int]:
        """The data years in which a catch exceeds the stock."""

    def observed_so_far(self) -> Iterator[SoFar]:
        """For each observation of one number a year, the latest first. Other kinds count up to the year before."""


class Projected(NamedTuple):
    """A projection. Row n is the count of year n + 1."""

    total: Floats
    breeding: Floats
    pups: Floats
    pups_by_age: Floats  # Years by the mother's age, from 1.
    exhausted: bool  # Whether a catch was more than the stock held.


class Experiment(Protocol):
    """A projection from a given stock, whose parameters can be changed one by one."""

    parameters: dict[str, float]

    def run(self, parameters: Mapping[str, float], years: int) -> Projected: ...
