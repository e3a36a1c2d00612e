"""The Laplace step: the objective with the latent states integrated out, and its gradient (Skaug and Fournier 2006).

A point holds the n latent states first and the k parameters after them. Every derivative beyond the first is a
difference of the model's analytic gradient. With inverse(H) = W'W, the gradient of log det(H) is the sum of the
second differences of that gradient along the rows of W: one more pass, however many parameters there are.

A rough step takes one-sided differences and a less sharp mode. It has about five digits, and takes half the time.
"""

import math
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.compiled.compiling import kernel, piece
from seal_assess.compiled.function import (
    axis_differences,
    central_differences,
    forward_axis_differences,
    second_differences,
    simplex_differences,
)
from seal_assess.compiled.handles import OUTPUT, POINT, run, view_table
from seal_assess.compiled.lanes import WIDTH
from seal_assess.compiled.lapack import factor_in_place, invert_in_place, routines
from seal_assess.compiled.linear import add_scaled, assign, cholesky, dot, invert, solve

_LATENT_STEP = 2e-5  # The latent states are standard normal.
_WHITENED_STEP = 3e-3  # In posterior standard deviations. A second difference needs the longer step.
_PARAMETER_STEP = 1e-6  # The ridges are so narrow and curved that 1e-4 already shows in the standard errors.
_LENGTHS = (1.0, 2.0, 0.6, 0.3, 0.1, 0.02, 2e-3, 0.0)  # One line search is one pass; the last lane stays put.
_MEMORY = 16  # About as many gradients as cost one Hessian.
_ROUNDS = 60
# Limits on g' inverse(H) g. The determinant changes in first order with the mode, so the mode must be sharp.
_SHARP = 1e-19
_ROUNDING_FLOOR = 1e-13
_QUADRATIC = 1e-7
_ROUGH_LATENT_STEP = 1e-7
_ROUGH_WHITENED_STEP = 1e-3
_ROUGH_SHARP = 1e-10


class Approximation(NamedTuple):
    """The Laplace approximation at one set of parameters."""

    point: Floats
    gradient: Floats  # In the parameters.
    determinant_gradient: Floats  # The share of log det(H) / 2 in that gradient.
    curvature: Floats  # The Hessian in the parameters, without the share of the determinant.
    tangents: Floats  # How the whole point moves with each parameter.
    factor: Floats  # The Cholesky factor of H.
    whitened: Floats  # W, padded with zeros to the length of a point.


class Scratch(NamedTuple):
    lapack: Integers
    slopes: Floats
    hessian: Floats
    moves: Floats
    changes: Floats
    vectors: Floats


def new_approximation(point: Floats, latent_count: int) -> Approximation:
    size = len(point)
    count = size - latent_count
    return Approximation(
        point=point.copy(),
        gradient=np.zeros(count),
        determinant_gradient=np.zeros(count),
        curvature=np.zeros((count, count)),
        tangents=np.eye(count, size, latent_count),
        factor=np.eye(latent_count),
        whitened=np.zeros((latent_count, size)),
    )


def new_scratch(size: int, latent_count: int) -> Scratch:
    return Scratch(
        lapack=routines(latent_count),
        slopes=np.zeros((max(latent_count, size - latent_count), size)),
        hessian=np.zeros((latent_count, latent_count)),
        moves=np.zeros((_MEMORY, size)),
        changes=np.zeros((_MEMORY, size)),
        vectors=np.zeros((4, size + _MEMORY)),
    )


@piece
def _search_line(handle: int, point: Floats, direction: Floats, gradient: Floats, whole: bool) -> tuple[float, float]:
    """Move to the best of eight step lengths, or by the whole step. Returns the length and the objective there."""
    lanes = view_table(handle, POINT)
    output = view_table(handle, OUTPUT)
    size = len(point)
    for i in range(size):
        for lane in range(WIDTH):
            lanes[i, lane] = point[i] + _LENGTHS[lane] * direction[i]
    run(handle)
    best = 0
    for lane in range(1, 1 if whole else WIDTH):
        if output[size, lane] < output[size, best] or math.isnan(output[size, best]):
            best = lane
    for i in range(size):
        point[i] = lanes[i, best]
        gradient[i] = output[i, best]
    return _LENGTHS[best], output[size, best]


@piece
def _descend(
    handle: int, point: Floats, factor: Floats, scratch: Scratch, value: float, sharp: float
) -> tuple[float, float]:
    """Limited-memory BFGS (Nocedal 1980) in the latent states, from an earlier Hessian.

    Returns the objective and the Newton decrement.
    """
    gradient = scratch.vectors[0]
    direction = scratch.vectors[1]
    weights = scratch.vectors[2]
    moves = scratch.moves
    changes = scratch.changes
    count = len(factor)
    decrement = math.inf
    for step in range(_MEMORY):
        for i in range(len(point)):
            direction[i] = -gradient[i] if i < count else 0.0
        for j in range(step - 1, -1, -1):
            weights[j] = dot(moves[j], direction, count) / dot(moves[j], changes[j], count)
            add_scaled(direction, -weights[j], changes[j], count)
        solve(factor, direction)
        for j in range(step):
            back = dot(changes[j], direction, count) / dot(moves[j], changes[j], count)
            add_scaled(direction, weights[j] - back, moves[j], count)
        decrement = -dot(gradient, direction, count)
        if not decrement > sharp:
            break
        assign(changes[step], gradient, count)
        length, value = _search_line(handle, point, direction, gradient, decrement < _QUADRATIC)
        for i in range(count):
            moves[step, i] = length * direction[i]
            changes[step, i] = gradient[i] - changes[step, i]
        if not dot(moves[step], changes[step], count) > 0.0:
            break
    return value, decrement


