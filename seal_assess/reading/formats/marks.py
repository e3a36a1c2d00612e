"""What calamine does not tell of a workbook's cells.

It gives an error, or a formula with no stored value, as an empty cell, and joins a raised footnote mark to its number.
It does not say what is hidden or struck out. It also allocates the whole rectangle up to the furthest cell, so the
extent is checked here first.
"""

import io
import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.reading.formats.cells import NO_VALUE, PARTLY_STRUCK, Unreadable, is_error, looks_numeric
from seal_assess.reading.formats.grids import Doubt, beyond_limits, too_large

Place = tuple[int, int]  # A row and a column, from zero.
_DEEPEST_STYLE = 20
_OFF = ("0", "false")


@dataclass
class Marks:
    """Of one sheet."""

    cells: dict[Place, str] = field(default_factory=dict)  # What stands in place of the cell that calamine gives.
    doubts: dict[Place, Doubt] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)  # Their stored values.
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # Of an .ods file, where calamine gives none.
    too_large: bool = False


def protected(path: Path) -> InputError:
    return InputError(f"{path}: is protected by a password. Save a copy with no password, or as CSV.")


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.attrib.items()}


class TextRun(NamedTuple):
    """A piece of a cell's text that has its own font."""

    text: str
    raised: bool = False
    struck: bool = False


def _mark_runs(marks: Marks, places: Iterable[Place], runs: Iterable[TextRun]) -> None:
    """A raised run gets a caret before it. A number that is partly struck out is two numbers, and cannot be read."""
    runs = [each for each in runs if each.text]
    struck = [each.struck for each in runs if each.text.strip()]
    for place in places if len(runs) > 1 or any(struck) else ():
        if any(struck) and not all(struck) and looks_numeric("".join(each.text for each in runs).strip()):
            marks.cells[place] = Unreadable(PARTLY_STRUCK)
        elif len(runs) > 1 and any(each.raised for each in runs):
            marks.cells[place] = "".join(("^" if each.raised else "") + each.text for each in runs)
        if any(struck):
            marks.doubts.setdefault(place, "struck")


def _is_on(font: Element | None, name: str) -> bool:
    return font is not None and any(each.get("val", "1") not in _OFF for each in font.iterfind(f"{{*}}{name}"))


def _rich_text(text: Element) -> list[TextRun | str]:
    """A run with no font of its own has the cell's, and is given as its text."""
    return [
        run.findtext("{*}t", "")
        if (font := run.find("{*}rPr")) is None
        else TextRun(
            run.findtext("{*}t", ""), font.find("{*}vertAlign[@val='superscript']") is not None, _is_on(font, "strike")
        )
        for run in text.findall("{*}r")
    ]


def _mark_xlsx_cell(marks: Marks, place: Place, cell: Element, shared: list[list[TextRun | str]], struck: bool) -> None:
    kind = cell.get("t")
    value = cell.findtext("{*}v")
    runs = shared[int(value)] if kind == "s" and value else []
    if kind == "e":
        marks.cells[place] = Unreadable(value or "#VALUE!")
    elif (inline := cell.find("{*}is")) is not None:
        runs = _rich_text(inline)
    # A formula may give an empty text, and that is a stored value.
    elif cell.find("{*}f") is not None and not value and not (kind == "str" and value == ""):
        marks.cells[place] = Unreadable(NO_VALUE)
    elif cell.find("{*}f") is not None:
        marks.formulas[place] = value or ""
    if runs:
        _mark_runs(marks, [place], (TextRun(each, struck=struck) if isinstance(each, str) else each for each in runs))
    elif struck:
        marks.doubts.setdefault(place, "struck")


def _xlsx_sheet(archive: ZipFile, member: str, shared: list[list[TextRun | str]], struck: set[str]) -> Marks:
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
                if len(element) and (row_is_hidden or column in hidden_columns):
                    marks.doubts[place] = "hidden"
                if len(element):
                    _mark_xlsx_cell(marks, place, element, shared, element.get("s") in struck)
                element.clear()
    return marks


def _struck_styles(styles: Element) -> set[str]:
    fonts = {str(number) for number, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_on(font, "strike")}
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


