"""The keys in which two sets of plain settings differ, and those that a changed copy of a config sets."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from seal_assess.notes import Note


def differences(old: Any, new: Any, path: str = "") -> dict[str, tuple[Any, Any]]:
    """By key path: the old value and the new one."""
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return {} if old == new else {path: (old, new)}
    found: dict[str, tuple[Any, Any]] = {}
    for key in {**old, **new}:
        found |= differences(old.get(key), new.get(key), f"{path}.{key}" if path else str(key))
    return found


def is_within(path: str, blocks: Iterable[str]) -> bool:
    return any(path == block or path.startswith(f"{block}.") for block in blocks)


def changed_keys(changes: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """The key path of every value that the changes set. To remove a block is not to set it."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and value:
            yield from changed_keys(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}"


def is_inherited(note: Note, changes: Mapping[str, Any]) -> bool:
    """Whether the note only says that the copy has no use for a setting of the config that it was made from."""
    keys = list(changed_keys(changes))
    own = any(is_within(key, note.unused_keys) for key in keys) or any(is_within(key, keys) for key in note.unused_keys)
    return bool(note.unused_keys) and not own


def keys_within(changes: Mapping[str, Any], blocks: Iterable[str]) -> list[str]:
    blocks = tuple(blocks)
    return [key for key in changed_keys(changes) if is_within(key, blocks)]
