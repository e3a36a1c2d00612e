"""The exchange of a folder's files for new ones: all of them or none, and one command at a time."""

import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from seal_assess.errors import InputError
from seal_assess.machine import check_length, patiently, remove_tree, unused_name

_LOCK = ".seal-assess.lock"
_STAGING = ".seal-assess-staging"
_LONGEST_SWAP = 120  # Seconds.


def write_whole(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _flat(name: str) -> str:
    """A file in a subfolder is staged beside the others. Quoted in full, a Russian name would be six times as long."""
    return name.replace("%", "%25").replace("/", "%2F")


def _roll_back(staging: Path) -> None:
    """Undo a swap that was begun and not finished."""
    if (staging / "swapping").exists():
        for marker in (staging / "added").iterdir():
            patiently(partial((staging.parent / unquote(marker.name)).unlink, missing_ok=True))
            marker.unlink()
        for path in (staging / "old").iterdir():
            patiently(partial(path.replace, staging.parent / unquote(path.name)))
        (staging / "swapping").unlink()
    remove_tree(staging)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Wait for any other command that is finishing here, and repair what a killed one left."""
    from filelock import FileLock, Timeout

    path = folder / _LOCK
    locked = False
    with ExitStack() as stack:
        try:
            # A soft lock is the mere presence of the file, so one that a killed command left would block for good.
            stack.enter_context(FileLock(path, timeout=_LONGEST_SWAP, mode=0o666, fallback_to_soft=False))
            locked = True
        except Timeout:
            raise InputError(f"{folder}: another command is writing here. If none is, delete {path}.") from None
        except (OSError, NotImplementedError):  # Some network disks have no locks.
            pass
        try:
            for staging in folder.glob(f"{_STAGING}*"):
                if locked or time.time() - staging.stat().st_mtime > _LONGEST_SWAP:
                    _roll_back(staging)
            yield
        finally:
            # Whoever waits on this file sees that it has gone, and makes another.
            with suppress(OSError):
                path.unlink()


def held_error(path: Path) -> InputError:
    return InputError(
        f"{path}: cannot be replaced. If it is open in Excel or another program, close it, and run this again. "
        "Any earlier results are unchanged."
    )


def _move(source: Path, target: Path, shown: Path) -> None:
    try:
        patiently(partial(source.replace, target))
    except PermissionError:
        # The folder can be written to, so it is the file. Windows moves none that a program has open.
        raise held_error(shown) from None


def check_room(folder: Path, names: Iterable[str]) -> None:
    """A file's path is longest while it is staged."""
    check_length(folder, len(f"/{unused_name(_STAGING)}/added/") + max(len(_flat(name)) for name in names))


def swap(folder: Path, files: Mapping[str, bytes], stale: Iterable[str]) -> None:
    staging = folder / unused_name(_STAGING)
    try:
        for part in ("new", "old", "added"):
            (staging / part).mkdir(parents=True)
        for name, content in files.items():
            write_whole(staging / "new" / _flat(name), content)
        (staging / "swapping").touch()
        # All the old files leave before any new one comes, so that even a kill never leaves a mix.
        for name in dict.fromkeys([*stale, *files]):
            if (folder / name).is_symlink() or (folder / name).exists():
                _move(folder / name, staging / "old" / _flat(name), folder / name)
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / "added" / _flat(name)).touch()
            _move(staging / "new" / _flat(name), folder / name, folder / name)
        (staging / "swapping").unlink()
    finally:
        _roll_back(staging)


def remove_empty_folders(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
