"""A model's kernel and its data as one function from points to outputs, which other kernels can call."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seal_assess.arrays import Floats
from seal_assess.compiled.compiling import address_of, kernel, piece
from seal_assess.compiled.handles import OUTPUT, POINT, Arrays, Handled, run, view_lanes, view_table
from seal_assess.compiled.lanes import WIDTH, broadcast
from seal_assess.compiled.linear import add_scaled
from seal_assess.compiled.records import lanes_buffer

_PAIRS = WIDTH // 2


@kernel
def _evaluate(handle: int, points: Floats, results: Floats) -> None:
    point = view_table(handle, POINT)
    output = view_table(handle, OUTPUT)
    for first in range(0, len(points), WIDTH):
        for lane in range(WIDTH):
            row = min(first + lane, len(points) - 1)
            for i in range(len(point)):
                point[i, lane] = points[row, i]
        run(handle)
        for lane in range(min(WIDTH, len(points) - first)):
            for i in range(len(output)):
                results[first + lane, i] = output[i, lane]


@piece
def _run_both_ways(handle: int, centre: Floats, directions: Floats, first: int, step: float) -> int:
    """Along the next rows of directions, as many as the lanes hold. Returns how many there were.

    Any spare lanes stay at the centre.
    """
    point = view_table(handle, POINT)
    for i in range(len(point)):
        for pair in range(_PAIRS):
            move = step * directions[first + pair, i] if first + pair < len(directions) else 0.0
            point[i, pair] = centre[i] + move
            point[i, pair + _PAIRS] = centre[i] - move
    run(handle)
    return min(_PAIRS, len(directions) - first)


@piece
def _keep_slopes(handle: int, first: int, count: int, step: float, slopes: Floats) -> None:
    output = view_table(handle, OUTPUT)
    for pair in range(count):
        for i in range(slopes.shape[1]):
            slopes[first + pair, i] = (output[i, pair] - output[i, pair + _PAIRS]) * (0.5 / step)


@piece
def central_differences(handle: int, centre: Floats, directions: Floats, step: float, slopes: Floats) -> None:
    """The slopes of the first outputs along each direction."""
    for first in range(0, len(directions), _PAIRS):
        _keep_slopes(handle, first, _run_both_ways(handle, centre, directions, first, step), step, slopes)


@piece
def axis_differences(handle: int, centre: Floats, count: int, step: float, slopes: Floats) -> None:
    """Likewise along each of the first `count` inputs."""
    point = view_table(handle, POINT)
    lanes = view_lanes(handle, POINT)
    for i in range(len(point)):
        lanes[i] = broadcast(centre[i])
    for first in range(0, count, _PAIRS):
        moved = min(_PAIRS, count - first)
        for pair in range(moved):
            point[first + pair, pair] += step
            point[first + pair, pair + _PAIRS] -= step
        run(handle)
        _keep_slopes(handle, first, moved, step, slopes)
        for i in range(first, first + moved):
            lanes[i] = broadcast(centre[i])


@piece
def second_differences(
    handle: int, centre: Floats, directions: Floats, step: float, middle: Floats, sums: Floats
) -> None:
    """The second derivatives of the first outputs, summed over the directions. `middle` has them at the centre."""
    output = view_table(handle, OUTPUT)
    for i in range(len(sums)):
        sums[i] = 0.0
    for first in range(0, len(directions), _PAIRS):
        count = _run_both_ways(handle, centre, directions, first, step)
        for i in range(len(sums)):
            total = sums[i]
            for pair in range(_PAIRS):
                total += output[i, pair] + output[i, pair + _PAIRS] if pair < count else 0.0
            sums[i] = total
    for i in range(len(sums)):
        sums[i] = (sums[i] - 2 * len(directions) * middle[i]) / step**2


@piece
def forward_axis_differences(
    handle: int, centre: Floats, count: int, step: float, middle: Floats, slopes: Floats
) -> None:
    """As `axis_differences`, in half the time and to fewer digits."""
    point = view_table(handle, POINT)
    lanes = view_lanes(handle, POINT)
    output = view_table(handle, OUTPUT)
    for i in range(len(point)):
        lanes[i] = broadcast(centre[i])
    for first in range(0, count, WIDTH):
        moved = min(WIDTH, count - first)
        for lane in range(moved):
            point[first + lane, lane] += step
        run(handle)
        for lane in range(moved):
            lanes[first + lane] = broadcast(centre[first + lane])
            for i in range(slopes.shape[1]):
                slopes[first + lane, i] = (output[i, lane] - middle[i]) * (1 / step)


@piece
def simplex_differences(
    handle: int, centre: Floats, directions: Floats, step: float, middle: Floats, sums: Floats, spare: Floats
) -> None:
    """As `second_differences`, in half the time and to fewer digits, for n directions in the first n inputs.

    The n directions become the n + 1 corners of a simplex with the same second moments (Julier 2003).
    The corners add up to zero, so the first derivatives cancel with no steps back.
    """
    point = view_table(handle, POINT)
    lanes = view_lanes(handle, POINT)
    output = view_table(handle, OUTPUT)
    count = len(directions)
    last = 1 / math.sqrt(count + 1)
    shift = (1 - last) / max(count, 1)
    for i in range(len(sums)):
        sums[i] = spare[i] = 0.0
    for row in range(count):
        add_scaled(spare, step, directions[row], count)
    for first in range(0, count + 1, WIDTH):
        used = min(WIDTH, count + 1 - first)
        for i in range(len(point)):
            lanes[i] = broadcast(centre[i] - shift * spare[i])
        for lane in range(min(WIDTH, count - first)):
            for i in range(count):
                point[i, lane] += step * directions[first + lane, i]
        if first + used > count:
            for i in range(count):
                point[i, used - 1] = centre[i] - last * spare[i]
        run(handle)
        for i in range(len(sums)):
            total = 0.0
            for lane in range(WIDTH):
                total += output[i, lane] - middle[i] if lane < used else 0.0
            sums[i] += total * (2 / step**2)


@kernel
def _slopes(handle: int, centre: Floats, directions: Floats, step: float, slopes: Floats) -> None:
    central_differences(handle, centre, directions, step, slopes)


class CompiledFunction(Handled):
    def __init__(
        self, entry: Callable[[int], None], inputs: int, outputs: int, declared: Arrays, **arrays: NDArray[Any]
    ) -> None:
        self.inputs, self.outputs = inputs, outputs
        ordered = [lanes_buffer(inputs), lanes_buffer(outputs), *declared.in_order(arrays)]
        super().__init__(ordered, address_of(entry))

    def __call__(self, points: Floats) -> Floats:
        """The outputs at one point, or a row of outputs for each row of points."""
        rows = np.array(points, dtype=np.float64, order="C", ndmin=2)
        assert rows.shape[1] == self.inputs
        results = np.empty((len(rows), self.outputs))
        _evaluate(self.handle, rows, results)
        return results[0] if points.ndim == 1 else results

    def slopes(self, centre: Floats, directions: Floats, step: float) -> Floats:
        """The derivative of the outputs along each row of directions."""
        assert centre.shape == directions.shape[1:] == (self.inputs,)
        slopes = np.empty((len(directions), self.outputs))
        _slopes(self.handle, np.array(centre), np.array(directions, order="C"), step, slopes)
        return slopes
