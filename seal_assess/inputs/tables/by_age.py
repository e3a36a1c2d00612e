"""Maturity, age samples and a starting stock: the tables by age, which come long or wide."""

import math
import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inputs.formats.cells import looks_numeric, parse_number
from seal_assess.inputs.formats.grids import Row
from seal_assess.inputs.tables.sheet import Form, Sheet, is_year
from seal_assess.inputs.tables.table import Table
from seal_assess.inputs.tables.yearly import YEAR_NAMES, Rows, is_repeated

PLUS_AGE = 20
_OLDEST_AGE = 100
_AGE_NAMES = ("ages", "alder", "age class", "age group", "age/year")
_PERIOD = re.compile("[A-Za-z_ ]*([0-9]{4})(?:[.,]0+|\\s*(?:[-\u2013\u2014_/:.]|to)\\s*([0-9]{4}|[0-9]{2}))?")
_AGE = re.compile(r"(?:age|a|x)?[ _]*([0-9]{1,3})(?:[.,]0+)?\s*(\+?)", re.IGNORECASE)


def parse_period(text: str) -> tuple[int, int] | None:
    """The first and last year of a heading such as 2009, 1950-1990 or 1990-94."""
    match = _PERIOD.fullmatch(text)
    if not match or not is_year(float(match[1])):
        return None
    first, last = int(match[1]), int(match[2] or match[1])
    return first, last if last >= 100 else first + (last - first) % 100


def _has_periods(headings: list[str]) -> bool:
    return any(map(parse_period, headings))


MATURITY = Form(
    {
        "first_year": ("from", "start", "from year", "start year", "Pstart"),
        "last_year": ("to", "end", "stop", "to year", "end year", "Pstop"),
        "period": (*YEAR_NAMES, "year"),
        "age": _AGE_NAMES,
        "proportion": ("p", "prop", "mature", "maturity", "proportion mature", "andel"),
    },
    lambda found, others: (
        "age" in found
        and (
            ("proportion" in found and (found >= {"first_year", "last_year"} or "period" in found))
            or _has_periods(others)
        )
    ),
    "first_year, last_year, age and proportion, or age and a column for each period (such as 1950-1990)",
)
AGE_SAMPLES = Form(
    {"year": YEAR_NAMES, "age": _AGE_NAMES, "count": ("counts", "n", "number", "frequency", "antall")},
    lambda found, others: (
        found >= {"year", "age", "count"}
        or ("age" in found and _has_periods(others))
        or ("year" in found and sum(bool(_AGE.fullmatch(heading)) for heading in others) > 1)
    ),
    "year, age and count, or age and a column for each year",
)
STARTING_STOCK = Form(
    {"age": _AGE_NAMES, "number": ("n", "population"), "female_share": ()},
    lambda found, others: found >= {"age", "number"},
    "age and number",
)


def _age(sheet: Sheet, row: Row, text: str) -> int | None:
    match = _AGE.fullmatch(f"{parse_number(text, '.'):.15g}" if "e" in text.lower() and looks_numeric(text) else text)
    if not match or int(match[1]) > _OLDEST_AGE:
        sheet.fault(row, f"the age is '{text[:20]}'. Give whole years, from 0 to {_OLDEST_AGE}.")
        return None
    return int(match[1])


def _periods_in_header(sheet: Sheet) -> dict[int, tuple[int, int]]:
    periods = {place: period for place in sheet.others if (period := parse_period(sheet.headings[place]))}
    for place in sheet.others:
        if place not in periods and re.search("[0-9]", sheet.headings[place]):
            sheet.fault(sheet.header, f"'{sheet.headings[place]}' is not a year or a period. Mend or remove it.")
    if len(set(periods.values())) < len(periods):
        sheet.fault(sheet.header, "a year or period heads two columns. Keep one.")
    return periods


def _period_of_row(sheet: Sheet, row: Row) -> tuple[int, int] | None:
    if "first_year" in sheet.columns and "last_year" in sheet.columns:
        first, last = sheet.year(row, "first_year"), sheet.year(row, "last_year")
        return None if math.isnan(first + last) else (int(first), int(last))
    period = parse_period(sheet.text(row, "period"))
    if period is None:
        sheet.fault(row, f"the period is '{sheet.text(row, 'period')}'. Write it as 2009 or 1950-1990.")
    return period


def _whole_ogive(sheet: Sheet, period: tuple[int, int], ogive: dict[int, tuple[float, int]]) -> Rows:
    name, (oldest_value, line) = f"the ogive of {period[0]}-{period[1]}", ogive[max(ogive)]
    if max(ogive) < PLUS_AGE and oldest_value == 1:
        sheet.notes.append(f"{sheet.path.name}: {name} ends at 1 by age {max(ogive)}, and stays there.")
        ogive = dict.fromkeys(range(max(ogive), PLUS_AGE + 1), (1.0, line)) | ogive
    if absent := [str(age) for age in range(1, PLUS_AGE + 1) if age not in ogive]:
        sheet.faults.append(f"{sheet.label}, line {line}: {name} lacks age {', '.join(absent)}. Give ages 1 to 20.")
        return []
    if any(value != (ogive[PLUS_AGE][0] if age else 0) for age, (value, _) in ogive.items() if not 0 < age <= PLUS_AGE):
        sheet.notes.append(f"{sheet.path.name}: of {name}, only ages 1 to {PLUS_AGE} are used.")
    return [(*period, age, *ogive[age]) for age in range(1, PLUS_AGE + 1)]


