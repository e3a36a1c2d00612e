"""Where the kernels' machine code is kept between runs."""

import getpass
import hashlib
import os
import re
import stat
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding

from seal_assess.compiled.checked_cache import CheckedCache
from seal_assess.machine import probe, remove_tree
from seal_assess.version import __version__

_PACKAGE = Path(__file__).parent.parent
# The source that machine code is made from: the files that define kernels, and all of ours that those take values from.
# A test holds that no other file does either.
KERNEL_SOURCES = (
    "compiled/*.py",
    "models/leslie/kernel.py",
    *(f"models/age_structured/{name}.py" for name in ("density_dependence", "dynamics", "hunt", "kernel", "layout")),
    *(f"models/age_structured/{name}.py" for name in ("likelihood", "rates", "steady_kernel", "step_kernel")),
    *(f"models/age_structured/{name}.py" for name in ("survival", "year")),
    *(f"inference/{name}.py" for name in ("fitting/laplace", "fitting/step", "sampling/potential", "sampling/hmc")),
)
_MOST_FOLDERS = 8
_LONGEST_IDLE = 30 * 86_400
_NUMBA_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE")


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


def _processor() -> tuple[str, ...]:
    """The processor that numba compiles for. Machines that share a home folder must not share machine code."""
    host = binding.get_process_triple(), binding.get_host_cpu_name()
    try:
        return (*host, binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot list them on every platform.
        return host


def _digest(*patterns: str) -> str:
    """Of some of our files, and of all else that decides the last digit of a result."""
    versions = __version__, numba.__version__, llvmlite.__version__, np.__version__, sys.version
    settings = [getattr(numba.config, name, None) for name in _NUMBA_SETTINGS]
    digest = hashlib.sha256(repr((versions, settings, _processor())).encode())
    for source in sorted(path for pattern in patterns for path in _PACKAGE.glob(pattern)):
        digest.update(source.relative_to(_PACKAGE).as_posix().encode() + hashlib.sha256(source.read_bytes()).digest())
    return digest.hexdigest()[:16]


def kernel_digest() -> str:
    """Numba notices a change in a kernel's own file only, and not in the functions and constants that it uses."""
    return _digest(*KERNEL_SOURCES)


@cache
def sampler_digest() -> str:
    """Of all that stored draws depend on."""
    return _digest(
        *(f"{package}/**/*.py" for package in ("compiled", "observations", "inputs", "models", "inference")),
        "family.py",
        "distributions.py",
    )


def _prune(parent: Path) -> None:
    """Other versions and processors may still be in use, so the most recent stay."""
    with suppress(OSError):
        ours = (each for each in parent.iterdir() if re.fullmatch("[0-9a-f]{16}", each.name))
        for place, (idle, folder) in enumerate(sorted((time.time() - each.stat().st_mtime, each) for each in ours)):
            if place and (place >= _MOST_FOLDERS or idle > _LONGEST_IDLE):
                remove_tree(folder)


@cache
def cache_folder() -> Path | None:
    digest = kernel_digest()
    for candidate in _candidate_folders():
        with suppress(OSError):
            folder = candidate / digest
            folder.mkdir(parents=True, exist_ok=True)
            probe(folder)  # It also marks the folder as just used.
            _prune(candidate)
            return folder
    return None


@contextmanager
def _caching() -> Iterator[Path | None]:
    """Point numba at our folder for one definition, and leave the setting as other users of numba had it."""
    folder = cache_folder()
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or before)
    try:
        yield folder
    finally:
        numba.config.CACHE_DIR = before


def enable_cache(compiled: Any) -> None:
    """This reaches into numba. If numba has changed, the function is compiled in every run."""
    with suppress(Exception), _caching() as folder:
        if folder:
            from numba.core.caching import FunctionCache

            function = getattr(compiled, "py_func", None) or compiled._pyfunc
            # The digest covers our own kernels, so every installation of the same code can share them.
            ours = function.__module__.startswith("seal_assess.")
            compiled._cache = CheckedCache(FunctionCache(function), folder / function.__module__ if ours else None)
