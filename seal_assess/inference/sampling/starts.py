"""Where the chains start."""

from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inference.sampling.potential import Potential
from seal_assess.models.interface import SampledModel

_UNKNOWN_SD = 0.1  # Of a parameter's coordinate, where no fit gives one.
_BEND = 0.3  # A coordinate starts to bend this many standard errors from a bound.
_SHARES = (1, 0.5, 0.2, 0.05, 0)


class Start(NamedTuple):
    positions: Floats  # One row for each chain.
    factor: Floats  # Of a first guess at the posterior's covariance.
    widths: Floats  # For `Potential`.


def find_start(
    model: SampledModel, around: Gaussian | None, chains: int, seed: int, widths: Floats | None = None
) -> Start:
    """Draws from the normal approximation at an optimum. Without one, the starts of a search.

    With the `widths` of other chains, these get the same coordinates.
    """
    size = model.objective.inputs
    latent_count = model.latent_count
    if around is None:
        widths = np.full(len(model.parameters), _UNKNOWN_SD)
        positions = np.resize(model.starts(chains, seed), (chains, size))
        return Start(positions, np.diag(np.append(np.ones(latent_count), widths)), widths)

    centre = around.point
    directions = around.directions
    errors = np.linalg.norm(directions, axis=0)
    if widths is None:
        widths = np.where(errors > 0, _BEND * errors, _UNKNOWN_SD)[latent_count:]
    # A parameter on a bound has no standard error.
    covariance = directions.T @ directions + np.diag(np.where(errors > 0, 1e-6 * errors, _UNKNOWN_SD) ** 2)
    potential = Potential(model, widths)
    ceiling = potential(centre)[size] + size + 100
    offsets = np.random.default_rng([seed, 0]).standard_normal((chains, len(directions))) @ directions
    starts = []
    for offset in offsets:
        # A straight line from the optimum soon leaves the ridge, perhaps for a stock that dies out.
        nearer = centre + np.outer(_SHARES, offset)
        starts.append(nearer[np.argmax(potential(nearer)[:, size] <= ceiling)])
    return Start(np.array(starts), np.linalg.cholesky(covariance), widths)
