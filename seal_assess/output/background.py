"""Work in a copy of this process, on another core, while this one goes on."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

from seal_assess.machine import available_cores

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Value = TypeVar("Value")

_PR_SET_PDEATHSIG = 1
_spare_cores = 0


def allow_copies() -> None:
    """For the command line: a user's own program may not bear a fork. Only on Linux is one safe and quick."""
    global _spare_cores
    if sys.platform == "linux":
        _spare_cores = available_cores() - 1


def spare_cores() -> int:
    return _spare_cores


def _follow(parent: int) -> None:
    """Linux ends the copy with its parent. A thread that watched for that would keep the copy from forking."""
    import ctypes

    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _send(work: Callable[[], object], parent: int, receiver: "Connection", sender: "Connection") -> None:
    _follow(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    receiver.close()
    with suppress(Exception):
        sender.send(work())


@contextmanager
def background_task(work: Callable[[], Value]) -> Iterator[Callable[[], Value]]:
    """Gives a function that waits for the value. If the copy fails, the work is done here, with its error."""
    if not _spare_cores:
        yield work
        return
    import multiprocessing  # Here, so that --help does not wait for it.

    receiver, sender = multiprocessing.Pipe(duplex=False)
    copy = multiprocessing.get_context("fork").Process(target=_send, args=(work, os.getpid(), receiver, sender))

    def wait() -> Value:
        with suppress(EOFError, OSError):
            value: Value = receiver.recv()
            return value
        return work()

    with receiver:
        with sender, suppress(OSError):
            copy.start()
        try:
            yield wait
        finally:
            if copy.pid:
                copy.kill()
                copy.join()
