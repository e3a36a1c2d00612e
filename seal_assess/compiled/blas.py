"""The one limit on the threads of BLAS, whose number sets the last digits of a factor."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_LOCK = threading.Lock()
_LIMITS = ExitStack()
_holders = 0


@cache
def controller(with_lapack: bool) -> Any:
    """A controller knows only the libraries that were loaded before it was made."""
    if with_lapack:
        import scipy.linalg.cython_lapack  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread(with_lapack: bool = False) -> Iterator[None]:
    """BLAS has one setting for the whole process, and threadpoolctl's own contexts must not overlap between threads.

    So the holders are counted, and the user's setting returns when the last of them has left.
    """
    global _holders
    with _LOCK:
        pools = controller(with_lapack)
        if any(each.num_threads != 1 for each in pools.lib_controllers):
            _LIMITS.enter_context(pools.limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _LOCK:
            _holders -= 1
            if not _holders:
                _LIMITS.close()
