"""What differs between platforms, for every package."""

import os
import shutil
import stat
import uuid
from contextlib import suppress
from pathlib import Path

# Each BLAS reads its own when it is loaded. The last is Apple's Accelerate, which nothing can limit later.
THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def unused_name(prefix: str) -> str:
    return f"{prefix}-{uuid.uuid4().hex[:12]}"


def probe(folder: Path) -> None:
    """Raise OSError unless a file can be made here. On Windows, `tempfile` would try for ever."""
    path = folder / unused_name(".seal-assess-probe")
    path.touch(exist_ok=False)
    with suppress(OSError):  # A virus scanner may hold it for a moment.
        path.unlink()


def remove_tree(folder: Path) -> None:
    """As far as it can be removed. Windows keeps a file that is read-only."""
    shutil.rmtree(folder, ignore_errors=True)
    for parent, _, names in os.walk(folder) if not folder.is_symlink() else ():
        for path in (Path(parent, name) for name in names):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IWRITE | stat.S_IREAD)
    shutil.rmtree(folder, ignore_errors=True)


def workers_for(jobs: int | None) -> int:
    """With None, all the cores."""
    return available_cores() if jobs is None else jobs
