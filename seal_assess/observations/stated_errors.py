"""The error of a count: from its CV, its standard error, or the two limits of an interval."""

import math
import re
from collections.abc import Sequence
from statistics import NormalDist

from seal_assess.observations.estimates import stated_errors
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import LARGEST_CV

LIMIT_COLUMNS = {
    "lower": ("lcl", "lwr", "lower limit", "lower ci", "ci lower", "lower 95", "lower 95 ci", "conf low"),
    "upper": ("ucl", "upr", "upper limit", "upper ci", "ci upper", "upper 95", "upper 95 ci", "conf high"),
}
_USUAL_LEVEL = 0.95


class StatedErrors:
    def __init__(self, sheet: Sheet, rows: Sequence[Row]) -> None:
        self._sheet = sheet
        self._limits: dict[int, tuple[float, float, float]] = {}  # By line, with the estimate between them.
        self._on_log_scale = False
        level = sheet.source.interval or _USUAL_LEVEL
        self._width = 2 * NormalDist().inv_cdf(0.5 + level / 2)
        if LIMIT_COLUMNS.keys() <= sheet.columns.keys():
            for row in rows:
                self._read_limits(row)
        if self._limits:
            self._choose_scale(level)
        elif sheet.source.interval:
            sheet.note("`interval` is not used, since no error comes from `lower` and `upper`. Remove it.", "warning")

    def _read_limits(self, row: Row) -> None:
        sheet = self._sheet
        if not any([sheet.text(row, name) for name in LIMIT_COLUMNS]):  # noqa: C419 - each is marked as used
            return
        if sheet.peek(row, "cv") or sheet.peek(row, "se"):
            sheet.note("where a row has a cv or an se, its limits are not used.")
            return
        lower, estimate, upper = (
            sheet.number(row, name, "count", lambda value: name == "lower" or value >= 0, "Give a number of seals.")  # noqa: B023
            for name in ("lower", "estimate", "upper")
        )
        if lower > estimate or estimate > upper or (lower == upper and not sheet.source.combining):
            text = f"the limits are {lower:g} and {upper:g}, and the estimate is {estimate:g}."
            sheet.cell_fault(row, "lower", f"{text} Give a lower limit below it, and an upper one above it.", "limits")
        else:
            self._limits[row.line] = lower, estimate, upper

    def _choose_scale(self, level: float) -> None:
        """An interval is symmetric either about the estimate or about its logarithm."""
        sheet = self._sheet
        wide = [each for each in self._limits.values() if each[2] > each[0] > 0]
        plain, logarithmic = (
            sum(abs(estimate - middle(lower, upper)) / (upper - lower) for lower, estimate, upper in wide)
            for middle in (lambda lower, upper: (lower + upper) / 2, lambda lower, upper: math.sqrt(lower * upper))
        )
        self._on_log_scale = logarithmic < plain
        form = "lognormal" if self._on_log_scale else "normal"
        sheet.note(f"the errors come from the limits, which are taken as a {form} {100 * level:g}% interval.")
        headings = " ".join(sheet.headings[sheet.columns[name][0]] for name in LIMIT_COLUMNS)
        if not sheet.source.interval and (other := re.search(r"(?<![0-9.])(50|68|80|89|90|99)(?![0-9])", headings)):
            remedy = f"Give the table `interval: 0.{other[0]}` in stock.yaml, or the level that is right."
            sheet.fault(sheet.header, f"the limits seem to be of a {other[0]}% interval. {remedy}")

    def _from_limits(self, lower: float, estimate: float, upper: float) -> tuple[float, float]:
        if self._on_log_scale and lower > 0:
            cv = math.sqrt(math.expm1(min((math.log(upper / lower) / self._width) ** 2, 700)))
            return cv, cv * estimate
        se = (upper - lower) / self._width
        return se / estimate if estimate else math.nan, se

    def _of_part(self, row: Row, estimate: float) -> tuple[float, float]:
        """One site or day may have no seals or no error, so only the year's value is held to the usual limits."""
        sheet = self._sheet
        if sheet.peek(row, "cv") and sheet.peek(row, "se") and estimate:
            return stated_errors(sheet, row, estimate, counts=True)
        if sheet.peek(row, "se"):
            sheet.text(row, "cv")
            se = sheet.number(row, "se", "count", lambda value: value >= 0, "Give a standard error of 0 or more.")
            return se / estimate if estimate else math.nan, se
        suggestion = f"Give a fraction from 0 to {LARGEST_CV}, such as 0.17, or write 17%."
        cv = sheet.number(row, "cv", "fraction", lambda value: 0 <= value <= LARGEST_CV, suggestion)
        return cv, cv * estimate

    def of(self, row: Row, estimate: float) -> tuple[float, float]:
        """The CV and the standard error, or NaN."""
        sheet = self._sheet
        given = [name for name in ("cv", "se") if sheet.peek(row, name)]
        if len(given) == 2:
            sheet.note("where a row has both, its cv is used, and the other is checked against it.")
        if not given:
            return self._from_limits(*self._limits[row.line]) if row.line in self._limits else (math.nan, math.nan)
        return (
            self._of_part(row, estimate) if sheet.source.combining else stated_errors(sheet, row, estimate, counts=True)
        )
