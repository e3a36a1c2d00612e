"""Finds a table among a file's sheets or separators, or says why there is none."""

import re
from itertools import dropwhile, islice, takewhile
from pathlib import Path

from seal_assess.errors import InputError, suggest
from seal_assess.reading.dates import is_time
from seal_assess.reading.formats.cells import as_text, looks_numeric
from seal_assess.reading.formats.grids import Grid, Row, too_large
from seal_assess.reading.header import (
    SEARCH_ROWS,
    Form,
    Header,
    Unmatched,
    agreement,
    either_way,
    find_header,
    is_key,
    matched,
)
from seal_assess.reading.labels import UNIT, simplified
from seal_assess.reading.layouts import other_layouts
from seal_assess.reading.source import TableSource

_OF_ERRORS = re.compile(r"(?<![a-z])(se|sd|cv|ci|lower|upper)(?![a-z])", re.IGNORECASE)


def _place(path: Path, sheet: str | None) -> str:
    return f"{path}, sheet '{sheet}'" if sheet else str(path)


def _split_header(grids: list[Grid]) -> str:
    """A sentence for a header that seems to take several rows, as one with merged cells does."""
    for grid in grids:
        rows = [row for row in grid.rows[:SEARCH_ROWS] if not row.comment]
        above = list(takewhile(lambda row: not any(is_key("year", cell) for cell in row.cells[:2]), rows))
        parts = list(dropwhile(lambda row: not any(row.cells[1:]), above))
        if grid.separator != " " and 1 < len(parts) < min(len(rows), 6) and any("" in row.cells for row in parts):
            return (
                f" The header seems to span several rows (lines {parts[0].line} to {parts[-1].line}). Give each "
                "column its whole name in one row, or list the names as the table's `header` in stock.yaml."
            )
    return ""


def _unmatched(grid: Grid, header: Row, form: Form, source: TableSource) -> Unmatched:
    headings = [as_text(cell) for cell in header.cells]
    found = matched(headings, form, source)
    known = {place for places in found.values() for place in places}
    body = [row for row in grid.rows[:SEARCH_ROWS] if row.line > header.line and not row.comment]
    years = [row.cells[place] for place in found.get("year", ()) for row in body if place < len(row.cells)]
    unmatched = Unmatched(set(found), [], [], repeats=not years or len(set(years)) < len(years))
    for place, heading in enumerate(headings):
        cells = [row.cells[place] for row in body if place < len(row.cells) and row.cells[place] != ""]
        if not (heading and cells) or place in known:
            continue
        if "year" not in found and all(is_time(as_text(cell)) for cell in cells):
            unmatched.times.append(heading)
        elif 2 * sum(map(looks_numeric, cells)) > len(cells):
            unmatched.figures.append(heading)
    # Sites and days have few values or small ones, so the column with the longest figures is the likeliest count.
    unmatched.figures.sort(
        key=lambda heading: (bool(_OF_ERRORS.search(heading)), -_width(body, headings.index(heading)))
    )
    return unmatched


def _width(rows: list[Row], place: int) -> int:
    return sum(len(as_text(row.cells[place]).partition(".")[0]) for row in rows if place < len(row.cells))


