"""Drivers: a row for each year, or for each month, or a column for each month."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np

from seal_assess.errors import InputError
from seal_assess.prose import joined, list_years
from seal_assess.reading.columns import YEAR_NAMES, Rows, is_repeated, series_name
from seal_assess.reading.formats.cells import is_date_or_range, is_figure, is_missing
from seal_assess.reading.formats.grids import Row, beyond_limits, too_large
from seal_assess.reading.header import Form
from seal_assess.reading.labels import simplified
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import Months
from seal_assess.reading.table import Table

_MISSING_CODES = (-9, -99, -999, -9999, -99999)
_DECIMAL_CODE = re.compile(r"-9{2,}\.9+")
_JUNE = 6
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTH_HEADINGS = ("month", "months", "mon", "mnd", "måned", "месяц")
_TAKE: dict[str, Callable[[list[float]], float]] = {"mean": fmean, "sum": math.fsum, "max": max, "min": min}

DRIVERS = Form(
    {"year": YEAR_NAMES},
    lambda found, others: "year" in found and bool(others or found - {"year"}),
    "year and the series",
    looks_ahead=True,
)


def _month(text: str) -> int | None:
    text = text.lower().removeprefix("x").rstrip(".")
    if text.isascii() and text.isdigit():
        return int(text) if len(text) < 3 and 1 <= int(text) <= 12 else None
    return next((number for number, name in enumerate(_MONTHS, 1) if len(text) > 2 and name.startswith(text)), None)


def _month_column(sheet: Sheet) -> int | None:
    named = (place for place in sheet.others if simplified(sheet.headings[place]) in _MONTH_HEADINGS)
    return sheet.columns["month"][0] if "month" in sheet.columns else next(named, None)


def _series(sheet: Sheet, without: int | None = None) -> dict[str, str | int]:
    """Every column that is mostly numbers. One of words, dates or ranges is a remark."""
    balance = Counter[int]()
    for row in sheet.rows:
        for place, cell in enumerate(row.cells):
            if not is_missing(cell):
                balance[place] += 1 if is_figure(cell) and not is_date_or_range(cell) else -1
    mapped: list[tuple[int, str, str | int]] = [
        (places[0], name, name) for name, places in sheet.columns.items() if name != "year"
    ]
    series: dict[str, str | int] = {}
    for place, heading, column in sorted(
        [*mapped, *((i, sheet.headings[i], i) for i in sheet.others if balance[i] > 0)], key=lambda each: each[0]
    ):
        if place != without and series.setdefault(series_name(heading), column) != column:
            sheet.fault(sheet.header, f"two columns are named '{series_name(heading)}'. Rename one.")
    return series


def _value(sheet: Sheet, row: Row, column: str | int) -> float:
    if isinstance(column, int) and column >= len(row.cells):
        return math.nan
    suggestion = "Leave the cell empty where the value is missing, or list the code as `missing` in stock.yaml."
    return sheet.number(row, column, "series", lambda value: value not in _MISSING_CODES, suggestion, math.nan)


# By year and month: a value for each series, and the line.
_Monthly = dict[float, dict[int, tuple[list[float], int]]]


def _months_in_rows(sheet: Sheet, column: int) -> tuple[list[str], _Monthly]:
    series = _series(sheet, without=column)
    found = _Monthly()
    seen = dict[Any, int]()
    for row in sheet.rows:
        year = sheet.year(row)
        month = _month(sheet.text(row, column))
        if month is None:
            sheet.fault(
                row, f"the month is '{sheet.peek(row, column)[:20]}'. Give 1 to 12, or its English name.", kind="month"
            )
        elif not math.isnan(year) and not is_repeated(sheet, row, (year, month), seen, f"month {month}"):
            found.setdefault(year, {})[month] = [_value(sheet, row, each) for each in series.values()], row.line
    return list(series), found


def _months_in_columns(sheet: Sheet, name: str) -> tuple[list[str], _Monthly]:
    places = {month: place for place in reversed(sheet.others) if (month := _month(sheet.headings[place]))}
    if not places:
        sheet.fault(
            sheet.header, "stock.yaml has `months`, but no column is `month` or a month. Map `month` under `columns`."
        )
    found = _Monthly()
    seen = dict[float, int]()
    for row in sheet.rows:
        if not math.isnan(year := sheet.year(row)) and not is_repeated(sheet, row, year, seen, "the year"):
            found[year] = {month: ([_value(sheet, row, place)], row.line) for month, place in places.items()}
    return [series_name(name)], found


def _of_year_before(listed: Sequence[int]) -> Sequence[int]:
    """The first months of a list that runs through the new year, such as 12 in [12, 1, 2, 3]."""
    turns = [place for place, (month, following) in enumerate(pairwise(listed), 1) if following < month]
    if len(turns) == 1 and listed[turns[0]] <= _JUNE < listed[0] and listed[-1] < listed[0]:
        return listed[: turns[0]]
    return ()


def _describe_months(sheet: Sheet, months: Months, wanted: list[int], present: list[int]) -> None:
    earlier = _of_year_before(months.only)
    own = [month for month in wanted if month not in earlier]
    text = f"each year is the {months.take} of months {list_years(own)}"
    if earlier:
        text += f", and {list_years(list(earlier))} of the year before"
    others = f" Months {list_years(list(rest))} are left out." if (rest := set(present) - set(wanted)) else ""
    sheet.note(f"{text}.{others}")
    if not earlier and {1, 12} <= set(wanted) and _JUNE not in wanted:
        winter = sorted(wanted, key=lambda month: (month <= _JUNE, month))
        text = "December is taken from the same year as January, and so from the following winter."
        sheet.note(f"{text} To take it from the year before, write `only: {winter}` in stock.yaml.", "warning")


def _by_month(sheet: Sheet, months: Months) -> tuple[list[str], Rows]:
    """A year that lacks one of the months has no value, since the rest of it would be another season."""
    column = _month_column(sheet)
    names, found = (
        _months_in_columns(sheet, months.series or sheet.path.stem)
        if column is None
        else _months_in_rows(sheet, column)
    )
    if months.series and column is not None:
        sheet.note("`months.series` is not used, since each series has its own column. Remove it.", "warning")
    present = sorted({month for year in found.values() for month in year})
    wanted = sorted(set(months.only)) or present
    earlier = _of_year_before(months.only)
    rows = []
    partial = []
    if absent := set(wanted) - set(present):
        sheet.fault(sheet.header, f"there is no month {list_years(list(absent))}. Correct `months.only` in stock.yaml.")
    blank = [math.nan] * len(names), 0
    for year, given in found.items():
        season = [found.get(year - 1 if month in earlier else year, {}).get(month, blank) for month in wanted]
        table = [[values[i] for values, _ in season] for i in range(len(names))]
        for values, line in season:
            # A mean would hide the code.
            for code in (value for value in values if _DECIMAL_CODE.fullmatch(f"{value:.15g}")):
                sheet.fault_at(
                    line, f"{code:g} looks like a code. List it as the table's `missing` in stock.yaml.", "code"
                )
        if not (earlier and year == min(found)):
            partial += [int(year) for values in table if 0 < sum(map(math.isnan, values)) < len(values)]
        yearly = [math.nan if any(map(math.isnan, values)) else _TAKE[months.take](values) for values in table]
        rows.append((year, *yearly, min((line for _, line in given.values()), default=0)))
    _describe_months(sheet, months, wanted, present)
    if partial:
        sheet.note(f"a month is missing in {list_years(partial)}, so the others of that year are left out.", "warning")
    return ["year", *names], rows


def read_drivers(sheet: Sheet) -> tuple[list[str], Rows]:
    if beyond_limits(len(sheet.rows), len(sheet.headings)):
        raise too_large(sheet.path)
    if sheet.source.months:
        return _by_month(sheet, sheet.source.months)
    years = [sheet.year(row) for row in sheet.rows]
    if (column := _month_column(sheet)) is not None and len(set(years)) < len(years):
        suggestion = "Say how to make them into years, as with `tables: {drivers: {months: mean}}` in stock.yaml."
        sheet.fault(sheet.header, f"the column '{sheet.headings[column]}' gives each year several rows. {suggestion}")
        return [], []
    series = _series(sheet)
    rows = []
    seen = dict[float, int]()
    for row, year in zip(sheet.rows, years, strict=True):
        if not math.isnan(year) and not is_repeated(sheet, row, year, seen, "the year"):
            rows.append((year, *(_value(sheet, row, each) for each in series.values()), row.line))
    return ["year", *series], rows


def join_drivers(tables: Sequence[Table]) -> Table:
    """Several files as one table, over the years of them all."""
    if len(tables) == 1:
        return tables[0]
    years = np.unique(np.concatenate([table["year"] for table in tables]))
    homes = dict[str, str]()
    columns = {"year": years}
    lines = np.zeros(len(years), dtype=np.int64)
    for table in tables:
        rows = np.searchsorted(years, table["year"])
        lines[rows] = table.lines
        for name in list(table.columns)[1:]:
            if name in homes:
                raise InputError(
                    f"{table.source}: the series '{name}' is also in {homes[name]}. "
                    "Give one another name under `columns` in stock.yaml."
                )
            homes[name] = table.source
            columns[name] = np.full(len(years), math.nan)
            columns[name][rows] = table[name]
    return Table(columns, lines, joined(table.source for table in tables))
