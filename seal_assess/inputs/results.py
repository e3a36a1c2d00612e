"""Stored fits and posteriors."""

import csv
import io
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, model_validator

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.notes import Note
from seal_assess.observations.indices import Indices
from seal_assess.observations.residuals import Residuals
from seal_assess.prose import as_argument, joined
from seal_assess.reading.formats.text import decode, read_bytes
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import Amount, Section, validate

FORMAT_VERSION = 1
REPORT_ADVICE = "report_advice.json"
REPORT_RESULT = "report_result.json"
REPORT_TRAJECTORY = "report_trajectory.csv"


class Open(Section):
    """A later release may add keys without a new format version."""

    model_config = ConfigDict(extra="ignore")


class StoredEstimate(Open):
    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


class StoredCheck(Open):
    name: str
    passed: bool
    message: str = ""
    status: Literal["passed", "failed", "not_made"]

    @model_validator(mode="before")
    @classmethod
    def _with_status(cls, stored: Any) -> Any:
        """The first release stored no status, and a check that it did not make as passed. Only its words show that."""
        if not isinstance(stored, dict) or "status" in stored:
            return stored
        if str(stored.get("message", "")).startswith("Not tested"):
            return stored | {"status": "not_made"}
        return stored | {"status": "passed" if stored.get("passed") else "failed"}

    @property
    def verdict(self) -> bool | None:
        """None for a check that was not made."""
        return None if self.status == "not_made" else self.passed


class FittedIndex(Open):
    year: list[int]
    observed: list[float]
    fitted: list[float]


class StoredResult(Open):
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
    fitted_indices: dict[str, FittedIndex] = Field(default_factory=dict)  # Stored since version 0.4.
    versions: dict[str, str]


class StoredPosterior(Open):
    format_version: int
    converged: bool
    checks: list[StoredCheck]
    config: dict[str, Any]
    inputs: dict[str, str]
    data: dict[str, dict[str, list[Any]]] = Field(default_factory=dict)  # The first release stored none.
    fitted_indices: dict[str, FittedIndex] = Field(default_factory=dict)


class _StoredAdvised(Open):
    rule: str
    option: str | None
    total: Amount | None
    capped_by: str | None = None


class _StoredOutcome(Open):
    kind: Literal["quota", "no_catch", "no_advice"]
    status_withheld: bool


class _StoredStatus(Open):
    year: int
    total: StoredEstimate
    relative: StoredEstimate | None = None  # The first release stored none.
    n_max: StoredEstimate | None = None
    place: str | None = None


class _StoredOption(Open):
    pups: Amount = 0.0
    monte_carlo_se: float | None = None


class _StoredMember(Open):
    weight: float
    config: dict[str, Any] = Field(default_factory=dict)  # Earlier releases stored neither this nor the data.
    data: dict[str, dict[str, list[Any]]] = Field(default_factory=dict)


class StoredAdvice(Open):
    format_version: int
    advised: _StoredAdvised
    outcome: _StoredOutcome | None = None  # Earlier releases stored none.
    by_rule: _StoredAdvised | None = None
    status: _StoredStatus | None  # None for a procedure's quota with no assessment beside it.
    options: dict[str, _StoredOption | None] = Field(default_factory=dict)
    checks: list[StoredCheck] = Field(default_factory=list)
    method: str | None = None
    basis: str | None = None  # The releases before `method` stored this alone.
    scenario: str | None = None
    procedure: dict[str, Any] | None = None
    members: dict[str, _StoredMember] = Field(default_factory=dict)
    starts: Annotated[int, Field(ge=1, le=100_000)] | None = None
    seed: Annotated[int, Field(ge=0)] | None = None
    stock: dict[str, Any]
    config: dict[str, Any]
    inputs: dict[str, str]
    versions: dict[str, str]
    data: dict[str, dict[str, list[Any]]] = Field(default_factory=dict)  # Earlier releases stored none.


def read_document(path: Path, suggestion: str) -> Any:
    try:
        values = json.loads(decode(read_bytes(path, limits.RESULT_BYTES), path)[0])
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON ({str(error)[:80]}). {suggestion}") from None
    if not isinstance(values, dict) or "format_version" not in values:
        return {}
    if str(values["format_version"]) != str(FORMAT_VERSION):
        found = str(values["format_version"])[:20]
        raise InputError(
            f"{path}: has format_version {found}, and this release reads {FORMAT_VERSION}. Upgrade seal-assess."
        )
    return values


