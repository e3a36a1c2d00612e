"""Standard errors and intervals, by the delta method."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.fitting.optimiser import Optimum
from seal_assess.models.interface import Parameter, Projection

Z_95 = 1.959963984540054
RISE = Z_95**2 / 2  # Of the objective, at the ends of a 95% profile interval.
_STEP = 1e-5  # In standard deviations.
_PROPORTIONS = ("F", "A")


class Estimate(NamedTuple):
    """A number with its standard error and 95% interval, which a parameter on a bound lacks."""

    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


class Band(NamedTuple):
    """Estimates for each year, with standard errors and 95% intervals."""

    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats

    def at(self, index: int) -> Estimate:
        estimate, se, lower, upper = (float(column[index]) for column in self)
        if math.isnan(lower):  # The interval is left out.
            return Estimate(estimate, se)
        return Estimate(estimate, se, lower, upper)


class Curve(NamedTuple):
    """A band as plain values."""

    estimate: list[float]
    lower: list[float]
    upper: list[float]


class History(NamedTuple):
    """As much of a stock as it takes to draw it beside others."""

    years: list[int]
    total: Curve
    pups: Curve


def log_band(estimate: Floats, se: Floats) -> Band:
    spread = np.exp(np.minimum(Z_95 * se / np.maximum(estimate, 1e-100), 50.0))
    return Band(estimate, se, estimate / spread, estimate * spread)


def logit_band(estimate: Floats, se: Floats, low: float = 0.0, high: float = 1.0) -> Band:
    share = (estimate - low) / (high - low)
    spread = np.exp(np.minimum(Z_95 * se / (high - low) / np.maximum(share * (1 - share), 1e-100), 50.0))
    lower, upper = (low + (high - low) * share / (share + (1 - share) * factor) for factor in (spread, 1 / spread))
    return Band(estimate, se, lower, upper)


def band_for(quantity: str, values: Floats, slopes: Floats) -> Band:
    return (logit_band if quantity in _PROPORTIONS else log_band)(values, np.linalg.norm(slopes, axis=0))


def band_of_draws(draws: Floats) -> Band:
    """The median, the standard deviation and the central 95%."""
    lower, median, upper = np.quantile(draws, (0.025, 0.5, 0.975), axis=0)
    return Band(median, draws.std(axis=0, ddof=1), lower, upper)


def parameter_estimate(parameter: Parameter, coordinate: float, coordinate_se: float, bounded: bool) -> Estimate:
    """A log or logit interval never reaches a bound, so a coefficient would always look significant. With `bounded`,
    an estimate within two standard errors of a bound has an interval that reaches it."""
    value = parameter.value(coordinate)
    family = parameter.family
    if coordinate_se == 0:
        return Estimate(min((family.lower, family.upper), key=lambda bound: abs(bound - value)))
    se = abs(parameter.slope(coordinate)) * coordinate_se
    lower, upper = plain = value - Z_95 * se, value + Z_95 * se
    # A skewed prior has no mass at an end of its range, so the interval does not reach that end.
    prior = parameter.prior
    open_below = bool(prior and prior.vanishes_at_zero)
    open_above = bool(prior and prior.support[1] == 1 and prior.shapes[1] > 1)
    scale = "log" if open_below and family.scale == "natural" else family.scale
    if scale != "natural":
        pair = np.array(value), np.array(se)
        band = log_band(*pair) if scale == "log" else logit_band(*pair, round(family.lower), round(family.upper))
        lower, upper = float(band.lower), float(band.upper)
    near_lower = value - family.lower <= 2 * se and not open_below
    near_upper = family.upper - value <= 2 * se and not open_above
    if bounded and (near_lower or near_upper):
        # Near a bound the far end of a transformed interval is too far, but for a parameter that acts as a factor.
        if not (open_below or (scale == "log" and parameter.exponential and parameter.offset == 0)):
            lower, upper = plain
        lower, upper = family.lower if near_lower else lower, family.upper if near_upper else upper
    return Estimate(value, se, max(lower, family.lower), min(upper, family.upper))


@dataclass(frozen=True, eq=False)
class Gaussian:
    """The normal approximation around an optimum. Its covariance is the sum of the directions' outer products."""

    point: Floats
    directions: Floats

    @classmethod
    def around(cls, optimum: Optimum) -> "Gaussian":
        """The parameters vary and take the mode of the latent states along; those also vary about their mode."""
        free = ~optimum.on_bound
        curvatures, axes = np.linalg.eigh(optimum.hessian[free][:, free])
        of_parameters = (axes / np.sqrt(curvatures)).T @ optimum.approximation.tangents[free]
        return cls(optimum.point.copy(), np.concatenate((of_parameters, optimum.approximation.whitened)))

    def centre(self, projection: Projection) -> Floats:
        return np.append(self.point, np.zeros(projection.future_count))

    def values(self, projection: Projection) -> dict[str, Floats]:
        return projection.by_quantity(projection.function(self.centre(projection)))

    def with_future(self, projection: Projection) -> "Gaussian":
        """Over the projection's points: the future innovations add directions of their own."""
        count, size = self.directions.shape
        future = projection.future_count
        if not future:
            return self
        directions = np.zeros((count + future, size + future))
        directions[:count, :size] = self.directions
        directions[count:, size:] = np.eye(future)
        return Gaussian(self.centre(projection), directions)

    def slopes(self, projection: Projection) -> dict[str, Floats]:
        """For each quantity, directions by years."""
        whole = self.with_future(projection)
        return projection.by_quantity(projection.function.slopes(whole.point, whole.directions, _STEP))

    def bands(self, projection: Projection) -> dict[str, Band]:
        # All the quantities at once, since a call for each would cost more than the arithmetic does.
        whole = self.with_future(projection)
        shape = len(projection.quantities), len(projection.years)
        values = projection.function(whole.point).reshape(shape)
        slopes = projection.function.slopes(whole.point, whole.directions, _STEP)
        errors = np.sqrt(np.einsum("dx,dx->x", slopes, slopes)).reshape(shape)
        rows = np.array([name in _PROPORTIONS for name in projection.quantities])
        band = log_band(values, errors)
        band.lower[rows], band.upper[rows] = logit_band(values[rows], errors[rows])[2:]
        return {name: Band(*columns) for name, *columns in zip(projection.quantities, *band, strict=True)}

    def through(self, function: Callable[[Floats], dict[str, Floats]]) -> dict[str, tuple[Floats, Floats]]:
        """Each output of a function of rows of points: its value here, and its slope along each direction."""
        count = len(self.directions)
        steps = _STEP * self.directions
        outputs = function(self.point + np.vstack((np.zeros_like(self.point), steps, -steps)))
        return {
            name: (each[0], (each[1 : count + 1] - each[count + 1 :]) / (2 * _STEP)) for name, each in outputs.items()
        }
