"""What inference, advice and studies may know about a model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inputs.parameters import Family, Normal
from seal_assess.models.function import CompiledFunction


class Parameter(NamedTuple):
    """An estimated parameter. Its value is offset + factor * x, or offset + factor * exp(x), at the coordinate x."""

    name: str
    family: Family
    prior: Normal | None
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
    def limits(self) -> list[float]:
        return sorted((self.coordinate(self.family.lower), self.coordinate(self.family.upper)))


@dataclass(frozen=True, eq=False)
class Projection:
    """Yearly quantities, through a forecast, as a function of a point.

    The function takes a model's point followed by `future_count` standard normal numbers that no data inform.
    """

    function: CompiledFunction
    years: Integers
    quantities: tuple[str, ...]
    future_count: int
    set_catch: Callable[[float, float], None]  # Pups and adults, in each year after the data.

    def by_quantity(self, outputs: Floats) -> dict[str, Floats]:
        """Split the last axis of the function's outputs; years take its place."""
        shaped = outputs.reshape(*outputs.shape[:-1], len(self.quantities), len(self.years))
        return {name: shaped[..., i, :] for i, name in enumerate(self.quantities)}


class Model(Protocol):
    """A point holds the latent states and then the parameters' coordinates."""

    parameters: tuple[Parameter, ...]
    fixed: dict[str, float]
    latent_count: int
    parts: tuple[str, ...]
    notes: tuple[str, ...]
    objective: CompiledFunction  # Gives the gradient, the objective, and then its parts.

    def point(self, values: Mapping[str, float]) -> Floats:
        """The point with these parameter values, and latent states of zero."""

    def starts(self, count: int, seed: int) -> list[Floats]:
        """Points to search from. A longer list begins with the shorter one."""

    def approach(self, point: Floats) -> Floats:
        """The point, or a nearby one if its stock dies out or is nowhere near the surveys."""

    def guard_years(self, point: Floats) -> list[int]:
        """The data years in which a catch exceeds the stock."""

    def projection(self, forecast_years: int) -> Projection: ...

    def numbers_at_age(self, point: Floats, forecast_years: int) -> Floats: ...
