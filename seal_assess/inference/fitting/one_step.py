"""One-step-ahead residuals (Thygesen and others 2017, doi:10.1007/s10651-017-0372-4).

An observation's predictive density is the Laplace integral with it, over that without it, with all later observations
left out. It is taken as the normal density that has the same value and slope there. TMB calls this method
`oneStepGaussianOffMode`.
"""

import math
from collections.abc import Mapping

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.function import CompiledFunction
from seal_assess.compiled.lapack import one_thread
from seal_assess.inference.fitting.laplace import approximate, new_approximation, new_scratch
from seal_assess.models.interface import Model

_STEP = 0.02  # In the observation's standard errors.


def _residual(minus_log_density: float, slope: float) -> float:
    """For a normal density, r^2 + log(r^2) = 2 (minus_log_density + log|slope|) - log(2 pi)."""
    from scipy.special import wrightomega

    if slope == 0:
        return 0.0
    square = wrightomega(2 * (minus_log_density + math.log(abs(slope))) - math.log(2 * math.pi))
    return math.copysign(math.sqrt(square), slope)


def one_step_residuals(model: Model, point: Floats, errors: Mapping[str, Floats]) -> dict[str, Floats]:
    """For each row of the kinds that have `errors`, at the point's parameters. NaN where none was found."""
    count = model.latent_count
    parameters = point[count:].copy()
    last, new = (new_approximation(point, count) for _ in range(2))
    scratch = new_scratch(len(point), count)

    def integral(objective: CompiledFunction) -> float:
        nonlocal last, new
        with one_thread(count):
            value = approximate(objective.handle, parameters, last, new, scratch, math.inf, False)
        if math.isfinite(value):
            last, new = new, last
        return value

    residuals = {name: np.full(len(each), math.nan) for name, each in errors.items()}
    # The latest comes first, so that each search for the latent states starts from a mode that is nearly its own.
    for each in model.observed_so_far():
        observed = each.value.item()
        step = _STEP * errors[each.kind][each.row]
        integrals = []
        for value in (observed - step, observed + step, observed):
            each.value[...] = value
            integrals.append(integral(each.objective))
        below, above, middle = integrals
        without = integral(each.before)
        if math.isfinite(below + above + middle + without):
            residuals[each.kind][each.row] = _residual(middle - without, (above - below) / (2 * step))
    return residuals