def result_file(location: str | os.PathLike[str]) -> Path:
    """From the file, or from the folder of a fit or of a report."""
    path = Path(location)
    if not path.is_dir():
        return path
    if (path / "result.json").exists() or not (path / REPORT_ADVICE).exists():
        return path / "result.json"
    if not (path / REPORT_RESULT).exists():
        raise InputError(
            f"{path}: holds a report from an earlier version, which did not store its fit. To add it, run "
            f"`seal-assess fit {as_argument(path / 'rerun' / 'config.yaml')} --out {as_argument(path)}`."
        )
    return path / REPORT_RESULT


def later_failure(path: Path) -> Note | None:
    """A failed run leaves the earlier result in place. A valid one removes the files of a failed one."""
    failed = path.with_name(f"failed_{path.name}") if path.name else path
    if failed == path or not failed.exists():
        return None
    text = f"The latest run in {path.parent} failed; see {failed.name}."
    return Note(f"{text} {path.name} there is from an earlier run, and is not current.", "warning")


def read_result(location: str | os.PathLike[str]) -> StoredResult:
    path = result_file(location)
    suggestion = "Give a result.json from `seal-assess fit`."
    if "abundance" not in (values := read_document(path, suggestion)):
        raise InputError(f"{path}: is not the result of a fit. {suggestion}")
    return validate(StoredResult, values, Origins(str(path)))


def read_estimate(path: Path) -> StoredResult | StoredPosterior:
    suggestion = "Give a result.json from `seal-assess fit`, or a posterior.json from `seal-assess sample`."
    if "abundance" in (values := read_document(path, suggestion)):
        return validate(StoredResult, values, Origins(str(path)))
    if "beside_laplace" not in values:
        raise InputError(f"{path}: is not a fit or a posterior. {suggestion}")
    return validate(StoredPosterior, values, Origins(str(path)))


_GIVE_ADVICE = "Give the folder or the JSON file of an earlier `seal-assess report`, `advice` or `ensemble`."


def advice_files(folder: Path) -> list[Path]:
    return [folder / name for name in (REPORT_ADVICE, "advice.json", "ensemble.json") if (folder / name).is_file()]


def advice_file(location: str | os.PathLike[str]) -> Path:
    """From the file, or from the folder that holds it."""
    path = Path(location)
    if not path.is_dir():
        return path
    if not (found := advice_files(path)):
        raise InputError(f"{path}: holds no advice. {_GIVE_ADVICE}")
    advised = [read_document(each, _GIVE_ADVICE).get("advised") for each in found]
    if any(each != advised[0] for each in advised):
        names = joined(each.name for each in found)
        raise InputError(f"{path}: holds {names}, and their advice differs. Give the file that was the advice.")
    return found[0]


def read_advice(path: Path) -> StoredAdvice:
    values = read_document(path, _GIVE_ADVICE)
    if "advised" not in values:
        raise InputError(f"{path}: is not the advice of one model or of an ensemble. {_GIVE_ADVICE}")
    return validate(StoredAdvice, values, Origins(str(path)))


def read_columns(path: Path, numbers: Sequence[str], text: Sequence[str] = ()) -> list[dict[str, Any]]:
    """Some columns of a result's table. An empty number is NaN."""
    reader = csv.DictReader(io.StringIO(decode(read_bytes(path, limits.RESULT_BYTES), path)[0], newline=""))
    try:
        return [
            {name: float(row[name] or "nan") for name in numbers} | {name: row[name] for name in text} for row in reader
        ]
    except (KeyError, ValueError, csv.Error):
        raise InputError(
            f"{path}, line {reader.line_num}: is not as seal-assess wrote it. Run the command again that made it."
        ) from None


def fitted_indices(residuals: Mapping[str, Residuals]) -> dict[str, FittedIndex]:
    """As a result's file holds them."""
    found = residuals[Indices.key].by_series() if Indices.key in residuals else {}
    return {
        name: FittedIndex(year=each.years.tolist(), observed=each.observed.tolist(), fitted=each.fitted.tolist())
        for name, each in found.items()
    }