def _related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By id: the type and the member of each part that this one points to (ECMA-376, Part 2, on relationships)."""
    members = {unquote(name).replace("\\", "/").lower(): name for name in archive.namelist()}
    folder, name = posixpath.split(part.replace("\\", "/").lower())
    found = {}
    links = members.get(posixpath.join(folder, "_rels", f"{name}.rels"))
    for link in fromstring(archive.read(links)) if links else ():
        target = posixpath.normpath(posixpath.join("/", folder, unquote(link.get("Target", "")).lower())).lstrip("/")
        if target in members:
            found[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], members[target]
    return found


def of_xlsx(archive: ZipFile, path: Path) -> dict[str, Marks]:
    main = dict(_related(archive, "").values()).get("officeDocument", "xl/workbook.xml")
    if main.lower().endswith(".bin"):
        raise InputError(f"{path}: is a binary workbook, whose error cells cannot be seen. Save it as .xlsx.")
    links = _related(archive, main)
    # Calamine reads these two from their usual places, even if no relationship names them.
    usual = {name.lower(): name for name in archive.namelist()}
    parts = {kind: usual.get(f"xl/{kind.lower()}.xml") for kind in ("sharedStrings", "styles")} | dict(links.values())
    strings, styles = parts["sharedStrings"], parts["styles"]
    shared = [_rich_text(text) for text in fromstring(archive.read(strings)).iterfind("{*}si")] if strings else []
    struck = _struck_styles(fromstring(archive.read(styles))) if styles else set()
    book = fromstring(archive.read(main))
    found = {}
    for sheet in map(_attributes, book.iterfind(".//{*}sheet")):
        kind, member = links.get(sheet["id"], ("", ""))
        if kind == "worksheet":
            found[sheet["name"]] = _xlsx_sheet(archive, member, shared, struck)
    if found and all(each.too_large for each in found.values()):
        raise too_large(path)
    if any(each.get("fullCalcOnLoad", "0") not in _OFF for each in book.iterfind("{*}calcPr")):
        _mark_placeholders(found.values())
    return found


class _Styles:
    """Of an .ods file. A style takes what it does not say from its parent (OpenDocument 1.3, section 16.2)."""

    def __init__(self, documents: Iterable[Element]) -> None:
        self._styles = {
            (about.get("family"), about.get("name")): about
            | {key: value for part in style for key, value in _attributes(part).items()}
            for document in documents
            for style in document.iterfind(".//{*}style")
            for about in [_attributes(style)]
        }

    def _value(self, family: str, name: str | None, key: str) -> str | None:
        for _ in range(_DEEPEST_STYLE):
            if key in (style := self._styles.get((family, name), {})) or not style:
                return style.get(key)
            name = style.get("parent-style-name")
        return None

    def run(self, family: str, name: str | None, around: TextRun) -> TextRun:
        position = self._value(family, name, "text-position")
        line = self._value(family, name, "text-line-through-type") or self._value(
            family, name, "text-line-through-style"
        )
        raised = around.raised if position is None else bool(re.match("super|[1-9]", position))
        return TextRun("", raised, around.struck if line is None else line != "none")


def _ods_runs(element: Element, styles: _Styles, around: TextRun) -> Iterator[TextRun]:
    about = _attributes(element)
    font = styles.run("paragraph" if _name(element.tag) == "p" else "text", about.get("style-name"), around)
    yield font._replace(text=" " if _name(element.tag) == "s" else element.text or "")
    for child in element:
        yield from _ods_runs(child, styles, font)
        yield font._replace(text=child.tail or "")


def _ods_error(cell: Element) -> Unreadable | None:
    about = _attributes(cell)
    paragraph = cell.find("{*}p")
    shown = "" if paragraph is None else "".join(paragraph.itertext())
    if "error" in cell.attrib.values() or ("formula" in about and is_error(shown)):
        return Unreadable(shown or "#VALUE!")
    has_no_value = paragraph is None and "formula" in about and not any(key.endswith("value") for key in about)
    return Unreadable(NO_VALUE) if has_no_value else None


def _ods_sheet(table: Element, styles: _Styles, path: Path) -> Marks:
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
            height, breadth = (int(about.get(f"number-{what}-spanned", 1)) for what in ("rows", "columns"))
            if height * breadth > 1:
                marks.merged.append(((rows.start, places.start), (rows.start + height - 1, places.start + breadth - 1)))
            if not (len(cell) or about.keys() & {"value-type", "formula"}):
                continue
            if beyond_limits(number, width := max(width, column)):
                # Calamine opens all the sheets of this format at once.
                raise too_large(path, _attributes(table).get("name"))
            for place in places:
                of_column = columns[place] if place < len(columns) else {}
                if {each.get("visibility") for each in (of_row, of_column)} & {"collapse", "filter"}:
                    marks.doubts |= dict.fromkeys(product(rows, [place]), "hidden")
                style = about.get("style-name", (of_column | of_row).get("default-cell-style-name"))
                font = styles.run("table-cell", style, TextRun(""))._replace(raised=False)
                runs = (run for each in cell.iterfind("{*}p") for run in _ods_runs(each, styles, font))
                _mark_runs(marks, product(rows, [place]), runs)
            if error := _ods_error(cell):
                marks.cells |= dict.fromkeys(product(rows, places), error)
    return marks


def of_ods(archive: ZipFile, path: Path) -> dict[str, Marks]:
    if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise protected(path)
    document = fromstring(archive.read("content.xml"))
    named = [fromstring(archive.read("styles.xml"))] if "styles.xml" in archive.namelist() else []
    styles = _Styles([*(each for one in named for each in one.iterfind("{*}styles")), document])
    tables = document.iterfind(".//{*}table")
    return {_attributes(table).get("name", ""): _ods_sheet(table, styles, path) for table in tables}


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
                # This format stores a formula that was never computed just as one that gives an empty text.
                elif kind == xlrd.XL_CELL_TEXT and not sheet.cell_value(number, column):
                    marks.doubts[number, column] = "placeholder"
        for place, starts in sheet.rich_text_runlist_map.items():
            text = sheet.cell_value(*place)
            edges = [0, *(start for start, _ in starts), None]
            fonts = [book.xf_list[sheet.cell_xf_index(*place)].font_index, *(font for _, font in starts)]
            runs = (
                TextRun(text[start:end], number > 0 and font.escapement == 1, bool(font.struck_out))
                for number, ((start, end), font) in enumerate(
                    zip(pairwise(edges), (book.font_list[each] for each in fonts), strict=True)
                )
            )
            _mark_runs(marks, [place], runs)
    return sheets