def read_maturity(sheet: Sheet) -> tuple[list[str], Rows]:
    wide = {} if "proportion" in sheet.columns else _periods_in_header(sheet)
    ogives: dict[tuple[int, int], dict[int, tuple[float, int]]] = defaultdict(dict)
    seen: dict[Any, int] = {}
    for row in sheet.rows:
        age = _age(sheet, row, sheet.text(row, "age"))
        cells: dict[Any, tuple[int, int] | None] = {**wide} or {"proportion": _period_of_row(sheet, row)}
        for column, period in cells.items():
            mend = "Give a proportion from 0 to 1, or write a percent sign"
            mend += f" (age {age} of {period[0]}-{period[1]})." if period else "."
            value = sheet.number(row, column, "fraction", lambda value: 0 <= value <= 1, mend)
            if (
                period
                and age is not None
                and not is_repeated(sheet, row, (period, age), seen, f"age {age} of {period[0]}")
            ):
                ogives[period][age] = value, row.line
    lines = {period: min(line for _, line in ogive.values()) for period, ogive in ogives.items()}
    for first, last in ogives:
        if first > last:
            where = f"{sheet.label}, line {lines[first, last]}"
            sheet.faults.append(f"{where}: the period {first}-{last} ends before it starts. Swap its years.")
    for earlier, later in pairwise(sorted(ogives)):
        if later[0] <= earlier[1]:
            sheet.faults.append(
                f"{sheet.label}, line {sheet.header.line if wide else lines[later]}: the periods "
                f"{earlier[0]}-{earlier[1]} and {later[0]}-{later[1]} overlap. Let each year have one ogive."
            )
    if not sheet.rows:
        sheet.fault(sheet.header, "there is no ogive. Give one for ages 1 to 20.")
    rows = [row for period, ogive in ogives.items() for row in _whole_ogive(sheet, period, ogive)]
    return ["first_year", "last_year", "age", "proportion"], rows


def _sampled_cells(sheet: Sheet) -> list[tuple[Row, float, str, str | int]]:
    """For each count: its row, its year, its age as written, and its column."""
    if {"year", "age", "count"} <= set(sheet.columns):
        return [(row, sheet.year(row), sheet.text(row, "age"), "count") for row in sheet.rows]
    if "age" not in sheet.columns:
        ages = {place: sheet.headings[place] for place in sheet.others if _AGE.fullmatch(sheet.headings[place])}
        years = [sheet.year(row) for row in sheet.rows]
        return [(row, year, age, i) for row, year in zip(sheet.rows, years, strict=True) for i, age in ages.items()]
    periods = _periods_in_header(sheet)
    if any(first != last for first, last in periods.values()):
        sheet.fault(sheet.header, "a column covers several years. Give each year its own.")
    return [(row, first, sheet.text(row, "age"), i) for row in sheet.rows for i, (first, _) in periods.items()]


def read_age_samples(sheet: Sheet) -> tuple[list[str], Rows]:
    totals: dict[tuple[float, int], tuple[float, int]] = {}
    seen: dict[Any, int] = {}
    for row, year, written, column in _sampled_cells(sheet):
        age = _age(sheet, row, written)
        blank = None if column == "count" else 0.0
        count = sheet.number(row, column, "count", lambda v: 0 <= v <= 1e7, "Give the number of seals, or 0.", blank)
        if age is None or math.isnan(year) or is_repeated(sheet, row, (year, age), seen, f"age {age} of {year:.0f}"):
            continue
        if written.endswith("+") and age < PLUS_AGE:
            sheet.fault(row, f"the group '{written}' is younger than the model's plus group. Give ages up to 20.")
        before, line = totals.get((year, min(age, PLUS_AGE)), (0.0, row.line))
        totals[year, min(age, PLUS_AGE)] = before + count, line
    return ["year", "age", "count"], [(*key, *total) for key, total in totals.items() if total[0] > 0]


def read_starting_stock(sheet: Sheet) -> tuple[list[str], Rows]:
    rows, seen = [], dict[int, int]()
    for row in sheet.rows:
        age = _age(sheet, row, sheet.text(row, "age"))
        number = sheet.number(row, "number", "count", lambda value: value >= 0, "Give the number of seals.")
        share = math.nan
        if "female_share" in sheet.columns:
            share = sheet.number(row, "female_share", "fraction", lambda v: 0 <= v <= 1, "Give 0 to 1.", math.nan)
        if age is not None and not is_repeated(sheet, row, age, seen, f"age {age}"):
            rows.append((age, number, share, row.line))
    return ["age", "number", "female_share"], rows


def counts_by_year(samples: Table) -> tuple[Integers, Floats]:
    """The sampled years, and the counts of each at ages 0 to 20."""
    years, row = np.unique(samples["year"], return_inverse=True)
    counts = np.zeros((len(years), PLUS_AGE + 1))
    counts[row, samples["age"]] = samples["count"]
    return years, counts
