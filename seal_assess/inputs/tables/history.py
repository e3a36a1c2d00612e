"""The history of advice, quota and catch. The documents show it, and no model uses it."""

import math

from seal_assess.reading.columns import YEAR_NAMES, Rows, is_repeated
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
)


def read_history(sheet: Sheet) -> tuple[list[str], Rows]:
    """The advice is text, since it may be a figure or words."""
    rows = []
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
            rows.append((year, sheet.text(row, "advice"), *numbers, row.line))
    return ["year", "advice", "quota", "catch"], rows
