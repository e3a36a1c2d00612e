"""A document as a Word file. It uses Word's own styles and fields, so that it can be edited like any other."""

import datetime
import io
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from seal_assess.output.documents.elements import (
    CELL_MARGINS,
    PAGE_WIDTH,
    Bullets,
    Document,
    Heading,
    Images,
    NewPart,
    NumberedFigure,
    NumberedTable,
    Paragraph,
    least_widths,
)
from seal_assess.output.files.formats import printable
from seal_assess.output.listings import Listing

_TEXT_WIDTH = 170  # In millimetres, on A4 paper.
_SHEET_SCALE = 0.94  # Of the size of the type, for a short document.
_LONGEST_HEADING = 18
_LONGEST_CELL = 70  # A cell with more characters is wrapped.
_ROWS_KEPT_TOGETHER = 16
_BLUE = RGBColor(0x00, 0x45, 0x6E)
_TONES = {"plain": "Normal", "small": "Note", "box": "Advice", "warning": "Warning"}
_FILLS = {"Advice": "E3EFF7", "Warning": "FDEBDD"}
# The size, and the space before and after, in points.
_STYLES = {
    "Normal": (10, 0, 5),
    "Title": (18, 0, 4),
    "Heading 1": (13, 10, 3),
    "Heading 2": (11, 8, 3),
    "Caption": (9, 5, 3),
    "List Bullet": (10, 0, 3),
    "Note": (8.5, 3, 6),
    "Advice": (11, 3, 5),
    "Warning": (10, 3, 5),
    "Table Text": (8.5, 1, 1),
    "Table Number": (8.5, 1, 1),
    "Code": (8, 2, 6),
    "toc 1": (10, 2, 0),
    "toc 2": (10, 0, 0),
}


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def _set_styles(file: Any, scale: float) -> None:
    for name, (size, before, after) in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        if name in _FILLS:
            style.element.get_or_add_pPr().append(_element("shd", val="clear", color="auto", fill=_FILLS[name]))
        style.font.size = Pt(round(2 * scale * size) / 2)
        style.paragraph_format.space_before = Pt(before)
        style.paragraph_format.space_after = Pt(after)
        style.paragraph_format.line_spacing = 1.0
        if name.startswith(("Title", "Heading")):
            style.font.color.rgb = _BLUE
    file.styles["Normal"].font.name = "Calibri"
    file.styles["Code"].font.name = "Courier New"
    file.styles["Caption"].font.bold = False
    file.styles["Caption"].font.color.rgb = RGBColor(0, 0, 0)
    file.styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    file.styles["toc 2"].paragraph_format.left_indent = Mm(6)
    # Narrow margins leave room for the wider font that a computer without Calibri uses.
    for margin in file.styles["Table Grid"].element.xpath(".//w:tblCellMar/w:left | .//w:tblCellMar/w:right"):
        margin.set(qn("w:w"), str(Mm(0.9).twips))


def _begin_field(paragraph: Any, instruction: str) -> None:
    code = _element("instrText")
    code.text = instruction
    for part in (_element("fldChar", fldCharType="begin"), code, _element("fldChar", fldCharType="separate")):
        paragraph.add_run().element.append(part)


def _end_field(paragraph: Any) -> None:
    paragraph.add_run().element.append(_element("fldChar", fldCharType="end"))


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    _begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    _end_field(paragraph)


def _contents(file: Any, headings: list[Heading]) -> None:
    """Only Word knows the page numbers. It adds them when the field is updated."""
    file.add_paragraph("Contents", "TOC Heading")
    for heading in headings:
        paragraph = file.add_paragraph(style=f"toc {heading.level}")
        if heading is headings[0]:
            _begin_field(paragraph, r'TOC \o "1-2" \h')
        link = _element("hyperlink", anchor=heading.anchor)
        link.append(paragraph.add_run(printable(heading.text)).element)
        paragraph._p.append(link)
    _end_field(paragraph)


def _heading(file: Any, heading: Heading, number: int) -> None:
    paragraph = file.add_heading(printable(heading.text), heading.level)
    paragraph.runs[0].element.addprevious(_element("bookmarkStart", id=number, name=heading.anchor))
    paragraph._p.append(_element("bookmarkEnd", id=number))


