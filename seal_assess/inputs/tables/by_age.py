"""Maturity and a starting stock: the known tables by age."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

from seal_assess import limits
from seal_assess.reading.columns import (
    AGE_NAMES,
    USUAL_AGES,
    YEAR_NAMES,
    Rows,
    age_of,
    has_periods,
    is_repeated,
    periods_in_header,
)
from seal_assess.reading.faults import row_fault
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Form
from seal_assess.reading.labels import parse_period
from seal_assess.reading.sheet import Sheet

ALL_YEARS = limits.FIRST_YEAR, limits.LAST_YEAR
_NEARLY_ALL = 0.98  # An ogive that ends this high needs no further ages.


MATURITY = Form(
    {
        "first_year": ("from", "start", "from year", "start year", "Pstart"),
        "last_year": ("to", "end", "stop", "to year", "end year", "Pstop"),
        "period": (*YEAR_NAMES, "year"),
        "age": AGE_NAMES,
        "proportion": ("p", "prop", "mature", "maturity", "proportion mature", "andel"),
    },
    lambda found, others: (
        "age" in found
        and (
            ("proportion" in found and ("period" in found or ("first_year" in found) == ("last_year" in found)))
            or has_periods(others)
        )
    ),
    "age and proportion, with first_year and last_year if there are several ogives; "
    "or age and a column for each period (such as 1950-1990)",
)
STARTING_STOCK = Form(
    {"age": AGE_NAMES, "number": ("n", "population"), "female_share": ()},
    lambda found, others: found >= {"age", "number"},
    "age and number",
)


def period_name(first: int, last: int) -> str:
    return "all years" if (first, last) == ALL_YEARS else str(first) if first == last else f"{first}-{last}"


def ogive_name(first: int, last: int) -> str:
    return "the ogive" if (first, last) == ALL_YEARS else f"the ogive of {period_name(first, last)}"


def _period_of_row(sheet: Sheet, row: Row) -> tuple[int, int] | None:
    if "first_year" in sheet.columns and "last_year" in sheet.columns:
        first, last = sheet.year(row, "first_year"), sheet.year(row, "last_year")
        return None if math.isnan(first + last) else (int(first), int(last))
    if "period" not in sheet.columns:
        sheet.note("the ogive has no period, so it holds for all years.")
        return ALL_YEARS
    period = parse_period(sheet.text(row, "period"))
    if period is None:
        sheet.fault(row, f"the period is '{sheet.text(row, 'period')}'. Write it as 2009 or 1950-1990.", kind="period")
    return period


def _whole_ogive(sheet: Sheet, period: tuple[int, int], ogive: dict[int, tuple[float, int]], plus: bool) -> Rows:
    """How many ages it needs depends on the config. One that ends in a plus group, or near 1, is enough for any."""
    name = ogive_name(*period)
    (oldest_value, line) = ogive[max(ogive)]
    if max(ogive) < USUAL_AGES and (oldest_value >= _NEARLY_ALL or plus):
        sheet.note(f"{name} ends at {oldest_value:g} by age {max(ogive)}, and stays there.")
        ogive = dict.fromkeys(range(max(ogive), USUAL_AGES + 1), (oldest_value, line)) | ogive
    if absent := [str(age) for age in range(1, min(max(*ogive, 1), USUAL_AGES) + 1) if age not in ogive]:
        text = f"{name} lacks age {', '.join(absent)}. Give each age from 1."
        sheet.faults.append(row_fault(sheet.label, line, "absent_age", text))
        return []
    if 0 in ogive:
        lost = ogive[0][0] != 0
        sheet.note(f"of {name if lost else 'each ogive'}, age 0 is not used.", "warning" if lost else "note")
    return [(*period, age, *row) for age, row in ogive.items() if age]


def read_maturity(sheet: Sheet) -> tuple[list[str], Rows]:
    wide = {} if "proportion" in sheet.columns else periods_in_header(sheet)
    ogives: dict[tuple[int, int], dict[int, tuple[float, int]]] = defaultdict(dict)
    seen = dict[Any, int]()
    plus_groups = set()
    for row in sheet.rows:
        age = age_of(sheet, row)
        cells: dict[Any, tuple[int, int] | None] = {**wide} or {"proportion": _period_of_row(sheet, row)}
        for column, period in cells.items():
            suggestion = "Give a proportion from 0 to 1, or write a percent sign"
            suggestion += f" (age {age.age} of {period_name(*period)})." if period and age else "."
            value = sheet.number(row, column, "rate", lambda value: 0 <= value <= 1, suggestion)
            if (
                period
                and age
                and not is_repeated(sheet, row, (period, age.age), seen, f"age {age.age} of {period_name(*period)}")
            ):
                ogives[period][age.age] = value, row.line
                plus_groups |= {(period, age.age)} if age.plus else set()
    lines = {period: min(line for _, line in ogive.values()) for period, ogive in ogives.items()}
    for first, last in ogives:
        if first > last:
            where = f"{sheet.label}, line {lines[first, last]}"
            sheet.faults.append(f"{where}: the period {first}-{last} ends before it starts. Swap its years.")
    for earlier, later in pairwise(sorted(ogives)):
        if later[0] <= earlier[1]:
            sheet.faults.append(
                f"{sheet.label}, line {sheet.header.line if wide else lines[later]}: the periods "
                f"{earlier[0]}-{earlier[1]} and {later[0]}-{later[1]} overlap. Each year may have only one "
                "ogive."
            )
    if not sheet.rows:
        sheet.fault(sheet.header, "there is no ogive. Give the proportion mature at each age from 1.")
    rows = [
        row
        for period, ogive in ogives.items()
        for row in _whole_ogive(sheet, period, ogive, (period, max(ogive)) in plus_groups)
    ]
    return ["first_year", "last_year", "age", "proportion"], rows


def read_starting_stock(sheet: Sheet) -> tuple[list[str], Rows]:
    rows = []
    seen = dict[int, int]()
    for row in sheet.rows:
        age = age_of(sheet, row)
        number = sheet.number(row, "number", "count", lambda value: value >= 0, "Give the number of seals.")
        share = math.nan
        if "female_share" in sheet.columns:
            share = sheet.number(row, "female_share", "fraction", lambda v: 0 <= v <= 1, "Give 0 to 1.", math.nan)
        if age and not is_repeated(sheet, row, age.age, seen, f"age {age.age}"):
            rows.append((age.age, number, share, row.line))
    return ["age", "number", "female_share"], rows
