"""Tables as programs save them."""

import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import xlwt

from seal_assess.inputs.tables.kinds import read_table
from seal_assess.observations.kind import Options
from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.source import TableSource

KINDS = {kind.name: kind for kind in all_kinds()}


def told(name, content, **source):
    """The rows, in the usual 20 ages, and the notes."""
    table, notes = read_table(
        Path("t.csv"), content.encode() if isinstance(content, str) else content, name, TableSource(**source)
    )
    if name in KINDS:
        table = KINDS[name].settled(table, Options())
    return [tuple(row.values()) for row in table.records()], notes


def read(name, content, **source):
    return told(name, content, **source)[0]


def workbook(hidden=(), **sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def old_workbook(rows):
    """A cell that is a function writes itself."""
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            cell(sheet.row(number), column) if callable(cell) else sheet.write(number, column, cell)
    book.save(buffer)
    return buffer.getvalue()


def _open_cell(cell):
    if isinstance(cell, bytes):
        return cell.decode()
    kind = 'office:value-type="string"' if isinstance(cell, str) else f'office:value-type="float" office:value="{cell}"'
    return f"<table:table-cell {kind}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def open_workbook(hidden=(), **sheets):
    """An .ods file, padded as LibreOffice pads it. A cell that is bytes is its own XML."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    styles = (
        '<style:style style:name="up" style:family="text"><style:text-properties style:text-position="super '
        '58%"/></style:style>'
        '<style:style style:name="off" style:family="table"><style:table-properties '
        'table:display="false"/></style:style>'
    )
    padding = (
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
        'table:number-columns-repeated="1024"/></table:table-row>'
    )
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{"off" if name in hidden else "on"}">'
        + "".join(f"<table:table-row>{''.join(map(_open_cell, row))}</table:table-row>" for row in rows)
        + f"{padding}</table:table>"
        for name, rows in sheets.items()
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces} "
            f'xmlns:calcext="urn:calcext"><office:automatic-styles>{styles}</office:automatic-styles>'
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()
