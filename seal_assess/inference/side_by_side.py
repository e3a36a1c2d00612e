"""A few fits or samplings on threads. The kernels release Python's lock, so threads are enough."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Value = TypeVar("Value")


def side_by_side(
    tasks: Sequence[Callable[[], Value]], workers: int, progress: Callable[[int, int], None] | None = None
) -> list[Value]:
    """The values in the order of the tasks. `progress` is told the tasks done and in all."""
    values: list[Value] = []
    pool = ThreadPoolExecutor(workers)
    try:
        for future in [pool.submit(task) for task in tasks]:
            if progress:
                progress(len(values), len(tasks))
            values.append(future.result())
    finally:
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
