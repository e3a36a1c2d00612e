"""A few fits or samplings on threads. The kernels release Python's lock, so threads are enough."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Value = TypeVar("Value")
_THREAD = threading.local()


class AbandonedError(Exception):
    """Nobody waits for this task any more."""


def stop_if_abandoned() -> None:
    """A thread cannot be stopped from outside, so a long task asks between its steps."""
    if (abandoned := getattr(_THREAD, "abandoned", None)) and abandoned.is_set():
        raise AbandonedError


def side_by_side(
    tasks: Sequence[Callable[[], Value]], workers: int, progress: Callable[[int, int], None] | None = None
) -> list[Value]:
    """The values in the order of the tasks. `progress` is told the tasks done and in all."""
    values: list[Value] = []
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(workers, initializer=lambda: setattr(_THREAD, "abandoned", abandoned))
    try:
        for future in [pool.submit(task) for task in tasks]:
            if progress:
                progress(len(values), len(tasks))
            values.append(future.result())
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
    if progress and tasks:
        progress(len(tasks), len(tasks))
    return values


def begun(task: Callable[[], Value], workers: int) -> Callable[[], Value]:
    """Gives a function that waits for the value. With one worker, the task runs only when that is called."""
    if workers == 1:
        return task
    pool = ThreadPoolExecutor(1)
    future = pool.submit(task)

    def value() -> Value:
        pool.shutdown()
        return future.result()

    return value
