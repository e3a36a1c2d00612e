"""The counts in a table of surveys or indices, whether each has a row or they fill a grid."""

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from seal_assess import limits
from seal_assess.errors import suggest
from seal_assess.observations.blocks import check_columns, rows_across
from seal_assess.observations.count import SITE_JOINT, Count
from seal_assess.observations.estimates import method_of
from seal_assess.observations.sites import ERROR_NAMES, SiteNames
from seal_assess.observations.stated_errors import StatedErrors
from seal_assess.prose import some_of
from seal_assess.reading.columns import YEAR_NAMES, series_name
from seal_assess.reading.dates import is_date, is_time
from seal_assess.reading.faults import as_yaml, mapping_example
from seal_assess.reading.formats.cells import is_date_or_range, is_figure
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.groups import is_ditto, value_in, values_in
from seal_assess.reading.labels import plain_value, simplified
from seal_assess.reading.sheet import Sheet

_TIME_HEADING = re.compile("day|date|dato|dag|doy|week|uke|time|visit|flight|repl|день|дата")
_MOST_COLUMNS = 50  # That are looked through for a date.
_MONTH_HEADING = re.compile("month|måned|mnd|месяц")


class Wanted(NamedTuple):
    """What one kind asks of a yearly value."""

    accept: Callable[[float], bool]
    suggestion: str
    has_series: bool  # An index has series, and may go without errors.


def is_of_days(sheet: Sheet, place: int) -> bool:
    values = values_in(sheet.rows, place)
    numbered = sum(bool(_TIME_HEADING.fullmatch(simplified(each).strip("0123456789"))) for each in values)
    is_named_so = _TIME_HEADING.search(simplified(sheet.headings[place])) or 2 * numbered > len(values)
    return bool(is_named_so) or all(map(is_date, values))


