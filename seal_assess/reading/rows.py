"""Which rows of a grid are data. A row that looks like data is never set aside."""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import pairwise
from typing import NamedTuple

from seal_assess.reading.formats.cells import Cell, as_text, is_error, is_figure, is_missing, looks_numeric
from seal_assess.reading.formats.grids import Grid, Row
from seal_assess.reading.header import Header
from seal_assess.reading.labels import is_sum, parse_period, parse_year

_HASH = re.compile(r"(^|\s+)#")


class SkippedRow(NamedTuple):
    """A title, a comment, a sum or a footnote."""

    line: int
    text: str
    holds_numbers: bool


class Sorted(NamedTuple):
    data: list[Row]
    skipped: list[SkippedRow]
    faults: list[tuple[Row, str]]


def _text(cells: Iterable[Cell]) -> str:
    return " ".join(as_text(cell) for cell in cells if cell != "")


def holds_numbers(text: str) -> bool:
    """Several figures, with few words among them. A title may well have a year or two."""
    words = [word for word in re.split(r"[\s,;|]+", text) if word]
    figures = [word for word in words if is_figure(word)]
    measured = [word for word in figures if not parse_period(word.strip("().:"))]
    return bool(measured) and len(figures) > 1 and 2 * len(figures) >= len(words)


def _without_comment(row: Row, width: int, is_comment: Callable[[str], bool]) -> tuple[Row, str]:
    """`#` inside a row is text. It starts a comment only after the row's last value.

    `is_comment` is given what stands before it in the last cell.
    """
    for place, cell in enumerate(row.cells):
        if isinstance(cell, str) and "#" in cell and not is_error(cell) and (found := _HASH.search(cell)):
            before = cell[: found.start()]
            rest = row.cells[place + 1 :]
            after_number = looks_numeric(before) and (place == width - 1 or not any(map(looks_numeric, rest)))
            in_last = place == width - 1 and not cell[found.end() :][:1].isdigit() and is_comment(before)
            if place >= width or after_number or in_last:
                return row._replace(cells=[*row.cells[:place], before]), _text([cell[found.start() :].strip(), *rest])
    return row, ""


def _is_prose(row: Row, grid: Grid, lead: str) -> bool:
    if any(map(is_error, row.cells)) or not re.match(r"[\W_]*([^\W\d]|$)", lead) or parse_year(lead):
        return False
    if grid.separator == " ":
        # A sentence has its numbers one by one.
        return not any(is_figure(one) and is_figure(other) for one, other in pairwise(row.cells))
    return not any(map(is_figure, row.cells))


def _shape_fault(row: Row, grid: Grid, header: Header) -> str | None:
    """Words past the last heading are a remark, but between spaces they may as well be the rest of the last cell."""
    width = len(header.headings)
    surplus = [cell for cell in row.cells[width:] if cell != ""]
    count = width + len(surplus) if surplus else len(row.cells)
    if grid.separator == " ":
        split_words = (
            surplus
            and [width - 1] in header.columns.values()
            and not looks_numeric(row.cells[width - 1])
            and not is_missing(row.cells[width - 1])
        )
        wrong = count < width or split_words or any(map(is_figure, surplus))
    else:
        wrong = any(map(is_figure, surplus))
    suggestion = (
        "Look for a separator within a number, put quotes around words that belong together, and write NA for a "
        "missing value."
    )
    return f"has {count} cells under {width} headings. {suggestion}" if wrong else None


def _comment_test(grid: Grid, header: Header, names: Collection[int]) -> Callable[[str], bool]:
    """In a last column of names, `Reef #A` is a name unless some row has `Reef` alone."""
    last = len(header.headings) - 1
    if last not in names:
        return lambda before: True
    return {as_text(row.cells[last]) for row in grid.rows if last < len(row.cells)}.__contains__


def sort_rows(grid: Grid, header: Header, names: Collection[int], missing: Collection[float]) -> Sorted:
    """`names` are the columns of names or of free text, and `missing` the codes that stand for no value."""
    is_comment = _comment_test(grid, header, names)
    found = Sorted([], [], [])
    width = len(header.headings)
    for row in grid.rows:
        if row.line == header.line and not (row.comment and grid.across):
            continue
        text = _text(row.cells)
        if row.comment:
            found.skipped.append(SkippedRow(row.line, text, holds_numbers(text)))
            continue
        if grid.separator and row.line > header.line:
            row, comment = _without_comment(row, width, is_comment)
            if comment:
                found.skipped.append(SkippedRow(row.line, comment, False))
        lead = as_text(next((cell for cell in row.cells if cell != ""), ""))
        figures = sum(map(looks_numeric, row.cells))
        if row.line < header.line:
            if figures >= 2 and looks_numeric(lead) and len(row.cells) == width:
                found.faults.append(
                    (row, f"looks like data, but stands above the header on line {header.line}. Move it.")
                )
            found.skipped.append(SkippedRow(row.line, text, holds_numbers(text)))
        elif len(row.cells) == 1 < width and re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", lead) and float(lead) in missing:
            found.skipped.append(SkippedRow(row.line, text, False))
        elif header.has_key(row) or not (is_sum(lead) or _is_prose(row, grid, lead)):
            if fault := _shape_fault(row, grid, header):
                found.faults.append((row, fault))
            else:
                found.data.append(row)
        else:
            found.skipped.append(SkippedRow(row.line, text, holds_numbers(text) or bool(figures and is_sum(lead))))
    return found