def _paragraph(file: Any, paragraph: Paragraph, style: str) -> None:
    added = file.add_paragraph(style=style)
    if paragraph.lead:
        added.add_run(f"{printable(paragraph.lead)} ").bold = True
    added.add_run(printable(paragraph.text))


def _caption(file: Any, kind: str, number: int, text: str) -> Any:
    paragraph = file.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, rf"SEQ {kind} \* ARABIC", str(number))
    paragraph.add_run(". ")
    for run in paragraph.runs:
        run.bold = True
    paragraph.add_run(printable(text))
    return paragraph


def _column_widths(listing: Listing) -> list[float]:
    """In millimetres. What the page has to spare goes to the columns that would otherwise be wrapped."""
    least = least_widths(listing)
    wanted = []
    for column, heading in enumerate(listing.headings):
        longest = max(*(len(row[column]) for row in listing.rows), min(len(heading), _LONGEST_HEADING))
        wanted.append(max(min(longest, _LONGEST_CELL) + CELL_MARGINS, least[column]))
    share = min((PAGE_WIDTH - sum(least)) / max(sum(wanted) - sum(least), 1), 1)
    return [(low + share * (high - low)) * _TEXT_WIDTH / PAGE_WIDTH for low, high in zip(least, wanted, strict=True)]


def _table(file: Any, numbered: NumberedTable) -> None:
    listing = numbered.listing
    _caption(file, "Table", numbered.number, listing.title).paragraph_format.keep_with_next = True
    table = file.add_table(0, len(listing.headings), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, _column_widths(listing), strict=True):
        column.width = Mm(width)
    # A style is set by its identifier, since looking it up by name for each cell would take most of the time.
    words, numbers = (file.styles[name].style_id for name in ("Table Text", "Table Number"))
    for number, texts in enumerate([listing.headings, *listing.rows], -1):
        row = table.add_row()
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        if number < 0:
            row._tr.trPr.append(_element("tblHeader"))
        for column, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = words if column in listing.text_columns else numbers
            run = paragraph.add_run(printable(text))
            if number < 0 or (len(listing.rows) <= _ROWS_KEPT_TOGETHER and number < len(listing.rows) - 1):
                paragraph.paragraph_format.keep_with_next = True
            if number in (-1, numbered.marked_row):
                run.bold = True
                fill = "EEEEEE" if number < 0 else _FILLS["Advice"]
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=fill))
    after = file.add_paragraph(printable(listing.footnote), "Note").paragraph_format
    if not listing.footnote:
        # Word joins two tables unless a paragraph parts them.
        after.space_before = after.space_after = Pt(0)
        after.line_spacing = Pt(5)


def _figure(file: Any, figure: NumberedFigure, images: Images) -> None:
    paragraph = file.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(io.BytesIO(images[f"{figure.name}.png"]), width=Mm(_TEXT_WIDTH - 10))
    picture._inline.docPr.set("descr", printable(figure.caption))
    _caption(file, "Figure", figure.number, figure.caption)


def docx_bytes(document: Document, images: Images) -> bytes:
    file = docx.Document()
    _set_styles(file, 1.0 if document.long else _SHEET_SCALE)
    section = file.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm(20)
    section.top_margin = section.bottom_margin = Mm(20 if document.long else 14)
    section.footer_distance = Mm(7)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(footer, "PAGE", "1")
    properties = file.core_properties
    properties.title = printable(document.title)[:255]
    properties.author = properties.last_modified_by = "seal-assess"
    properties.comments = ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)

    file.add_paragraph(printable(document.title), "Title")
    file.add_paragraph(printable(document.subtitle), "Note")
    if document.long:
        _contents(file, document.headings)
    for number, element in enumerate(document.elements):
        if isinstance(element, NewPart):
            file.add_paragraph(printable(element.title), "Title").paragraph_format.page_break_before = True
            file.add_paragraph(printable(element.subtitle), "Note")
        elif isinstance(element, Heading):
            _heading(file, element, number)
        elif isinstance(element, Paragraph):
            _paragraph(file, element, _TONES[element.tone])
        elif isinstance(element, Bullets):
            for item in element.items:
                _paragraph(file, item, "List Bullet")
        elif isinstance(element, NumberedTable):
            _table(file, element)
        elif isinstance(element, NumberedFigure):
            _figure(file, element, images)
        else:
            file.add_paragraph(printable(element.text.rstrip()), "Code")
    buffer = io.BytesIO()
    file.save(buffer)
    return buffer.getvalue()
