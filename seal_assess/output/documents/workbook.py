"""The tables of some documents as one workbook. Numbers are stored as numbers, and text is never a formula."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import xlsxwriter

from seal_assess.output.documents.elements import Document
from seal_assess.output.files.formats import printable
from seal_assess.output.listings import Listing, Numeral

_HEADER_ROW = 2


def _number_format(cell: str) -> str:
    """As many decimals as the document prints."""
    first = cell.split()[0]
    if "e" in first:
        return "General"
    decimals = re.search(r"\.([0-9]+)", first)
    digits = ("#,##0" if "," in cell else "0") + (re.sub("[0-9]", "0", decimals[0]) if decimals else "")
    return f"{digits}%" if first.endswith("%") else digits


def _columns(listing: Listing) -> list[tuple[int, str]]:
    """A printed column that holds several numbers, such as an interval, becomes several columns."""
    columns = []
    for place in range(len(listing.headings)):
        cells = (row[place] for row in listing.rows)
        parts = dict.fromkeys(part for cell in cells if isinstance(cell, Numeral) for part in cell.parts)
        columns += [(place, part) for part in parts or [""]]
    return columns


def _write_table(book: Any, name: str, listing: Listing) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True})
    formats: dict[str, Any] = {}
    sheet.write_string(0, 0, printable(listing.title), bold)
    previous = None
    for column, (place, part) in enumerate(_columns(listing)):
        heading = printable(f"{listing.headings[place]}: {part}" if part else listing.headings[place])
        sheet.write_string(_HEADER_ROW, column, heading, bold)
        cells = [row[place] for row in listing.rows]
        sheet.set_column(column, column, min(max(len(heading), *map(len, cells)) + 2, 50))
        for row, cell in enumerate(cells, _HEADER_ROW + 1):
            value = cell.parts.get(part) if isinstance(cell, Numeral) else None
            if value is not None and math.isfinite(value):
                if (pattern := _number_format(cell)) not in formats:
                    formats[pattern] = book.add_format({"num_format": pattern})
                sheet.write_number(row, column, value, formats[pattern])
            elif cell and place != previous and not isinstance(cell, Numeral):
                sheet.write_string(row, column, printable(cell))
        previous = place
    sheet.write_string(_HEADER_ROW + len(listing.rows) + 2, 0, printable(listing.footnote))
    sheet.freeze_panes(_HEADER_ROW + 1, 1)


def xlsx_bytes(documents: Mapping[str, Document], remarks: list[str]) -> bytes:
    """`documents` go by the short names that their sheets' names begin with. `remarks` open the list of contents."""
    buffer = io.BytesIO()
    tables = {
        f"{name} table {table.number}": table.listing for name, each in documents.items() for table in each.tables
    }
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        contents = book.add_worksheet("Contents")
        contents.set_column(0, 0, 18)
        for row, remark in enumerate(remarks):
            contents.write_string(row, 0, printable(remark))
        for row, (name, listing) in enumerate(tables.items(), len(remarks) + 1):
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            contents.write_string(row, 1, printable(listing.title))
            _write_table(book, name, listing)
    return buffer.getvalue()
