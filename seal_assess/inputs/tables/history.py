"""The history of advice, quota and catch. The documents show it, and no model uses it."""

import math

from seal_assess.reading.columns import YEAR_NAMES, Rows, is_repeated
from seal_assess.reading.formats.cells import as_text, looks_numeric
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Form
from seal_assess.reading.sheet import Sheet

NAME = "advice_history"
HISTORY = Form(
    {
        "year": YEAR_NAMES,
        "advice": ("advised", "ICES advice", "råd"),
        "quota": ("TAC", "agreed TAC", "kvote", "квота", "ОДУ"),
        "catch": ("catches", "landings", "fangst", "вылов"),
    },
    lambda found, others: "year" in found and bool(found & {"advice", "quota"}),
    "year, and advice or quota",
    ("quota", "catch"),
    looks_ahead=True,
)


def _advice(sheet: Sheet, row: Row) -> str:
    """As it is written, so `None` is a word here. A figure is in the table's unit."""
    if "advice" not in sheet.columns:
        return ""
    place = sheet.columns["advice"][0]
    text = sheet.text(row, place) or sheet.written(row, place)
    if text.casefold() in ("na", "n/a", "#n/a", "nan"):
        return ""
    if sheet.grid.separator and place == len(sheet.headings) - 1:
        rest = [sheet.text(row, later) for later in range(place + 1, len(row.cells))]
        text = f"{sheet.grid.separator.strip()} ".join(filter(None, [text, *rest]))
    cell = row.cells[place] if text else ""
    if not isinstance(cell, str) and 0 < math.fabs(cell) < 1 and not sheet.source.unit:
        remedy = "If the cell shows a percentage, write it as text, such as `20% less`."
        sheet.note(f"line {row.line}: the advice is read as {text}. {remedy}", "warning")
    elif sheet.source.unit and looks_numeric(text) and not text.endswith("%"):
        return as_text(sheet.number(row, place, "count", lambda value: True, "Give a number of seals, or words."))
    return text


def read_history(sheet: Sheet) -> tuple[list[str], Rows]:
    """The advice is text, since it may be a figure or words."""
    rows: Rows = []
    seen = dict[float, int]()
    suggestion = "Give a number of seals, or leave the cell empty."
    for row in sheet.rows:
        year = sheet.year(row)
        numbers = [
            sheet.number(row, name, "count", lambda value: value >= 0, suggestion, blank=math.nan)
            if name in sheet.columns
            else math.nan
            for name in ("quota", "catch")
        ]
        if not math.isnan(year) and not is_repeated(sheet, row, year, seen, "the year"):
            rows.append((year, _advice(sheet, row), *numbers, row.line))
    for each in sheet.skipped:
        if each.text and rows and rows[0][-1] < each.line < rows[-1][-1] and not each.holds_numbers:
            remedy = "If it is a part of the advice, put it in the cell of its year."
            sheet.note(f"line {each.line} ('{each.text[:30]}') has no year, and is left out. {remedy}", "warning")
    return ["year", "advice", "quota", "catch"], rows
