"""The one result type of all studies."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seal_assess.inputs.config import Config
from seal_assess.studies.refit import Row


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A table, what it shows in words, and the figures behind those words."""

    name: str
    config: Config | None
    findings: tuple[str, ...]
    figures: Mapping[str, Any]
    _rows: list[Row]
    _more_tables: Mapping[str, list[Row]] = field(default_factory=dict)
    passed: bool = True  # False where the study found a fault; `--strict` then exits with 1.
    valid: bool = True  # False where it has no valid fit at all.
    _drawn: list[Row] = field(default_factory=list)  # For a plot of something that the tables do not hold.
    _sources: tuple[Path, ...] = ()  # Files that were read without a config.

    def __repr__(self) -> str:
        return f"<Study {self.name}: {len(self._rows)} rows>"

    @property
    def tables(self) -> dict[str, list[Row]]:
        """Each table by the name of its file."""
        return {
            name: [{key: value for key, value in row.items() if not key.startswith("_")} for row in rows]
            for name, rows in {self.name: self._rows, **self._more_tables}.items()
        }

    @property
    def rows(self) -> list[Row]:
        return self.tables[self.name]


def valid_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["converged"]]


def failures(rows: list[Row]) -> list[str]:
    failed = len(rows) - len(valid_rows(rows))
    return [f"{failed} of {len(rows)} fits failed; each has its reason in the table."] if failed else []
