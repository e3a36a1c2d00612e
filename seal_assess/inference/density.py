"""A model's log posterior on unbounded coordinates, as C functions that the sampler calls with no Python between.

The surveys hold the posterior to a thin, curved ridge: given all else, they fix N_init to a percent or two, and in
places to a tenth of that. The sampler therefore moves the distance of log N_init from the ridge, in units of the
ridge's thickness there. Both are solved for at each step. With its Jacobian, this leaves the posterior as it is.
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
from seal_assess.inference.ridge import find_ridge, weigh_lanes
from seal_assess.models.interface import SampledModel

_LOWER, _UPPER, _WIDTH, _EXPONENTIAL, _SLOPE, _PULL = range(6)  # Columns of the table of parameters.
_AT_STATE, _AT_TABLE, _AT_VECTORS = range(3)
# Rows of the vectors: the point, and the objective's gradient there; the slopes of the ridge and of the log of its
# thickness; a linear guess of the ridge; and the weights of the lanes.
_POINT, _GRADIENT, _TILT, _SWELL, _GUESS, _WEIGHTS, _OTHER_WEIGHTS = range(7)
_STATE = np.dtype(
    [
        *[(name, "i8") for name in ("model", "draws", "index")],
        # The last ridge, from which the next search starts, is NaN if there was none.
        *[(name, "f8") for name in ("guess", "ridge", "thickness")],
    ]
)
_view_state = viewer(_STATE, 1)
_POINTER = types.CPointer(types.float64)
_DIVERGENT = 4  # The sampler's code for a point with density zero.
_STEP = 1e-5
_THIN = 0.05  # A ridge that is thicker than this, on the log scale, needs no help.
_HEADROOM = 0.2  # A search from afar starts above the ridge, since the stock may die out just below.
_MARGIN = 2.5  # Of the window, beyond the point, in thicknesses.
_LEAST_CURVATURE = 25.0  # So that no ridge counts as thicker than 0.2.


@piece
def _softplus(x: float) -> tuple[float, float]:
    """log(1 + exp(x)) and its derivative."""
    ratio = math.exp(-abs(x))
    return max(x, 0.0) + math.log1p(ratio), (1.0 if x > 0 else ratio) / (1.0 + ratio)


@piece
def _follow_ridge(handle: int, expected: float, distance: float) -> tuple[float, float]:
    """Find the ridge, its thickness and their slopes. Returns log N_init, and its place in the window."""
    state, vectors = _view_state(handle, _AT_STATE)[0], view_table(handle, _AT_VECTORS)
    output, size = view_table(state.model, OUTPUT), len(view_table(state.model, POINT))
    first, second, reach = (
        vectors[_WEIGHTS],
        vectors[_OTHER_WEIGHTS],
        state.thickness * (min(abs(distance), 5.0) + _MARGIN),
    )
    centre, place = expected, math.nan
    if abs(expected - state.ridge) < 1:
        centre, reach, place = find_ridge(state.model, state.index, expected, reach, first)
    if math.isnan(place):
        afar = state.guess + dot(vectors[_GUESS], vectors[_POINT], size) + _HEADROOM
        centre, reach, place = find_ridge(state.model, state.index, afar, 0.02, first)
    weigh_lanes(place, 1, first)
    weigh_lanes(place, 2, second)
    curvature, skew = dot(first, output[state.index], WIDTH) / reach, dot(second, output[state.index], WIDTH)
    if not curvature > 0:
        state.ridge = math.nan
        return math.nan, 0.0
    state.ridge, state.thickness = centre + reach * place, 1 / math.sqrt(curvature + _LEAST_CURVATURE)
    per_tilt, per_swell = -1 / (reach * curvature), -0.5 * (state.thickness / reach) ** 2
    for i in range(size):
        vectors[_TILT, i] = per_tilt * dot(first, output[i], WIDTH)
        vectors[_SWELL, i] = per_swell * (dot(second, output[i], WIDTH) + skew * vectors[_TILT, i])
    value = state.ridge + state.thickness * distance
    return value, (value - centre) / reach


@piece
def _fill_point(handle: int, position: Floats) -> tuple[float, float]:
    """Put the model's point in its lanes.

    Returns the log of the Jacobian to the parameters' natural scale, and the point's place in the ridge's window.
    """
    state, table = _view_state(handle, _AT_STATE)[0], view_table(handle, _AT_TABLE)
    vectors, lanes = view_table(handle, _AT_VECTORS), view_table(state.model, POINT)
    point, first, log_jacobian, expected = vectors[_POINT], len(lanes) - len(table), 0.0, state.ridge
    for i in range(len(lanes)):
        if i == state.index:
            point[i] = 0.0  # It may be NaN, which even a zero in the guess would pass on.
            continue
        value = position[i]
        if i >= first:
            # A parameter is left as it is, except near a bound. A logit would bend the ridges everywhere.
            row = table[i - first]
            above, rising = _softplus((position[i] - row[_LOWER]) / row[_WIDTH])
            beyond, falling = _softplus((position[i] - row[_UPPER]) / row[_WIDTH])
            value, row[_SLOPE] = row[_LOWER] + row[_WIDTH] * (above - beyond), rising - falling
            log_jacobian += math.log(row[_SLOPE]) + row[_EXPONENTIAL] * value
            row[_PULL] = (1.0 - rising - falling) / row[_WIDTH]
        expected += vectors[_TILT, i] * (value - point[i])
        point[i] = value
        for lane in range(WIDTH):
            lanes[i, lane] = value
    if state.index < 0:
        return log_jacobian, math.inf
    row, (value, place) = table[state.index - first], _follow_ridge(handle, expected, position[state.index])
    point[state.index] = lanes[state.index, 0] = value
    return log_jacobian + value + math.log(state.thickness) if row[_LOWER] <= value <= row[_UPPER] else -math.inf, place


def _log_density(size: int, position: Any, gradient: Any, result: Any, handle: int) -> int:
    state, table = _view_state(handle, _AT_STATE)[0], view_table(handle, _AT_TABLE)
    output, vectors, first = view_table(state.model, OUTPUT), view_table(handle, _AT_VECTORS), size - len(table)
    log_jacobian, place = _fill_point(handle, carray(position, size))
    slopes = vectors[_GRADIENT]
    if abs(place) <= 1:
        weigh_lanes(place, 0, vectors[_WEIGHTS])
        for i in range(size + 1):
            slopes[i] = dot(vectors[_WEIGHTS], output[i], WIDTH)
    else:
        run(state.model)
        for i in range(size + 1):
            slopes[i] = output[i, 0]
    result[0] = everything = log_jacobian - slopes[size]
    across = 1.0 - slopes[state.index] if state.index >= 0 else 0.0
    swelling = 1.0 + across * state.thickness * position[max(state.index, 0)]
    for i in range(size):
        gradient[i] = across * vectors[_TILT, i] + swelling * vectors[_SWELL, i] - slopes[i]
        if i == state.index:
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
        self._state = np.array([(model.objective.handle, 0, -1, 0, math.nan, 0)], _STATE)
        vectors = np.zeros((_OTHER_WEIGHTS + 1, self.size + WIDTH))
        if model.parameters and model.parameters[0].name == "N_init":
            index = model.latent_count
            curvatures = model.objective.slopes(centre, np.eye(1, self.size, index), _STEP)[0, : self.size]
            if curvatures[index] > _THIN**-2:
                slopes = np.where(np.arange(self.size) == index, 0, -curvatures / curvatures[index])
                vectors[_GUESS, : self.size] = slopes
                self._state["index"], self._state["guess"] = index, centre[index] - slopes @ centre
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
        return np.where(np.arange(self.size) == self._state["index"][0], 0.0, point)

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The log density and its gradient."""
        assert position.shape == (self.size,)
        arrays = np.array(position), np.zeros(self.size), np.zeros(1)
        function = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 5)(self.density_address)
        failed = function(self.size, *(array.ctypes.data for array in arrays), self.handle)
        return -math.inf if failed else float(arrays[2][0]), arrays[1]
