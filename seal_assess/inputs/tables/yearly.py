"""Catches, pup surveys, fecundity and drivers: the tables with a row for each year or observation."""

import math
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

from seal_assess.inputs import limits
from seal_assess.inputs.formats.cells import looks_numeric
from seal_assess.inputs.formats.grids import Row
from seal_assess.inputs.tables.sheet import Form, Sheet

Rows = list[tuple[Any, ...]]

YEAR_NAMES = ("years", "yr", "år", "aar", "season", "catch year", "survey year")
_SE_NAMES = ("sd", "std", "stdev", "std dev", "stderr", "std err", "std error", "standard error", "standard deviation")
_ERRORS = {"cv": ("coefficient of variation",), "se": _SE_NAMES, "method": ("survey method", "metode")}
_LARGEST_CV = 3
_MISSING_CODES = (-9, -99, -999, -9999, -99999)

CATCHES = Form(
    {
        "year": YEAR_NAMES,
        "pups": ("pup", "0", "age 0", "pup catch", "catch pups", "C0", "unger"),
        "adults": ("adult", "1+", "age 1+", "one plus", "1plus", "adult catch", "catch adults", "1+ catch", "voksne"),
    },
    lambda found, others: found >= {"year", "pups", "adults"},
    "year, pups and adults",
)
PUP_SURVEYS = Form(
    {"year": YEAR_NAMES, "estimate": ("est", "pups", "pup production", "pup estimate", "N", "estimat"), **_ERRORS},
    lambda found, others: found >= {"year", "estimate"} and bool(found & {"cv", "se"}),
    "year, estimate, and cv or se",
)
FECUNDITY = PUP_SURVEYS._replace(
    aliases={"year": YEAR_NAMES, "estimate": ("est", "F", "fecundity", "fecundity rate", "pregnancy rate"), **_ERRORS}
)
DRIVERS = Form({"year": YEAR_NAMES}, lambda found, others: "year" in found and bool(others), "year and the series")


def is_repeated(sheet: Sheet, row: Row, key: Hashable, seen: dict[Any, int], what: str) -> bool:
    if key in seen:
        sheet.fault(row, f"{what} is repeated; it is also on line {seen[key]}. Keep one row.")
    return seen.setdefault(key, row.line) != row.line


def read_catches(sheet: Sheet) -> tuple[list[str], Rows]:
    rows, seen = [], dict[float, int]()
    mend = "Give the number caught, or 0 for no catch."
    for row in sheet.rows:
        year = sheet.year(row)
        numbers = [sheet.number(row, name, "count", lambda value: value >= 0, mend) for name in ("pups", "adults")]
        if not math.isnan(year) and not is_repeated(sheet, row, year, seen, "the year"):
            rows.append((year, *numbers, row.line))
    for before, after in pairwise(sorted(seen)):
        if after - before > 1:
            gap = (
                f"year {before + 1:.0f} is" if after - before == 2 else f"years {before + 1:.0f} to {after - 1:.0f} are"
            )
            sheet.faults.append(f"{sheet.label}, line {seen[after]}: {gap} missing. Give every year, with 0 for none.")
    if not sheet.rows:
        sheet.fault(sheet.header, "there are no catches. Give a row for every year, with 0 for no catch.")
    if len(seen) > limits.DATA_YEARS:
        sheet.fault(sheet.header, f"there are more years than the limit of {limits.DATA_YEARS:,}. Remove the earliest.")
    return ["year", "pups", "adults"], rows


def _errors(sheet: Sheet, row: Row, estimate: float, counts: bool) -> tuple[float, float]:
    """The CV and the standard error, from whichever is given."""
    cv = se = math.nan
    if sheet.text(row, "cv") or "se" not in sheet.columns:
        mend = f"Give a fraction above 0 and up to {_LARGEST_CV}, such as 0.17, or write 17%."
        cv = sheet.number(row, "cv", "fraction", lambda value: 1e-6 <= value <= _LARGEST_CV, mend)
    if sheet.text(row, "se") or ("se" in sheet.columns and not sheet.text(row, "cv")):
        least, most = 1e-4 * estimate, _LARGEST_CV * estimate if counts else 1.0
        mend = "Give the standard error in the estimate's units, above 0; a CV belongs in a column named cv."
        se = sheet.number(row, "se", "count" if counts else "fraction", lambda v: not (v < least or v > most), mend)
    if abs(se / estimate - cv) > 0.006 + 0.02 * cv:
        sheet.fault(row, f"the se makes a CV of {se / estimate:.3f}, but cv is {cv:g}. Mend or remove one of them.")
    return se / estimate if math.isnan(cv) else cv, cv * estimate if math.isnan(se) else se


def _observations(sheet: Sheet, counts: bool) -> Rows:
    rows = []
    for row in sheet.rows:
        year = sheet.year(row)
        if counts:
            estimate = sheet.number(row, "estimate", "count", lambda v: v >= 1, "Give the pups, or remove the row.")
        else:
            mend = "Give a proportion above 0 and up to 1, such as 0.84, or write 84%."
            estimate = sheet.number(row, "estimate", "fraction", lambda value: 0 < value <= 1, mend)
        cv, se = _errors(sheet, row, estimate, counts)
        rows.append((year, estimate, cv if counts else se, sheet.text(row, "method"), row.line))
    seen: dict[Any, int] = {}
    for observation in rows:
        if (first := seen.setdefault(observation[:-1], observation[-1])) != observation[-1]:
            sheet.notes.append(f"{sheet.path.name}: lines {first} and {observation[-1]} are the same. Both count.")
    return rows


def read_pup_surveys(sheet: Sheet) -> tuple[list[str], Rows]:
    return ["year", "estimate", "cv", "method"], _observations(sheet, counts=True)


def read_fecundity(sheet: Sheet) -> tuple[list[str], Rows]:
    return ["year", "estimate", "se", "method"], _observations(sheet, counts=False)


def series_name(written: str) -> str:
    return "_".join(written.casefold().split())


def read_drivers(sheet: Sheet) -> tuple[list[str], Rows]:
    """Every column that is mostly numbers is a series. One of words is a remark."""
    series: dict[str, int] = {}
    for place in sorted([*sheet.others, *(i for name, i in sheet.columns.items() if name != "year")]):
        texts = [text for row in sheet.rows if (text := sheet.text(row, place))]
        name = next((name for name, i in sheet.columns.items() if i == place), sheet.headings[place])
        name = series_name(name)
        if 2 * sum(map(looks_numeric, texts)) > len(texts) and series.setdefault(name, place) != place:
            sheet.fault(sheet.header, f"two columns are named '{name}'. Rename one.")
    rows, seen = [], dict[float, int]()
    mend = "Leave the cell empty where the value is missing."
    for row in sheet.rows:
        year = sheet.year(row)
        values = [
            sheet.number(row, i, "any", lambda v: v not in _MISSING_CODES, mend, math.nan) for i in series.values()
        ]
        if not math.isnan(year) and not is_repeated(sheet, row, year, seen, "the year"):
            rows.append((year, *values, row.line))
    return ["year", *series], rows
