"""A shorter wait for numba."""

import sys
from contextlib import suppress
from importlib import import_module


def skip_blas_probe() -> None:
    """Numba imports scipy.linalg only to see if it is there, which takes longer than most fits. No kernel needs it.

    This changes numba for the whole process, so it is for the command line and not for a user's program.
    """
    probed = "scipy.linalg.cython_blas"
    if probed not in sys.modules:
        sys.modules[probed] = None  # type: ignore[assignment]
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            del sys.modules[probed]
