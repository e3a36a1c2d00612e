"""The package's exceptions."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class SealAssessError(Exception):
    """The base of every error that this package raises on purpose."""


class Fault(str):
    """A message of an InputError that keeps its facts, so that no code need read it."""

    place: str
    problem: str
    file: str = ""
    line: int | None = None
    column: int | None = None  # Counted from 0.
    kind: str = ""  # Faults of one kind differ only in their values. One with no kind stands alone.

    def __new__(cls, place: str, problem: str, **facts: str | int | None) -> Self:
        fault = super().__new__(cls, f"{place}: {problem}")
        vars(fault).update(facts, place=place, problem=problem)
        return fault

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.place, self.problem


class InputError(SealAssessError):
    """A config, table, argument or output folder cannot be used. Holds every fault that was found."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class NotApplicableError(InputError):
    """A config has too little for a study. A report goes on without that study."""

    def __init__(self, fault: str, reason: str = "") -> None:
        """`fault` names the file, and `reason` says the same for a document."""
        super().__init__(fault)
        self.reason = reason


class FitError(SealAssessError):
    """A valid fit or sample is needed, and there is none."""


class NothingToEstimateError(InputError, FitError):
    """Bad input, which a program may also catch as a failed fit."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower()[:100], by_lower_case, n=1, cutoff=0.55)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}." if by_lower_case else "There is none to choose from."
