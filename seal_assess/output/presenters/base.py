"""What a presenter gives, and the part that all studies share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from seal_assess.inference.checks.check import failed_among
from seal_assess.inputs.config import Config
from seal_assess.inputs.results import FORMAT_VERSION
from seal_assess.notes import warnings_among
from seal_assess.output.files.json_parts import check_records, provenance
from seal_assess.output.listings import (
    Block,
    Line,
    Listing,
    brief_checklist,
    heading,
    note_lines,
    warnings_of,
)
from seal_assess.output.plots.style import Figure
from seal_assess.prose import counted
from seal_assess.result import Cells, Result
from seal_assess.studies.study import Study

Shown = TypeVar("Shown", bound=Result)
Studied = TypeVar("Studied", bound=Study)
Figures = dict[str, Callable[[], Figure]]
PRESENTERS: "dict[type, type[Presenter[Any]]]" = {}


class Presenter(ABC, Generic[Shown]):
    """`class Name(Presenter[Kind], of=Kind)`, in any file of this package, presents that kind of result."""

    def __init_subclass__(cls, of: type | None = None) -> None:
        super().__init_subclass__()
        if of:
            PRESENTERS[of] = cls

    def __init__(self, result: Shown) -> None:
        self.result = result

    @property
    @abstractmethod
    def filing(self) -> "Filing": ...

    @abstractmethod
    def document(self) -> Cells:
        """What the JSON file holds of its own."""

    @abstractmethod
    def tables(self) -> dict[str, list[Cells]]:
        """The CSV files, by their names without the suffix."""

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        """`drawn` says whether figures are wanted."""
        return {}

    @abstractmethod
    def figures(self) -> Figures:
        """By the names of their files. Asked for only where the result is valid."""

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """What a reader sees, the warnings included."""

    def conclusion(self) -> list[Block]:
        """What a reader must not miss. A terminal shows it last, and a notebook first."""
        return []

    @abstractmethod
    def warnings(self) -> list[str]: ...

    def whole_document(self) -> Cells:
        head = {"format_version": FORMAT_VERSION, "warnings": self.warnings()}
        return head | self.document()


class Filing(NamedTuple):
    """Where a result goes, and how it ended."""

    command: str
    document_name: str
    config: Config | None
    passed: bool
    failure: str | None = None  # Why there is no valid result.
    sources: tuple[Path, ...] = ()  # Files that were read without a config.
    changed: tuple[Config, ...] = ()

    @property
    def configs(self) -> tuple[Config, ...]:
        return (self.config, *self.changed) if self.config else ()


NO_RESULT = "The run gave no valid result."


class StudyPresenter(Presenter[Studied]):
    """A study's own presenter adds `listings` and `figures`."""

    @property
    def filing(self) -> Filing:
        study = self.result
        return Filing(
            study.name,
            study.name,
            study.config,
            study.passed and not failed_among(study.checks),
            None if study.valid else NO_RESULT,
            study.sources,
            study.changed,
        )

    def document(self) -> Cells:
        study = self.result
        head: Cells = {
            "study": study.name,
            "passed": study.passed,
            "check_status": study.check_status,
            "findings": study.findings,
        }
        head |= {"checks": check_records(study.checks), "notes": study.notes}
        if study.seed is not None:
            head |= {"starts": study.starts, "seed": study.seed}
        return {**head, **study.figures, "rows": study.rows, **provenance(study.config, study.changed)}

    def tables(self) -> dict[str, list[Cells]]:
        return self.result.tables

    def title(self, config: Config) -> str:
        return heading(config)

    @abstractmethod
    def listings(self) -> list[Listing]: ...

    def blocks(self) -> Iterator[Block]:
        if self.result.config:
            yield Line(self.title(self.result.config), "heading")
        yield from (listing for listing in self.listings() if listing.rows)
        yield from note_lines(self.result.notes)
        if self.result.checks:
            yield brief_checklist(self.result.checks, f"{self.result.name}.json")
        yield from note_lines(warnings_among(self.result.findings))

    def conclusion(self) -> list[Block]:
        study = self.result
        lines: list[Block] = [Line(each) for each in study.findings if each.level != "warning"]
        if warnings := warnings_among(study.findings):
            lines.insert(0, Line(f"The result has {counted(len(warnings), 'warning')}. See above.", "alarm"))
        return lines

    def warnings(self) -> list[str]:
        return warnings_of(self.result.checks, (*self.result.findings, *self.result.notes))
