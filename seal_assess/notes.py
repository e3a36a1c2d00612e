"""What a result tells its reader besides its figures."""

from collections.abc import Iterable
from typing import Literal, Self

Level = Literal["note", "warning"]
# "setup" is the files and the settings. A document describes an option, an assumption or a check from its own record.
Subject = Literal["setup", "result", "option", "assumption", "check"]


class Note(str):
    """A sentence with a level. A warning reaches the user even where all else is silenced."""

    level: Level
    subject: Subject
    plain: str  # The finding in words for a manager, with no setting to change. Empty if it has no such form.
    unused_keys: tuple[str, ...] = ()  # The settings that it says have no effect.

    def __new__(cls, text: str, level: Level = "note", subject: Subject = "setup", plain: str = "") -> Self:
        note = super().__new__(cls, text)
        note.level = level
        note.subject = subject
        note.plain = plain
        return note

    def within(self, place: str, level: Level | None = None) -> "Note":
        """The same note, said of one member or one alternative."""
        return Note(
            f"In {place}: {self}", level or self.level, self.subject, self.plain and f"In {place}: {self.plain}"
        )


def result_warning(finding: str, fix: str = "") -> Note:
    """One that every reader should see. `fix` is for the person who runs the program."""
    return Note(f"{finding} {fix}" if fix else finding, "warning", "result", finding)


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.level == "warning"]


def unused_setting(text: str, *keys: str) -> Note:
    note = Note(text, "warning")
    note.unused_keys = keys
    return note
