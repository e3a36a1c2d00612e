"""Jobs as bytes that another platform and another Python can read.

Paths go as text and arrays as lists. A config goes as it was written, and its stock goes apart, once for all its jobs.
"""

import hashlib
import io
import marshal
import pickle
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path, PurePath
from types import CodeType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle
import numpy as np

from seal_assess.inputs.config import Config, rebuilt
from seal_assess.inputs.stock import Stock
from seal_assess.studies.running.job import Job, execute, source_digest
from seal_assess.version import __version__


def _path(text: str) -> Path:
    return Path(text)


def _array(values: list[Any], kind: str, shape: tuple[int, ...]) -> Any:
    return np.array(values, kind).reshape(shape)[()]


def _code(python: str | None, content: bytes) -> Any:
    """Another Python would run the same bytes as other instructions, and might return a wrong quota."""
    if python != sys.implementation.cache_tag:
        raise RuntimeError(f"a function from {python} cannot run on {sys.implementation.cache_tag}")
    return marshal.loads(content)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Only a user's own function goes as code, and so needs the same Python."""

    def __init__(self, file: io.BytesIO, name_of: Callable[[Stock], str] | None) -> None:
        super().__init__(file, protocol=4)
        self._name_of = name_of

    def persistent_id(self, value: object) -> str | None:
        return self._name_of(value) if self._name_of and isinstance(value, Stock) else None

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, PurePath):
            return _path, (value.as_posix(),)
        if isinstance(value, np.ndarray | np.generic):
            return _array, (value.tolist(), value.dtype.str, value.shape)
        if isinstance(value, CodeType):
            return _code, (sys.implementation.cache_tag, marshal.dumps(value))
        if isinstance(value, Config):
            return rebuilt, (value.path, value.digest, value.written, value.origins, value.stock, value.swapped)
        return super().reducer_override(value)


def _pack(value: object, name_of: Callable[[Stock], str] | None = None) -> bytes:
    file = io.BytesIO()
    _Packer(file, name_of).dump(value)
    return file.getvalue()


class Packing:
    def __init__(self) -> None:
        self._stocks = WeakKeyDictionary[Stock, tuple[str, bytes]]()

    def __call__(self, jobs: Sequence[Job[Any]]) -> tuple[bytes, dict[str, bytes]]:
        """The jobs, and the stocks that they need, by name."""
        needed = {}

        def name_of(stock: Stock) -> str:
            if stock not in self._stocks:
                content = _pack(stock)
                self._stocks[stock] = hashlib.sha256(content).hexdigest()[:24], content
            name, needed[name] = self._stocks[stock]
            return name

        return _pack(list(jobs), name_of), needed


@lru_cache(maxsize=16)
def _stock(content: bytes) -> Any:
    return pickle.loads(content)


class _Unpacker(pickle.Unpickler):
    def __init__(self, content: bytes, stocks: Mapping[str, bytes]) -> None:
        super().__init__(io.BytesIO(content))
        self._stocks = stocks

    def persistent_load(self, name: str) -> Any:
        return _stock(self._stocks[name])


def execute_payload(version: str, content: bytes, names: list[str], *stocks: bytes) -> tuple[list[str], float]:
    """On a worker, which may have joined late. Returns the rows, and the seconds that they took."""
    if version != installed_version():
        raise RuntimeError(f"a worker has seal-assess {installed_version()}")
    began = time.perf_counter()
    rows = [execute(job) for job in _Unpacker(content, dict(zip(names, stocks, strict=True))).load()]
    return rows, time.perf_counter() - began


def installed_version() -> str:
    """Two commits can have the same number, so it comes with the digest of the code."""
    return f"{__version__} (code {source_digest()[:12]})"
