"""The ways in which a file can be cut into rows and cells: one for each separator, or each sheet of a workbook."""

import csv
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from seal_assess.errors import InputError
from seal_assess.inputs import limits
from seal_assess.inputs.formats.cells import Cell
from seal_assess.inputs.formats.text import decode

_TRAILING_COMMENT = re.compile(r'\s#(?!N/A|DIV/0|REF!|VALUE!|NUM!|NAME\?)[^"]*$')
_WORDS = re.compile(r'"([^"]*)"|([^ \t]+)')


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    comment: bool  # A commented row can still be the header.


class Grid(NamedTuple):
    rows: list[Row]
    separator: str | None = None
    sheet: str | None = None


def _row(line: int, cells: list[Cell]) -> Row | None:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    first = next((index for index, cell in enumerate(cells) if cell != ""), None)
    if first is None:
        return None
    lead = cells[first]
    if comment := isinstance(lead, str) and lead.startswith("#") and not re.match(r"#[A-Z/0]+[!?]|#N/A", lead):
        cells[first] = str(lead).lstrip("# ")
    return Row(line, cells, comment)


def _split(lines: list[str], separator: str) -> list[Row]:
    rows = []
    if separator == " ":
        for number, line in enumerate(lines, 1):
            line = re.sub(r"^\s*#+\s*", "#", line)
            rows.append(_row(number, [quoted or word for quoted, word in _WORDS.findall(line)]))
    else:
        # A quote in a comment must not open a cell that swallows the rows below it.
        safe = (line.replace('"', "") if line.lstrip().startswith("#") else line for line in lines)
        reader = csv.reader((line + "\n" for line in safe), delimiter=separator, skipinitialspace=True)
        start = 1
        for cells in reader:
            if any(re.search(r"\n\s*[0-9]{4}\b.*" + re.escape(separator), cell) for cell in cells):
                raise csv.Error(f"line {start}: a quote is not closed")
            rows.append(_row(start, list(cells)))
            start = reader.line_num + 1
    return [row for row in rows if row]


def _text_grids(text: str, path: Path) -> list[Grid]:
    lines = text.split("\n")
    if len(lines) > limits.TABLE_ROWS or max(map(len, lines)) > 20 * limits.TABLE_COLUMNS:
        raise _too_large(path)
    lines = [line if line.lstrip().startswith("#") else _TRAILING_COMMENT.sub("", line) for line in lines]
    try:
        return [Grid(_split(lines, mark), mark) for mark in ",;\t| " if mark in text or mark == " "]
    except csv.Error as error:
        raise InputError(f"{path}, {error}. Close or remove the quote.") from None


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: is beyond the limits of {limits.TABLE_ROWS:,} rows, {limits.TABLE_COLUMNS:,} columns or "
        f"{limits.WORKBOOK_CELLS:,} cells. Copy the table alone to a new file."
    )


def _check_extent(content: bytes, path: Path) -> None:
    # The workbook reader allocates the whole rectangle up to the furthest cell.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise _too_large(path)
        for name in archive.namelist():
            if "worksheets/" in name:
                cells = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)([0-9]+)"[^>/]*>', archive.read(name))
                rows = max((int(row) for _, row in cells), default=0)
                last = max((letters for letters, _ in cells), key=lambda found: (len(found), found), default=b"")
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
                if rows > limits.TABLE_ROWS or columns > limits.TABLE_COLUMNS or rows * columns > limits.WORKBOOK_CELLS:
                    raise _too_large(path)


def _workbook_grids(content: bytes, path: Path) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    grids = []
    try:
        if content.startswith(b"PK"):
            _check_extent(content, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = (
                _row(
                    number,
                    [float(c) if isinstance(c, int | float) and not isinstance(c, bool) else str(c) for c in row],
                )
                for number, row in enumerate(values, 1)
            )
            grids.append(Grid([row for row in rows if row], sheet=name))
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError) as error:
        raise InputError(f"{path}: cannot be opened as a workbook ({error}). Save it again, as .xlsx or CSV.") from None
    return grids


def read_grids(content: bytes, path: Path) -> tuple[list[Grid], list[str]]:
    """The candidate grids of a file, and notes on how it was read."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook_grids(content, path), []
    text, notes = decode(content, path)
    return _text_grids(text, path), notes
