"""A start that is scattered around a point."""

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.models.interface import Model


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
