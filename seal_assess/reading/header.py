"""Finds the header of a table in a grid, and which way the table runs."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from seal_assess.reading.dates import is_time
from seal_assess.reading.formats.cells import Cell, as_text, is_error, is_figure, looks_numeric
from seal_assess.reading.formats.grids import Grid, Row, beyond_limits
from seal_assess.reading.labels import UNIT, parse_age, parse_year, simplified
from seal_assess.reading.source import TableSource

SEARCH_ROWS = 200
_ROW_NAMES = ("", "x", "1", "unnamed0", "rownames", "rowname", "row")


class Unmatched(NamedTuple):
    """Of a header that lacks something: what was recognised, and the headings that might serve."""

    found: set[str]
    times: list[str]  # Over years, seasons or dates.
    figures: list[str]  # Over other numbers, with the likeliest count first.
    repeats: bool  # Whether a year has several rows.


class Form(NamedTuple):
    """How to recognise a table."""

    aliases: Mapping[str, Sequence[str]]
    fits: Callable[[set[str], list[str]], bool]  # Given the known columns and the headings of the others.
    expected: str
    summed: Sequence[str] = ()  # The columns that may be the sum of several.
    least: frozenset[str] = frozenset()  # The fewest columns that will do, where no better header is found.
    loose: Mapping[str, Sequence[str]] = {}  # Further names, which serve in the same case.
    pooled: Sequence[str] = ()  # Columns whose groups the model itself takes together.
    of_counts: bool = False  # Whether it may have counts by site or by day, in either direction.
    adds_groups: bool = False  # Whether the groups that `rows` chooses are added up.
    looks_ahead: bool = False  # Whether it may have years that are still to come.
    remedy: Callable[[Unmatched], str] | None = None  # An example for stock.yaml, where no header is found.


class Header(NamedTuple):
    line: int
    headings: list[str]
    columns: dict[str, list[int]]  # The places of each known column.
    row_names: bool = False  # Whether the first column only names the rows.
    times: tuple[int, ...] = ()  # Where the years run across the header: their places.

    @property
    def key(self) -> str:
        return "year" if "year" in self.columns else "age"

    def places_of(self, name: str) -> list[int]:
        """Of the columns that stock.yaml means by this name."""
        alike = [place for place, heading in enumerate(self.headings) if simplified(heading) == simplified(name)]
        return [place for place in alike if self.headings[place] == name] or alike

    def has_key(self, row: Row) -> bool:
        if self.times:
            return any(row.cells[place] != "" for place in self.times if place < len(row.cells))
        place = self.columns[self.key][0]
        if place >= len(row.cells):
            return False
        return is_key(self.key, row.cells[place]) or (self.key == "year" and is_time(as_text(row.cells[place])))


def is_key(key: str, cell: Cell) -> bool:
    return (parse_year if key == "year" else parse_age)(as_text(cell)) is not None


def matched(headings: list[str], form: Form, source: TableSource) -> dict[str, list[int]]:
    def plain(heading: str) -> str:
        return simplified(UNIT.sub("", heading) if source.unit else heading)

    places: dict[str, list[int]] = {}
    for place, heading in enumerate(headings):
        places.setdefault(plain(heading), []).append(place)
    mapped = {plain(heading) for each in source.columns.values() for heading in each}
    ignored = set(map(plain, source.ignore))
    # Of headings that differ only in their spelling, such as Year and year, stock.yaml may name one exactly.
    for name, alike in places.items():
        if 0 < len(kept := [place for place in alike if headings[place] not in source.ignore]) < len(alike):
            places[name] = kept
            ignored.discard(name)

    def named(heading: str) -> list[int]:
        alike = places.get(plain(heading), [])
        return [place for place in alike if headings[place] == heading] or alike

    found = {}
    for name, aliases in form.aliases.items():
        if name in source.columns:
            each = [named(heading) for heading in source.columns[name]]
            found[name] = [place for several in each for place in several] if all(each) else []
        else:
            usual = {simplified(alias) for alias in (name, *aliases)} - mapped - ignored
            # A column under its proper name wins over one that only has a usual name.
            own = places.get(simplified(name)) if simplified(name) in usual else None
            found[name] = own or sorted(place for alias in usual for place in places.get(alias, ()))
    return {name: each for name, each in found.items() if each}


def as_header(line: int, headings: list[str], form: Form, source: TableSource) -> Header | None:
    found = matched(headings, form, source)
    used = {place for places in found.values() for place in places}
    others = [heading for place, heading in enumerate(headings) if heading and place not in used]
    fits = set(source.columns) <= set(found) and form.fits(set(found), others)
    return Header(line, headings, found) if fits else None


def headings_of(row: Row, grid: Grid) -> list[str]:
    """Without any comment at the end."""
    headings = [as_text(cell) for cell in row.cells]
    for place, heading in enumerate(headings):
        if place and grid.separator == " " and heading.startswith("#"):
            return headings[:place]
        if grid.separator and (comment := re.search(r"\s+#\s", heading)):
            return [*headings[:place], heading[: comment.start()]]
    return headings


def _body(grid: Grid, line: int) -> list[Row]:
    return [row for row in grid.rows if row.line > line and not row.comment and sum(map(is_figure, row.cells)) > 1]


def _with_row_names(header: Header, grid: Grid, form: Form, source: TableSource) -> Header:
    """R's write.table gives the row names no heading, so every row has one cell more than the header."""
    body = _body(grid, header.line)
    width = len(header.headings)
    if (
        grid.separator
        and body
        and all(len(row.cells) == width + 1 for row in body)
        and any(row.cells[-1] != "" for row in body)
    ):
        shifted = as_header(header.line, ["", *header.headings], form, source)
        if shifted and all(map(shifted.has_key, body)) and len({row.cells[0] for row in body}) == len(body):
            key = shifted.columns[shifted.key][0]
            if all(
                str(row.cells[0]).split(".")[0] == str(row.cells[key]) or not is_key("year", row.cells[0])
                for row in body
            ):
                return shifted._replace(row_names=True)
    unknown = all(0 not in places for places in header.columns.values())
    if unknown and body and simplified(header.headings[0]) in _ROW_NAMES and not parse_age(header.headings[0]):
        names = [as_text(row.cells[0]) for row in body]
        numbers = [int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 10]
        keys = [as_text(row.cells[place]) for row in body if (place := header.columns[header.key][0]) < len(row.cells)]
        # The rows of a sorted or filtered data frame keep their first numbers.
        counted = len(set(numbers)) == len(names) and (
            not header.headings[0] or numbers == list(range(numbers[0], numbers[0] + len(names)))
        )
        return header._replace(row_names=counted or names == keys)
    return header


