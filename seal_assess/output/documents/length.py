"""About how much paper a short document takes. The figures are for a wide font, so they err on the long side."""

import math
from collections.abc import Mapping

from seal_assess.output.documents.elements import (
    Bullets,
    Document,
    Element,
    Heading,
    NumberedFigure,
    NumberedTable,
    Paragraph,
)
from seal_assess.output.listings import Listing

# Heights are in millimetres.
_PAGE = 269
_TITLE = 24
_HEADING = 9.5
_INCH_OF_FIGURE = 160 / 7.5
_ROW = 4.4
# The characters in a line, and its height.
_LINES = {"plain": (97, 4.0), "warning": (95, 4.0), "box": (78, 4.5), "small": (113, 3.4)}
_GAP = 2.0


def _lines(text: str, tone: str) -> float:
    characters, height = _LINES[tone]
    return math.ceil(len(text) / characters) * height + _GAP if text else 0.0


def _table(listing: Listing) -> float:
    characters, height = _LINES["small"]
    rows = [listing.headings, *listing.rows]
    others = sum(max(len(row[place]) for row in listing.rows) + 4 for place in range(len(listing.headings)))
    widest = max(len(cell) for row in listing.rows for cell in row)
    room = max(characters - (others - widest), 25)
    wrapped = sum(math.ceil(max(map(len, row)) / room) - 1 for row in rows)
    return (
        _lines(listing.title, "small") + (len(rows) + 1) * _ROW + wrapped * height + _lines(listing.footnote, "small")
    )


def _heights(element: Element, figure_inches: Mapping[str, float]) -> list[float]:
    """Of the pieces that a page break does not part."""
    if isinstance(element, Paragraph):
        return [_lines(f"{element.lead} {element.text}", element.tone)]
    if isinstance(element, Bullets):
        return [_lines(f"     {each.lead} {each.text}", "warning") - 1 for each in element.items]
    if isinstance(element, NumberedTable):
        return [_table(element.listing)]
    if isinstance(element, NumberedFigure):
        return [figure_inches[element.name] * _INCH_OF_FIGURE + _GAP + _lines(element.caption, "small")]
    return []


def printed_pages(document: Document, figure_inches: Mapping[str, float]) -> int:
    pages = 1
    used: float = _TITLE
    heading = 0.0
    for element in document.elements:
        if isinstance(element, Heading):
            heading += _HEADING
        for height in _heights(element, figure_inches):
            if used + heading + height > _PAGE:
                pages += 1
                used = 0.0
            used += heading + height
            heading = 0.0
    return pages
