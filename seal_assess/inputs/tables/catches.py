"""The table of catches."""

import math
from collections.abc import Callable
from itertools import pairwise

from seal_assess import limits
from seal_assess.reading.columns import YEAR_NAMES, Rows, is_repeated
from seal_assess.reading.faults import as_yaml, mapping_example, row_fault
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Form, Unmatched
from seal_assess.reading.labels import parse_year
from seal_assess.reading.sheet import Sheet


def _remedy(unmatched: Unmatched) -> str:
    if not unmatched.figures or "year" not in unmatched.found:
        return ""
    missing = [name for name in ("pups", "adults") if name not in unmatched.found]
    mapping = (
        "Map the columns in stock.yaml, as with "
        f"{mapping_example(dict(zip(missing, unmatched.figures, strict=False)))}."
    )
    source = f"`sources: {{hunt: {{total: {as_yaml(unmatched.figures[0])}, pup_share: 0.2}}}}`"
    if len(missing) == 1:
        only = next(name for name in ("pups", "adults") if name in unmatched.found)
        return f"{mapping} If only {only} are caught, name their column under `sources`."
    bag = (
        f"If the bag is not split into pups and adults, give the catches {source} in stock.yaml, with your own share "
        "of pups."
    )
    return f"{mapping} {bag}" if len(unmatched.figures) > 1 else bag


CATCHES = Form(
    {
        "year": YEAR_NAMES,
        "pups": ("pup", "0", "age 0", "pup catch", "catch pups", "C0", "unger", "приплод", "щенки", "бельки"),
        "adults": (
            "adult",
            "1+",
            "age 1+",
            "one plus",
            "1plus",
            "adult catch",
            "catch adults",
            "1+ catch",
            "voksne",
            "взрослые",
        ),
    },
    lambda found, others: found >= {"year", "pups", "adults"},
    "year, pups and adults",
    ("pups", "adults"),
    remedy=_remedy,
)


def read_catches(sheet: Sheet) -> tuple[list[str], Rows]:
    return ["year", "pups", "adults"], every_year(
        sheet, lambda row: [caught(sheet, row, name) for name in ("pups", "adults")]
    )


def caught(sheet: Sheet, row: Row, column: str) -> float:
    return sheet.number(row, column, "count", lambda value: value >= 0, "Give the number caught, or 0 for no catch.")


def _caught_years(sheet: Sheet) -> list[Row]:
    """Without the rows of NA that a merge in R leaves before the first catch and after the last."""
    places = [place for name in ("pups", "adults", "total") for place in sheet.columns.get(name, ())]
    empty = {row.line for row in sheet.rows if all(row.cells[place : place + 1] == ["NA"] for place in places)}
    years = {row.line: parse_year(sheet.peek(row, "year")) for row in sheet.rows}
    known = [year for line, year in years.items() if year and line not in empty]
    outside = {line for line in empty if known and (year := years[line]) and not min(known) <= year <= max(known)}
    sheet.skip([row for row in sheet.rows if row.line in outside])
    return [row for row in sheet.rows if row.line not in outside]


def every_year(sheet: Sheet, read: Callable[[Row], list[float]]) -> Rows:
    rows = []
    seen = dict[float, int]()
    for row in _caught_years(sheet):
        year = sheet.year(row)
        numbers = read(row)
        if not math.isnan(year) and not is_repeated(sheet, row, year, seen, "the year"):
            rows.append((year, *numbers, row.line))
    for before, after in pairwise(sorted(seen)):
        if after - before > 1:
            gap = (
                f"year {before + 1:.0f} is" if after - before == 2 else f"years {before + 1:.0f} to {after - 1:.0f} are"
            )
            text = f"{gap} missing. Give every year, with 0 for none."
            sheet.faults.append(row_fault(sheet.label, seen[after], "gap", text))
    if not sheet.rows:
        sheet.fault(sheet.header, "there are no catches. Give a row for every year, with 0 for no catch.")
    if len(seen) > limits.DATA_YEARS:
        sheet.fault(sheet.header, f"there are more years than the limit of {limits.DATA_YEARS:,}. Remove the earliest.")
    return rows
