"""The one reader of tables: gives the cells under a header as numbers, with every fault kept."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.notes import Level, Note
from seal_assess.prose import list_years
from seal_assess.reading.dates import Calendar
from seal_assess.reading.faults import mapping_example, name_lines, one_for_each_cause, row_fault
from seal_assess.reading.formats import psl
from seal_assess.reading.formats.cells import (
    CellError,
    as_text,
    decimal_mark,
    is_error,
    is_missing,
    looks_numeric,
    parse_number,
)
from seal_assess.reading.formats.grids import Grid, Row, text_grids
from seal_assess.reading.formats.text import decode
from seal_assess.reading.formats.workbooks import is_workbook, workbook_grids
from seal_assess.reading.groups import (
    choice_hint,
    choose_rows,
    column_that_tells_apart,
    several_values,
    values_in,
    with_names,
)
from seal_assess.reading.header import Form
from seal_assess.reading.labels import UNIT, is_year, parse_year, plain_value, says_percent, simplified
from seal_assess.reading.ledger import Account, Ledger
from seal_assess.reading.locating import locate
from seal_assess.reading.rows import sort_rows
from seal_assess.reading.source import TableSource
from seal_assess.reading.table import Table

# A count or a rate is in the table's unit. A fraction, such as a CV, has none.
Kind = Literal["count", "rate", "fraction", "series", "label"]
_NO_HERD = 5_000  # Under a title that says thousands, a table with no larger count is surely in thousands.


# A merged cell in one of these columns names several rows. Elsewhere it would count a number twice.
_LABELS = ("year", "age", "series", "method", "period", "first_year", "last_year", "month", "advice")


def _grids(path: Path, content: bytes, source: TableSource, ledger: Ledger) -> tuple[list[Grid], TableSource]:
    """With the source, to which a known layout adds what it implies."""
    if is_workbook(content):
        return workbook_grids(content, path), source
    text, notes = decode(content, path, source.encoding)
    ledger.add(*notes)
    grids = text_grids(text, path)
    if index := psl.as_psl_index(grids[-1]):
        code = f" {index.missing[0]:g} stands for a missing value." if index.missing else ""
        text = "is read as an index from NOAA PSL. Its first line and the lines after its last year are not data."
        ledger.add(Note(f"{path.name} {text}{code}"))
        implied = {"header": source.header or psl.HEADER, "missing": (*source.missing, *index.missing)}
        return [index.grid], source.model_copy(update=implied)
    return grids, source


class Sheet:
    """The rows under a table's header. A cell that cannot be used is kept as a fault and read as NaN."""

    def __init__(self, path: Path, content: bytes, name: str, form: Form, source: TableSource, ledger: Ledger) -> None:
        grids, source = _grids(path, content, source, ledger)
        combine = source.combining
        left_out = source.model_copy(update={"ignore": (*source.ignore, *combine.not_sites)}) if combine else source
        grid, header = locate(path, name, grids, form, left_out)
        choosing = {simplified(each) for each in source.rows}
        self._groups = [place for place, each in enumerate(header.headings) if simplified(each) in choosing]
        sites = [place for each in (combine.sum_over if combine else ()) for place in header.places_of(each)]
        labels = {places[0] for column, places in header.columns.items() if column in _LABELS} | {*self._groups, *sites}
        if grid.merged:
            below = {key: cell for key, cell in grid.merged.items() if key[0] > header.line}
            # In a column of labels, the value that is shown takes the place of any that is stored beneath it.
            doubts = {key: why for key, why in grid.doubts.items() if not (key in below and key[1] in labels)}
            grid = grid._replace(merged=below, doubts=doubts).with_merged_filled(labels)
        place = f", sheet '{grid.sheet}'" if grid.sheet else ""
        if grid.across:
            place += " (read across: its lines are columns)"
        self.path, self.source, self.grid, self._ledger = path, source, grid, ledger
        self.label = f"{path}{place}"
        self._short_label = f"{path.name}{place}"
        self.header = Row(header.line, [], False)
        self.headings = list(header.headings)
        self.columns = header.columns
        self.layout = header
        self.faults: list[str] = []
        self._percentages: set[int] = set()
        self._counted: set[int] = set()
        self._largest_count = 0.0
        self._repeats: list[tuple[Row, int, str]] = []  # A row, the line of its twin, and what they share.
        self.unit_owner = "the table's"

        self._form = form
        self._future_years: dict[int, int] = {}  # With the line of each.
        self.counts: Table | None = None  # Where its rows are made from several counts, a reader leaves those here.
        names = {*sites, *self._groups, *header.columns.get("series", ()), *header.columns.get("advice", ())}
        rows, self.skipped, faults = sort_rows(grid, header, names, source.missing)
        if combine:
            rows = with_names(rows, sites, (*combine.not_sites, *(name for site in combine.listed for name in site)))
        chosen = choose_rows(rows, header, source.rows)
        self.rows = chosen.rows
        self._by_line = {row.line: row for row in self.rows}
        for row, fault in chosen.faults:
            self.fault(row or self.header, fault, kind="no_group" if row else "")
        if chosen.faults:
            self._raise()
        for note in chosen.notes:
            self.note(note, note.level)
        account = Account(self._short_label, header, self.rows, self.skipped, grid, "series" in form.aliases)
        self._account = ledger.open(path, grids, grid, account)
        ignored = set(map(simplified, source.ignore)) | choosing
        self._account.ignored |= ignored | set(map(simplified, form.pooled))
        ledger.excuse_sheets(path, source.ignore)
        known = {place for places in self.columns.values() for place in places} | ({0} if header.row_names else set())
        self.others = [
            i for i, each in enumerate(self.headings) if each and i not in known and simplified(each) not in ignored
        ]
        self._check_header(form)
        self._check_counted_once(name, form)
        if any(self.peek(row, place) for row in self.rows for place in labels if (row.line, place) in grid.merged):
            self.note("a merged cell is read as holding for each of its rows.")
        for row, fault in faults:
            self.fault(row, fault, kind="above_header" if row.line < self.header.line else "shape")
        self._mark = source.decimal or decimal_mark(cell for row in self.rows for cell in row.cells)
        quoted_commas = any("," in as_text(cell) and looks_numeric(cell) for row in self.rows for cell in row.cells)
        if self._mark is None and grid.separator == "," and not quoted_commas:
            self._mark = "."
        times = [self.headings[place] for place in header.times] or [self.peek(row, "year") for row in self.rows]
        self._calendar = Calendar(times, source.season, source.season_start)

    def _check_counted_once(self, table: str, form: Form) -> None:
        for column in (column for column in form.summed if column in self.source.columns):
            for place in self.columns[column]:
                # Two series of drivers may well be made from the same column.
                key = (table, column if table == "drivers" else "", place, str(self.source.rows))
                if key in self._account.counted:
                    text = "is listed twice in stock.yaml, so its numbers count twice. List it once."
                    self.note(f"the column '{self.headings[place]}' {text}", "warning")
                self._account.counted.add(key)

    def _check_header(self, form: Form) -> None:
        for column, places in self.columns.items():
            plain = [place for place in places if not says_percent(self.headings[place])]
            if len(places) > len(plain) == len(self.source.columns.get(column, (column,))):
                self.columns[column] = plain
                self._account.ignored |= {simplified(self.headings[place]) for place in places}
            elif len(places) > len(self.source.columns.get(column, (column,))):
                both = " and ".join(f"'{self.headings[place]}'" for place in places)
                remedy = "Rename one."
                if len({self.headings[place] for place in places}) > 1:
                    example = mapping_example({column: self.headings[places[0]]})
                    remedy = f"Remove one, or map it in stock.yaml, as with {example}."
                self.fault(self.header, f"{both} could each be the column {column}. {remedy}")
                self.columns[column] = places[:1]
            elif len(places) > 1 and column not in form.summed:
                self.fault(self.header, f"{column} cannot be the sum of several columns. Map it to one in stock.yaml.")
        for heading in filter(is_error, self.headings):
            self.fault(self.header, f"the heading '{heading}' is a spreadsheet's error. Correct the formula.")
        # A second row of the header may say percent.
        for row in (row for row in self.grid.rows if row.line == self.header.line + 1 and row not in self.rows):
            for place, cell in enumerate(row.cells[: len(self.headings)]):
                if re.fullmatch(r"\W*(%|per ?cent)\W*", as_text(cell), re.IGNORECASE) and not self._all_fractions(
                    place
                ):
                    self.headings[place] += " (%)"

    def _place(self, column: str | int) -> int | None:
        return column if isinstance(column, int) else self.columns[column][0] if column in self.columns else None

    def peek(self, row: Row, column: str | int) -> str:
        """A cell's text, which does not count as using it."""
        place = self._place(column)
        return (
            ""
            if place is None or place >= len(row.cells) or is_missing(row.cells[place])
            else as_text(row.cells[place])
        )

    def text(self, row: Row, column: str | int) -> str:
        if (text := self.peek(row, column)) and (place := self._place(column)) is not None:
            self._account.used.setdefault(row.line, set()).add(place)
        return text

    def written(self, row: Row, column: str | int) -> str:
        """A cell's text, even if it stands for a missing value."""
        place = self._place(column)
        return "" if place is None or place >= len(row.cells) else as_text(row.cells[place])

    def group_of(self, row: Row) -> tuple[str, ...]:
        """Among those that `rows` has chosen."""
        return tuple(plain_value(self.peek(row, place)) for place in self._groups)

    def rows_with(self, *columns: str, errors: Sequence[str] = ()) -> list[Row]:
        """Without the rows that are blank or NA in all these columns, such as the years that have no survey.

        An error beside a blank value may mean that the value was lost. Beside NA it has only been filled down.
        """
        places, others = (
            [place for name in names for place in self.columns.get(name, ())] for names in (columns, errors)
        )
        no_value = {"", *(f"{code:.15g}" for code in self.source.missing)}

        def is_empty(row: Row) -> bool:
            beside = [] if all(self.written(row, place) for place in places) else others
            return all(self.peek(row, place) in no_value for place in (*places, *beside))

        empty = list(filter(is_empty, self.rows))
        self.skip(empty)
        lines = {row.line for row in empty}
        return [row for row in self.rows if row.line not in lines]

    def skip(self, empty: list[Row]) -> None:
        if empty:
            years = [year for row in empty if (year := parse_year(self.peek(row, "year")))]
            when = f" ({list_years(years)})" if years else ""
            level: Level = "warning" if len(empty) == len(self.rows) else "note"
            self.note(f"rows with no value are skipped: {len(empty):,}{when}.", level)
            for row in empty:
                self.set_aside(row)

    def set_aside(self, row: Row) -> None:
        """The reader says itself why this row is not used."""
        self._account.used[row.line] = set(range(len(row.cells)))
        self._account.empty.add(row.line)

    def is_used(self, place: int) -> bool:
        return any(
            place in self._account.used.get(row.line, ()) for row in self.rows if row.line not in self._account.empty
        )

    def explained(self, place: int) -> None:
        """The reader has said why this column is not used, so it needs no other warning."""
        self._account.ignored.add(simplified(self.headings[place]))

    def fault_at(self, line: int, message: str, kind: str) -> None:
        self.fault(self._by_line.get(line, Row(line, [], False)), message, kind=kind)

    def note(self, message: str, level: Level = "note") -> None:
        self._ledger.add(Note(f"{self._short_label}: {message}", level))

    def fault(self, row: Row, message: str, place: int | None = None, kind: str = "") -> None:
        """A fault that many rows may have needs a `kind`, so that it is reported once."""
        detail = f" (year {year})" if (year := parse_year(self.peek(row, "year"))) else ""
        if place is not None and self.grid.sheet and row.line:
            detail += f", cell {self.grid.cell_name(row.line, place)}"
        self.faults.append(row_fault(self.label, row.line, kind, message, detail, place))
        if len(self.faults) >= limits.FAULTS:
            self._raise()

    def cell_fault(self, row: Row, column: str | int, message: str, kind: str) -> None:
        self.fault(row, message, self._place(column), kind)

    def repeated(self, row: Row, first_line: int, what: str) -> None:
        self._repeats.append((row, first_line, what))

    def _report_repeats(self) -> None:
        pairs = [(row, self._by_line[line]) for row, line, _ in self._repeats]
        place = column_that_tells_apart(pairs, self.rows, self.others) if pairs else None
        if place is None:
            for row, line, what in self._repeats:
                self.cell_fault(
                    row, "year", f"{what} is repeated; it is also on line {line}. Keep one row.", "repeated"
                )
        else:
            row, _, what = self._repeats[0]
            heading = self.headings[place]
            values = values_in(self.rows, place)
            text = f"{what} is repeated, because {several_values(heading, values)}."
            self.fault(row, f"{text} {choice_hint(heading, values, self._form.adds_groups)}", place)

    def _raise(self) -> None:
        raise InputError(*one_for_each_cause(self.faults))

    def is_percentage(self, row: Row, column: str) -> bool:
        return says_percent(self.headings[self.columns[column][0]]) or self.peek(row, column).endswith("%")

    def number(
        self,
        row: Row,
        column: str | int,
        kind: Kind,
        accept: Callable[[float], bool],
        suggestion: str,
        blank: float | None = None,
    ) -> float:
        """A cell's number, or the sum of those that stock.yaml lists. `blank` stands in for an empty cell."""
        places = [column] if isinstance(column, int) else self.columns[column]
        if len(places) == 1:
            return self._cell(row, places[0], column, kind, accept, suggestion, blank)
        parts = [
            self._cell(row, place, place, kind, lambda value: kind == "series" or value >= 0, suggestion, blank)
            for place in places
        ]
        # The errors of separate counts add by their squares.
        total = math.hypot(*parts) if column == "se" else math.fsum(parts)
        if not (math.isnan(total) or accept(total)):
            self.fault(row, f"{column} adds up to {total:g}. {suggestion}", kind="sum")
            return math.nan
        return total

    def _cell(
        self,
        row: Row,
        place: int,
        column: str | int,
        kind: Kind,
        accept: Callable[[float], bool],
        suggestion: str,
        blank: float | None,
    ) -> float:
        heading = self.headings[place]
        is_ours = isinstance(column, str) and (column not in self.source.columns or simplified(heading) == column)
        name = column if is_ours else f"column '{heading}'"
        text = self.text(row, place)
        unit = self.source.unit if kind in ("count", "rate", "series") else None
        value = math.nan
        if text:
            cell = row.cells[place]
            # In `Lower 95% CI` the sign belongs to the level.
            is_level = column in ("lower", "upper") and re.search(r"[0-9]\s*%", heading)
            if kind in ("count", "label") and "%" in heading and unit is None and not is_level:
                text = f"the heading '{heading}' has a % sign, but this column must hold numbers and not percentages."
                self.fault(self.header, f"{text} Convert them, or remove the sign if they are numbers.", place)
                return math.nan
            if kind in ("rate", "fraction") and says_percent(heading) and not (text.endswith("%") or is_error(cell)):
                cell = text + "%"
                self._check_percentages(place)
            try:
                value = parse_number(
                    cell, self._mark, stated=bool(self.source.decimal), counts=kind == "count" and (unit or 1) == 1
                )
            except CellError as error:
                self.fault(row, f"{name}: {error}", place, error.kind)
                return math.nan
            if unit and not as_text(cell).endswith("%") and value not in self.source.missing:
                value = float(f"{value * unit:.15g}")
        if not text or value in self.source.missing:
            if not text and (row.line, place) in self.grid.merged:
                merged = "is part of a merged cell, whose number counts only once. Give each cell its own number."
                if blank is None:
                    self.fault(row, f"{name} {merged}", place, "merged")
                else:
                    self.note(f"{self.grid.cell_name(row.line, place)} {merged}", "warning")
            elif blank is None and (code := self.written(row, place)):
                problem = f"{name} is {code}, which stands for no value, and this row needs one."
                self.fault(row, f"{problem} Give the number, or leave out the row.", place, "no_value")
            elif blank is None:
                self.fault(row, f"{name} is blank. {suggestion}", place, "blank")
            return math.nan if blank is None else blank
        if not (abs(value) < 1e15 and accept(value)) or (kind in ("count", "label") and text.endswith("%")):
            self.fault(row, f"{name} is {text}. {suggestion}", place, "range")
            return math.nan
        if kind == "count":
            self._counted.add(place)
            self._largest_count = max(self._largest_count, value)
        return value

    def _all_fractions(self, place: int) -> bool:
        return all(re.fullmatch(r"0?([.,][0-9]*)?|1([.,]0*)?", self.peek(row, place)) for row in self.rows)

    def _check_percentages(self, place: int) -> None:
        """A spreadsheet stores 17% as 0.17, also under a heading that says percent."""
        if place not in self._percentages:
            self._percentages.add(place)
            if self._all_fractions(place):
                name = self.headings[place]
                self.fault(
                    self.header, f"'{name}' says percent, but no value is above 1. For fractions, remove the %.", place
                )

    def _year_of(self, row: Row, text: str, place: int | None) -> float | None:
        try:
            year = parse_year(text) or self._calendar.year_of(text)
        except CellError as error:
            self.fault(row, str(error), place, error.kind)
            return math.nan
        if year and not self._form.looks_ahead and self._calendar.is_to_come(text):
            self._future_years.setdefault(year, row.line)
        return float(year) if year else None

    def day_of(self, text: str) -> tuple[int | None, ...] | None:
        return self._calendar.day_of(text)

    def year_above(self, place: int) -> float:
        """Where the years run across the header."""
        return self._year_of(self.header, self.headings[place], place) or math.nan

    def year(self, row: Row, column: str = "year") -> float:
        if (year := self._year_of(row, self.text(row, column), self._place(column))) is not None:
            return year
        text = self.peek(row, column)
        if re.search(r"[0-9]\s*[-/.\u2013]\s*[0-9]|[^\W\d]\.?[- ]?[0-9]{2}$", text) and not (
            looks_numeric(text) or is_error(text)
        ):
            forms = (
                "Write the year with four digits, as in 2016, 2016-10-05 or 2015/16, and give each year its own row."
            )
            self.cell_fault(row, column, f"'{text[:30]}' is not a year, a whole date or a season. {forms}", "time")
            return math.nan
        suggestion = "Give a whole year, with four digits."
        if not self.peek(row, column):
            suggestion = "Give a year in every row, also where it is the same as in the row above."
        return self.number(row, column, "label", is_year, suggestion)

    def finish(self) -> None:
        """Raise every fault that was found."""
        self._report_repeats()
        self._check_unit()
        if fault := self._calendar.fault():
            self.fault(self.header, fault)
        if self.faults:
            self._raise()
        for note in self._calendar.notes():
            self.note(note)
        for warning in self._calendar.warnings():
            self.note(warning, "warning")
        if self._future_years:
            where = name_lines(self._future_years.values())
            self.note(f"{where}: the year {list_years(self._future_years)} lies in the future. Check it.", "warning")

    def _check_unit(self) -> None:
        """A unit may stand in a title, a heading, a row below it or a footnote."""
        texts = [(skipped_row.line, skipped_row.text) for skipped_row in self.skipped]
        texts += [
            (self.header.line, text)
            for text in (self.grid.sheet or "", *(self.headings[place] for place in self._counted))
        ]
        for line, text in texts if self._counted and self.source.unit is None else ():
            if found := UNIT.search(text):
                suggestion = (
                    f"Give {self.unit_owner} `unit` in stock.yaml: thousands or millions, or 1 if the counts are "
                    "single seals."
                )
                if self._largest_count < _NO_HERD:
                    self.fault(
                        Row(line, [], False),
                        f"says '{found[0]}', but the counts are read as single seals. {suggestion}",
                    )
                else:
                    self.note(
                        f"line {line} says '{found[0]}', but the counts are read as single seals. {suggestion}",
                        "warning",
                    )
                return
