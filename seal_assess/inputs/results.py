"""A stored result.json."""

import json
import os
from pathlib import Path
from typing import Any

from pydantic import ConfigDict

from seal_assess.errors import InputError
from seal_assess.inputs import limits
from seal_assess.inputs.formats.text import decode, read_bytes
from seal_assess.inputs.formats.yaml_file import Origins
from seal_assess.inputs.validation import Section, validate

FORMAT_VERSION = 1


class _Open(Section):
    """A later release may add keys without a new format version."""

    model_config = ConfigDict(extra="ignore")


class StoredEstimate(_Open):
    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


class StoredCheck(_Open):
    name: str
    passed: bool
    message: str = ""

    @property
    def verdict(self) -> bool | None:
        """None for a check that was not made. The first release stored those as passed, with these same words."""
        return None if self.message.startswith("Not tested") else self.passed


class StoredResult(_Open):
    format_version: int
    converged: bool
    objective: float | None
    nll_pups: float | None
    aic: float | None
    parameters: dict[str, StoredEstimate]
    abundance: dict[int, dict[str, StoredEstimate]]
    checks: list[StoredCheck]
    config: dict[str, Any]
    inputs: dict[str, str]
    data: dict[str, dict[str, list[Any]]]
    versions: dict[str, str]


def read_result(location: str | os.PathLike[str]) -> StoredResult:
    """From the file, or from the folder that holds it."""
    path = Path(location) / "result.json" if Path(location).is_dir() else Path(location)
    try:
        values = json.loads(decode(read_bytes(path, limits.RESULT_BYTES), path)[0])
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: is not JSON ({str(error)[:80]}). Give a result.json from `seal-assess fit`."
        ) from None
    if not isinstance(values, dict) or not {"format_version", "abundance"} <= set(values):
        raise InputError(f"{path}: is not the result of a fit. Give a result.json from `seal-assess fit`.")
    if str(values["format_version"]) != str(FORMAT_VERSION):
        found = str(values["format_version"])[:20]
        raise InputError(
            f"{path}: has format_version {found}, and this release reads {FORMAT_VERSION}. Upgrade seal-assess."
        )
    return validate(StoredResult, values, Origins(str(path)))
