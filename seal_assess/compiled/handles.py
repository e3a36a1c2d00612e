"""How kernels find their arrays.

A handle is the address of a table that holds an entry point and then, for each array, its address and shape. The
Laplace step and the sampler are compiled once, against handles, whatever the model.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from seal_assess.compiled.lanes import LANES, LanesType
from seal_assess.compiled.records import LanesRecord

# Every model's function has these two arrays first.
POINT = 0
OUTPUT = 1
FLOAT = np.dtype(np.float64)
_WORD = ir.IntType(64)


def _word(builder: Any, handle: Any, index: Any) -> Any:
    return builder.load(builder.gep(builder.inttoptr(handle, _WORD.as_pointer()), [index]))


def _array_at(context: Any, builder: Any, array_type: Any, handle: Any, position: Any) -> Any:
    row = builder.mul(position, _WORD(3))
    start, *shape = (_word(builder, handle, builder.add(row, _WORD(1 + k))) for k in range(1 + array_type.ndim))
    size = _WORD(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))
    array = context.make_array(array_type)(context, builder)
    strides = [builder.mul(size, shape[1]), size] if array_type.ndim == 2 else [size]
    data = builder.inttoptr(start, array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()


def _view_by_position(array_type: Any) -> Callable[[int, int], Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _array_at(context, builder, array_type, *arguments)

    view: Callable[[int, int], Any] = intrinsic(
        lambda context, handle, position: (array_type(types.int64, types.int64), generate)
    )
    return view


def _view_of(array_type: Any, position: int) -> Callable[[int], Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _array_at(context, builder, array_type, arguments[0], _WORD(position))

    view: Callable[[int], Any] = intrinsic(lambda context, handle: (array_type(types.int64), generate))
    return view


def _run(context: Any, handle: Any) -> Any:
    """Run the function on the eight points in its point array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entry_type = ir.FunctionType(ir.VoidType(), [_WORD]).as_pointer()
        builder.call(builder.inttoptr(_word(builder, arguments[0], _WORD(0)), entry_type), arguments)
        return context.get_dummy_value()

    return types.void(types.int64), generate


run: Callable[[int], None] = intrinsic(_run)
# Of POINT or OUTPUT: as lanes, or as plain numbers with a column for each lane.
view_lanes = _view_by_position(types.Array(LANES, 1, "C"))
view_table = _view_by_position(types.Array(types.float64, 2, "C"))


class Arrays:
    """The arrays that one kernel takes, by name. Compiled code checks nothing, so they are checked here."""

    def __init__(self, first_position: int = OUTPUT + 1) -> None:
        self._first_position = first_position
        self._declared: dict[str, tuple[np.dtype[Any], int]] = {}

    def declare(
        self, name: str, element: np.dtype[Any] | LanesRecord | LanesType, dimensions: int = 1
    ) -> Callable[[int], Any]:
        """Returns `view(handle)`, by which the kernel gets the array."""
        if isinstance(element, np.dtype):
            self._declared[name] = element, dimensions
            numba_type = from_dtype(element)
        elif isinstance(element, LanesRecord):
            self._declared[name] = element.dtype, dimensions
            numba_type = element.numba_type
        else:
            self._declared[name] = FLOAT, dimensions + 1
            numba_type = element
        return _view_of(types.Array(numba_type, dimensions, "C"), self._position(name))

    def by_lane(self, name: str) -> Callable[[int], Any]:
        """A second view of an array of lanes, as plain numbers with a column for each lane."""
        return _view_of(types.Array(types.float64, 2, "C"), self._position(name))

    def _position(self, name: str) -> int:
        return self._first_position + list(self._declared).index(name)

    def in_order(self, given: Mapping[str, NDArray[Any]]) -> list[NDArray[Any]]:
        if wrong := given.keys() ^ self._declared.keys():
            raise TypeError(f"these arrays are missing or unknown: {', '.join(sorted(wrong))}")
        for name, (dtype, dimensions) in self._declared.items():
            array = given[name]
            if array.dtype != dtype or array.ndim != dimensions or not array.flags.c_contiguous:
                raise TypeError(f"the array '{name}' must be contiguous, with {dimensions} dimensions of {dtype}")
        return [given[name] for name in self._declared]


class Handled:
    """Owns the arrays behind a handle. One thread at a time may use it."""

    def __init__(self, arrays: Sequence[NDArray[Any]], entry_address: int = 0) -> None:
        self._arrays = arrays
        words = [entry_address]
        for array in arrays:
            words += [array.ctypes.data if array.size else 0, *(*array.shape, 0)[:2]]
        self._table = np.array(words, dtype=np.int64)
        self.handle: int = self._table.ctypes.data
