"""What calamine does not tell of a workbook's cells.

It gives an error, or a formula with no stored value, as an empty cell, and joins a raised footnote mark to its number.
It does not say what is hidden or struck out. It also allocates the whole rectangle up to the furthest cell, so the
extent is checked here first.
"""

import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.reading.formats.cells import NO_VALUE, Unreadable, is_error
from seal_assess.reading.formats.grids import Doubt, beyond_limits, too_large

Place = tuple[int, int]  # A row and a column, from zero.
_OFF = ("0", "false")


@dataclass
class Marks:
    """Of one sheet."""

    cells: dict[Place, str] = field(default_factory=dict)  # What stands in place of the cell that calamine gives.
    doubts: dict[Place, Doubt] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)  # Their stored values.
    too_large: bool = False


def protected(path: Path) -> InputError:
    return InputError(f"{path}: is protected by a password. Save a copy with no password, or as CSV.")


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.attrib.items()}


def _with_footnotes(runs: Iterable[tuple[str, bool]]) -> str | None:
    """The text with a caret before each raised run, if it has one."""
    runs = [(text, raised) for text, raised in runs if text]
    return (
        "".join(("^" if raised else "") + text for text, raised in runs)
        if len(runs) > 1 and any(raised for _, raised in runs)
        else None
    )


def _rich_text(text: Element) -> str | None:
    runs = text.findall("{*}r")
    return _with_footnotes(
        (run.findtext("{*}t", ""), run.find(".//{*}vertAlign[@val='superscript']") is not None) for run in runs
    )


def _xlsx_mark(cell: Element, shared: list[str | None]) -> str | None:
    kind = cell.get("t")
    value = cell.findtext("{*}v")
    if kind == "e":
        return Unreadable(value or "#VALUE!")
    if (inline := cell.find("{*}is")) is not None:
        return _rich_text(inline)
    # A formula may give an empty text, and that is a stored value.
    if cell.find("{*}f") is not None and not value and not (kind == "str" and value == ""):
        return Unreadable(NO_VALUE)
    return shared[int(value)] if kind == "s" and value else None


def _xlsx_sheet(archive: ZipFile, member: str, shared: list[str | None], struck: set[str]) -> Marks:
    marks = Marks()
    number = column = width = 0
    row_is_hidden = False
    hidden_columns = set[int]()
    with archive.open(member) as file:
        for event, element in iterparse(file, ("start", "end")):
            found = event, _name(element.tag)
            if found == ("start", "col") and element.get("hidden", "0") not in _OFF:
                last = min(int(element.get("max", 0)), limits.TABLE_COLUMNS)
                hidden_columns.update(range(max(int(element.get("min", 1)), 1), last + 1))
            elif found == ("start", "row"):
                number = int(element.get("r", number + 1))
                column = 0
                row_is_hidden = element.get("hidden", "0") not in _OFF
            elif found == ("end", "c"):
                column += 1
                if name := re.fullmatch("([A-Z]+)([0-9]+)", element.get("r", "")):
                    number = int(name[2])
                    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(name[1][::-1]))
                if len(element) and beyond_limits(number, width := max(width, column)):
                    return Marks(too_large=True)
                place = number - 1, column - 1
                if mark := _xlsx_mark(element, shared):
                    marks.cells[place] = mark
                elif element.find("{*}f") is not None:
                    marks.formulas[place] = element.findtext("{*}v", "")
                if len(element) and (row_is_hidden or column in hidden_columns):
                    marks.doubts[place] = "hidden"
                elif len(element) and element.get("s") in struck:
                    marks.doubts[place] = "struck"
                element.clear()
    return marks


def _struck_styles(styles: Element) -> set[str]:
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(each.get("val", "1") not in _OFF for each in font.iterfind("{*}strike"))
    }
    return {
        str(number) for number, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if each.get("fontId") in fonts
    }


def _mark_placeholders(sheets: Iterable[Marks]) -> None:
    """A library that cannot compute stores 0 for a formula, unless it was given the value."""
    for marks in sheets:
        zeros = [place for place, value in marks.formulas.items() if value == "0"]
        if len(zeros) == len(marks.formulas):
            marks.cells |= dict.fromkeys(zeros, Unreadable(NO_VALUE))
        else:
            marks.doubts |= dict.fromkeys(zeros, "placeholder")


def of_xlsx(archive: ZipFile, path: Path) -> dict[str, Marks]:
    members = {PurePosixPath(name).name.lower(): name for name in archive.namelist()}
    if "workbook.bin" in members:
        raise InputError(f"{path}: is a binary workbook, whose error cells cannot be seen. Save it as .xlsx.")
    strings = members.get("sharedstrings.xml")
    shared = [_rich_text(text) for text in fromstring(archive.read(strings)).iterfind("{*}si")] if strings else []
    struck = _struck_styles(fromstring(archive.read(styles))) if (styles := members.get("styles.xml")) else set()
    found = {
        short: _xlsx_sheet(archive, name, shared, struck)
        for short, name in members.items()
        if "worksheets/" in name.lower() and short.endswith(".xml")
    }
    if found and all(each.too_large for each in found.values()):
        raise too_large(path)
    book = fromstring(archive.read(members["workbook.xml"]))
    if any(each.get("fullCalcOnLoad", "0") not in _OFF for each in book.iterfind("{*}calcPr")):
        _mark_placeholders(found.values())
    links = fromstring(archive.read(members["workbook.xml.rels"]))
    files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name.lower() for link in links}
    sheets = map(_attributes, book.iterfind(".//{*}sheet"))
    return {sheet["name"]: found.get(files[sheet["id"]], Marks()) for sheet in sheets}


