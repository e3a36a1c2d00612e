"""Writes a command's files into a folder: all of them or none."""

import errno
import json
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from seal_assess.errors import InputError

# Which files each command last wrote here, so that the next run can take away those that it does not write again.
_MANIFEST = ".seal-assess.json"
_STAGING = ".seal-assess-staging"


def write_error(error: OSError, folder: Path) -> InputError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    mend = "Free some space, or choose another folder." if full else "Choose a folder that you can write to."
    return InputError(
        f"{folder}: cannot be written to ({error.strerror or error}). {mend} Any earlier results are as they were."
    )


def check_writable(folder: Path) -> None:
    """Fail before the work and not after it."""
    try:
        with tempfile.TemporaryFile(dir=next(each for each in (folder, *folder.absolute().parents) if each.exists())):
            pass
    except OSError as error:
        raise write_error(error, folder) from None


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two commands may finish in one folder at the same moment."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network disks have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _roll_back(folder: Path) -> None:
    """Undo a swap that was begun and not finished, by this run or by one that was killed."""
    staging = folder / _STAGING
    if (staging / "swapping").exists():
        for marker in (staging / "added").iterdir():
            (folder / marker.name).unlink(missing_ok=True)
            marker.unlink()
        for path in (staging / "old").iterdir():
            path.replace(folder / path.name)
    shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, files: Mapping[str, bytes], stale: Iterable[str]) -> None:
    staging = folder / _STAGING
    try:
        for part in ("new", "old", "added"):
            (staging / part).mkdir(parents=True)
        for name, content in files.items():
            _write(staging / "new" / name, content)
        (staging / "swapping").touch()
        # All the old files leave before any new one comes, so that even a kill never leaves a mix.
        for name in dict.fromkeys([*stale, *files]):
            if (folder / name).is_symlink() or (folder / name).exists():
                (folder / name).replace(staging / "old" / name)
        for name in files:
            (staging / "added" / name).touch()
            (staging / "new" / name).replace(folder / name)
        (staging / "swapping").unlink()
    finally:
        _roll_back(folder)


def _read_manifest(folder: Path) -> dict[str, dict[str, Any]]:
    try:
        entries = json.loads((folder / _MANIFEST).read_bytes()).items()
        return {
            owner: {
                "files": [name for name in entry["files"] if name == Path(name).name],
                "inputs": entry["inputs"],
                "valid": entry["valid"],
            }
            for owner, entry in entries
        }
    except (OSError, ValueError, AttributeError, KeyError, TypeError):
        return {}


def write_results(
    folder: Path,
    owner: str,
    files: Mapping[str, bytes],
    *,
    inputs: Iterable[Path],
    fingerprint: str | None,
    valid: bool,
) -> list[Path]:
    """Replace what `owner` last wrote. A failed run takes the place of no valid one: its files get a prefix."""
    protected = {path.resolve() for path in inputs}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _roll_back(folder)
            manifest, failed = _read_manifest(folder), f"failed {owner}"
            if (
                not valid
                and any((folder / name).exists() for name in files)
                and manifest.get(owner, {"valid": True})["valid"]
            ):
                owner, files = failed, {f"failed_{name}": content for name, content in files.items()}
            for name in files:
                if (folder / name).resolve() in protected or (folder / name).is_dir():
                    raise InputError(
                        f"{folder / name}: is an input or a folder, and would be overwritten. Choose another --out."
                    )
            earlier = [name for each in {owner, failed} for name in manifest.pop(each, {"files": []})["files"]]
            stale = [
                name for name in earlier if (folder / name).is_file() and (folder / name).resolve() not in protected
            ]
            others = [
                each for each, entry in manifest.items() if fingerprint and entry["inputs"] not in (None, fingerprint)
            ]
            manifest[owner] = {"files": list(files), "inputs": fingerprint, "valid": valid}
            _swap(folder, {**files, _MANIFEST: json.dumps(manifest).encode()}, stale)
    except OSError as error:
        raise write_error(error, folder) from None
    if others:
        logging.getLogger("seal_assess").warning(
            "%s also holds results from other settings or data: %s.", folder, ", ".join(others)
        )
    return [folder / name for name in files]


def write_new(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Create files, none of which may exist. If one cannot be written, none is left."""
    created: list[Path] = []
    try:
        for name, content in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(exist_ok=False)
            partial = path.with_name(f".{path.name}.{os.getpid()}")
            created += [path, partial]
            _write(partial, content)
            partial.replace(path)
    except BaseException as error:
        for path in created:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise write_error(error, folder) from None
        raise
    return created[::2]
