"""Every sheet, column, row and cell that was read is used, refused, or named here as left out.

A reader marks the cells that it takes. What no reader has marked is reported once, when all have finished, since
several tables may share a file. What holds numbers gets a warning.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from seal_assess.notes import Note, new_notes
from seal_assess.prose import some_of
from seal_assess.reading.faults import mapping_example, name_lines
from seal_assess.reading.formats.cells import RECALCULATE, Cell, is_date_or_range, is_figure, is_missing
from seal_assess.reading.formats.grids import Doubt, Grid, Row
from seal_assess.reading.groups import choice_hint, looks_like_groups, several_values, values_in
from seal_assess.reading.header import Header
from seal_assess.reading.labels import simplified
from seal_assess.reading.rows import SkippedRow

_ROW_NUMBERS = re.compile(r"(x|unnamed|index|id|no|nr|row|rownames?)?[0-9]*")
_DOUBTS: dict[Doubt, str] = {
    "hidden": "hidden cells are used ({}). They are in a hidden row or column, or under a merged cell. Show them "
    "if they are data, and otherwise delete them.",
    "struck": "cells that are struck out are used ({}). Remove the line if they are data, and otherwise delete them.",
    "placeholder": "formulas that may never have been computed are read as 0 or as empty ({}). " + RECALCULATE,
}


@dataclass(eq=False)
class Account:
    """Of one table's place in a file."""

    label: str
    header: Header
    rows: list[Row]
    skipped: list[SkippedRow]
    grid: Grid
    of_index: bool
    used: dict[int, set[int]] = field(default_factory=dict)  # By line.
    empty: set[int] = field(default_factory=set)  # The lines that a reader has set aside.
    ignored: set[str] = field(default_factory=set)
    counted: set[tuple[object, ...]] = field(default_factory=set)  # The columns that a table has added up.

    def _numbers_the_rows(self, place: int, heading: str) -> bool:
        """Such as the column X, which R adds when a file is written, read and written again."""
        values = values_in(self.rows, place)
        if len(values) < len(self.rows) or not all(re.fullmatch("[0-9]{1,9}", value) for value in values):
            return False
        numbers = sorted(map(int, values))
        return bool(_ROW_NUMBERS.fullmatch(simplified(heading))) and numbers[0] <= 1 and numbers[-1] <= len(numbers)

    def _mixes_groups(self, place: int, heading: str) -> bool:
        keys = [places[0] for name, places in self.header.columns.items() if name in ("year", "age", "series")]
        return looks_like_groups(heading, self.rows, place, keys, self.of_index)

    def _unused(self) -> dict[int, list[tuple[int, Cell]]]:
        columns: dict[int, list[tuple[int, Cell]]] = {}
        for row in self.rows:
            used = self.used.get(row.line, ())
            for place, cell in enumerate(row.cells):
                if place not in used and not is_missing(cell):
                    columns.setdefault(place, []).append((row.line, cell))
        return dict(sorted(columns.items()))

    def _doubts(self) -> Iterator[Note]:
        cells: dict[Doubt, list[tuple[int, int]]] = {}
        read = {*self.header.times, *(place for places in self.header.columns.values() for place in places)}
        lines = {row.line for row in self.rows}
        for (line, place), why in sorted(self.grid.doubts.items()):
            is_used = place in self.used.get(line, ()) and line not in self.empty
            if is_used or (why == "placeholder" and place in read and line in lines):
                cells.setdefault(why, []).append((line, place))
        for why, places in cells.items():
            names = some_of((self.grid.cell_name(*each) for each in places), 6)
            where = f"{self.label}, {name_lines(line for line, _ in places)}"
            yield Note(f"{where}: {_DOUBTS[why].format(names)}", "warning")

    def notes(self) -> Iterator[Note]:
        yield from self._doubts()
        headings = self.header.headings
        numeric = []
        harmless = []
        for place, cells in self._unused().items():
            heading = headings[place] if place < len(headings) else ""
            name = f"'{heading[:40]}'" if heading else f"{place + 1} (with no heading)"
            figures = [line for line, cell in cells if is_figure(cell) and not is_date_or_range(cell)]
            is_ignored = bool(heading) and simplified(heading) in self.ignored
            if place == 0 and self.header.row_names:
                yield Note(f"{self.label}: the first column is taken as row names, and is not used.")
            elif self._numbers_the_rows(place, heading):
                yield Note(f"{self.label}: the column {name} numbers the rows, and is not used.")
            elif heading and not is_ignored and not figures and self._mixes_groups(place, heading):
                values = values_in(self.rows, place)
                is_free = self.of_index and "series" not in self.header.columns
                series = f" If they are series, give it {mapping_example({'series': heading})}." if is_free else ""
                yield Note(
                    f"{self.label}: {several_values(heading, values)}, and all the rows are used together. "
                    f"{choice_hint(heading, values)}{series} If they belong together, list the column under `ignore`.",
                    "warning",
                )
            elif not figures or is_ignored:
                harmless.append(name)
            elif 2 * len(figures) < len(self.rows):
                stray = "Look for a separator within a number."
                yield Note(
                    f"{self.label}, {name_lines(figures)}: a number in the column {name} is not used. {stray}",
                    "warning",
                )
            else:
                numeric.append(name)
        if numeric:
            what = f"the columns {some_of(numeric)} hold" if numeric[1:] else f"the column {numeric[0]} holds"
            suggestion = (
                "Map or add up what belongs under the table's `columns` in stock.yaml, and list the rest under "
                "`ignore`."
            )
            yield Note(f"{self.label}: {what} numbers that are not used. {suggestion}", "warning")
        if harmless:
            what = f"the columns {some_of(harmless)} are" if harmless[1:] else f"the column {harmless[0]} is"
            yield Note(f"{self.label}: {what} not used.")
        if numbers := [skipped_row for skipped_row in self.skipped if skipped_row.holds_numbers]:
            where = name_lines([skipped_row.line for skipped_row in numbers])
            first = numbers[0].text[:50]
            yield Note(
                f"{self.label}, {where} ('{first}'): holds numbers, but is a comment, a sum or a title, and is "
                "left out.",
                "warning",
            )
        if words := [skipped_row for skipped_row in self.skipped if skipped_row.text and not skipped_row.holds_numbers]:
            yield Note(
                f"{self.label}, {name_lines([each.line for each in words])} ('{words[0].text[:30]}'): this "
                "text is not data, and is skipped."
            )


