"""The record of a parameter: all that the program knows of it."""

from typing import NamedTuple

from seal_assess.distributions import Distribution

_NEARLY_ONE = 0.9999
_NEARLY_ZERO = 1e-9  # Times a prior's mean.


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
    prior: Distribution | None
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

    def is_covered_by(self, prior: Distribution) -> bool:
        """A catchability may have any size, but a beta prior says that this one is a share."""
        low, high = prior.support
        return low <= self.lower and (self.upper <= high or self.is_catchability)

    def under(self, prior: Distribution | None) -> "Family":
        """Without the values that the prior rules out, where the objective would be infinite."""
        family = self
        if prior and prior.support[1] <= self.upper:
            family = family._replace(upper=_NEARLY_ONE)
        if prior and prior.vanishes_at_zero and self.lower == 0:
            family = family._replace(lower=_NEARLY_ZERO * prior.mean, coordinate=LOG)
        return family


def linear(unit: float) -> Coordinate:
    return Coordinate(False, 0.0, unit)


LOG = Coordinate(True, 0.0, 1.0)
LOG_OF_ONE_PLUS = Coordinate(True, -1.0, 1.0)
LOG_OF_ONE_MINUS = Coordinate(True, 1.0, -1.0)
