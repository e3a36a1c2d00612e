"""A job, and the row that it gives."""

import hashlib
import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, get_type_hints

import numpy as np
from pydantic import BaseModel, TypeAdapter

from seal_assess.compiled.blas import one_blas_thread
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.studies.summary import Failed
from seal_assess.version import __version__

_PACKAGE = Path(__file__).parents[2]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned", covariant=True)


@cache
def source_digest() -> str:
    """Of all the code that computes a row, so that no stored row outlives a change in it."""
    digest = hashlib.sha256()
    # The order and the ends of the lines are those of every system.
    for source in sorted(_PACKAGE.rglob("*.py"), key=lambda path: path.parts):
        if source.relative_to(_PACKAGE).parts[0] not in ("output", "cli"):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Cores:
    """How many a job may use. That changes no result, so it is no part of the job's key."""

    count: int = 1


def _identity(argument: object) -> object:
    """A user's function may have changed in ways that cannot be seen, so no stored row stands for it."""
    if isinstance(argument, Cores):
        return None
    if isinstance(argument, Config):
        return argument.fingerprint()
    if isinstance(argument, BaseModel):
        return argument.model_dump(mode="json")
    if isinstance(argument, np.ndarray):
        return hashlib.sha256(argument.tobytes()).hexdigest()
    return repr(argument) if isinstance(argument, range) else uuid.uuid4().hex


class Job(Generic[Returned]):
    """A call to be made anywhere. Its arguments are values, and its function's annotation types its row."""

    def __init__(
        self,
        function: Callable[Concatenate[Config, Arguments], Returned],
        config: Config,
        *arguments: Arguments.args,
        **named: Arguments.kwargs,
    ) -> None:
        self.function: Callable[..., Returned] = function
        self.config, self.arguments, self.named = config, arguments, named

    def key(self) -> str:
        called = self.function.__module__, self.function.__name__, self.arguments, self.named
        return hashlib.sha256(
            json.dumps([__version__, source_digest(), self.config.fingerprint(), called], default=_identity).encode()
        ).hexdigest()


@cache
def _reader(function: Callable[..., Any]) -> TypeAdapter[Any]:
    return TypeAdapter(get_type_hints(function)["return"] | Failed)


def read_row(function: Callable[..., Returned], text: str) -> Returned | Failed:
    returned: Returned | Failed = _reader(function).validate_python(json.loads(text))
    return returned


def execute(job: Job[Any]) -> str:
    """The row as JSON, so that one from a worker or from a checkpoint is the same as one made here."""
    with one_blas_thread():
        try:
            returned = job.function(job.config, *job.arguments, **job.named)
        except InputError as error:
            returned = Failed(job.config.settings.model, " ".join(error.faults))
    return json.dumps(returned, default=vars)
