"""The record in mse.json of what was tested, from which `advice --tested` later works."""

import math
from collections.abc import Mapping
from pathlib import Path
from statistics import NormalDist
from typing import Any

from pydantic import Field

from seal_assess.errors import InputError
from seal_assess.inputs.results import Open, read_document
from seal_assess.management.closed_loop.verdicts import ICES_RISK, IcesResult, Safety
from seal_assess.management.simulation.means import wilson_interval
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import validate

CATCH_LEVEL = 0.99
FALSE_ALARMS = 0.1  # The share of correct models in which some survey may ever count as a surprise.
OUTER_LEVEL = 0.01


class Interval(Open):
    """Quantiles of one series of surveys, for each simulated year. Version 0.3 stored only the first two."""

    lower: list[float]  # 5%.
    upper: list[float]
    lowest: list[float] = []  # noqa: RUF012 - 1%
    median: list[float] = []  # noqa: RUF012
    highest: list[float] = []  # noqa: RUF012

    def limits(self, step: int, outside: float) -> tuple[float, float]:
        """The interval that leaves this probability outside. Each tail is lognormal through the outer quantile."""
        reach = NormalDist().inv_cdf(outside / 2) / NormalDist().inv_cdf(OUTER_LEVEL)
        median = self.median[step]
        lower, upper = (median * math.pow(ends[step] / median, reach) for ends in (self.lowest, self.highest))
        return lower, upper


def share_outside(surveys: int, years: int) -> float:
    """For each of so many new surveys, from so many years.

    The check is repeated as surveys arrive. A survey is most likely to fail when it is first seen, and those first
    chances add up to at most FALSE_ALARMS, since the sum of 1 / (k (k + 1)) is 1 (Bonferroni, with alpha spending).
    """
    return FALSE_ALARMS / (surveys * (years + 1))


class Monitoring(Open):
    """The plan of one series of surveys."""

    years: list[int]
    every: int | None  # None where the years were listed.
    lag: int
    cv: float | None  # None where the series states no error.


class TestedProcedure(Open):
    verdict: Safety
    settings: dict[str, Any] | None  # None for a Python function, which a file cannot hold.
    config: dict[str, Any] = Field(default_factory=dict)  # What it fits, or the part of `advice` that it uses.
    function: str | None = None  # A digest of that function's source.
    review: int | None = None
    meets_ices: bool | None = None  # In the whole reference set.
    ices: IcesResult = "undecided"
    robustness: dict[str, Safety] = Field(default_factory=dict)
    still_rising: list[str] = Field(default_factory=list)  # The reference models in which its risk is.
    # These three are by reference model.
    surveys: dict[str, dict[str, Interval]] = Field(default_factory=dict)
    monitoring: dict[str, dict[str, Monitoring]] = Field(default_factory=dict)
    catches: dict[str, list[float]] = Field(default_factory=dict)


class ReferenceModel(Open):
    code: str
    misfits: list[str]  # The checks of its fit to the data that failed.
    settings: dict[str, Any]


class RealData(Open):
    """Of the years up to the test."""

    total: float  # The smallest median stock of any reference model, in the last year.
    survey_errors: list[float]  # For each of `Tested.surveys`, in its own units.
    catches: list[tuple[int, float, float]]
    pups_per_adult: float
    digests: dict[str, str]  # By table.


class Tested(Open):
    stock: str
    last_year: int
    surveys: list[tuple[str, int, float]]  # The real ones.
    procedures: dict[str, TestedProcedure]
    risk: float
    years: int
    reference: list[str]
    # Version 0.3 did not store these two.
    models: dict[str, ReferenceModel] | None = None
    data: RealData | None = None


def read_tested(path: Path) -> Tested:
    path = path / "mse.json" if path.is_dir() else path
    suggestion = "Give an mse.json from `seal-assess mse`."
    document = read_document(path, suggestion)
    if document.get("study") != "mse":
        raise InputError(f"{path}: is not the result of a closed loop. {suggestion}")
    try:
        record = document.get("tested") or _of_version_0_2(document)
        if "risk" not in record:
            record = _of_version_0_3(document, record)
        record = _with_ices_results(document, record)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: is not as seal-assess wrote it. Run `seal-assess mse` again.") from None
    return validate(Tested, record, Origins(str(path)))


def _of_version_0_2(document: Mapping[str, Any]) -> dict[str, Any]:
    """That version stored the settings only. Its score could call a collapse safe, so its verdicts do not count."""
    procedures = {name: each for name, each in document["config"]["mse"]["procedures"].items() if each}
    if tuned := document["tuned"]:
        settings = procedures[tuned["procedure"]]
        block = settings["changes"] if tuned["key"].startswith("changes.") else settings
        block[tuned["key"].removeprefix("changes.")] = tuned["value"]
    stored = {name: {"verdict": "undecided", "settings": each} for name, each in procedures.items()}
    return {"stock": document["stock"]["name"], "last_year": 0, "surveys": [], "procedures": stored}


def _of_version_0_3(document: Mapping[str, Any], record: Mapping[str, Any]) -> dict[str, Any]:
    """With what that version stored elsewhere in the file."""
    settings = document["config"]["mse"]
    reference = [row for row in document["rows"] if row.get("set", "reference") == "reference"]
    procedures = {
        name: each
        | {
            "review": settings["review"],
            "robustness": {
                row["operating_model"]: row["verdict"]
                for row in document["rows"]
                if row["procedure"] == name and row.get("set") == "robustness"
            },
        }
        for name, each in record["procedures"].items()
    }
    models = list(dict.fromkeys(row["operating_model"] for row in reference))
    return {
        **record,
        "procedures": procedures,
        "risk": settings["risk"],
        "years": settings["years"],
        "reference": models,
    }


def _with_ices_results(document: Mapping[str, Any], record: Mapping[str, Any]) -> dict[str, Any]:
    """Earlier versions judged the criterion of ICES with no interval, so it is judged again from their rows."""
    count = document["config"]["mse"]["replicates"]
    procedures = {}
    for name, each in record["procedures"].items():
        rows = [row for row in document["rows"] if row["procedure"] == name and row.get("set") != "robustness"]
        intervals = [wilson_interval(row["prob3"], row.get("replicates", count)) for row in rows]
        found = "not_met" if any(lower > ICES_RISK for lower, _ in intervals) else "undecided"
        if each["verdict"] == "safe" and all(upper <= ICES_RISK for _, upper in intervals):
            found = "met"
        procedures[name] = {"ices": found} | each
    return {**record, "procedures": procedures}
