"""What differs between platforms, for every package."""

import os
import shutil
import stat
import sys
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from seal_assess.errors import InputError

# Each BLAS reads its own when it is loaded. The last is Apple's Accelerate, which nothing can limit later.
THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MAX_PATH = 259
_PATIENCE = 1.0  # Seconds.


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def unused_name(prefix: str) -> str:
    return f"{prefix}-{uuid.uuid4().hex[:12]}"


def _paths_are_limited() -> bool:
    if sys.platform == "win32":
        with suppress(ImportError, OSError):
            import winreg

            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
                return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
    return sys.platform == "win32"


def check_length(path: Path, room: int = 0) -> None:
    """Windows would only say that there is no such file. `room` is for the names that will be made below the path."""
    whole = os.path.normpath(path.absolute())
    if len(whole) + room > _MAX_PATH and not whole.startswith("\\\\?\\") and _paths_are_limited():
        more = f", and the files in it need at least {room} more" if room else ""
        raise InputError(
            f"{path}: its whole path has {len(whole)} characters{more}. Windows allows {_MAX_PATH}, unless long "
            "paths are enabled. Use a folder with a shorter path."
        )


def patiently(action: Callable[[], object]) -> None:
    """On Windows, a virus scanner or a syncing program holds a new file for a moment, and then it cannot be moved."""
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        try:
            action()
            return
        except PermissionError:
            time.sleep(0.05)
    action()


def probe(folder: Path, subfolders: Iterable[str] = ()) -> None:
    """Raise OSError unless a file, and folders with these names, can be made here.

    On Windows, `tempfile` would try for ever, and a name may have no colon or question mark.
    """
    path = folder / unused_name(".seal-assess-probe")
    path.touch(exist_ok=False)
    with suppress(OSError):  # A virus scanner may hold it for a moment.
        path.unlink()
    for name in set(subfolders) - {".."}:
        # The trial is apart, where no other command writes.
        trial = folder / unused_name(".seal-assess-probe")
        try:
            # Joined as text, since a Path would take "a:b" for another drive.
            Path(f"{trial}/{name}").mkdir(parents=True)
        finally:
            remove_tree(trial)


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
