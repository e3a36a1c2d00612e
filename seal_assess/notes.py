"""What a result tells its reader besides its figures."""

from collections.abc import Iterable, Mapping
from typing import Literal, Self

Level = Literal["note", "warning"]
# "setup" is the files and the settings. A document describes an option, an assumption or a check from its own record.
# A "status" reveals the stock's size or status, and a "quota" also a catch, so a sheet may have to leave them out.
Subject = Literal["setup", "result", "status", "quota", "option", "assumption", "check"]


class Note(str):
    """A sentence with a level. A warning reaches the user even where all else is silenced."""

    level: Level
    subject: Subject
    plain: str  # The finding in words for a manager, with no setting to change. Empty if it has no such form.
    unused_keys: tuple[str, ...] = ()  # The settings that it says have no effect.
    identity: str  # The same for two notes that say the same thing.

    def __new__(cls, text: str, level: Level = "note", subject: Subject = "setup", plain: str = "") -> Self:
        note = super().__new__(cls, text)
        note.level = level
        note.subject = subject
        note.plain = plain
        note.identity = text
        return note

    def of_kind(self, kind: str, *values: object) -> Self:
        """A note that follows the settings is known by these, since it is compared between changed configs."""
        self.identity = f"{kind} {values}"
        return self

    def within(self, place: str, level: Level | None = None) -> "Note":
        """The same note, said of one member or one alternative."""
        plain = self.plain and f"In {place}: {self.plain}"
        return Note(f"In {place}: {self}", level or self.level, self.subject, plain).of_kind(self.identity, place)


def result_warning(finding: str, fix: str = "", subject: Subject = "result") -> Note:
    """One that every reader should see. `fix` is for the person who runs the program."""
    return Note(f"{finding} {fix}" if fix else finding, "warning", subject, finding)


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.level == "warning"]


def unused_setting(text: str, *keys: str, because: object = None) -> Note:
    """`because` is any value that the text gives as the reason."""
    note = Note(text, "warning").of_kind("unused", keys, because)
    note.unused_keys = keys
    return note


def new_notes(notes: Iterable[Note], known: Iterable[Note] = ()) -> list[Note]:
    """Each once, and none that is known."""
    found: dict[str, Note | None] = dict.fromkeys(note.identity for note in known)
    for note in notes:
        found.setdefault(note.identity, note)
    return [note for note in found.values() if note is not None]


def with_holders(notes: Mapping[str, Iterable[Note]]) -> list[tuple[Note, list[str]]]:
    """Each note once, with the names that have it."""
    found: dict[str, tuple[Note, list[str]]] = {}
    for name, own in notes.items():
        for note in new_notes(own):
            found.setdefault(note.identity, (note, []))[1].append(name)
    return list(found.values())