@piece
def _factor(scratch: Scratch, damping: float, factor: Floats) -> bool:
    if not len(scratch.lapack):
        return cholesky(scratch.hessian, damping, factor)
    for i in range(len(factor)):
        assign(factor[i], scratch.hessian[i], i + 1)
        factor[i, i] += damping
    # Not every LAPACK reports a NaN, but it reaches the last row.
    return factor_in_place(scratch.lapack, factor) and math.isfinite(factor[-1, -1])


@piece
def _whiten(scratch: Scratch, new: Approximation) -> None:
    if not len(scratch.lapack):
        invert(new.factor, new.whitened)
        return
    for i in range(len(new.factor)):
        assign(new.whitened[i], new.factor[i], i + 1)
    invert_in_place(scratch.lapack, new.whitened)


@piece
def _find_mode(
    handle: int, point: Floats, factor: Floats, scratch: Scratch, value: float, limit: float, rough: bool
) -> float:
    """Leave the mode in the point and the factor of its Hessian in `factor`. Returns the objective, or infinity."""
    count = len(factor)
    gradient = scratch.vectors[0]
    step = scratch.vectors[1]
    for attempt in range(_ROUNDS):
        before = value
        value, _ = _descend(handle, point, factor, scratch, value, _ROUGH_SHARP if rough else _SHARP)
        # Rounds that gain this little will not reach a value that the caller could use.
        if not math.isfinite(value) or (attempt >= 2 and value - 10.0 * (before - value) > limit):
            break
        if rough:
            forward_axis_differences(handle, point, count, _ROUGH_LATENT_STEP, gradient, scratch.slopes)
        else:
            axis_differences(handle, point, count, _LATENT_STEP, scratch.slopes)
        largest = 0.0
        for i in range(count):
            for j in range(i + 1):
                scratch.hessian[i, j] = 0.5 * (scratch.slopes[i, j] + scratch.slopes[j, i])
            largest = max(largest, abs(scratch.hessian[i, i]))
        damping = 0.0
        while not _factor(scratch, damping, factor):
            damping = max(8.0 * damping, 0.5, 1e-6 * largest)
            if damping > 1e30:
                return math.inf
        assign(step, gradient, count)
        solve(factor, step)
        if dot(gradient, step, count) < (100 * _ROUGH_SHARP if rough else _ROUNDING_FLOOR):
            return value if damping == 0.0 else math.inf
        if attempt > 0 and value == before:
            break
    return math.inf


@piece
def _without_latent_states(handle: int, parameters: Floats, new: Approximation, slopes: Floats) -> float:
    """There is nothing to integrate. A spare lane of the differences gives the objective and its gradient."""
    size = len(parameters)
    assign(new.point, parameters, size)
    central_differences(handle, new.point, new.tangents, _PARAMETER_STEP, slopes)
    output = view_table(handle, OUTPUT)
    for j in range(size):
        new.gradient[j] = output[j, WIDTH - 1]
        for i in range(size):
            new.curvature[i, j] = 0.5 * (slopes[i, j] + slopes[j, i])
        if not math.isfinite(new.gradient[j] + new.curvature[j, j]):
            return math.inf
    return output[size, WIDTH - 1] if math.isfinite(output[size, WIDTH - 1]) else math.inf


@kernel
def approximate(
    handle: int,
    parameters: Floats,
    last: Approximation,
    new: Approximation,
    scratch: Scratch,
    limit: float,
    rough: bool,
) -> float:
    """Fill `new` at the parameters, starting from the mode in `last`. Returns the objective, or infinity.

    A search for the mode that stays above `limit` is given up early.
    """
    size = len(new.point)
    count = len(new.factor)
    if count == 0 and 2 * size % WIDTH:
        return _without_latent_states(handle, parameters, new, scratch.slopes)
    gradient = scratch.vectors[0]
    direction = scratch.vectors[1]
    sums = scratch.vectors[3, :size]

    # Start from the last mode, moved by its derivative as far as that helps.
    assign(new.point, last.point, count)
    for i in range(size):
        direction[i] = 0.0
    for j in range(size - count):
        new.point[count + j] = parameters[j]
        add_scaled(direction, parameters[j] - last.point[count + j], last.tangents[j], count)
    _, value = _search_line(handle, new.point, direction, gradient, count == 0)
    if count > 0:
        for i in range(count):
            assign(new.factor[i], last.factor[i], i + 1)
        value = _find_mode(handle, new.point, new.factor, scratch, value, limit, rough)
    if not math.isfinite(value):
        return math.inf

    for j in range(size - count):
        for i in range(count):
            new.tangents[j, i] = -scratch.slopes[i, count + j]
        solve(new.factor, new.tangents[j])
    for i in range(count):
        value += math.log(new.factor[i, i]) - 0.5 * math.log(2 * math.pi)

    if rough and value > limit:
        return math.inf

    _whiten(scratch, new)
    if rough:
        simplex_differences(handle, new.point, new.whitened, _ROUGH_WHITENED_STEP, gradient, sums, direction)
    else:
        second_differences(handle, new.point, new.whitened, _WHITENED_STEP, gradient, sums)
    central_differences(handle, new.point, new.tangents, _PARAMETER_STEP, scratch.slopes)
    for j in range(size - count):
        new.determinant_gradient[j] = 0.5 * dot(new.tangents[j], sums, size)
        new.gradient[j] = dot(new.tangents[j], gradient, size) + new.determinant_gradient[j]
        for i in range(j + 1):
            both = dot(new.tangents[j], scratch.slopes[i], size) + dot(new.tangents[i], scratch.slopes[j], size)
            new.curvature[i, j] = new.curvature[j, i] = 0.5 * both
        if not math.isfinite(new.gradient[j] + new.curvature[j, j]):
            return math.inf
    return value
