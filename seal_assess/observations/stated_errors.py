"""The error of a count: from its CV, its standard error, or the two limits of an interval."""

import math
import re
from collections.abc import Sequence
from statistics import NormalDist

from seal_assess.observations.estimates import stated_errors
from seal_assess.reading.faults import name_lines
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import LARGEST_CV

LIMIT_COLUMNS = {
    "lower": ("lcl", "lwr", "lower limit", "lower ci", "ci lower", "lower 95", "lower 95 ci", "conf low"),
    "upper": ("ucl", "upr", "upper limit", "upper ci", "ci upper", "upper 95", "upper 95 ci", "conf high"),
}
_USUAL_LEVEL = 0.95
_OTHER_LEVELS = r"(?<![0-9.])(50|68|80|89|90|99)(?![0-9])"
_LOPSIDED = 0.25  # Of the width of an interval.


def _is_lopsided(lower: float, estimate: float, upper: float) -> bool:
    if not 0 < 3 * lower < upper:  # A lost or added digit makes it far wider than that.
        return False
    places = (estimate - lower) / (upper - lower), math.log(estimate / lower) / math.log(upper / lower)
    # Between the two scales there is another on which it is in the middle.
    return min(places) > 0.5 + _LOPSIDED or max(places) < 0.5 - _LOPSIDED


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
        if not sheet.source.interval and (other := re.search(_OTHER_LEVELS, headings)):
            remedy = f"Give the table `interval: 0.{other[0]}` in stock.yaml, or the level that is right."
            sheet.fault(sheet.header, f"the limits seem to be of a {other[0]}% interval. {remedy}")
        elif not sheet.source.interval and (percent := self._other_level(headings)):
            remedy = f"Give the table `interval: {percent / 100:g}` in stock.yaml, or the level that is right."
            sheet.note(f"the limits are read as 95%, but seem to be of a {percent:g}% interval. {remedy}", "warning")
        if lines := [line for line, limits in self._limits.items() if _is_lopsided(*limits)]:
            lower, estimate, upper = self._limits[lines[0]]
            sheet.note(
                f"{name_lines(lines)}: the estimate is far from the middle of its interval on any scale, as "
                f"{estimate:g} "
                f"is within {lower:g} to {upper:g}. Check that no digit is lost or added.",
                "warning",
            )

    def _other_level(self, headings: str) -> float | None:
        """From quantiles in the headings, such as q05 and q95, or from a title."""
        figures = [float(each.replace(",", ".")) for each in re.findall(r"[0-9]+(?:[.,][0-9]+)?", headings)]
        if len(figures) == 2 and sum(figures) == 100 and 0 < figures[1] - figures[0] != 95:
            return figures[1] - figures[0]
        titles = (re.search(rf"{_OTHER_LEVELS}\s*%", each.text) for each in self._sheet.skipped)
        return next((float(found[1]) for found in titles if found), None)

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
