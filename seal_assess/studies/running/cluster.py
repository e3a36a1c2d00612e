"""Jobs on a Dask cluster."""

import logging
import platform
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from seal_assess.errors import FitError, InputError, SealAssessError
from seal_assess.studies.running.job import Job
from seal_assess.version import __version__

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60  # The wait for a first worker, or for one in place of the last.
# A task costs the scheduler more than a small fit takes, so jobs go in batches of about this long.
_BATCH_SECONDS = 0.5
_LARGEST_BATCH = 200
_QUEUED = 2  # Batches for each thread.


def _check_workers(client: Any, address: str) -> None:
    from seal_assess.studies.running.payload import installed_version

    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"--scheduler {address}: has no workers. Start some with `dask worker`.") from None
    for worker, version in client.run(installed_version, on_error="return").items():
        # A worker that cannot be reached has died, and the scheduler will do without it.
        if version != installed_version() and not isinstance(version, OSError):
            suggestion = f"Install on it the same seal-assess as here, which is {installed_version()}."
            raise InputError(f"--scheduler {address}: the worker {worker} answers '{version}'. {suggestion}")


def _threads(client: Any, address: str) -> int:
    deadline = time.monotonic() + _WORKER_SECONDS
    if not (threads := sum(client.nthreads().values())):
        words = "Warning: %s has lost its last worker. Waiting %d s for another."
        logging.getLogger("seal_assess").warning(words, address, _WORKER_SECONDS)
    while not threads:
        if time.monotonic() > deadline:
            raise FitError(f"--scheduler {address}: has no workers left. Start some, and run this again to resume.")
        time.sleep(0.2)
        threads = sum(client.nthreads().values())
    return int(threads)


def _batches(client: Any, address: str, jobs: Iterator[tuple[str, Job[Any]]]) -> Iterator[tuple[str, str]]:
    import distributed

    from seal_assess.studies.running.payload import Packing, execute_payload, installed_version

    pack = Packing()
    stocks = dict[str, Any]()
    running = dict[Any, list[str]]()
    size = 1
    threads = _threads(client, address)
    counted = time.monotonic()
    while True:
        while len(running) < _QUEUED * threads and (batch := dict(islice(jobs, size))):
            content, needed = pack(list(batch.values()))
            # As a task, and not scattered, so that the scheduler can make it again when its worker dies.
            for name in needed.keys() - stocks.keys():
                stocks[name] = client.submit(bytes, needed[name], key=f"stock-{uuid.uuid4().hex}")
            arguments = installed_version(), content, list(needed), *(stocks[name] for name in needed)
            running[client.submit(execute_payload, *arguments, pure=False)] = list(batch)
        if not running:
            return
        with suppress(TimeoutError):
            distributed.wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
        for future in [each for each in running if each.done()]:
            rows, seconds = future.result()
            size = min(max(int(_BATCH_SECONDS * len(rows) / max(seconds, 1e-6)), 1), 2 * size, _LARGEST_BATCH)
            yield from zip(running.pop(future), rows, strict=True)
        if time.monotonic() - counted > 1:
            threads = _threads(client, address)
            counted = time.monotonic()


def _versions(client: Any) -> str:
    found = {"here": platform.python_version()}
    with suppress(Exception):
        known = client.get_versions()
        places = {"here": known["client"], "on the scheduler": known["scheduler"]}
        places |= {f"on {name}": each for name, each in islice(known["workers"].items(), 3)}
        found = {name: "{python} and Dask {distributed}".format(**each["packages"]) for name, each in places.items()}
    return "; ".join(f"Python {versions} {place}" for place, versions in found.items())


def on_cluster(jobs: Iterator[tuple[str, Job[Any]]], address: str) -> Iterator[tuple[str, str]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs the extra 'cluster'. Install it: pip install 'seal-assess[cluster]'"
        ) from None
    try:
        # Most differences do no harm to plain data, and one that does is explained below.
        with warnings.catch_warnings(action="ignore", category=distributed.versions.VersionMismatchWarning):
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error}). Check the address.") from None
    with client, client.as_current():
        try:
            _check_workers(client, address)
            yield from _batches(client, address, jobs)
        except SealAssessError:
            raise
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise FitError(f"The cluster lost the work ({error}). Run it again to resume.") from None
        except Exception as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
            raise InputError(
                f"--scheduler {address}: the cluster could not run the work ({cause}). There is {_versions(client)}. "
                f"The scheduler and every worker need the same seal-assess ({__version__}) and Dask as here. A "
                "procedure of your own also needs the same Python."
            ) from error
