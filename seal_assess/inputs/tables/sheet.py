"""The one reader of tables: finds the header in a file, and reads cells with every fault kept."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from seal_assess.errors import InputError, suggest
from seal_assess.inputs import limits
from seal_assess.inputs.formats.cells import as_text, decimal_mark, is_missing, looks_numeric, parse_number
from seal_assess.inputs.formats.grids import Grid, Row, read_grids
from seal_assess.inputs.validation import Section

_HEADER_SEARCH_ROWS = 200
# Only units that leave the numbers as they are. "Pups (thousands)" must not pass for "pups".
_HARMLESS_UNIT = re.compile(r"[(\[]\s*(%|n|no\.?|numbers?|animals|years?)\s*[)\]]|%")
_SUM_ROW = re.compile(r"(grand )?(total|totals|totalt|sum|mean|average):?", re.IGNORECASE)


class TableSource(Section):
    """Where a table is, and what its columns are called, when that is not the usual."""

    file: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = {}  # noqa: RUF012
    header: tuple[str, ...] | None = None
    decimal: Literal[".", ","] | None = None


class Form(NamedTuple):
    """How to recognise a table."""

    aliases: Mapping[str, Sequence[str]]
    fits: Callable[[set[str], list[str]], bool]  # Given the known columns and the headings of the others.
    expected: str


def simplified(heading: str) -> str:
    return re.sub(r"[^\w+]+|_", "", _HARMLESS_UNIT.sub("", heading.casefold()))


def _match(headings: list[str], form: Form, source: TableSource) -> dict[str, list[int]]:
    simple = [simplified(heading) for heading in headings]
    mapped = {simplified(heading) for heading in source.columns.values()}
    found = {}
    for name, aliases in form.aliases.items():
        usual = {simplified(alias) for alias in (name, *aliases)} - mapped
        # A column under its proper name wins over one that only has a usual name.
        own = source.columns.get(name, name if simplified(name) in usual else None)
        places = [i for i, heading in enumerate(simple) if own is not None and heading == simplified(own)]
        if not places and name not in source.columns:
            places = [i for i, heading in enumerate(simple) if heading in usual]
        if places:
            found[name] = places
    return found


def _find_header(grid: Grid, form: Form, source: TableSource) -> Row | None:
    if source.header:
        return Row(0, list(source.header), False)
    commented = None
    for row in grid.rows[:_HEADER_SEARCH_ROWS]:
        headings = [as_text(cell) for cell in row.cells]
        found = _match(headings, form, source)
        used = {place for places in found.values() for place in places}
        others = [heading for i, heading in enumerate(headings) if heading and i not in used]
        if set(source.columns) <= set(found) and form.fits(set(found), others):
            if not row.comment:
                return row
            commented = row
    return commented


def _agreement(grid: Grid, header: Row) -> int:
    return sum(
        len(row.cells) == len(header.cells) and any(map(looks_numeric, row.cells))
        for row in grid.rows
        if row.line > header.line and not row.comment
    )


def _no_header(path: Path, grids: list[Grid], form: Form, source: TableSource) -> InputError:
    rows = [row for grid in grids for row in grid.rows[:_HEADER_SEARCH_ROWS]]
    if not rows:
        return InputError(f"{path}: is empty. It needs a header with {form.expected}.")
    nearest = max(rows, key=lambda row: len(_match([as_text(cell) for cell in row.cells], form, source)))
    headings = [as_text(cell)[:40] for cell in nearest.cells if cell != ""][:30]
    absent = [name for name in source.columns.values() if simplified(name) not in map(simplified, headings)]
    if absent:
        return InputError(f"{path}, line {nearest.line}: has no column '{absent[0]}'. {suggest(absent[0], headings)}")
    return InputError(
        f"{path}, line {nearest.line}: no header with {form.expected} was found; this line has "
        f"{', '.join(headings)}. Rename the columns, or map them under `tables` in stock.yaml."
    )


def _choose(path: Path, name: str, grids: list[Grid], form: Form, source: TableSource) -> tuple[Grid, Row]:
    if source.sheet is not None:
        sheets = [grid.sheet for grid in grids if grid.sheet is not None]
        grids = [grid for grid in grids if (grid.sheet or "").casefold() == source.sheet.casefold()]
        if not grids:
            raise InputError(f"{path}: has no sheet '{source.sheet}'. {suggest(source.sheet, sheets)}")
    candidates = [(grid, header) for grid in grids if (header := _find_header(grid, form, source))]
    if not candidates:
        raise _no_header(path, grids, form, source)
    if len(candidates) > 1 and candidates[0][0].sheet is not None:
        named = [pair for pair in candidates if simplified(pair[0].sheet or "") == simplified(name)]
        if len(named) != 1:
            sheets = [f"'{grid.sheet}'" for grid, _ in candidates]
            raise InputError(
                f"{path}: the sheets {' and '.join(sheets)} could each be the table. "
                f"Name one as `tables.{name}.sheet` in stock.yaml."
            )
        return named[0]
    return max(candidates, key=lambda pair: _agreement(*pair))


class Sheet:
    """The rows under a table's header. A cell that cannot be used is kept as a fault and read as NaN."""

    def __init__(self, path: Path, content: bytes, name: str, form: Form, source: TableSource) -> None:
        grids, self.notes = read_grids(content, path)
        grid, header = _choose(path, name, grids, form, source)
        self.path, self.header = path, header
        self.label = f"{path}, sheet '{grid.sheet}'" if grid.sheet else str(path)
        self.faults: list[str] = []
        self._percentages: set[int] = set()
        self.headings = [as_text(cell) for cell in header.cells]
        self.columns: dict[str, int] = {}
        matched = _match(self.headings, form, source)
        for column, places in matched.items():
            self.columns[column] = places[0]
            if len(places) > 1:
                both = " and ".join(f"'{self.headings[place]}'" for place in places)
                self.fault(header, f"{both} could each be the column {column}. Remove one, or map it in stock.yaml.")
        self.others = [i for i, heading in enumerate(self.headings) if heading and i not in self.columns.values()]
        self.rows = [row for row in grid.rows if self._holds_data(row, grid, source)]
        self._stated = source.decimal is not None
        self._mark = source.decimal or decimal_mark(cell for row in self.rows for cell in row.cells)
        quoted_commas = any("," in as_text(cell) and looks_numeric(cell) for row in self.rows for cell in row.cells)
        if self._mark is None and grid.separator == "," and not quoted_commas:
            self._mark = "."

    def _holds_data(self, row: Row, grid: Grid, source: TableSource) -> bool:
        if row.comment or row.line == self.header.line:
            return False
        lead = as_text(next(cell for cell in row.cells if cell != ""))
        numbers = sum(map(looks_numeric, row.cells))
        if row.line < self.header.line:
            if numbers >= 2 and looks_numeric(lead) and len(row.cells) == len(self.headings):
                self.fault(row, f"looks like data, but stands above the header on line {self.header.line}. Move it.")
            return False
        wordy = not numbers or (grid.separator == " " and len(row.cells) != len(self.headings))
        if _SUM_ROW.fullmatch(lead) or (wordy and re.match(r"[\W_]*([^\W\d]|$)", lead)):
            self.notes.append(f"{self.path.name}, line {row.line} ('{lead[:30]}') is not data, and is skipped.")
            return False
        surplus = any(map(looks_numeric, row.cells[len(self.headings) :]))
        if surplus or (grid.separator == " " and len(row.cells) < len(self.headings)):
            self.fault(
                row,
                f"has {len(row.cells)} cells under {len(self.headings)} headings. Look for a separator within a "
                "number, and write NA for a missing value.",
            )
            return False
        return True

    def text(self, row: Row, column: str | int) -> str:
        place = column if isinstance(column, int) else self.columns.get(column, len(row.cells))
        return "" if place >= len(row.cells) or is_missing(row.cells[place]) else as_text(row.cells[place])

    def fault(self, row: Row, message: str) -> None:
        year = self.text(row, "year") if row is not self.header else ""
        dated = f" (year {year.removesuffix('.0')})" if looks_numeric(year) else ""
        self.faults.append(f"{self.label}, line {row.line}{dated}: {message}")

    def number(
        self,
        row: Row,
        column: str | int,
        kind: Literal["count", "fraction", "any"],
        accept: Callable[[float], bool],
        mend: str,
        blank: float | None = None,
    ) -> float:
        """A cell's number. `blank` stands in for an empty cell, where one is allowed."""
        place = column if isinstance(column, int) else self.columns[column]
        name = column if isinstance(column, str) else f"column '{self.headings[place]}'"
        text = self.text(row, place)
        if not text:
            if blank is None:
                self.fault(row, f"{name} is blank. {mend}")
            return math.nan if blank is None else blank
        cell = row.cells[place]
        if kind == "fraction" and "%" in self.headings[place] and not text.endswith("%"):
            cell = text + "%"
            self._check_percentages(place)
        try:
            value = parse_number(cell, self._mark, stated=self._stated, counts=kind == "count")
        except ValueError as error:
            self.fault(row, f"{name}: {error}")
            return math.nan
        if not (abs(value) < 1e15 and accept(value)) or (kind == "count" and text.endswith("%")):
            self.fault(row, f"{name} is {text}. {mend}")
            return math.nan
        return value

    def _check_percentages(self, place: int) -> None:
        """A spreadsheet stores 17% as 0.17, also under a heading that says percent."""
        if place not in self._percentages:
            self._percentages.add(place)
            if all(re.fullmatch(r"0?([.,][0-9]*)?|1([.,]0*)?", self.text(row, place)) for row in self.rows):
                name = self.headings[place]
                self.fault(self.header, f"'{name}' says percent, but no value is above 1. For fractions, remove the %.")

    def year(self, row: Row, column: str = "year") -> float:
        return self.number(row, column, "any", is_year, "Give a whole year, with four digits.")


def is_year(value: float) -> bool:
    return value.is_integer() and limits.FIRST_YEAR <= value <= limits.LAST_YEAR