class Ledger:
    def __init__(self) -> None:
        self._notes: list[Note] = []
        self._accounts: dict[tuple[Path, str | None, bool, int], Account] = {}
        self._sheets: dict[tuple[Path, str], Grid] = {}
        self._excused: set[tuple[Path, str]] = set()

    def add(self, *notes: Note) -> None:
        self._notes += notes

    def excuse_sheets(self, path: Path, names: Iterable[str]) -> None:
        """They belong to a table that is not needed now, or are left out on purpose."""
        self._excused |= {(path, simplified(name)) for name in names}

    def open(self, path: Path, grids: list[Grid], grid: Grid, account: Account) -> Account:
        """The account that is kept for this place, which may be an earlier table's."""
        self._sheets |= {
            (path, each.sheet): each for each in grids if each.sheet is not None and (each.rows or each.unread)
        }
        kept = self._accounts.setdefault((path, grid.sheet, grid.across, account.header.line), account)
        lines = {row.line for row in kept.rows}
        kept.rows = [*kept.rows, *(row for row in account.rows if row.line not in lines)]
        return kept

    def notes(self) -> list[Note]:
        notes = [*self._notes, *(note for account in self._accounts.values() for note in account.notes())]
        read = {key[:2] for key in self._accounts}
        for (path, name), grid in self._sheets.items():
            if (path, name) not in read:
                figures = sum(is_figure(cell) for row in grid.rows for cell in row.cells)
                doubtful = (figures > 1 or grid.unread) and (path, simplified(name)) not in self._excused
                suggestion = " It holds numbers. Name it as a table's `sheet` in stock.yaml, or list it under `ignore`."
                text = f"{path.name}: the {'hidden ' if grid.hidden else ''}sheet '{name}' is not used."
                notes.append(Note(text + suggestion, "warning") if doubtful else Note(text))
        return new_notes(notes)
