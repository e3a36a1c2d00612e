"""The search for a second solution: an optimum that could hold a part of the posterior."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.checks.optimum import distinct
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.fitting.optimiser import Optimum, minimise_from_afar
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inference.n_max import n_max_at
from seal_assess.inference.side_by_side import stop_if_abandoned
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.interface import Model, SampledModel
from seal_assess.prose import joined, two_digits

# The usual starts, with the fit's own, and the jittered ones. A search with latent states takes twenty times as long.
_STARTS = 20, 40
_STARTS_WITH_LATENT_STATES = 8, 12
_JITTER = 2.0
_STREAM = 7
_LEAST_RATE = 0.5  # For each unit of a coordinate.
LEAST_SHARE = 0.01  # Of the posterior. A solution with less is left out.
# A share from the curvature is rough on a curved ridge, so an optimum is kept if either test says that it may matter.
_GENEROSITY = 20
_NEAR_IN_OBJECTIVE = 3.0


class Solution(NamedTuple):
    total: float  # In the last data year.
    relative: float  # That over Nmax.
    share: float  # Of the posterior.
    share_se: float | None  # None where the share is only approximated from the curvature at the optimum.


def _reflected(coordinates: Floats, lower: Floats, upper: Floats) -> Floats:
    """Mirrored at the bounds, so that starts do not pile up on them."""
    within = np.abs((coordinates - lower + (upper - lower)) % (2 * (upper - lower)) - (upper - lower)) + lower
    return np.where((lower <= coordinates) & (coordinates <= upper), coordinates, within)


def jittered_start(model: Model, centre: Floats, size: float, generator: np.random.Generator) -> Floats:
    """`size` is the standard deviation in each parameter's coordinate."""
    point = centre.copy()
    lower, upper = np.reshape([parameter.limits for parameter in model.parameters], (-1, 2)).T
    noise = size * generator.standard_normal(len(lower))
    point[model.latent_count :] = _reflected(point[model.latent_count :] + noise, lower, upper)
    # A wide jitter should not be helped by the latent states of the optimum that it tests.
    point[: model.latent_count] *= max(1 - size, 0)
    return point


class PossibleSolution(NamedTuple):
    gaussian: Gaussian
    solution: Solution


def stock_and_status(config: Config, model: SampledModel, points: Floats) -> tuple[float, float]:
    """The medians, over rows of points, of the stock in the last data year and of its ratio to Nmax."""
    projection = model.projection(0, counts_only=True)
    rows = np.hstack((points, np.zeros((len(points), projection.future_count))))
    total = projection.by_quantity(projection.function(rows))["total"]
    return float(np.median(total[:, -1])), float(np.median(total[:, -1] / n_max_at(config, model, rows, total)))


def _log_mass(model: Model, optimum: Optimum) -> float:
    """By Laplace's method. From a bound, the density falls off with the slope and the curvature there."""
    held = optimum.on_bound
    free = optimum.hessian[~held][:, ~held]
    across = optimum.hessian[held][:, ~held]
    curvatures = np.diag(optimum.hessian[held][:, held] - across @ np.linalg.solve(free, across.T))
    rates = np.abs(optimum.approximation.gradient[held]) + np.sqrt(2 * np.maximum(curvatures, 0) / math.pi)
    log_volume = -np.linalg.slogdet(free / (2 * math.pi))[1] / 2 - np.log(np.maximum(rates, _LEAST_RATE)).sum()
    coordinates = optimum.point[model.latent_count :].tolist()
    jacobian = sum(math.log(abs(each.slope(at))) for each, at in zip(model.parameters, coordinates, strict=True))
    return float(jacobian + log_volume - optimum.value)


def _further_starts(model: Model, fit: Fit) -> list[Floats]:
    """The usual starts stay among plausible rates. Those that are jittered widely find optima that they miss."""
    usual, jittered = _STARTS_WITH_LATENT_STATES if model.latent_count else _STARTS
    starts = model.starts(usual, fit.seed)
    centre = fit.gaussian.point if fit.gaussian else starts[0]
    generators = (np.random.default_rng([fit.seed, _STREAM, number]) for number in range(jittered))
    return [*starts[fit.starts :], *(jittered_start(model, centre, _JITTER, each) for each in generators)]


def find_solutions(fit: Fit) -> list[PossibleSolution]:
    """From the fit's own searches and further ones. If the fit is valid, its optimum comes first."""
    model = fitted_model(fit.config)
    optima = fit.optima
    for start in _further_starts(model, fit) if model.parameters else ():
        stop_if_abandoned()
        optima = distinct([*optima, minimise_from_afar(model, start, optima)])
    if not optima:
        return []
    masses = np.array([_log_mass(model, each) for each in optima])
    shares = np.exp(masses - np.logaddexp.reduce(masses)).tolist()
    lowest = min(each.value for each in optima)
    return [
        PossibleSolution(
            Gaussian.around(each), Solution(*stock_and_status(fit.config, model, each.point[None]), share, None)
        )
        for place, (each, share) in enumerate(zip(optima, shares, strict=True))
        if place == 0 or share > LEAST_SHARE / _GENEROSITY or each.value < lowest + _NEAR_IN_OBJECTIVE
    ]


def _share_in_words(solution: Solution) -> str:
    if solution.share < LEAST_SHARE:
        return f"under {LEAST_SHARE:.0%}"
    if solution.share > 1 - LEAST_SHARE:
        return f"over {1 - LEAST_SHARE:.0%}"
    return f"roughly {solution.share:.0%}" if solution.share_se is None else f"{solution.share:.0%}"


def solutions_in_words(config: Config, solutions: Sequence[Solution]) -> str:
    listed = joined(
        f"{two_digits(each.total)} seals at {each.relative:.0%} of Nmax (a probability of {_share_in_words(each)})"
        for each in solutions
    )
    return f"The data allow {len(solutions)} different solutions for the stock in {config.data.last_year}: {listed}."