def _keyed_by_row_names(grid: Grid, form: Form, source: TableSource) -> Header | None:
    """A matrix from R has its years or ages as row names, under an empty heading or none."""
    rows = [row for row in grid.rows if not row.comment][:SEARCH_ROWS]
    for row, below in pairwise(rows):
        headings = headings_of(row, grid)
        short = grid.separator and len(below.cells) == len(headings) + 1
        named = headings if short else headings[1:] if headings[0] == "" else []
        for key in ("year", "age") if named and not any(map(is_error, named)) else ():
            header = as_header(row.line, [key, *named], form, source) if is_key(key, below.cells[0]) else None
            # Figures can head the columns of ages and of years, but they name no series.
            if header and ("age" in form.aliases or not any(map(looks_numeric, named))):
                return header
    return None


def _runs_across(grid: Grid, source: TableSource) -> bool:
    """Whether the names of a stated header belong to the file's rows, of which the first holds the years."""
    rows = [row.cells for row in grid.rows if not row.comment and sum(map(is_figure, row.cells)) > 1]
    if grid.across:
        rows = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    if len(rows) != len(source.header or ()) or len(rows[0]) <= len(rows):
        return False
    return all(is_key("year", cell) for cell in rows[0])


def find_header(grid: Grid, form: Form, source: TableSource) -> Header | None:
    if source.header:
        return as_header(0, list(source.header), form, source) if grid.across == _runs_across(grid, source) else None
    commented = None
    for row in grid.rows[:SEARCH_ROWS]:
        if not (row.comment and grid.across) and (header := as_header(row.line, headings_of(row, grid), form, source)):
            if not row.comment:
                return _with_row_names(header, grid, form, source)
            commented = header
    return commented or _keyed_by_row_names(grid, form, source)


def agreement(grid: Grid, header: Header) -> tuple[int, int]:
    rows = [row for row in grid.rows if row.line > header.line and not row.comment]
    whole = (len(row.cells) == len(header.headings) and any(map(looks_numeric, row.cells)) for row in rows)
    return sum(map(header.has_key, rows)), sum(whole)


def either_way(grid: Grid, form: Form, source: TableSource) -> tuple[Grid, Header] | None:
    header = find_header(grid, form, source)
    if (not header or not agreement(grid, header)[0]) and not beyond_limits(len(grid.rows), grid.width):
        turned = grid.turned()
        if (other := find_header(turned, form, source)) and agreement(turned, other)[0]:
            return turned, other
    return (grid, header) if header else None
