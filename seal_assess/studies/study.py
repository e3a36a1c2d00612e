"""The result of every study, and of any other analysis that gives a table and says what it shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal

from seal_assess.inference.checks.check import Check
from seal_assess.inputs.config import Config
from seal_assess.notes import Note
from seal_assess.result import Cells, Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(Result):
    """The result of every analysis that gives a table, such as `sweep`, `retrospective` or `mse`.

    Attributes:
        name: That of its main table.
        rows: The main table, as a list of dictionaries. `tables` has all of them.
        findings: What it shows, in sentences. `figures` has the numbers behind them.
        passed: False where it found a fault. `check_status` also tells a skipped check from a passed one.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> list(seal_assess.jitter(fit, count=2).to_frames())
        ['jitter', 'jitter_optima']
    """

    name: ClassVar[str]

    config: Config | None
    findings: tuple[Note, ...]
    checks: tuple[Check, ...] = ()  # Of the fit that it starts from, and any of its own.
    notes: tuple[Note, ...] = ()  # On the config, its data, and that fit.
    passed: bool = True  # False where the study found a fault; `--strict` then exits with 1.
    skipped: bool = False  # Whether a check of its own was not made.
    valid: bool = True  # False where it has no valid fit at all.
    sources: tuple[Path, ...] = ()  # Files that were read without a config.
    changed: tuple[Config, ...] = ()  # Copies of the config that read other files than it does.
    starts: int | None = None
    seed: int | None = None  # None where nothing is random.

    def __repr__(self) -> str:
        return f"<Study {self.name}: {len(self.rows)} rows>"

    @property
    def check_status(self) -> Literal["passed", "failed", "not_made"]:
        """Unlike `passed`, this tells a check that passed from one that was skipped."""
        if not (self.passed and self.valid):
            return "failed"
        return "not_made" if self.skipped else "passed"

    @property
    def tables(self) -> dict[str, list[Cells]]:
        """Each table by the name of its file. The main one has the study's own name."""
        raise NotImplementedError

    @property
    def figures(self) -> Mapping[str, Any]:
        """The numbers behind the findings."""
        raise NotImplementedError

    @property
    def rows(self) -> list[Cells]:
        return self.tables[self.name]