def _no_header(path: Path, grids: list[Grid], form: Form, source: TableSource) -> InputError:
    rows = [row for grid in grids for row in grid.rows[:SEARCH_ROWS]]
    if source.header:
        return InputError(f"{path}: its `header` in stock.yaml must name {form.expected}. Correct it.")
    if not rows:
        return InputError(f"{path}: is empty. It needs a header with {form.expected}.")
    if any(grid.too_large for grid in grids):
        return too_large(path)
    firsts = [row for grid in grids for row in islice((row for row in grid.rows if not row.comment), 1)]
    if first := next((row for row in firsts if sum(map(looks_numeric, row.cells[:2])) == 2), None):
        sheet = next(grid.sheet for grid in grids if any(row is first for row in grid.rows))
        return InputError(
            f"{_place(path, sheet)}, line {first.line}: holds numbers, and no header with {form.expected} stands "
            "above it. Add one, or give the table's `header:` in stock.yaml."
        )
    worded = [row for row in rows if not all(map(looks_numeric, row.cells))] or rows
    any_unit = source.model_copy(update={"unit": 1.0})
    nearest = max(
        worded, key=lambda row: (len(matched([as_text(cell) for cell in row.cells], form, any_unit)), -row.line)
    )
    headings = [as_text(cell)[:40] for cell in nearest.cells if cell != ""][:30]
    sheet = next(grid.sheet for grid in grids if any(row is nearest for row in grid.rows))
    place = _place(path, sheet)
    wanted = [name for names in source.columns.values() for name in names]
    if absent := [name for name in wanted if simplified(name) not in map(simplified, headings)]:
        advice = _split_header(grids).strip() or suggest(absent[0], headings)
        return InputError(f"{place}, line {nearest.line}: has no column '{absent[0]}'. {advice}")
    grid = next(grid for grid in grids if any(row is nearest for row in grid.rows))
    remedy = form.remedy(_unmatched(grid, nearest, form, source)) if form.remedy else ""
    suggestion = remedy or "Rename the columns, or map them under `tables` in stock.yaml."
    if any(map(UNIT.search, headings)):
        suggestion = "A heading has a unit, so give the table's `unit` in stock.yaml."
    if sheet is None and not "".join(headings).isascii():
        suggestion += " If these letters are not those of the file, give its `encoding` there, such as cp866."
    suggestion += _split_header(grids)
    return InputError(
        f"{place}, line {nearest.line}: no header with {form.expected} was found; this line has "
        f"{', '.join(headings)}. {suggestion}"
    )


def _without_prose(grids: list[Grid]) -> list[Grid]:
    """In a file that commas divide evenly, a line of a citation must not pass for a header with spaces."""

    def is_even(grid: Grid) -> bool:
        return len(grid.rows) > 2 and len({len(row.cells) for row in grid.rows[:SEARCH_ROWS]}) == 1

    if any(grid.separator not in (None, "", " ") and is_even(grid) and grid.width > 3 for grid in grids):
        return [grid for grid in grids if grid.separator != " "]
    return grids


def locate(path: Path, name: str, grids: list[Grid], form: Form, source: TableSource) -> tuple[Grid, Header]:
    """A hidden sheet is read only where it is named."""
    if source.sheet is None:
        chosen = [grid for grid in grids if not grid.hidden and (grid.sheet is None or grid.sheet not in source.ignore)]
    elif not (chosen := [grid for grid in grids if (grid.sheet or "").casefold() == source.sheet.casefold()]):
        sheets = [grid.sheet for grid in grids if grid.sheet is not None]
        raise InputError(f"{path}: has no sheet '{source.sheet}'. {suggest(source.sheet, sheets)}")
    chosen = _without_prose(chosen)
    candidates = [found for grid in chosen if (found := either_way(grid, form, source))]
    candidates = [pair for pair in candidates if not pair[0].across and agreement(*pair)[0]] or candidates
    naming = f"as `tables.{name}.sheet` in stock.yaml."
    candidates = candidates or next(filter(None, other_layouts(chosen, form, source)), [])
    unread = next((grid for grid in chosen if grid.unread), None)
    if unread and not (candidates and simplified(unread.sheet or "") != simplified(name)):
        raise too_large(path, unread.sheet)
    if not candidates:
        if hidden := [
            grid.sheet for grid in grids if grid.hidden and grid not in chosen and find_header(grid, form, source)
        ]:
            raise InputError(
                f"{path}: only the hidden sheet '{hidden[0]}' could be the table. Show it, or name it {naming}"
            )
        raise _no_header(path, chosen, form, source)
    if len(candidates) > 1 and candidates[0][0].sheet is not None:
        named = [pair for pair in candidates if simplified(pair[0].sheet or "") == simplified(name)]
        if len(named) != 1:
            sheets = [f"'{grid.sheet}'" for grid, _ in candidates]
            raise InputError(f"{path}: the sheets {' and '.join(sheets)} could each be the table. Name one {naming}")
        candidates = named
    grid, header = max(candidates, key=lambda pair: agreement(*pair))
    if grid.too_large:
        raise too_large(path)
    return grid, header
