"""Reading a table of sampled ages, which comes long or wide, and pooling the ages of a model's plus group."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.errors import InputError
from seal_assess.notes import Note
from seal_assess.prose import list_years
from seal_assess.reading.columns import (
    AGE_NAMES,
    NO_PLUS_GROUP,
    USUAL_AGES,
    YEAR_NAMES,
    Rows,
    age_of,
    check_tally,
    has_periods,
    is_repeated,
    periods_in_header,
    with_plus_ages,
)
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Form
from seal_assess.reading.labels import OLDEST_AGE, Age, is_nameless_plus, parse_age
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table

FORM = Form(
    {"year": YEAR_NAMES, "age": AGE_NAMES, "count": ("counts", "n", "number", "frequency", "freq", "antall")},
    lambda found, others: (
        found >= {"year", "age", "count"}
        or ("age" in found and has_periods(others))
        or ("year" in found and sum(bool(parse_age(heading)) for heading in others) > 1)
    ),
    "year, age and count, or age and a column for each year",
    ("count",),
    frozenset({"year", "age"}),
    pooled=("sex", "kjønn", "пол"),
    adds_groups=True,
)


def _ages_in_header(sheet: Sheet) -> dict[int, Age]:
    ages = {place: age for place in sheet.others if (age := parse_age(sheet.headings[place]))}
    for place, heading in ((place, sheet.headings[place]) for place in sheet.others if place not in ages):
        if is_nameless_plus(heading):
            ages[place] = Age(max(ages.values()).age + 1, True)
        elif re.search("[0-9]", heading):
            sheet.fault(
                sheet.header,
                f"'{heading}' is not an age. Write it as 7 or 20+, or list it under `ignore` in stock.yaml.",
            )
    if len(set(ages.values())) < len(ages):
        sheet.fault(sheet.header, "two columns have the same age. Keep one.")
    return ages


def _sampled_cells(sheet: Sheet) -> Iterator[tuple[Row, float, Age, str | int | None]]:
    """For each count: its row, its year, its age and its column. There is no column where a row is one seal."""
    seen: dict[Any, int] = {}
    if {"year", "age", "count"} <= set(sheet.columns):
        for row in sheet.rows_with("count"):
            year, age = sheet.year(row), age_of(sheet, row)
            if (
                age
                and not math.isnan(year)
                and not is_repeated(sheet, row, (year, age, sheet.group_of(row)), seen, f"age {age.age} of {year:.0f}")
            ):
                yield row, year, age, "count"
    elif {"year", "age"} <= set(sheet.columns) and not has_periods([sheet.headings[i] for i in sheet.others]):
        check_tally(sheet, "count")
        for row in sheet.rows_with("age"):
            if (age := age_of(sheet, row)) and not math.isnan(year := sheet.year(row)):
                yield row, year, age, None
    elif "age" not in sheet.columns:
        ages = _ages_in_header(sheet)
        for row in sheet.rows:
            if not math.isnan(year := sheet.year(row)) and not is_repeated(
                sheet, row, (year, sheet.group_of(row)), seen, "the year"
            ):
                yield from (
                    (row, year, age, place) for place, age in ages.items() if age.plus or place < len(row.cells)
                )
    else:
        periods = periods_in_header(sheet)
        if any(first != last for first, last in periods.values()):
            sheet.fault(sheet.header, "a column covers several years. Give each year its own.")
        for row in sheet.rows:
            if (age := age_of(sheet, row)) and not is_repeated(
                sheet, row, (age, sheet.group_of(row)), seen, f"age {age.age}"
            ):
                yield from (
                    (row, year, age, place)
                    for place, (year, _) in periods.items()
                    if age.plus or place < len(row.cells)
                )


def read_ages(sheet: Sheet) -> tuple[list[str], Rows]:
    totals = dict[tuple[float, int], tuple[float, int]]()
    groups = dict[float, int]()
    for row, year, (age, plus), column in _sampled_cells(sheet):
        count = 1.0
        if column is not None:
            blank = None if column == "count" else 0.0  # A wide table may leave a count of zero empty.
            suggestion = "Give the number of seals, or 0."
            count = sheet.number(row, column, "count", lambda v: 0 <= v <= 1e7, suggestion, blank)
        if plus:
            groups[year] = min(age, groups.get(year, age))
        before, line = totals.get((year, age), (0.0, row.line))
        totals[year, age] = before + count, line
    rows: Rows = [(*key, *total) for key, total in totals.items() if total[0] > 0]
    return with_plus_ages(sheet, ["year", "age", "count"], rows, groups)


def counts_by_year(samples: Table, ages: int = OLDEST_AGE) -> tuple[Integers, Floats]:
    """The sampled years, and the counts of each from age 0 to `ages`."""
    years, row = np.unique(samples["year"], return_inverse=True)
    counts = np.zeros((len(years), ages + 1))
    counts[row, samples["age"]] = samples["count"]
    return years, counts


def plus_ages_by_year(samples: Table, ages: int) -> Integers:
    """For each sampled year, the age at which its plus group begins."""
    first_rows = np.unique(samples["year"], return_index=True)[1]
    return np.minimum(plus_ages(samples)[first_rows], ages)


def open_end(samples: Table, ages: int) -> int | None:
    """The oldest age, if it has no plus sign and a model with so many ages must know whether it is a plus group."""
    plus = plus_ages(samples)
    marked = plus != NO_PLUS_GROUP
    oldest = int(samples["age"][~marked].max(initial=0))
    return oldest if max(plus[marked].max(initial=0), 1) <= oldest < ages else None


def shares_for_counts(samples: Table) -> Iterator[Note]:
    years, counts = counts_by_year(samples)
    sizes = counts.sum(axis=1)
    split = (counts % 1 != 0).any(axis=1)
    if (ones := split & (np.abs(sizes - 1) < 0.06)).any():
        raise InputError(
            f"{samples.source}: the ages of {list_years(years[ones])} add up to 1, so they are shares, and a sample's "
            "weight is its size. Give the number of seals at each age."
        )
    hundred = np.abs(sizes - 100) <= 3
    if (percent := hundred & (split | (hundred.all() and len(years) > 1))).any():
        text = f"the ages of {list_years(years[percent])} add up to 100. If they are percentages, give numbers of seals"
        yield Note(f"{Path(samples.source).name}: {text}; `unit: 1` in stock.yaml says that they are.", "warning")


def unmarked_plus_group(samples: Table) -> Iterator[Note]:
    totals = counts_by_year(samples)[1].sum(axis=0)
    oldest = int(samples["age"].max(initial=0))
    if 2 < oldest < USUAL_AGES and "plus_age" not in samples.columns and totals[oldest] > 2 * totals[oldest - 1] + 10:
        text = (
            f"the oldest age, {oldest}, has far more seals than the one before. If it holds all older seals, "
            f"label it {oldest}+."
        )
        yield Note(f"{Path(samples.source).name}: {text}", "warning")


def plus_ages(table: Table) -> Integers:
    """For each row: the age at which its year's plus group begins."""
    return np.asarray(table.columns.get("plus_age", np.full(len(table), NO_PLUS_GROUP)))


def pooled(table: Table, plus: Integers, summed: tuple[str, ...], keep_plus: bool) -> Table:
    """With each age beyond a row's `plus` in that group, and the `summed` columns added up within it."""
    ages = np.minimum(table["age"], plus)
    if (ages != table["age"]).any():
        table = table.with_column("age", ages)
        if summed:
            first = np.append(True, (np.diff(table["year"]) != 0) | (np.diff(ages) != 0))
            totals = {name: np.add.reduceat(table[name], np.flatnonzero(first)) for name in summed}
            table = table.where(first)
            table, plus = Table({**table.columns, **totals}, table.lines, table.source), plus[first]
    return table.with_column("plus_age", plus) if keep_plus else table.without_column("plus_age")
