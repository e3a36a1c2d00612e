"""Which files in a folder a command may replace."""

import errno
import hashlib
import json
import logging
import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from seal_assess.errors import InputError
from seal_assess.machine import check_length, patiently, probe
from seal_assess.output.files.swap import check_room, exclusive, held_error, remove_empty_folders, swap, write_whole

_LOG = logging.getLogger("seal_assess")
# Which files each command last wrote here, so that the next run can take away those that it does not write again.
_MANIFEST = ".seal-assess.json"
# The only subfolders that a command writes.
RERUN = "rerun"
FIGURES = "figures"
# A user may go on working in these files, so the manifest has their hashes.
_EDITABLE = re.compile(rf".*\.(docx|xlsx)|{RERUN}/.*")


def _is_within_folder(name: str) -> bool:
    return name == Path(name).name or (name.startswith((f"{RERUN}/", f"{FIGURES}/")) and ".." not in Path(name).parts)


def write_error(error: OSError, folder: Path) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        suggestion = "Free some space, or choose another folder."
    elif error.errno in (errno.EINVAL, errno.ENAMETOOLONG):
        suggestion = "Choose a folder with a short, plain name."
    else:
        suggestion = "Choose a folder that you can write to."
    problem = f"{folder}: cannot be written to ({error.strerror or error})."
    return InputError(f"{problem} {suggestion} Any earlier results are unchanged.")


def check_writable(folder: Path) -> None:
    """Fail before the work and not after it."""
    check_room(folder, [_MANIFEST])
    whole = folder.absolute()
    try:
        existing = next((each for each in (whole, *whole.parents) if each.exists()), None)
        if existing is None:
            raise InputError(f"{folder}: there is no drive {whole.drive}. Connect it, or choose another folder.")
        probe(existing, whole.parts[len(existing.parts) :])
    except OSError as error:
        raise write_error(error, folder) from None


def _read_manifest(folder: Path) -> dict[str, dict[str, Any]]:
    try:
        entries = json.loads(_content(folder / _MANIFEST)).items()
        return {
            owner: {
                "files": [name for name in entry["files"] if _is_within_folder(name)],
                "hashes": dict(entry.get("hashes", {})),
                "inputs": entry["inputs"],
                "valid": entry["valid"],
            }
            for owner, entry in entries
        }
    except (OSError, ValueError, AttributeError, KeyError, TypeError):
        return {}


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except PermissionError:
        raise held_error(path) from None


def _is_ours(document: Path) -> bool:
    with suppress(OSError):
        return (b'"format_version"' if document.suffix == ".json" else b"seal-assess") in _content(document)
    return False


def _hashes(manifest: Mapping[str, Mapping[str, Any]]) -> dict[str, str | None]:
    return {name: digest for entry in manifest.values() for name, digest in entry["hashes"].items()}


def _edited(folder: Path, names: Iterable[str], manifest: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """The editable files among these that are not as a command left them."""
    hashes = _hashes(manifest)
    return [
        name
        for name in names
        if _EDITABLE.fullmatch(name)
        and (folder / name).is_file()
        and hashlib.sha256(_content(folder / name)).hexdigest() != hashes.get(name)
    ]


def _refuse_edited(folder: Path, names: Iterable[str], manifest: Mapping[str, Mapping[str, Any]]) -> None:
    if edited := _edited(folder, names, manifest):
        text = "is not as seal-assess left it, and would be overwritten. Move or rename it, or choose another --out."
        raise InputError(*(f"{folder / name}: {text}" for name in edited))


def check_replaceable(folder: Path, names: Collection[str]) -> None:
    """Fail before the work and not after it."""
    check_room(folder, [*names, _MANIFEST])
    try:
        _refuse_edited(folder, names, _read_manifest(folder))
    except OSError as error:
        raise write_error(error, folder) from None


def _refuse_foreign(folder: Path, files: Mapping[str, bytes], manifest: Mapping[str, Mapping[str, Any]]) -> None:
    """Results that were copied without the hidden manifest are known by their first file."""
    _refuse_edited(folder, files, manifest)
    listed = {name for entry in manifest.values() for name in entry["files"]}
    first = next(iter(files))
    if first not in listed and _is_ours(folder / first):
        return
    if foreign := [folder / name for name in files if name not in listed and (folder / name).exists()]:
        suggestion = (
            "was not written by seal-assess, and would be overwritten. Move or rename it, or choose another --out."
        )
        raise InputError(*(f"{path}: {suggestion}" for path in foreign))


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
    check_room(folder, [*files, _MANIFEST])
    protected = {path.resolve() for path in inputs}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with exclusive(folder):
            manifest = _read_manifest(folder)
            failed = f"failed {owner}"
            if (
                not valid
                and any((folder / name).exists() for name in files)
                and manifest.get(owner, {"valid": True})["valid"]
            ):
                owner = failed
                files = {f"failed_{name}": content for name, content in files.items()}
                check_room(folder, files)
            for name in files:
                if (folder / name).resolve() in protected or (folder / name).is_dir():
                    raise InputError(
                        f"{folder / name}: is an input or a folder, and would be overwritten. Choose another --out."
                    )
            _refuse_foreign(folder, files, manifest)
            earlier = [name for each in {owner, failed} & manifest.keys() for name in manifest[each]["files"]]
            # An edited file stays in the manifest, so that every later run warns of it too.
            kept = {name: _hashes(manifest).get(name) for name in _edited(folder, earlier, manifest)}
            protected |= {(folder / name).resolve() for name in kept}
            manifest = {each: entry for each, entry in manifest.items() if each not in (owner, failed)}
            stale = [
                name for name in earlier if (folder / name).is_file() and (folder / name).resolve() not in protected
            ]
            others = [
                each for each, entry in manifest.items() if fingerprint and entry["inputs"] not in (None, fingerprint)
            ]
            hashes = {name: hashlib.sha256(files[name]).hexdigest() for name in files if _EDITABLE.fullmatch(name)}
            manifest[owner] = {"files": [*files, *kept], "hashes": hashes | kept, "inputs": fingerprint, "valid": valid}
            swap(folder, {**files, _MANIFEST: json.dumps(manifest).encode()}, stale)
            remove_empty_folders(folder, stale)
    except OSError as error:
        raise write_error(error, folder) from None
    if others:
        _LOG.warning("%s also holds results from other settings or data: %s.", folder, ", ".join(others))
    for name in kept:
        _LOG.warning("Warning: %s is from an earlier run, and is kept since it was edited. Move it.", folder / name)
    return [folder / name for name in files]


def write_new(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Create files, none of which may exist. If one cannot be written, none is left."""
    created: list[Path] = []
    try:
        for name, content in files.items():
            path = folder / name
            unfinished = path.with_name(f".{path.name}.{os.getpid()}")
            check_length(folder, len(f"/{unfinished.relative_to(folder)}"))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(exist_ok=False)
            created += [path, unfinished]
            write_whole(unfinished, content)
            patiently(partial(unfinished.replace, path))
    except BaseException as error:
        for path in created:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise write_error(error, folder) from None
        raise
    return created[::2]
