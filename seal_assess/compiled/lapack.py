"""LAPACK for large matrices, as kernels can call it. Loading it takes longer than a small fit, so those do without."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import get_cython_function_address, intrinsic

from seal_assess.arrays import Floats, Integers
from seal_assess.compiled.blas import one_blas_thread
from seal_assess.compiled.compiling import piece

LARGE = 140  # Rows.
# In the words that `routines` gives: two addresses, and then the arguments, which Fortran takes by reference.
_FACTOR, _INVERT, _UPPER, _NOT_UNIT, _ROWS, _STRIDE, _STATUS = range(7)


def routines(rows: int) -> Integers:
    """Empty for a small matrix."""
    if rows < LARGE:
        return np.zeros(0, dtype=np.int64)
    addresses = [get_cython_function_address("scipy.linalg.cython_lapack", name) for name in ("dpotrf", "dtrtri")]
    # A lower triangle by rows is Fortran's upper one. A small number reads the same as a byte, or as 32 bits.
    return np.array([*addresses, ord("U"), ord("N"), rows, 0, 0], dtype="<i8")


def one_thread(rows: int) -> AbstractContextManager[object]:
    """A small matrix does without LAPACK, and leaves the threads alone."""
    return one_blas_thread(with_lapack=True) if rows >= LARGE else nullcontext()


def _call(context: Any, address: Any, pointers: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = [builder.extract_value(arguments[1], i) for i in range(len(pointers))]
        function = ir.FunctionType(ir.VoidType(), [word.type for word in words])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), words)
        return context.get_dummy_value()

    return types.void(types.int64, pointers), generate


_call_with: Callable[[int, tuple[Any, ...]], None] = intrinsic(_call)


@piece
def _at(words: Integers, index: int) -> Any:
    return np.int64(words.ctypes.data) + 8 * index


@piece
def factor_in_place(words: Integers, matrix: Floats) -> bool:
    """Replace the lower triangle by its Cholesky factor. False where it is not positive definite."""
    words[_STRIDE] = matrix.shape[1]
    words[_STATUS] = 0
    data = np.int64(matrix.ctypes.data)
    _call_with(words[_FACTOR], (_at(words, _UPPER), _at(words, _ROWS), data, _at(words, _STRIDE), _at(words, _STATUS)))
    return bool(words[_STATUS] == 0)


@piece
def invert_in_place(words: Integers, matrix: Floats) -> None:
    """Replace the lower triangle by its inverse."""
    words[_STRIDE] = matrix.shape[1]
    data = np.int64(matrix.ctypes.data)
    upper = _at(words, _UPPER)
    not_unit = _at(words, _NOT_UNIT)
    rows = _at(words, _ROWS)
    _call_with(words[_INVERT], (upper, not_unit, rows, data, _at(words, _STRIDE), _at(words, _STATUS)))
