"""The description of a document, whatever its file format."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from seal_assess.output.listings import Listing, column_pieces
from seal_assess.prose import capitalised

# These are in characters of a table's text.
PAGE_WIDTH = 103
CELL_MARGINS = 2.4
_LONGEST_WORD = 24
_BOLD = 1.2  # How much wider a heading is.
_NARROW = 0.6  # The width of a comma, a point or a space.


class Heading(NamedTuple):
    text: str
    level: int
    anchor: str


class Paragraph(NamedTuple):
    text: str
    lead: str = ""  # In bold, before the text.
    tone: Literal["plain", "small", "box", "warning"] = "plain"


class Bullets(NamedTuple):
    items: list[Paragraph]


class NumberedTable(NamedTuple):
    number: int
    listing: Listing
    marked_row: int | None


class NumberedFigure(NamedTuple):
    number: int
    name: str
    caption: str


class Code(NamedTuple):
    text: str


class NewPart(NamedTuple):
    """The title of a document that has been joined to another. It begins on a new page."""

    title: str
    subtitle: str


Element = NewPart | Heading | Paragraph | Bullets | NumberedTable | NumberedFigure | Code
# The figures' files, by names such as stock.svg.
Images = Mapping[str, bytes]


def _heading_of_column(text: str) -> str:
    """A name with an underscore is a user's own, and stays as it is."""
    return {"pbr": "PBR", "se": "se"}.get(text, text if "_" in text else capitalised(text))


def _width(text: str) -> float:
    return sum(_NARROW if character in ",. " else 1 for character in text)


def least_widths(listing: Listing) -> list[float]:
    """In characters, with the margins of each column. Words may be wrapped, and numbers may not."""
    widths = []
    for column, heading in enumerate(listing.headings):
        cells = [row[column] for row in listing.rows]
        pieces = [word for cell in cells for word in cell.split()] if column in listing.text_columns else cells
        characters = max([*map(_width, pieces), *(_BOLD * len(word) for word in heading.split())], default=0)
        widths.append(min(characters, _LONGEST_WORD) + CELL_MARGINS)
    return widths


class Document:
    """It numbers its tables and figures as they are added. A long document also has numbered sections and contents."""

    def __init__(self, title: str, subtitle: str, figures: Iterable[str], *, long: bool) -> None:
        self.date = today = datetime.date.today()
        self.title = title
        self.subtitle = f"{today.day} {today:%B %Y}. {subtitle}"
        self.long = long
        self.elements: list[Element] = []
        self._available = set(figures)
        self._chapters: int | None = None  # How many there are before the annexes, once those have begun.

    @property
    def headings(self) -> list[Heading]:
        return [each for each in self.elements if isinstance(each, Heading)]

    @property
    def tables(self) -> list[NumberedTable]:
        return [each for each in self.elements if isinstance(each, NumberedTable)]

    @property
    def figures(self) -> list[NumberedFigure]:
        return [each for each in self.elements if isinstance(each, NumberedFigure)]

    def heading(self, text: str, level: int = 1) -> None:
        levels = [*(each.level for each in self.headings), level]
        if self.long:
            chapter = str(levels.count(1))
            if self._chapters is not None:
                chapter = chr(ord("A") + levels.count(1) - self._chapters - 1)
            within = levels[::-1].index(1)
            opening = chapter if self._chapters is None else f"Annex {chapter}."
            text = f"{chapter}.{within} {text}" if within else f"{opening} {text}"
        self.elements.append(Heading(text, level, f"section_{len(levels)}"))

    def begin_annexes(self) -> None:
        self._chapters = sum(each.level == 1 for each in self.headings)

    def add(self, *elements: Element | str) -> None:
        self.elements += [Paragraph(each) if isinstance(each, str) else each for each in elements if each]

    def bullets(self, items: Iterable[Paragraph | str]) -> None:
        if listed := [Paragraph(each) if isinstance(each, str) else each for each in items]:
            self.elements.append(Bullets(listed))

    def table(self, listing: Listing, caption: str = "", marked_row: int | None = None) -> None:
        """A table with no rows is left out. One that is too wide for a page becomes several."""
        if not listing.rows:
            return
        caption = caption or f"{listing.title}."
        listing = listing._replace(headings=[_heading_of_column(each) for each in listing.headings])
        for number, places in enumerate(column_pieces(listing, least_widths(listing), PAGE_WIDTH)):
            piece = listing.with_columns(places)._replace(title=f"{caption} (Continued.)" if number else caption)
            self.elements.append(NumberedTable(len(self.tables) + 1, piece, marked_row))

    def join(self, other: "Document", prefix: str) -> None:
        """Add a whole document. Its figures get the prefix before their names, and the numbers run on."""
        self.elements.append(NewPart(other.title, other.subtitle))
        for each in other.elements:
            if isinstance(each, Heading):
                self.heading(each.text, each.level)
            elif isinstance(each, NumberedTable):
                self.elements.append(each._replace(number=len(self.tables) + 1))
            elif isinstance(each, NumberedFigure):
                self.elements.append(each._replace(number=len(self.figures) + 1, name=prefix + each.name))
            else:
                self.elements.append(each)

    def figure(self, name: str, caption: str) -> None:
        """A figure that this result does not have is left out."""
        if name in self._available:
            self.elements.append(NumberedFigure(len(self.figures) + 1, name, caption))
