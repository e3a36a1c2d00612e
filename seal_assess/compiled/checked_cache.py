"""Machine code on disk, with a digest. Numba would load a damaged file, and crash in every later run."""

import hashlib
import logging
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from seal_assess.machine import unused_name

_DIGEST_BYTES = 32


class _Files:
    """Stands in for numba's index and data files, with one file for each signature."""

    def __init__(self, folder: Path, stem: str, stamp: object) -> None:
        self._folder, self._stem, self._stamp = folder, stem, stamp

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._stem}.{hashlib.sha256(repr((key, self._stamp)).encode()).hexdigest()[:12]}.nbc"

    def load(self, key: object) -> Any:
        path = self._path(key)
        content = path.read_bytes()
        if content[:_DIGEST_BYTES] != hashlib.sha256(path.name.encode() + content[_DIGEST_BYTES:]).digest():
            logging.getLogger("seal_assess").info("A cached kernel is damaged, and is compiled again: %s", path)
            return None
        return pickle.loads(content[_DIGEST_BYTES:])

    def save(self, key: object, data: Any) -> None:
        from numba.core.serialize import dumps

        path = self._path(key)
        content = dumps(data)
        self._folder.mkdir(exist_ok=True)
        partial = path.with_name(unused_name("partial"))
        try:
            partial.write_bytes(hashlib.sha256(path.name.encode() + content).digest() + content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


class CheckedCache:
    """Numba's cache of one function, on our files. Whatever goes wrong in it costs a compilation, and never the run."""

    def __init__(self, inner: Any, module_folder: Path | None) -> None:
        """A `module_folder` has the source's digest in its path. Without one, the file's path and date are used."""
        self._inner = inner
        naming = inner._impl
        if not hasattr(inner, "_cache_file"):
            raise AttributeError("numba would read its own files, unchecked")
        stamp = None if module_folder else naming.locator.get_source_stamp()
        inner._cache_file = _Files(module_folder or Path(inner.cache_path), naming.filename_base, stamp)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, and scipy.linalg. Machine code needs only its runtime."""
        with suppress(Exception):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._inner._load_overload(signature, context)
        return None

    def save_overload(self, *arguments: Any, **named: Any) -> None:
        with suppress(Exception):
            self._inner.save_overload(*arguments, **named)
