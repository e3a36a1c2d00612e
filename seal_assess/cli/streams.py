"""Standard output and error, as a command needs them."""

import errno
import io
import sys
from typing import Any

# A code page lacks either the Norwegian or the Russian letters. As question marks, two names would look the same.
_ESCAPED = "backslashreplace"


class _Pipe(io.FileIO):
    """When the reader has gone, as `head` does, the command still ends with its warnings and its own exit code."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is Windows' word for it.
                raise
            return len(content)


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper):
            continue
        stream.reconfigure(errors=_ESCAPED)
        if stream is getattr(sys, f"__{name}__") and not stream.isatty():
            pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(pipe, stream.encoding, _ESCAPED, line_buffering=True))
