"""Records of lanes, so that a kernel can write `now.pups`, and Python can read `stock["pups"]`."""

import math
from ctypes import addressof, c_char
from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import models, register_model
from numpy.typing import NDArray

from seal_assess.arrays import Floats
from seal_assess.compiled.lanes import LANES, WIDTH

# For annotations: one record, of lanes or of plain numbers, and an array of them.
Record: TypeAlias = Any
Records = NDArray[Any]

_BYTES = 8 * WIDTH


def _aligned(lanes: int) -> tuple[bytearray, int]:
    """Zeroed memory, and the offset at which the lanes begin."""
    memory = bytearray(_BYTES * (lanes + 1))
    return memory, -addressof(c_char.from_buffer(memory)) % _BYTES


def lanes_buffer(*shape: int) -> Floats:
    """Zeros with a last axis of lanes, aligned as vector instructions need."""
    return np.ndarray((*shape, WIDTH), np.float64, *_aligned(math.prod(shape)))


def copied(records: Records) -> Records:
    """NumPy would copy them field by field, which is ten times slower."""
    return records.view(np.uint8).copy().view(records.dtype)


class _RecordType(types.Record):  # type: ignore[misc]
    @property
    def dtype(self) -> np.dtype[Any]:
        """Numba asks only for its size, and cannot make one that holds lanes."""
        return np.dtype((np.void, self.size))


register_model(_RecordType)(models.RecordModel)


class LanesRecord:
    """Each name is a field. A run is an array: of a given length, or of further fields that have names too."""

    def __init__(self, *names: str, **runs: int | tuple[str, ...]) -> None:
        places: dict[str, tuple[int, tuple[int, ...]]] = {name: (i, ()) for i, name in enumerate(names)}
        self._length = len(names)
        for name, run in runs.items():
            members, length = ((), run) if isinstance(run, int) else (run, len(run))
            places[name] = self._length, (length,)
            places |= {member: (i, ()) for i, member in enumerate(members, self._length)}
            self._length += length
        fields = [
            (name, {"type": types.NestedArray(LANES, shape) if shape else LANES, "offset": _BYTES * place})
            for name, (place, shape) in places.items()
        ]
        self.numba_type = _RecordType(fields, _BYTES * self._length, aligned=True)
        layout: Any = {name: (("f8", (*shape, WIDTH)), _BYTES * i) for name, (i, shape) in places.items()}
        self.dtype: np.dtype[Any] = np.dtype(layout)

    def buffer(self, count: int) -> Records:
        """Zeros. The last axis of each field is that of the lanes."""
        return np.ndarray((count,), self.dtype, *_aligned(count * self._length))
