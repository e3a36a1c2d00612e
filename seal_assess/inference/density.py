"""A model's log posterior on unbounded coordinates, as C functions that the sampler calls with no Python between.

The surveys hold the posterior to a thin, curved ridge: given all else, they fix N_init to a percent or two. The
sampler therefore moves the distance of log N_init from its best value given all else, which is solved for at each
step. That is a shear, so it has no Jacobian, and it leaves the posterior as it is.
"""

import ctypes
import math
from typing import Any

import numpy as np
from numba import carray, types

from seal_assess.arrays import Floats
from seal_assess.compiled.compiling import address_of, piece
from seal_assess.compiled.function import OUTPUT, POINT, Handled, run, view_table, viewer
from seal_assess.compiled.lanes import WIDTH
from seal_assess.compiled.linear import dot
from seal_assess.models.interface import SampledModel

_LOWER, _UPPER, _WIDTH, _EXPONENTIAL, _SLOPE, _PULL = range(6)  # Columns of the table of parameters.
_AT_STATE, _AT_TABLE, _AT_VECTORS = range(3)
_POINT, _GUESS, _TILT = range(3)  # Rows of the vectors: a linear guess of the ridge, and its true slopes.
_STATE = np.dtype([("model", "i8"), ("draws", "i8"), ("ridge", "i8"), ("guess", "f8"), ("thickness", "f8")])
_view_state = viewer(_STATE, 1)
_POINTER = types.CPointer(types.float64)
_DIVERGENT = 4  # The sampler's code for a point with density zero.
_STEP = 1e-5
_THIN = 0.05  # A ridge that is thicker than this, on the log scale, needs no shear.
_HEADROOM = 0.2  # The search for the ridge starts above it, since the stock may die out just below.


@piece
def _softplus(x: float) -> tuple[float, float]:
    """log(1 + exp(x)) and its derivative."""
    ratio = math.exp(-abs(x))
    return max(x, 0.0) + math.log1p(ratio), (1.0 if x > 0 else ratio) / (1.0 + ratio)


@piece
def _find_ridge(handle: int) -> float:
    """Newton's method on the natural scale, where the objective is all but quadratic. NaN if there is no ridge."""
    state, vectors = _view_state(handle, _AT_STATE)[0], view_table(handle, _AT_VECTORS)
    lanes, output, index = view_table(state.model, POINT), view_table(state.model, OUTPUT), state.ridge
    ridge: float = state.guess + dot(vectors[_GUESS], vectors[_POINT], len(lanes)) + _HEADROOM
    for _ in range(40):
        for lane in range(WIDTH):
            lanes[index, lane] = ridge + (lane - 1) * _STEP
        run(state.model)
        slope, curvature = output[index, 1], (output[index, 2] - output[index, 0]) / (2 * _STEP)
        if output[len(output) - 1, 1] > 0:
            ridge += 0.3
            continue
        move = min(max(-slope / abs(curvature - slope), -0.7), 1.0)
        ridge += math.log1p(move)
        if abs(move) < 2e-4:
            for i in range(len(lanes)):
                vectors[_TILT, i] = (output[i, 0] - output[i, 2]) / (2 * _STEP * curvature)
            return ridge
    return math.nan


@piece
def _fill_point(handle: int, position: Floats) -> float:
    """Put the model's point in its lanes. Returns the log of the Jacobian to the parameters' natural scale."""
    state, table = _view_state(handle, _AT_STATE)[0], view_table(handle, _AT_TABLE)
    point, lanes = view_table(handle, _AT_VECTORS)[_POINT], view_table(state.model, POINT)
    first, log_jacobian = len(point) - len(table), 0.0
    for i in range(len(point)):
        point[i] = position[i]
        if i >= first and i != state.ridge:
            # A parameter is left as it is, except near a bound. A logit would bend the ridges everywhere.
            row = table[i - first]
            above, rising = _softplus((position[i] - row[_LOWER]) / row[_WIDTH])
            beyond, falling = _softplus((position[i] - row[_UPPER]) / row[_WIDTH])
            point[i], row[_SLOPE] = row[_LOWER] + row[_WIDTH] * (above - beyond), rising - falling
            log_jacobian += math.log(row[_SLOPE]) + row[_EXPONENTIAL] * point[i]
            row[_PULL] = (1.0 - rising - falling) / row[_WIDTH]
        for lane in range(WIDTH):
            lanes[i, lane] = point[i]
    if state.ridge >= 0:
        row, value = table[state.ridge - first], _find_ridge(handle) + state.thickness * position[state.ridge]
        point[state.ridge] = lanes[state.ridge, 0] = value
        log_jacobian += value if row[_LOWER] <= value <= row[_UPPER] else -math.inf
    return log_jacobian


