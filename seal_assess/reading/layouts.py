"""The other ways in which a table of counts may be laid out. They are tried where the usual header is not found."""

from collections.abc import Iterator

from seal_assess.reading.dates import DATE_NAMES, is_time
from seal_assess.reading.formats.cells import as_text, is_figure
from seal_assess.reading.formats.grids import Grid, Row
from seal_assess.reading.header import SEARCH_ROWS, Form, Header, as_header, find_header, headings_of
from seal_assess.reading.labels import parse_year
from seal_assess.reading.source import TableSource

_LONGEST_GAP = 20  # Years.


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _is_below_a_header(row: Row, above: Row | None, grid: Grid) -> bool:
    """Counts from 1000 to 3999 look like years, so the row above must be no more than a title."""
    if above is None:
        return False
    return len(above.cells) == len(row.cells) if grid.separator == " " else _filled(above) >= max(_filled(row) - 1, 2)


def _are_close_years(headings: list[str]) -> bool:
    years = [year for each in headings if (year := parse_year(each))]
    return max(years, default=0) - min(years, default=0) <= 2 * len(years) + _LONGEST_GAP


def _ends_with_its_labels(headings: list[str]) -> bool:
    """A row of data begins with a year too, but its counts do not all lie close to that year."""
    return _are_close_years(headings) and not (is_time(headings[-1]) or is_figure(headings[-1]))


def _years_across(grid: Grid, form: Form, source: TableSource) -> Header | None:
    """A row for each site, day or series. The columns that have no year name the rows."""
    rows = [row for row in grid.rows[:SEARCH_ROWS] if not row.comment]
    for above, row, below in zip([None, *rows], rows, rows[1:], strict=False):
        headings = headings_of(row, grid)
        if sum(map(is_time, headings)) < 2:
            continue
        # R gives its row names no heading.
        if grid.separator and len(below.cells) == len(headings) + 1:
            headings = ["", *headings]
        # A header of two rows has the name of the labels in the upper one.
        is_lower_half = not headings[0] and all(map(parse_year, headings[1:])) and _are_close_years(headings)
        if all(map(is_time, headings)) or (_is_below_a_header(row, above, grid) and not is_lower_half):
            return None
        if is_time(headings[0]) and not (source.combining and _ends_with_its_labels(headings)):
            return None
        aliases = {name: usual for name, usual in form.aliases.items() if name in ("series", "method")}
        header = as_header(row.line, headings, form._replace(aliases=aliases, fits=lambda found, others: True), source)
        return header and header._replace(times=tuple(place for place, each in enumerate(headings) if is_time(each)))
    return None


def _years_down(grid: Grid, form: Form, source: TableSource) -> Header | None:
    """A column for each site, day or series."""
    header = find_header(grid, form._replace(fits=lambda found, others: "year" in found and len(others) > 1), source)
    if header is None or not header.columns.keys() <= {"year", "series", "method"}:
        return None
    rows = [row for row in grid.rows if row.line > header.line and not row.comment and header.has_key(row)]
    known = {place for places in header.columns.values() for place in places}
    counted = {place for row in rows for place, cell in enumerate(row.cells) if is_figure(cell)} - known
    years = [as_text(row.cells[header.columns["year"][0]]) for row in rows]
    # Without `combine`, only an index can have several columns, as one series each.
    as_series = "series" in form.aliases and not source.series and len(set(years)) == len(years)
    return header if len(counted) > 1 and (source.combining or as_series) else None


def other_layouts(grids: list[Grid], form: Form, source: TableSource) -> Iterator[list[tuple[Grid, Header]]]:
    """For each layout in turn, the grids that have it."""

    def found_in_each(kind: Form) -> list[tuple[Grid, Header]]:
        return [(grid, header) for grid in grids if (header := find_header(grid, kind, source))]

    forms = [form]
    if "year" in form.aliases:
        for loose in ({"year": DATE_NAMES}, form.loose, {"year": DATE_NAMES, **form.loose}):
            forms.append(
                form._replace(aliases={name: (*usual, *loose.get(name, ())) for name, usual in form.aliases.items()})
            )
            yield found_in_each(forms[-1])
    for each in forms if form.least else ():
        yield found_in_each(each._replace(fits=lambda found, others: found >= form.least))
    if form.of_counts and "estimate" not in source.columns:
        yield [(grid, header) for grid in grids if (header := _years_across(grid, form, source))]
        for each in forms[:2]:
            yield [(grid, header) for grid in grids if (header := _years_down(grid, each, source))]
