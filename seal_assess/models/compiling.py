"""How kernels are compiled, and where the machine code is kept between runs."""

import getpass
import hashlib
import logging
import os
import stat
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# A division by zero must give infinity, which the optimiser steps back from, and not an exception.
_OPTIONS = {"error_model": "numpy"}
_ENTRY_LOCK = threading.Lock()


def _candidate_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "seal-assess"
    with suppress(RuntimeError):
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        yield Path(base) / "seal-assess"
    with suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        shared = Path(tempfile.gettempdir()) / f"seal-assess-{user}"
        shared.mkdir(mode=0o700, exist_ok=True)
        status = shared.lstat()
        # Cached code gets executed, so a folder that someone else can write to is not used.
        if not hasattr(os, "getuid") or (status.st_uid == user and status.st_mode == stat.S_IFDIR | 0o700):
            yield shared


@cache
def _cache_folder() -> Path | None:
    # Numba notices a change in a kernel's own file only, and not in what it calls. So the name covers them all.
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted([*package.glob("models/**/*.py"), *package.glob("inference/*.py")]):
        text = source.read_bytes()
        if b"models.compiling" in text or b"numba" in text:
            digest.update(text)
    for candidate in _candidate_folders():
        with suppress(OSError):
            folder = candidate / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder):
                return folder
    return None


@contextmanager
def _caching() -> Iterator[bool]:
    """Point numba at our folder for one definition, and leave the setting as other users of numba had it."""
    folder, before = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or before)
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = before


def _enable_cache(compiled: Any) -> None:
    with _caching() as possible:
        if not possible:
            return
        compiled.enable_caching()
    save = compiled._cache.save_overload

    def save_if_there_is_room(signature: Any, result: Any) -> None:
        # Numba lets a full disk end the run, although the code is compiled and ready.
        with suppress(OSError):
            save(signature, result)

    compiled._cache.save_overload = save_if_there_is_room


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    _enable_cache(compiled)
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
def _entry(function: Callable[..., Any], signature: Any) -> Any:
    from numba.core.ccallback import CFunc

    compiled = CFunc(function, (signature.args, signature.return_type), locals={}, options=dict(_OPTIONS))
    _enable_cache(compiled)
    compiled.compile()
    return compiled


def address_of(function: Callable[..., Any], signature: Any) -> int:
    """Compile a function with C's calling convention, and give the address of its machine code."""
    # Two threads must not compile it side by side: the code that lost would be freed while in use.
    with _ENTRY_LOCK:
        return int(_entry(function, signature).address)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when our own code has to be compiled."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__.startswith("seal_assess"):
            self.announced = True
            later = "Later runs skip this." if _cache_folder() else "Set NUMBA_CACHE_DIR to a folder to keep them."
            logging.getLogger("seal_assess").info("Compiling the kernels for this machine (10 to 20 s). %s", later)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
