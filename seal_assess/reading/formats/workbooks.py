"""The sheets of a workbook as grids."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import ParseError

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.reading.formats import marks
from seal_assess.reading.formats.cells import Cell
from seal_assess.reading.formats.grids import Grid, row_of, too_large

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_Ranges = list[tuple[tuple[int, int], tuple[int, int]]]
_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    RuntimeError,
    EOFError,
    ParseError,
    LookupError,
    ValueError,
    OverflowError,
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def _check_size(content: bytes, path: Path) -> None:
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
                raise too_large(path)


def _marks(content: bytes, path: Path) -> dict[str, marks.Marks]:
    if content.startswith(_COMPOUND):
        return marks.of_xls(content, path)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        is_open = {"content.xml", "encrypted-package"} & set(archive.namelist())
        return (marks.of_ods if is_open else marks.of_xlsx)(archive, path)


def _merged(rows: dict[int, list[Cell]], ranges: _Ranges, path: Path) -> Iterator[tuple[marks.Place, Cell]]:
    """A merged cell shows the value of its top left part. These are its other parts, each with that value."""
    visited = 0
    for (top, left), (bottom, right) in ranges:
        cells = rows.get(top, [])
        numbers = range(top, min(bottom + 1, len(rows)))
        places = range(left, min(right + 1, len(cells)))
        visited += len(numbers) * len(places)
        if visited > limits.TABLE_CELLS:
            raise too_large(path)
        for place in product(numbers, places):
            if place != (top, left):
                yield place, value.strip() if type(value := cells[left]) is str else value


def _grid(workbook: "CalamineWorkbook", name: str, marked: marks.Marks, hidden: bool, path: Path) -> Grid:
    from python_calamine import MergedCellsNotSupported

    try:
        sheet = workbook.get_sheet_by_name(name, load_merged_cells=True)
        ranges = sheet.merged_cell_ranges or []
    except MergedCellsNotSupported:  # As in an .ods file.
        sheet = workbook.get_sheet_by_name(name, load_merged_cells=False)
        ranges = marked.merged
    rows: dict[int, list[Cell]] = {
        number: [
            float(each) if isinstance(each, int | float) and not isinstance(each, bool) else str(each) for each in row
        ]
        for number, row in enumerate(sheet.to_python(skip_empty_area=False))
    }
    for (number, place), cell in marked.cells.items():
        cells = rows.setdefault(number, [])
        cells += [""] * (place + 1 - len(cells))
        cells[place] = cell
    found = (row_of(number + 1, cells) for number, cells in sorted(rows.items()))
    merged = {}
    doubts = {(number + 1, place): why for (number, place), why in marked.doubts.items()}
    for (number, place), shown in _merged(rows, ranges, path):
        if shown != "":
            merged[number + 1, place] = shown
        # A part may still store a value of its own, which nobody can see.
        if any(cell != "" for cell in rows.get(number, [])[place : place + 1]):
            doubts[number + 1, place] = "hidden"
    return Grid([row for row in found if row], sheet=sheet.name, hidden=hidden, merged=merged, doubts=doubts)


@contextmanager
def _opening(content: bytes, path: Path) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        _check_size(content, path)
        yield
    except BaseException as error:
        # A panic in calamine's Rust code, as over an absurd date, is no Exception, and its class cannot be imported.
        if not (isinstance(error, (CalamineError, *_DAMAGE)) or type(error).__name__ == "PanicException"):
            raise
        raise InputError(f"{path}: cannot be opened as a workbook ({error}). Save it again, as .xlsx or CSV.") from None


def workbook_grids(content: bytes, path: Path) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _opening(content, path):
        marked = _marks(content, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = []
        for sheet in (each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            own = marked[sheet.name]
            hidden = sheet.visible != SheetVisibleEnum.Visible
            if own.too_large:
                grids.append(Grid([], sheet=sheet.name, hidden=hidden, unread=True))
            else:
                grids.append(_grid(workbook, sheet.name, own, hidden, path))
        return grids


def visible_sheets(content: bytes, path: Path) -> list[str]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _opening(content, path):
        _marks(content, path)  # It refuses what is too large for calamine to open.
        sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheets_metadata
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