def _ods_mark(cell: Element, raised: set[str]) -> str | None:
    about = _attributes(cell)
    paragraph = cell.find("{*}p")
    shown = "" if paragraph is None else "".join(paragraph.itertext())
    if "error" in cell.attrib.values() or ("formula" in about and is_error(shown)):
        return Unreadable(shown or "#VALUE!")
    if paragraph is None:
        return Unreadable(NO_VALUE) if "formula" in about and not any(key.endswith("value") for key in about) else None
    runs = [(paragraph.text or "", False)]
    for span in paragraph:
        runs += [("".join(span.itertext()), _attributes(span).get("style-name") in raised), (span.tail or "", False)]
    return _with_footnotes(runs)


def _ods_styles(document: Element, key: str, pattern: str) -> set[str]:
    return {
        _attributes(style).get("name", "")
        for style in document.iterfind(".//{*}style")
        if any(re.match(pattern, _attributes(part).get(key, "")) for part in style)
    }


def _ods_sheet(table: Element, raised: set[str], struck: set[str], path: Path) -> Marks:
    columns: list[dict[str, str]] = []
    for about in map(_attributes, table.iterfind(".//{*}table-column")):
        columns += [about] * min(int(about.get("number-columns-repeated", 1)), limits.TABLE_COLUMNS - len(columns))
    marks = Marks()
    number = width = 0
    for row in table.iterfind(".//{*}table-row"):
        of_row = _attributes(row)
        rows = range(number, number := number + int(of_row.get("number-rows-repeated", 1)))
        column = 0
        for cell in row:
            about = _attributes(cell)
            places = range(column, column := column + int(about.get("number-columns-repeated", 1)))
            if not (len(cell) or about.keys() & {"value-type", "formula"}):
                continue
            if beyond_limits(number, width := max(width, column)):
                # Calamine opens all the sheets of this format at once.
                raise too_large(path, _attributes(table).get("name"))
            if mark := _ods_mark(cell, raised):
                marks.cells |= dict.fromkeys(product(rows, places), mark)
            for place in places:
                of_column = columns[place] if place < len(columns) else {}
                if {each.get("visibility") for each in (of_row, of_column)} & {"collapse", "filter"}:
                    marks.doubts |= dict.fromkeys(product(rows, [place]), "hidden")
                elif about.get("style-name", (of_column | of_row).get("default-cell-style-name")) in struck:
                    marks.doubts |= dict.fromkeys(product(rows, [place]), "struck")
    return marks


def of_ods(archive: ZipFile, path: Path) -> dict[str, Marks]:
    if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise protected(path)
    document = fromstring(archive.read("content.xml"))
    raised = _ods_styles(document, "text-position", "super|[1-9]")
    struck = _ods_styles(document, "text-line-through-style", "(?!none).")
    tables = document.iterfind(".//{*}table")
    return {_attributes(table).get("name", ""): _ods_sheet(table, raised, struck, path) for table in tables}


def of_xls(content: bytes, path: Path) -> dict[str, Marks]:
    import xlrd

    # A newer workbook with a password is wrapped in the old format's container.
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise protected(path)
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:  # A damaged file makes xlrd raise errors of every kind.
        raise (protected(path) if "encrypted" in str(error) else ValueError(str(error))) from None
    sheets = {}
    for sheet in book.sheets():
        marks = sheets[sheet.name] = Marks()
        for number in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(number)):
                if kind == xlrd.XL_CELL_ERROR:
                    marks.cells[number, column] = Unreadable(
                        xlrd.error_text_from_code.get(sheet.cell_value(number, column), "#VALUE!")
                    )
                if any(each and each.hidden for each in (sheet.rowinfo_map.get(number), sheet.colinfo_map.get(column))):
                    marks.doubts[number, column] = "hidden"
                elif book.font_list[book.xf_list[sheet.cell_xf_index(number, column)].font_index].struck_out:
                    marks.doubts[number, column] = "struck"
        for place, starts in sheet.rich_text_runlist_map.items():
            text = sheet.cell_value(*place)
            edges = [0, *(start for start, _ in starts), None]
            raised = [False, *(book.font_list[font].escapement == 1 for _, font in starts)]
            if mark := _with_footnotes(zip((text[start:end] for start, end in pairwise(edges)), raised, strict=True)):
                marks.cells[place] = mark
    return sheets