class CountCells:
    def __init__(self, sheet: Sheet, wanted: Wanted) -> None:
        self._sheet = sheet
        self._wanted = wanted
        self._combine = sheet.source.combining
        self._names = SiteNames(sheet)

    def _label(self, row: Row, column: str | int, what: str) -> str:
        if is_ditto(text := self._sheet.text(row, column)):
            self._sheet.cell_fault(row, column, f"the {what} is a ditto mark. Write its name in every row.", "ditto")
        return text

    def _series(self, row: Row, column: str | int = "series") -> str:
        sheet = self._sheet
        series = series_name(self._label(row, column, "series") or sheet.source.series or "")
        if (isinstance(column, int) or column in sheet.columns) and not series:
            sheet.fault(row, "series is blank. Name the series in every row.", kind="no_series")
        return series

    def _site_places(self, unnamed: list[int] | None = None) -> list[int]:
        """`unnamed` serves where the sites have no heading of their own."""
        sheet = self._sheet
        places = []
        for name in self._combine.sum_over if self._combine else ():
            found = sheet.layout.places_of(name)
            if len(found) != 1 and unnamed is None:
                others = [each for each in sheet.headings if each and not is_time(each)]
                count = "two columns" if found else "no column"
                sheet.fault(sheet.header, f"has {count} '{name}' for `sum_over` in stock.yaml. {suggest(name, others)}")
                sheet.finish()
            places += found[:1] or unnamed or []
        return places

    def _site(self, row: Row, places: list[int]) -> str:
        names = [self._label(row, place, "site") for place in places]
        return SITE_JOINT.join(names) if all(names) else ""

    def _day_places(self, used: Collection[int]) -> list[int]:
        """The columns that say when in its year a count was made."""
        sheet = self._sheet
        known = {*used, *sheet.layout.times, *(place for places in sheet.columns.values() for place in places)}
        return [
            place
            for place, heading in enumerate(sheet.headings[:_MOST_COLUMNS] if self._combine else ())
            if place not in known and (is_of_days(sheet, place) or _MONTH_HEADING.fullmatch(simplified(heading)))
        ]

    def _day(self, time: str, row: Row, places: Sequence[int]) -> Hashable:
        return self._sheet.day_of(time) or tuple(plain_value(value_in(row, place)) for place in places)

    def _estimate(self, row: Row, column: str | int, blank: float | None = None) -> float:
        if self._combine:
            suggestion = "Give the number counted, or leave the cell empty if there was no count."
            return self._sheet.number(row, column, "count", lambda value: value >= 0, suggestion, blank)
        suggestion = f"{self._wanted.suggestion} A zero at one site or on one day needs `combine` in stock.yaml."
        return self._sheet.number(row, column, "count", self._wanted.accept, suggestion, blank)

    def _in_rows(self) -> Iterator[Count]:
        sheet = self._sheet
        sites = self._site_places()
        counted = sheet.rows_with("estimate", errors=("cv", "se"))
        days = self._day_places(sites)
        named = {row.line: self._names.site(self._site(row, sites), row.line) for row in sheet.rows}
        # With no sites, a row that is to be left out has its name in another column.
        for row in sheet.rows if self._combine and self._combine.not_sites and not sites else ():
            if self._names.is_excluded(*(value_in(row, place) for place in sheet.others)):
                named[row.line] = None
        errors = StatedErrors(sheet, [row for row in counted if named[row.line] is not None])
        lines = {row.line for row in counted}
        for row in sheet.rows if sites else counted:
            if (site := named[row.line]) is None:
                sheet.set_aside(row)
            elif row.line in lines:
                estimate = self._estimate(row, "estimate")
                yield Count(
                    self._series(row),
                    sheet.year(row),
                    site,
                    estimate,
                    *errors.of(row, estimate),
                    method_of(sheet, row),
                    row.line,
                    self._day(sheet.peek(row, "year"), row, days),
                )
            elif site:
                yield Count(self._series(row), 0, site, math.nan, math.nan, math.nan, "", row.line)

    def _refuse_grid(self, counts: str, site: str) -> None:
        self._sheet.fault(
            self._sheet.header,
            f"has {counts} for each year. Say how they become one in stock.yaml: "
            f"`combine: {{sum_over: {as_yaml(site)}}}` adds up sites, and `combine: {{within: max}}` takes the peak of "
            "days.",
        )
        self._sheet.finish()

    def _refuse_errors_in_grid(self, labels: list[str]) -> None:
        if errors := [label for label in labels if simplified(label) in ERROR_NAMES]:
            text = f"'{errors[0]}' seems to hold errors, but a grid of years can hold only counts."
            remedy = (
                "Give each count a row, with the columns year, estimate and cv, or list this row under `not_sites`."
            )
            self._sheet.fault(self._sheet.header, f"{text} {remedy}")
            self._sheet.finish()

    def _could_be_series(self, place: int) -> bool:
        """Sites are many, and may have no seals."""
        sheet = self._sheet
        if not self._wanted.has_series or sheet.source.series or is_time(value_in(sheet.rows[0], place)):
            return False
        has_zero = any(value_in(row, year) == "0" for row in sheet.rows for year in sheet.layout.times)
        return len(sheet.rows) == 1 or not (has_zero or len(sheet.rows) > limits.INDICES)

    def _years_across(self) -> Iterator[Count]:
        sheet = self._sheet
        years = {place: sheet.year_above(place) for place in sheet.layout.times}
        labels = [place for place in range(len(sheet.headings)) if place not in years]
        for place in labels:
            if place in sheet.others and re.search("[0-9]{4}", sheet.headings[place]):
                text = f"'{sheet.headings[place]}' is not a year. Correct it, or list it under `ignore` in stock.yaml."
                sheet.fault(sheet.header, text, place)
        worded = [place for place in labels if not all(is_figure(value_in(row, place) or "0") for row in sheet.rows)]
        first = (worded or labels)[0]
        rows = rows_across(sheet, first, self._names.is_listed)
        if not (self._combine and self._combine.listed):
            self._refuse_errors_in_grid(
                [name for row in rows if not self._names.is_excluded(name := value_in(row, first))]
            )
        has_no_name = simplified(sheet.headings[first]) in map(simplified, ("", "year", *YEAR_NAMES))
        sites = self._site_places([first] if has_no_name else None)
        series: str | int = "series"
        if not (self._combine or "series" in sheet.columns or sheet.source.combine):
            if worded and self._could_be_series(first):
                series = first
                sheet.note(
                    "each row is read as a series. To add up sites instead, give the table `combine` in stock.yaml."
                )
            elif len(sheet.rows) > 1:
                self._refuse_grid(
                    f"{len(sheet.rows):,} rows of counts", "site" if has_no_name else sheet.headings[first]
                )
        days = self._day_places(sites)
        for row in rows:
            label = value_in(row, first)
            site = self._names.site(self._site(row, sites), row.line)
            if site is None or (
                not self._names.is_listed(site) and (self._names.is_excluded(label) or self._names.is_total(label))
            ):
                sheet.set_aside(row)
                continue
            name, method = self._series(row, series), method_of(sheet, row)
            for place, year in years.items():
                estimate = self._estimate(row, place, math.nan)
                day = self._day(sheet.headings[place], row, days)
                yield Count(
                    name, year, site, estimate, math.nan, math.nan, method, row.line, day, "" if sites else label
                )

    def _years_down(self) -> Iterator[Count]:
        sheet = self._sheet
        sites = self._site_places([])
        of_sites = bool(self._combine and self._combine.sum_over) and not sites

        def holds_counts(place: int) -> bool:
            cells = [cell for row in sheet.rows if (cell := value_in(row, place))]
            return not cells or any(
                is_figure(cell) and not is_date_or_range(cell) and not is_date(cell) for cell in cells
            )

        columns: dict[int, str] = {}  # With the site that each is.
        for place in (place for place in sheet.others if place not in sites):
            heading = sheet.headings[place]
            if self._names.is_listed(heading) or holds_counts(place):
                is_kept = of_sites or not (self._names.is_excluded(heading) or self._names.is_total(heading))
                own = self._names.site(heading, sheet.header.line) if of_sites else heading
                if is_kept and own is not None:
                    columns[place] = own
                else:
                    sheet.explained(place)
        places = list(columns)
        check_columns(sheet, places)
        names = [sheet.headings[place] for place in places]
        labels = [place for place in range(len(sheet.headings)) if place not in places]
        if len({tuple(value_in(row, place) for place in labels) for row in sheet.rows}) < len(sheet.rows):
            sheet.fault(
                sheet.header,
                f"has several rows for a year, and no column estimate. Name the column of the counts in stock.yaml, as "
                f"with {mapping_example({'estimate': names[-1] if names else 'count'})}. If each column is a site, "
                "list that of the days under `ignore`.",
            )
            sheet.finish()
        each_is = "a site" if of_sites else "one more count" if self._combine else "a series"
        sheet.note(f"each of the columns {some_of(names)} is read as {each_is}.")
        for row in sheet.rows:
            if (site := "" if of_sites else self._names.site(self._site(row, sites), row.line)) is None:
                sheet.set_aside(row)
                continue
            year, name, method = sheet.year(row), self._series(row), method_of(sheet, row)
            for place, heading in columns.items():
                yield Count(
                    name if self._combine else series_name(f"{name} {heading}"),
                    year,
                    heading if of_sites else site,
                    self._estimate(row, place, math.nan),
                    *(math.nan, math.nan, method, row.line),
                    day=row.line if of_sites else place,
                    label="" if of_sites or sites else heading,
                )

    def read(self) -> list[Count]:
        sheet = self._sheet
        if sheet.source.series and "series" in sheet.columns:
            sheet.fault(sheet.header, "has a column of series, and stock.yaml gives a `series` too. Remove one.")
        layout = (
            self._in_rows
            if "estimate" in sheet.columns
            else self._years_across
            if sheet.layout.times
            else self._years_down
        )
        counts = list(layout())
        self._names.finish()
        return counts
