"""A model's kernel and its data as one function from points to outputs, which other kernels can call.

The function is known by a handle: the address of a table that holds the entry point and then, for each array, its
address and shape. The Laplace step and the sampler are compiled once, against handles, whatever the model.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import intrinsic

from seal_assess.arrays import Floats
from seal_assess.compiled.compiling import address_of, kernel, piece
from seal_assess.compiled.lanes import LANES, WIDTH, broadcast

# The first two arrays of every function. Those of the model follow.
POINT, OUTPUT, FIRST_OF_MODEL = 0, 1, 2
_WORD = ir.IntType(64)
_ALIGNMENT = 8 * WIDTH
_PAIRS = WIDTH // 2


def lanes_buffer(*shape: int) -> Floats:
    """Zeros with a last axis of lanes, aligned as vector instructions need."""
    size = WIDTH * math.prod(shape)
    memory = np.zeros(size + WIDTH)
    skip = -memory.ctypes.data % _ALIGNMENT // 8
    return memory[skip : skip + size].reshape(*shape, WIDTH)


def _word(builder: Any, handle: Any, index: Any) -> Any:
    return builder.load(builder.gep(builder.inttoptr(handle, _WORD.as_pointer()), [index]))


def viewer(element: Any, dimensions: int) -> Callable[[int, int], Any]:
    """Make `view(handle, position)`, by which a kernel gets one of its function's arrays."""
    element = from_dtype(element) if isinstance(element, np.dtype) else element
    array_type = types.Array(element, dimensions, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        handle, position = arguments
        row = builder.mul(position, _WORD(3))
        address, *shape = (_word(builder, handle, builder.add(row, _WORD(1 + k))) for k in range(1 + dimensions))
        size = _WORD(context.get_abi_sizeof(context.get_data_type(element)))
        array = context.make_array(array_type)(context, builder)
        strides = [builder.mul(size, shape[1]), size] if dimensions == 2 else [size]
        data = builder.inttoptr(address, array.data.type)
        context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()

    view: Callable[[int, int], Any] = intrinsic(
        lambda context, handle, position: (array_type(types.int64, types.int64), generate)
    )
    return view


def _run(context: Any, handle: Any) -> Any:
    """Run the function on the eight points in its point array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entry_type = ir.FunctionType(ir.VoidType(), [_WORD]).as_pointer()
        builder.call(builder.inttoptr(_word(builder, arguments[0], _WORD(0)), entry_type), arguments)
        return context.get_dummy_value()

    return types.void(types.int64), generate


run: Callable[[int], None] = intrinsic(_run)
view_lanes = viewer(LANES, 1)
view_lanes_table = viewer(LANES, 2)
view_table = viewer(types.float64, 2)


@kernel
def _evaluate(handle: int, points: Floats, results: Floats) -> None:
    point, output = view_table(handle, POINT), view_table(handle, OUTPUT)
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
    """Along the next rows of directions, as many as the lanes hold. Returns how many there were."""
    point, last = view_table(handle, POINT), len(directions) - 1
    for i in range(len(point)):
        for pair in range(_PAIRS):
            move = step * directions[min(first + pair, last), i]
            point[i, pair], point[i, pair + _PAIRS] = centre[i] + move, centre[i] - move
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
    point, lanes = view_table(handle, POINT), view_lanes(handle, POINT)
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


@kernel
def _slopes(handle: int, centre: Floats, directions: Floats, step: float, slopes: Floats) -> None:
    central_differences(handle, centre, directions, step, slopes)


class Handled:
    """Owns the arrays behind a handle. One thread at a time may use it."""

    def __init__(self, first_word: int, arrays: Sequence[np.ndarray[Any, Any]]) -> None:
        self._arrays, words = arrays, [first_word]
        for array in arrays:
            assert array.flags.c_contiguous
            words += [array.ctypes.data, *(*array.shape, 0)[:2]]
        self._table = np.array(words, dtype=np.int64)
        self.handle: int = self._table.ctypes.data


class CompiledFunction(Handled):
    def __init__(
        self, entry: Callable[[int], None], inputs: int, outputs: int, arrays: Sequence[np.ndarray[Any, Any]]
    ) -> None:
        self.inputs, self.outputs = inputs, outputs
        address = address_of(entry, types.void(types.int64))
        super().__init__(address, [lanes_buffer(inputs), lanes_buffer(outputs), *arrays])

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
