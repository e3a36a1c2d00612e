"""A second block below a grid of counts. Its numbers would be read under the first block's headings."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from seal_assess.reading.dates import is_time
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.groups import is_alike, value_in
from seal_assess.reading.labels import parse_year, simplified
from seal_assess.reading.sheet import Sheet

_FIRST_LIKELY_YEAR, _LAST_LIKELY_YEAR = 1900, 2100
_REMEDY = "Join the blocks under one header, or give each its own file or sheet."


def titles_of(sheet: Sheet) -> dict[int, str]:
    """By line: the text among the rows that is neither a comment nor the header again."""
    skipped = {each.line: each.text for each in sheet.skipped if each.line > sheet.header.line}
    data = {row.line for row in sheet.rows}
    return {
        row.line: skipped[row.line]
        for row in sheet.grid.rows
        if row.line in skipped
        and row.line not in data
        and not row.comment
        and sum(cell != "" for cell in row.cells) == 1
    }


def _refuse(sheet: Sheet, row: Row, what: str) -> None:
    sheet.fault(row, f"begins a second block, {what}. {_REMEDY}")
    sheet.finish()


def _is_heading(sheet: Sheet, row: Row, label: int) -> bool:
    """Counts from 1900 to 2100 look like years, so those of a row with a name of its own must follow each other."""
    cells = [cell for place in sheet.layout.times if (cell := value_in(row, place))]
    if not cells or not all(map(is_time, cells)):
        return False
    years = [year for cell in cells if (year := parse_year(cell))]
    steps = {later - earlier for earlier, later in pairwise(years)}
    if not years or cells == [sheet.headings[place] for place in sheet.layout.times]:
        return True
    if not all(_FIRST_LIKELY_YEAR <= year <= _LAST_LIKELY_YEAR for year in years):
        return False
    return steps == {1} or (
        simplified(value_in(row, label)) == simplified(sheet.headings[label]) and min(steps, default=1) > 0
    )


def rows_across(sheet: Sheet, label: int, is_site: Callable[[str], bool]) -> list[Row]:
    """Of a grid with the years across, without a header that is only repeated, as at the top of a page."""
    titles = titles_of(sheet)
    rows: list[Row] = []
    for row in sheet.rows:
        if is_site(value_in(row, label)) or not _is_heading(sheet, row, label):
            rows.append(row)
            continue
        above = [text for line, text in titles.items() if rows and rows[-1].line < line < row.line]
        if simplified(value_in(row, label)) != simplified(sheet.headings[label]):
            above.append(value_in(row, label))
        if any(value_in(row, place) != sheet.headings[place] for place in sheet.layout.times):
            _refuse(sheet, row, "under other years")
        elif any(above):
            _refuse(sheet, row, f"under the title '{next(filter(None, above))[:40]}'")
        sheet.set_aside(row)
        sheet.note(f"line {row.line} repeats the header, and is skipped.")
    return rows


def check_columns(sheet: Sheet, places: Sequence[int]) -> None:
    """Of a grid with the years down the page. `places` are its columns of counts."""
    year = sheet.columns["year"][0]
    skipped = {each.line for each in sheet.skipped}
    for row in sheet.grid.rows if sheet.rows else ():
        is_among_the_data = sheet.rows[0].line < row.line < sheet.rows[-1].line
        if (
            row.line in skipped
            and is_among_the_data
            and simplified(value_in(row, year)) == simplified(sheet.headings[year])
        ):
            for place in places:
                if (name := value_in(row, place)) and not is_alike(name, sheet.headings[place]):
                    _refuse(sheet, row, f"in which the column '{sheet.headings[place][:40]}' is '{name[:40]}'")
