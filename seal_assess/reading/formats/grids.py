"""Rows and cells, and the ways in which a text can be cut into them: one for each separator."""

import csv
import re
import unicodedata
from collections.abc import Collection, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Literal, NamedTuple

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.reading.formats.cells import Cell, is_error, is_figure

# R's write.table escapes a quote with a backslash.
_WORDS = re.compile(r'"((?:\\"|[^"])*)"|([^ \t]+)')

_ABOVE_DATA = 10  # Lines for a header and a title, beyond the limit on rows.
# Why a workbook's cell may not be meant as data.
Doubt = Literal["hidden", "struck", "placeholder"]


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    comment: bool  # A commented row can still be the header.


class Grid(NamedTuple):
    rows: list[Row]
    separator: str | None = None
    sheet: str | None = None
    hidden: bool = False
    across: bool = False  # It was turned, so its lines are the file's columns.
    turned_lines: tuple[int, ...] = ()  # For a turned grid, the file's line that each column was.
    merged: Mapping[tuple[int, int], Cell] = {}  # By line and place: what a cell that is merged with another shows.
    doubts: Mapping[tuple[int, int], Doubt] = {}  # Likewise.
    unread: bool = False  # A sheet that is too large to open. It has no rows.

    def cell_name(self, line: int, place: int) -> str:
        """As a spreadsheet names it, such as C7."""
        column = place + 1
        if self.across:
            column, line = line, self.turned_lines[min(place, len(self.turned_lines) - 1)]
        letters = ""
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{line}"

    def with_merged_filled(self, places: Collection[int]) -> "Grid":
        """In these columns, each part of a merged cell gets its value."""
        rows = []
        for row in self.rows:
            cells = [
                self.merged.get((row.line, place), cell) if place in places else cell
                for place, cell in enumerate(row.cells)
            ]
            rows.append(row._replace(cells=cells))
        return self._replace(rows=rows)

    @property
    def width(self) -> int:
        return max((len(row.cells) for row in self.rows if not row.comment), default=0)

    @property
    def too_large(self) -> bool:
        return self.width > limits.TABLE_COLUMNS

    def turned(self) -> "Grid":
        """Comments and lone titles stay rows. R leaves out the corner of a table with row names."""
        kept = [row for row in self.rows if not row.comment and sum(cell != "" for cell in row.cells) > 1]
        lines = {row.line for row in kept}
        table = [row.cells for row in kept]
        if self.separator and len(table) > 1 and {len(cells) for cells in table[1:]} == {len(table[0]) + 1}:
            table[0] = ["", *table[0]]
        columns = (row_of(number, list(cells)) for number, cells in enumerate(zip_longest(*table, fillvalue=""), 1))
        asides = [row._replace(comment=True) for row in self.rows if row.line not in lines]
        places = {row.line: place for place, row in enumerate(kept)}
        merged = {(place + 1, places[line]): cell for (line, place), cell in self.merged.items() if line in places}
        doubts = {(place + 1, places[line]): why for (line, place), why in self.doubts.items() if line in places}
        rows = [*asides, *filter(None, columns)]
        return self._replace(rows=rows, across=True, turned_lines=tuple(places), merged=merged, doubts=doubts)


def beyond_limits(rows: int, columns: int) -> bool:
    return (
        rows > limits.TABLE_ROWS + _ABOVE_DATA or columns > limits.TABLE_COLUMNS or rows * columns > limits.TABLE_CELLS
    )


def too_large(path: Path, sheet: str | None = None) -> InputError:
    place = f"{path}, sheet '{sheet}'" if sheet else path
    return InputError(
        f"{place}: is beyond the limits of {limits.TABLE_ROWS:,} rows, {limits.TABLE_COLUMNS:,} columns or "
        f"{limits.TABLE_CELLS:,} cells. Copy the table alone to a new file."
    )


def row_of(line: int, cells: list[Cell]) -> Row | None:
    # A Mac may store a letter such as Å as two characters.
    cells = [unicodedata.normalize("NFC", cell.strip()) if type(cell) is str else cell for cell in cells]
    filled = [index for index, cell in enumerate(cells) if cell != ""]
    if not filled:
        return None
    lead = cells[filled[0]]
    # A line of hashes is a rule, unless all that follows it are figures too.
    rule = (
        isinstance(lead, str)
        and not lead.strip("#")
        and not (filled[1:] and all(is_figure(cells[i]) for i in filled[1:]))
    )
    if comment := rule or (isinstance(lead, str) and lead.startswith("#") and not is_error(lead)):
        cells[filled[0]] = str(lead).lstrip("# ")
    return Row(line, cells, comment)


def _split(lines: list[str], separator: str) -> list[Row]:
    rows = []
    if separator == " ":
        for number, line in enumerate(lines, 1):
            line = re.sub(r"^\s*#+\s*", "# " if re.match(r"\s*#+\s+\S+[!?](\s|$)", line) else "#", line)
            rows.append(row_of(number, [quoted or word for quoted, word in _WORDS.findall(line)]))
    else:
        # A quote in a comment must not open a cell that swallows the rows below it.
        safe = (line.replace('"', "") if line.lstrip().startswith("#") else line for line in lines)
        reader = csv.reader((line + "\n" for line in safe), delimiter=separator, skipinitialspace=True)
        start = 1
        for cells in reader:
            if any(re.search(r"\n\s*[0-9]{4}\b.*" + re.escape(separator), cell) for cell in cells):
                raise csv.Error(f"line {start}: a quote is not closed")
            rows.append(row_of(start, list(cells)))
            start = reader.line_num + 1
    return [row for row in rows if row]


def text_grids(text: str, path: Path) -> list[Grid]:
    lines = text.split("\n")
    if beyond_limits(sum(map(bool, lines)), 1):
        raise too_large(path)
    try:
        return [Grid(_split(lines, mark), mark) for mark in ",;\t| " if mark in text or mark == " "]
    except csv.Error as error:
        raise InputError(f"{path}, {error}. Close or remove the quote.") from None
