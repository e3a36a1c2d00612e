"""The record of a parameter: all that the program knows of it."""

import math
from typing import NamedTuple


class Normal(NamedTuple):
    mean: float
    sd: float

    def minus_log_density(self, value: float) -> float:
        return 0.5 * ((value - self.mean) / self.sd) ** 2 + math.log(self.sd * math.sqrt(2 * math.pi))


class Coordinate(NamedTuple):
    """A parameter is offset + factor * x, or offset + factor * exp(x), at the coordinate x that is searched.

    Pups are proportional to N_init, F and 1 - A, so the ridge between them is straight in their logarithms. Every bound
    is reached at a finite slope, and one unit is a large change.
    """

    exponential: bool
    offset: float
    factor: float


class Starts(NamedTuple):
    """A usual value, and the range that further starts are drawn from."""

    usual: float
    low: float
    high: float


UPPER = ("upper",)
BOTH = ("lower", "upper")


class Family(NamedTuple):
    prior: Normal | None
    lower: float
    upper: float
    scale: str  # On which intervals are taken: "log", "logit" or "natural".
    coordinate: Coordinate
    starts: Starts
    per_rate: bool = False  # Each rate has its own, such as phi_A.
    observational: bool = False  # It describes the observations, and not the stock.
    is_catchability: bool = False
    at_lower: str = ""  # What the lower bound means, where ending on it is an answer and no fault.
    technical_bounds: tuple[str, ...] = ()  # "lower" or "upper", if it has no biological meaning.
    unused: float = 0.0  # What the kernel takes where a model lacks the parameter.


def linear(unit: float) -> Coordinate:
    return Coordinate(False, 0.0, unit)


LOG = Coordinate(True, 0.0, 1.0)
LOG_OF_ONE_PLUS = Coordinate(True, -1.0, 1.0)
LOG_OF_ONE_MINUS = Coordinate(True, 1.0, -1.0)