def _log_density(size: int, position: Any, gradient: Any, result: Any, handle: int) -> int:
    state, table = _view_state(handle, _AT_STATE)[0], view_table(handle, _AT_TABLE)
    output, tilt, first = view_table(state.model, OUTPUT), view_table(handle, _AT_VECTORS)[_TILT], size - len(table)
    log_jacobian = _fill_point(handle, carray(position, size))
    run(state.model)
    result[0] = everything = log_jacobian - output[size, 0]
    across = 1.0 - output[state.ridge, 0] if state.ridge >= 0 else 0.0
    for i in range(size):
        gradient[i] = across * tilt[i] - output[i, 0]
        if i == state.ridge:
            gradient[i] = across * state.thickness
        elif i >= first:
            row = table[i - first]
            gradient[i] = (gradient[i] + row[_EXPONENTIAL]) * row[_SLOPE] + row[_PULL]
        everything += gradient[i]
    return 0 if math.isfinite(everything) else _DIVERGENT


def _keep_draw(size: int, kept_size: int, position: Any, kept: Any, handle: int) -> int:
    _fill_point(handle, carray(position, size))
    for i in range(kept_size):
        kept[i] = view_table(handle, _AT_VECTORS)[_POINT, i]
    _view_state(handle, _AT_STATE)[0].draws += 1
    return 0


class Density(Handled):
    """One for each chain.

    `centre` is a point on the ridge. `widths` says how near a bound each parameter's coordinate starts to bend.
    """

    def __init__(self, model: SampledModel, centre: Floats, widths: Floats) -> None:
        self.size, self._model = model.objective.inputs, model
        self._state, vectors = np.array([(model.objective.handle, 0, -1, 0, 0)], _STATE), np.zeros((3, self.size))
        if model.parameters and model.parameters[0].name == "N_init":
            index = model.latent_count
            curvatures = model.objective.slopes(centre, np.eye(1, self.size, index), _STEP)[0, : self.size]
            if curvatures[index] > _THIN**-2:
                vectors[_GUESS] = np.where(np.arange(self.size) == index, 0, -curvatures / curvatures[index])
                guess = centre[index] - vectors[_GUESS] @ centre
                self._state[0] = model.objective.handle, 0, index, guess, curvatures[index] ** -0.5
        rows = [
            (*each.limits, width, each.exponential, 0, 0) for each, width in zip(model.parameters, widths, strict=True)
        ]
        super().__init__(0, [self._state, np.array(rows, dtype=float).reshape(-1, 6), vectors])
        self.density_address = address_of(
            _log_density, types.int64(types.int64, _POINTER, _POINTER, _POINTER, types.int64)
        )
        self.keep_address = address_of(
            _keep_draw, types.int64(types.int64, types.int64, _POINTER, _POINTER, types.int64)
        )

    @property
    def draws_so_far(self) -> int:
        return int(self._state["draws"][0])

    def position_near(self, point: Floats) -> Floats:
        """A position whose point is on the ridge, and else much like the given one."""
        return np.where(np.arange(self.size) == self._state["ridge"][0], 0.0, point)

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The log density and its gradient."""
        assert position.shape == (self.size,)
        arrays = np.array(position), np.zeros(self.size), np.zeros(1)
        function = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 5)(self.density_address)
        failed = function(self.size, *(array.ctypes.data for array in arrays), self.handle)
        return -math.inf if failed else float(arrays[2][0]), arrays[1]
