"""How kernels are compiled."""

import logging
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import event
from numba.extending import register_jitable

from seal_assess.compiled.cache import cache_folder, enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# A division by zero must give infinity, which the optimiser steps back from, and not an exception.
_OPTIONS = {"error_model": "numpy"}
_ENTRY_LOCK = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Other threads may run beside it."""
    compiled = numba.njit(no_cfunc_wrapper=True, nogil=True, **_OPTIONS)(function)
    enable_cache(compiled)
    return cast(Function, compiled)


def piece(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small function into each of its callers."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))


def summing(function: Function) -> Function:
    """Compile a piece whose sums may be reordered, which lets the compiler vectorise them."""
    options = {"fastmath": {"reassoc", "contract"}, **_OPTIONS}
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **options)(function))


@cache
def _entry(function: Callable[[int], None]) -> Any:
    signature = types.void(types.int64)
    try:
        from numba.core.ccallback import CFunc

        compiled = CFunc(function, (signature.args, signature.return_type), locals={}, options=dict(_OPTIONS))
    except (ImportError, TypeError):
        # The public way compiles at once, before our cache can be put in.
        return numba.cfunc(signature, **_OPTIONS)(function)
    enable_cache(compiled)
    compiled.compile()
    return compiled


def address_of(function: Callable[[int], None]) -> int:
    """Compile a function with C's calling convention, and give the address of its machine code."""
    # Two threads must not compile it side by side: the code that lost would be freed while in use.
    with _ENTRY_LOCK:
        return int(_entry(function).address)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when our own code has to be compiled."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        # Numba calls this for every function of the user's too. One made by `exec` may have no module.
        function = getattr(compilation.data["dispatcher"], "py_func", None)
        if not self.announced and str(getattr(function, "__module__", None)).startswith("seal_assess."):
            self.announced = True
            later = "Later runs skip this." if cache_folder() else "Set NUMBA_CACHE_DIR to a folder to keep them."
            logging.getLogger("seal_assess").info("Compiling the kernels for this machine (up to a minute). %s", later)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
