"""The one map: the same jobs in one process, on all cores or on a Dask cluster, with finished rows kept on disk."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, Protocol

from seal_assess.compiled.blas import controller
from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import check_counts
from seal_assess.inference.fitting.optimiser import compile_search
from seal_assess.models.catalogue import fitted_model
from seal_assess.studies.running.checkpoint import open_checkpoint
from seal_assess.studies.running.cluster import on_cluster
from seal_assess.studies.running.cores import on_cores
from seal_assess.studies.running.job import Job, Returned, execute, read_row
from seal_assess.studies.summary import Failed


@dataclass(frozen=True)
class Runner:
    """How a study's fits are run. No choice here changes a result.

    Attributes:
        jobs: The number of cores.
        scheduler: The address of a Dask scheduler, which then runs the fits.
        checkpoint: A file that keeps each finished row, so that a later run with the same inputs can resume.
        progress: It is called with the amount of work that is done, and the amount in all.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.jitter(fit, count=2, runner=seal_assess.Runner(jobs=1)).passed
        True
    """

    jobs: int = 1
    scheduler: str | None = None
    checkpoint: Path | None = None
    progress: Callable[[int, int], None] | None = None


class Jobs(Protocol[Returned]):
    """A list, or else jobs that are made as they are asked for. Their number may then fall on the way."""

    def __iter__(self) -> Iterator[Job[Returned]]: ...

    def __len__(self) -> int: ...


def _finished(runner: Runner, waiting: Iterable[tuple[str, Job[Any]]]) -> Generator[tuple[str, str], None, None]:
    first = list(islice(rest := iter(waiting), runner.jobs))
    if runner.scheduler and first:
        yield from on_cluster(chain(first, rest), runner.scheduler)
    elif len(first) > 1:
        if config := next((job.config for _, job in first if job.config.data.surveys), None):
            with suppress(InputError):  # The job's own row will say it.
                compile_search(fitted_model(config))
        controller(False)  # Made once, here, for the workers that inherit it.
        yield from on_cores(chain(first, rest), len(first))
    else:
        yield from ((key, execute(job)) for key, job in chain(first, rest))


def run_jobs(runner: Runner | None, jobs: Jobs[Returned]) -> list[Returned | Failed]:
    """A row for each job, in the jobs' order."""
    runner = runner or Runner()
    check_counts(jobs=runner.jobs)
    keys = list[str]()
    rows = dict[str, Returned | Failed]()
    functions = dict[str, Callable[..., Returned]]()
    with ExitStack() as stack:
        checkpoint = stack.enter_context(open_checkpoint(runner.checkpoint)) if runner.checkpoint else None

        def unfinished() -> Iterator[tuple[str, Job[Returned]]]:
            for job in jobs:
                keys.append(key := job.key())
                if checkpoint and key not in rows and (stored := checkpoint.row(key)):
                    with suppress(ValueError):
                        rows[key] = read_row(job.function, stored)
                if key not in rows and key not in functions:
                    functions[key] = job.function
                    yield key, job

        waiting = list(unfinished()) if isinstance(jobs, Sequence) else unfinished()
        if done := len(rows) if isinstance(jobs, Sequence) else min(len(checkpoint or ()), len(jobs)):
            total = len(rows) + len(functions) if isinstance(jobs, Sequence) else len(jobs)
            logging.getLogger("seal_assess").info("Resuming: %d of %d fits are already done.", done, total)
        for key, row in stack.enter_context(closing(_finished(runner, waiting))):
            rows[key] = read_row(functions.pop(key), row)
            if checkpoint is not None:
                checkpoint.add(key, row)
            if runner.progress:
                runner.progress(len(rows), len(rows) + len(functions) + len(jobs) - len(keys))
    return [rows[key] for key in keys]
