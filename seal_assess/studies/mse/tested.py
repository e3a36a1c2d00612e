"""The record in mse.json of what was tested, from which `advice --tested` later works."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ConfigDict

from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.results import read_document
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import Section, validate
from seal_assess.studies.mse.design import Candidate
from seal_assess.studies.mse.observing import for_later_years
from seal_assess.studies.mse.risks import Outcome
from seal_assess.studies.mse.rules import index_reference
from seal_assess.studies.mse.verdicts import Word, overall
from seal_assess.studies.prediction import surveys_of

# These say which data are at hand and which year it is, so they always come from the config in use.
OF_THE_DAY = ("stock", "last_year", "mse", "sweep", "ensemble", "sensitivity", "sample")
OF_THE_DAY_IN_ADVICE = ("year", "base_year", "first_catch_year", "interim_catch", "options", "alternatives")


class _Open(Section):
    model_config = ConfigDict(extra="ignore")


class Interval(_Open):
    """For each simulated year."""

    lower: list[float]
    upper: list[float]


class TestedProcedure(_Open):
    verdict: Word
    settings: dict[str, Any] | None  # None for a Python function, which a file cannot hold.
    config: dict[str, Any] = {}  # noqa: RUF012 - what it fits, or as much of `advice` as a simple rule uses
    surveys: dict[str, dict[str, Interval]] = {}  # noqa: RUF012 - by reference operating model, and by series


class Tested(_Open):
    stock: str
    last_year: int
    surveys: list[tuple[str, int, float]]  # The real ones.
    procedures: dict[str, TestedProcedure]


def real_surveys(config: Config) -> list[tuple[str, int, float]]:
    return [(each.series, each.year, each.observed) for each in surveys_of(config.data)]


def _of_procedure(candidate: Candidate, found: Mapping[str, Outcome], reference: Sequence[str]) -> TestedProcedure:
    settings = candidate.settings
    config = {key: value for key, value in candidate.config.resolved().items() if key not in OF_THE_DAY}
    config["advice"] = {key: value for key, value in config["advice"].items() if key not in OF_THE_DAY_IN_ADVICE}
    if settings.rule == "assessed":
        config["advice"]["method"] = "fit"
        config["forecast"]["from_year"] = for_later_years(candidate.config).resolved()["forecast"]["from_year"]
    else:
        config = {"advice": {"recent_years": config["advice"]["recent_years"]}}
    if settings.rule in ("constant", "pup_index"):
        settings = settings.model_copy(update={"pup_share": candidate.pup_share})
    if settings.rule == "pup_index":
        settings = settings.model_copy(update={"reference": index_reference(settings, candidate.config)})
    return TestedProcedure(
        verdict=overall(found[model].verdict.word for model in reference),
        settings=None if candidate.function else settings.model_dump(mode="json", exclude_defaults=True),
        config=config,
        surveys={
            model: {
                series: Interval(lower=each.lower.tolist(), upper=each.upper.tolist())
                for series, each in found[model].surveys.items()
            }
            for model in reference
        },
    )


def record_of(
    config: Config,
    candidates: Mapping[str, Candidate],
    outcomes: Mapping[str, Mapping[str, Outcome]],
    reference: Sequence[str],
) -> Tested:
    procedures = {name: _of_procedure(each, outcomes[name], reference) for name, each in candidates.items()}
    return Tested(
        stock=config.stock.name, last_year=config.data.last_year, surveys=real_surveys(config), procedures=procedures
    )


def read_tested(path: Path) -> Tested:
    path = path / "mse.json" if path.is_dir() else path
    suggestion = "Give an mse.json from `seal-assess mse`."
    document = read_document(path, suggestion)
    if document.get("study") != "mse":
        raise InputError(f"{path}: is not the result of a closed loop. {suggestion}")
    return validate(Tested, document.get("tested") or _of_version_0_2(document, path), Origins(str(path)))


def _of_version_0_2(document: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """That version stored the settings only. Its score could call a collapse safe, so its verdicts do not count."""
    try:
        procedures = {name: each for name, each in document["config"]["mse"]["procedures"].items() if each}
        if tuned := document["tuned"]:
            settings = procedures[tuned["procedure"]]
            block = settings["changes"] if tuned["key"].startswith("changes.") else settings
            block[tuned["key"].removeprefix("changes.")] = tuned["value"]
        stored = {name: {"verdict": "undecided", "settings": each} for name, each in procedures.items()}
        return {"stock": document["stock"]["name"], "last_year": 0, "surveys": [], "procedures": stored}
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: is not as seal-assess wrote it. Run `seal-assess mse` again.") from None
