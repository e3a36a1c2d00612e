"""Jobs on the cores of this machine."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from seal_assess.errors import FitError
from seal_assess.machine import THREAD_LIMITS
from seal_assess.studies.running.job import Job, execute

_MOST_ON_WINDOWS = 61  # It cannot wait for more processes at once.
_QUEUED = 4  # Jobs for each worker.


def _start_worker() -> None:
    def follow_parent() -> None:
        # By its handle, since on Windows a process keeps the id of a parent that has died.
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _starting() -> Iterator[None]:
    """Around a step that may start workers. Those that start afresh get one thread each."""
    added = dict.fromkeys(set(THREAD_LIMITS) - set(os.environ), "1")
    os.environ.update(added)
    try:
        yield
    except OSError as error:
        raise FitError(
            f"A worker process could not be started ({error.strerror or error}). Run it again, with fewer --jobs."
        ) from None
    finally:
        for name in added:
            os.environ.pop(name, None)


def _start_loky_worker(parent: int) -> None:
    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _new_pool(workers: int) -> Executor:
    """A forked worker inherits the compiled code, and so starts a second sooner than any other."""
    if sys.platform != "linux":
        return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    if threading.active_count() == 1:
        return ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker)
    # A fork would copy the locks that other threads hold, as in a notebook. Unlike "spawn", loky does not run the
    # user's script again, so a script without `if __name__ == "__main__"` works in both cases.
    import loky

    pool: Executor = loky.ProcessPoolExecutor(workers, initializer=_start_loky_worker, initargs=(os.getpid(),))
    return pool


def _close_pipes(pool: Any) -> None:
    """Our copies of the workers' ends. While those are open, the pool waits for ever for a worker that is stopped."""
    # Later versions close this one themselves, and print a traceback if we close it at the same moment.
    if sys.version_info < (3, 11, 5) or not isinstance(pool, ProcessPoolExecutor):
        with suppress(AttributeError, OSError):
            pool._call_queue._reader.close()
    # A worker may have sent only half of its row.
    with suppress(AttributeError, OSError):
        pool._result_queue._writer.close()


def on_cores(jobs: Iterator[tuple[str, Job[Any]]], workers: int) -> Iterator[tuple[str, str]]:
    workers = min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers
    before = set(multiprocessing.active_children())
    running: dict[Future[str], str] = {}
    with _starting():
        pool = _new_pool(workers)
    try:
        while True:
            for key, job in islice(jobs, _QUEUED * workers - len(running)):
                with _starting():
                    running[pool.submit(execute, job)] = key
            if not running:
                return
            # With a timeout, since on Windows Ctrl-C does not end a wait that has none.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenProcessPool:
        raise FitError(
            "A worker process was killed, perhaps for lack of memory. Run it again, with fewer --jobs."
        ) from None
    except BaseException:
        _close_pipes(pool)
        for worker in set(multiprocessing.active_children()) - before:
            worker.terminate()
        raise
    finally:
        # Loky's pool cannot cancel its waiting jobs, but after a fault its workers have been stopped.
        pool.shutdown(**{"cancel_futures": True} if isinstance(pool, ProcessPoolExecutor) else {})
