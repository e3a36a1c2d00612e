"""The one map: the same jobs in one process, on all cores or on a Dask cluster, with finished rows kept on disk."""

import hashlib
import json
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, get_type_hints

from pydantic import TypeAdapter

from seal_assess.errors import FitError, InputError
from seal_assess.inference.fit import check_counts
from seal_assess.inference.optimiser import compile_search
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
from seal_assess.studies.summary import Failed
from seal_assess.version import __version__

_CONNECT_SECONDS = 10


Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome", covariant=True)


def _unrepeatable(argument: object) -> str:
    """A user's function may have changed in ways that cannot be seen, so no stored row stands for it."""
    return uuid.uuid4().hex


class Job(Generic[Outcome]):
    """A call to be made anywhere. Its arguments are plain values, and its function's annotation types its row."""

    def __init__(
        self,
        function: Callable[Concatenate[Config, Arguments], Outcome],
        config: Config,
        *arguments: Arguments.args,
        **named: Arguments.kwargs,
    ) -> None:
        self.function: Callable[..., Outcome] = function
        self.config, self.arguments, self.named = config, arguments, named

    def key(self) -> str:
        called = self.function.__module__, self.function.__name__, self.arguments, self.named
        return hashlib.sha256(
            json.dumps([__version__, self.config.fingerprint(), called], default=_unrepeatable).encode()
        ).hexdigest()

    def read(self, text: str) -> Outcome | Failed:
        outcome: Outcome | Failed = _reader(self.function).validate_python(json.loads(text))
        return outcome


@cache
def _reader(function: Callable[..., Any]) -> TypeAdapter[Any]:
    return TypeAdapter(get_type_hints(function)["return"] | Failed)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _execute(job: Job[Any]) -> str:
    """The row as JSON, so that one from a worker or from a checkpoint is the same as one made here."""
    with _thread_pools().limit(limits=1):
        try:
            outcome = job.function(job.config, *job.arguments, **job.named)
        except InputError as error:
            outcome = Failed(job.config.settings.model, " ".join(error.faults))
    return json.dumps(outcome, default=vars)


def _start_worker(parent: int) -> None:
    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


def _on_cores(jobs: Mapping[str, Job[Any]], workers: int) -> Iterator[tuple[str, str]]:
    # A forked worker inherits the compiled code. Elsewhere forking is unsafe, and a worker loads it from the cache.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    before = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, _start_worker, (os.getpid(),))
    try:
        futures = {pool.submit(_execute, job): key for key, job in jobs.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise FitError(
            "A worker process was killed, perhaps for lack of memory. Run it again, with fewer --jobs."
        ) from None
    except BaseException:
        for worker in set(multiprocessing.active_children()) - before:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _installed_version() -> str:
    return __version__


def _on_cluster(jobs: Mapping[str, Job[Any]], address: str) -> Iterator[tuple[str, str]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs the extra 'cluster'. Install it: pip install 'seal-assess[cluster]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error}). Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"--scheduler {address}: has no workers. Start some with `dask worker`.") from None
        for worker, version in client.run(_installed_version, on_error="return").items():
            # A worker that cannot be reached has died, and the scheduler will do without it.
            if version != __version__ and not isinstance(version, OSError):
                raise InputError(
                    f"--scheduler {address}: the worker {worker} answers '{version}'. Install seal-assess "
                    f"{__version__} on it."
                )
        # In a closure, since Dask would take a tuple that starts with a function for a task of its own.
        futures = {client.submit(lambda job=job: _execute(job), pure=False): key for key, job in jobs.items()}
        try:
            for future, row in distributed.as_completed(futures, loop=client.loop, with_results=True):
                if isinstance(row, BaseException):
                    raise row
                yield futures[future], row
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise FitError(f"The cluster lost the work ({error}). Run it again to resume.") from None


def _read_checkpoint(path: Path) -> dict[str, str]:
    rows = {}
    # The last line, which has no newline, is empty or was cut off in the middle.
    for line in path.read_text(errors="replace").split("\n")[:-1] if path.is_file() else ():
        key, _, row = line.partition(" ")
        try:
            json.loads(row)
        except ValueError:
            continue
        rows[key] = row
    return rows


@dataclass(frozen=True)
class Runner:
    """How a study's fits are run. No choice here changes a result."""

    jobs: int = 1
    scheduler: str | None = None
    # Rows are added to this file as they finish, and are reused by a later run with the same inputs.
    checkpoint: Path | None = None
    progress: Callable[[int, int], None] | None = None


def _finished(runner: Runner, jobs: Mapping[str, Job[Any]]) -> Generator[tuple[str, str], None, None]:
    if runner.scheduler and jobs:
        yield from _on_cluster(jobs, runner.scheduler)
    elif min(runner.jobs, len(jobs)) > 1:
        if config := next((job.config for job in jobs.values() if len(job.config.data.pup_surveys)), None):
            compile_search(fitted_model(config))
        _thread_pools()
        yield from _on_cores(jobs, min(runner.jobs, len(jobs)))
    else:
        yield from ((key, _execute(job)) for key, job in jobs.items())


def run_jobs(runner: Runner | None, jobs: Sequence[Job[Outcome]]) -> list[Outcome | Failed]:
    """A row for each job, in the jobs' order."""
    runner = runner or Runner()
    check_counts(jobs=runner.jobs)
    keys = [job.key() for job in jobs]
    with ExitStack() as stack:
        rows, file = {}, None
        if runner.checkpoint:
            runner.checkpoint.parent.mkdir(parents=True, exist_ok=True)
            rows = _read_checkpoint(runner.checkpoint)
            file = stack.enter_context(runner.checkpoint.open("a", buffering=1))
            file.write("\n" * bool(file.tell()))
        waiting = {key: job for key, job in zip(keys, jobs, strict=True) if key not in rows}
        done, total = len(set(keys)) - len(waiting), len(set(keys))
        if done:
            logging.getLogger("seal_assess").info("Resuming: %d of %d fits are already done.", done, total)
        for key, row in stack.enter_context(closing(_finished(runner, waiting))):
            rows[key], done = row, done + 1
            if file:
                file.write(f"{key} {row}\n")
            if runner.progress:
                runner.progress(done, total)
    return [job.read(rows[key]) for key, job in zip(keys, jobs, strict=True)]
