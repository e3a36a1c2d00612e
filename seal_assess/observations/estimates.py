"""Reading a table of estimates, each with its year, its error and perhaps its method."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.notes import Note, result_warning
from seal_assess.prose import joined, list_years
from seal_assess.reading.columns import Rows
from seal_assess.reading.formats.cells import is_figure
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import LARGEST_CV
from seal_assess.reading.table import Table

_SE_NAMES = ("sd", "std", "stdev", "std dev", "stderr", "std err", "std error", "standard error", "standard deviation")
ERROR_COLUMNS = {"cv": ("coefficient of variation",), "se": _SE_NAMES, "method": ("survey method", "metode", "метод")}
_FAR_FACTOR = 5.0  # A lost or doubled digit makes a factor of about ten.
_FASTEST_GROWTH = 1.12  # In a year.


def _standard_error(sheet: Sheet, row: Row, estimate: float, counts: bool) -> float:
    se = sheet.number(
        row, "se", "count" if counts else "rate", lambda value: value >= 0, "Give a standard error above 0."
    )
    given = f"se is {sheet.peek(row, 'se')}"
    if se == 0:
        text = f"{given}. Even a complete count has some error, and with none it would overrule all other data."
        sheet.cell_fault(row, "se", f"{text} Give a small one, such as 2% of the estimate.", "no_error")
    elif se < 1e-4 * estimate:
        text = "Give the standard error in the estimate's units; a CV belongs in a column named cv."
        sheet.cell_fault(row, "se", f"{given}, which is far too small for an estimate of {estimate:g}. {text}", "range")
    elif se > (LARGEST_CV * estimate if counts else 1.0):
        limit = f"more than {LARGEST_CV} times the estimate" if counts else "above 1"
        text = "Check it, and that it has the unit of the estimate. If it is right, leave out the row."
        sheet.cell_fault(row, "se", f"{given}, which is {limit}. {text}", "large_error")
    else:
        return se
    return math.nan


def stated_errors(sheet: Sheet, row: Row, estimate: float, counts: bool) -> tuple[float, float]:
    """The CV and the standard error, from whichever is given."""
    cv = se = math.nan
    if sheet.text(row, "cv") or "se" not in sheet.columns:
        suggestion = f"Give a fraction above 0 and up to {LARGEST_CV}, such as 0.17, or write 17%."
        cv = sheet.number(row, "cv", "fraction", lambda value: 1e-6 <= value <= LARGEST_CV, suggestion)
    if sheet.text(row, "se") or ("se" in sheet.columns and not sheet.text(row, "cv")):
        se = _standard_error(sheet, row, estimate, counts)
    if abs(se / estimate - cv) > 0.006 + 0.02 * cv:
        sheet.fault(
            row,
            f"the se makes a CV of {se / estimate:.3f}, but cv is {cv:g}. Correct or remove one of them.",
            kind="two_errors",
        )
    return se / estimate if math.isnan(cv) else cv, cv * estimate if math.isnan(se) else se


def method_of(sheet: Sheet, row: Row) -> str:
    if is_figure(method := sheet.text(row, "method")):
        sheet.note(f"line {row.line} has the method '{method}'. Look for a separator within a number.", "warning")
    return method


def read_estimates(sheet: Sheet, error_column: str, read: Callable[[Row], tuple[float, float]]) -> Rows:
    """`read` gives a row's estimate and its error."""
    rows = []
    for row in sheet.rows_with("estimate", errors=("cv", "se")):
        year = sheet.year(row)
        given = [name for name in ("cv", "se") if sheet.peek(row, name)]
        estimate, error = read(row)
        if len(given) == 2:
            sheet.note(f"where a row has both, its {error_column} is used, and the other is checked against it.")
        rows.append((year, estimate, error, method_of(sheet, row), row.line))
    return rows


def repeated_estimates(table: Table) -> Iterator[Note]:
    """The same estimate twice in a year, or the same survey under two years. Two sums may well be the same."""
    if table.counts is not None:
        return
    years = table["year"]
    estimates = table["estimate"]
    name = Path(table.source).name
    pairs = np.flatnonzero((np.diff(years) == 0) & (np.abs(np.diff(estimates)) <= 0.002 * estimates[1:]))
    twins = [(i, i + 1) for i in pairs.tolist()]
    first: dict[tuple[float, float], int] = {}
    for i in range(len(table)) if "cv" in table.columns else ():
        earlier = first.setdefault((estimates[i], table["cv"][i]), i)
        # A round figure may well come twice.
        if years[earlier] != years[i] and estimates[i] % 100:
            twins.append((earlier, i))
    for one, other in twins[:5]:
        lines = joined(map(str, sorted(table.lines[[one, other]].tolist())))
        yield Note(
            f"{name}: lines {lines} are the same estimate ({list_years(years[[one, other]])}). Both count. "
            "Remove one if it is a copy.",
            "warning",
        )


def far_from_neighbours(table: Table) -> Iterator[Note]:
    """Estimates that are many times above or below the two nearest ones, by more than a stock can grow in that time."""
    years = table["year"]
    estimates = table["estimate"]
    if len(table) < 3:
        return
    rows = np.arange(len(table))
    neighbours = np.column_stack((rows - 1, rows + 1))
    neighbours[0] = 1, 2
    neighbours[-1] = rows[-3], rows[-2]
    steps = np.log(estimates[:, None] / estimates[neighbours])
    allowed = np.maximum(math.log(_FAR_FACTOR), np.abs(years[:, None] - years[neighbours]) * math.log(_FASTEST_GROWTH))
    far = (steps > allowed).all(axis=1) | (steps < -allowed).all(axis=1)
    for row in rows[far][:5]:
        nearest = joined(f"{each:,.10g}" for each in estimates[neighbours[row]])
        yield result_warning(
            f"{Path(table.source).name}, line {table.lines[row]}: the estimate of {years[row]} is "
            f"{estimates[row]:,.10g}, and the two nearest are {nearest}.",
            "Check that no digit is lost or added.",
        )


class Yearly(NamedTuple):
    years: Integers
    estimates: Floats
    variances: Floats  # Of their logarithms.


def one_for_each_year(table: Table) -> Yearly:
    """Surveys of one year count as one: the mean of their logarithms, each weighted by the inverse of its variance.

    Surveys with no stated error have equal weights.
    """
    years, first, year_of_row, counts = np.unique(
        table["year"], return_index=True, return_inverse=True, return_counts=True
    )
    weights = np.nan_to_num(1 / np.log1p(table["cv"] ** 2), nan=1.0)
    total = np.bincount(year_of_row, weights, len(years))
    means = np.exp(np.bincount(year_of_row, weights * np.log(table["estimate"]), len(years)) / total)
    return Yearly(years, np.where(counts == 1, table["estimate"][first], means), 1 / total)


def combined_surveys(table: Table) -> Iterator[Note]:
    years, counts = np.unique(table["year"], return_counts=True)
    if (counts > 1).any():
        yield Note(
            f"{Path(table.source).name} has several surveys in {list_years(years[counts > 1])}. The fit uses each of "
            "them. Wherever one value is needed for a year, it is their geometric mean, weighted by precision."
        )
