"""A procedure's memory, as advice.json carries it from one year to the next."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.results import Open, read_document
from seal_assess.notes import Note
from seal_assess.procedures.memory import Memory
from seal_assess.procedures.observed import real_surveys
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.validation import Amount, Positive, Share, validate

_NOT_SETTINGS = ("name", "tested", "memory", "conditions", "replicates")


class Remembered(Open):
    quota: Amount  # The one in force.
    pup_share: Share
    last_positive: Amount  # The last quota above zero before this one.
    held: bool
    decided_in: int  # The last data year of the last decision.
    first_catch_year: int  # Of the quota in force.
    surveys: list[tuple[str, int, float]] = Field(default_factory=list)  # Those that the last decision had seen.
    reference: Positive | None = None  # That of a pup index stays as it first was.
    refits: bool = False

    def memory(self, year: int) -> Memory:
        """At the end of this data year."""
        memory = Memory(*(np.array([each]) for each in (self.quota, self.pup_share, self.last_positive, self.held)))
        return memory.after_hunt() if year >= self.first_catch_year else memory


def settings_cells(procedure: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in procedure.items() if key not in _NOT_SETTINGS}


def has_settings(earlier: dict[str, Any], procedure: dict[str, Any]) -> bool:
    """Whether a procedure has the settings that it had earlier."""
    return all(earlier.get(key, value) == value for key, value in settings_cells(procedure).items())


def _of_version_0_3(document: dict[str, Any]) -> dict[str, Any]:
    """That version made a decision in every run, and stored no memory."""
    option = document["options"].get("procedure") or {"total": 0.0}
    surveys = [
        (series, year, estimate)
        for name, table in document["data"].items()
        if name in ("pup_surveys", "indices")
        for series, year, estimate in zip(
            table.get("series", [name] * len(table["year"])), table["year"], table["estimate"], strict=True
        )
    ]
    return {
        "quota": option["total"],
        "pup_share": option["pups"] / option["total"] if option["total"] else 0.0,
        "last_positive": 0.0,
        "held": document["advised"]["total"] is None,
        "decided_in": document["status"]["year"],
        "first_catch_year": document["first_catch_year"],
        "surveys": surveys,
        "refits": document["procedure"]["rule"] == "assessed",
    }


def read_remembered(path: Path, config: Config, name: str) -> tuple[Remembered | None, dict[str, Any], list[Note]]:
    """The memory, the settings that the procedure then had, and any warning."""
    suggestion = "Give the advice.json of an earlier `seal-assess advice --procedure`."
    document = read_document(path, suggestion)
    if "advised" not in document:
        raise InputError(f"{path}: is not the advice of one model. {suggestion}")
    if not (procedure := document.get("procedure")):
        text = f"The advice in {path} was not set by a procedure, so {name} has no memory, and decides now."
        return None, {}, [Note(text, "warning")]
    try:
        earlier = procedure["name"]
        stored = procedure.get("memory") or _of_version_0_3(document)
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(f"{path}: is not as seal-assess wrote it. {suggestion}") from None
    remembered = validate(Remembered, stored, Origins(str(path)))
    if earlier != name:
        raise InputError(
            f"{path}: its quota was set by '{earlier}', and not by '{name}'. To change the procedure, leave out "
            "--previous, and give the last quota with --last-quota."
        )
    if not set(remembered.surveys) & set(real_surveys(config)):
        raise InputError(f"{path}: has no survey in common with this config, so it is for another stock. {suggestion}")
    if remembered.decided_in > config.data.last_year:
        raise InputError(
            f"{path}: its decision was made with the data of {remembered.decided_in}, and this config's data end in "
            f"{config.data.last_year}. Give an earlier advice."
        )
    return remembered, settings_cells(procedure), []
