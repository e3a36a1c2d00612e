"""The ridge of a posterior: the best log N_init given all else, and how sharply the objective rises beside it.

Along N_init the objective is all but quadratic. One run of the model, with its eight lanes spread over a window of
N_init, therefore gives every output anywhere in that window, by a polynomial through the lanes.
"""

import math

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.compiled.compiling import piece
from seal_assess.compiled.function import OUTPUT, POINT, run, view_table
from seal_assess.compiled.lanes import WIDTH
from seal_assess.compiled.linear import dot

_NODES = -np.cos(np.pi * np.arange(WIDTH) / (WIDTH - 1))  # Chebyshev's, from -1 to 1.
_POWERS_BY_LANES = np.ascontiguousarray(np.linalg.inv(np.vander(_NODES, increasing=True)))
# The two highest powers, against the slope. Beyond this the window holds a kink, where a catch just exceeds the pups.
_ROUGH = 1e-4
_NARROWEST = 1e-4
_ROUNDS = 60


@piece
def weigh_lanes(place: float, order: int, weights: Floats) -> None:
    """The weights of the lanes in a derivative of this order, at a place from -1 to 1 in the window."""
    for lane in range(WIDTH):
        weights[lane] = 0.0
    for power in range(WIDTH - 1, order - 1, -1):
        factor = 1.0 if order == 0 else power if order == 1 else power * (power - 1)
        for lane in range(WIDTH):
            weights[lane] = weights[lane] * place + factor * _POWERS_BY_LANES[power, lane]


@piece
def _derivative(values: Floats, place: float, order: int, weights: Floats) -> float:
    weigh_lanes(place, order, weights)
    return dot(weights, values, WIDTH)


@piece
def find_ridge(model: int, index: int, centre: float, reach: float, weights: Floats) -> tuple[float, float, float]:
    """Move the window until it holds the ridge. Returns its centre and reach, and the ridge's place in it, or NaN.

    The model's other inputs are set already, and its outputs are left as the window has them.
    """
    lanes, output = view_table(model, POINT), view_table(model, OUTPUT)
    slopes, guard = output[index], output[len(output) - 1]
    for _ in range(_ROUNDS):
        for lane in range(WIDTH):
            lanes[index, lane] = centre + reach * _NODES[lane]
        run(model)
        if guard[WIDTH - 2] > 0:  # The stock dies out.
            centre += 0.3
            continue
        size = dot(_POWERS_BY_LANES[1], slopes, WIDTH)
        highest = abs(dot(_POWERS_BY_LANES[-1], slopes, WIDTH)) + abs(dot(_POWERS_BY_LANES[-2], slopes, WIDTH))
        smooth = guard[0] == 0 and (highest < _ROUGH * size or reach <= _NARROWEST)
        if smooth and slopes[0] < 0 < slopes[WIDTH - 1]:
            place = 0.0
            for _ in range(8):
                step = _derivative(slopes, place, 0, weights) / _derivative(slopes, place, 1, weights)
                place -= step
                if abs(step) < 1e-7:
                    return centre, reach, place
        # Newton's method on the natural scale, from the lowest two lanes that are above the ridge, or the last two.
        upper = 1
        while upper < WIDTH - 1 and (guard[upper - 1] > 0 or slopes[upper] < 0):
            upper += 1
        curvature = (slopes[upper] - slopes[upper - 1]) / (lanes[index, upper] - lanes[index, upper - 1])
        move = math.log1p(min(max(-slopes[upper] / abs(curvature - slopes[upper]), -0.7), 1.0))
        centre = lanes[index, upper] + move
        if not math.isfinite(centre):
            break
        if abs(move) < reach and (not smooth or slopes[0] < 0 < slopes[WIDTH - 1]):
            reach = max(reach / 5, _NARROWEST)
    return centre, reach, math.nan
