"""From counts by site or by day to one value a year."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from statistics import fmean, median

import numpy as np

from seal_assess import limits
from seal_assess.observations.blocks import titles_of
from seal_assess.observations.count import SITE_JOINT, Count
from seal_assess.observations.sites import other_spellings, spelling_hint, warn_of_unnamed_sites
from seal_assess.observations.stray_counts import warn_of_codes, warn_of_copied_rows, warn_of_copied_years
from seal_assess.observations.totals import find_totals
from seal_assess.prose import counted, joined, list_years, some_of
from seal_assess.reading.columns import Rows
from seal_assess.reading.faults import as_yaml
from seal_assess.reading.labels import plain_value
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import Combine
from seal_assess.reading.table import Table

_MOST_SAID = 5
_TAKEN = {"max": "highest", "mean": "mean", "sum": "sum"}
_Year = dict[str, list[Count]]  # By site.


def _one_of(counts: list[Count], estimate: float, se: float) -> Count:
    methods = {each.method for each in counts}
    return counts[0]._replace(
        estimate=estimate,
        cv=se / estimate if estimate else math.nan,
        se=se,
        method=methods.pop() if len(methods) == 1 else "",
        line=min(each.line for each in counts),
    )


def _added(counts: list[Count]) -> Count:
    return _one_of(
        counts, math.fsum(each.estimate for each in counts), math.sqrt(math.fsum(each.se**2 for each in counts))
    )


def _within(counts: list[Count], how: str | None) -> Count:
    if how in ("max", "peak_of_sums") or len(counts) == 1:
        return max(counts, key=lambda each: (each.estimate, -1.0 if math.isnan(each.se) else each.se, each.method))
    if how == "mean":
        return _one_of(counts, fmean(each.estimate for each in counts), fmean(each.se for each in counts))
    return _added(counts)


class _Series:
    def __init__(self, sheet: Sheet, combine: Combine, name: str, counts: Iterable[Count]) -> None:
        self._sheet = sheet
        self._combine = combine
        self.name = name
        self._said_of_totals: list[str] = []
        self._of = f" of the series {name}" if name else ""
        self._sites: dict[str, str] = {}  # As each is first written.
        self._years: dict[int, _Year] = {}
        self.totals: list[str] = []  # The names that seem to add up others.
        self.used: list[Count] = []  # What each site adds in each year.
        for each in counts:
            site = plain_value(each.site)
            if site or not combine.sum_over:
                self._sites.setdefault(site, each.site)
            if not math.isnan(each.estimate):
                self._years.setdefault(int(each.year), {}).setdefault(site, []).append(each)
        self._years = dict(sorted(self._years.items()))
        self.counts = [each for sites in self._years.values() for own in sites.values() for each in own]
        days: dict[str, set[Hashable]] = {}
        for each in self.counts if combine.sum_over and not combine.sites else ():
            days.setdefault(self.name_of(each), set()).add((each.year, each.day))
        self.alike = other_spellings(days)

    def name_of(self, count: Count) -> str:
        return self._sites.get(plain_value(count.site), "")

    def _lacking(self, year: int) -> int:
        return len(self._sites) - max(sum(site in self._sites for site in each) for each in self._summed(year))

    def _summed(self, year: int) -> list[_Year]:
        """The sets of counts that could make this year's value: those of each date, or else all of them."""
        if self._combine.within != "peak_of_sums":
            return [self._years[year]]
        by_day: dict[Hashable, _Year] = {}
        for site, counts in self._years[year].items():
            for each in counts:
                by_day.setdefault(each.day, {}).setdefault(site, []).append(each)
        return list(by_day.values())

    def _by_site(self, year: int) -> dict[str, Count]:
        """The set with the largest sum. One that lacks a site serves only where all do."""
        sets = [{site: _within(own, self._combine.within) for site, own in each.items()} for each in self._summed(year)]
        whole = [each for each in sets if len(each) == len(self._sites)] or sets
        return max(whole, key=lambda each: math.fsum(count.estimate for count in each.values()))

    def _refuse_incomplete(self, years: list[int]) -> None:
        first = years[0]
        fullest = max(self._summed(first), key=len)
        absent = some_of((f"'{name[:30]}'" for site, name in self._sites.items() if site not in fullest), 4)
        when = " on one date" if self._combine.within == "peak_of_sums" else ""
        text = (
            f"not every site{self._of} was counted{when} in {list_years(years)}; for example, {first} lacks {absent}."
        )
        remedy = (
            "A sum over fewer sites would look like a decline. Under `combine` in stock.yaml, write `incomplete: skip` "
            "to leave out those years, or `incomplete: zero` if no seals were there."
        )
        if self.alike:
            remedy = spelling_hint(*self.alike[0])
        elif when and len(years) == len(self._years):
            remedy = "If the sites are counted on different dates, use `within: max`, which adds up the peak of each."
        elif len(years) == len(self._years):
            remedy = (
                f"No year has all {len(self._sites):,} sites. Choose some that have whole years, with `rows` in "
                "stock.yaml"
            )
            remedy += (
                f", such as `rows: {{{as_yaml(self._combine.sum_over[0])}: [{self._best_sites()}]}}`."
                if self._sites
                else "."
            )
        self._sheet.fault(self._sheet.header, " ".join([text, *self._said_of_totals, remedy]))

    def _best_sites(self) -> str:
        times = Counter(site for year in self._years.values() for site in year if site)
        return ", ".join(as_yaml(self._sites[site].split(SITE_JOINT)[0]) for site, _ in times.most_common(2))

    def _whole_years(self) -> dict[int, _Year]:
        incomplete = [year for year in self._years if self._lacking(year)]
        if not incomplete:
            return self._years
        if self._combine.incomplete == "zero":
            total = len(self._sites)
            shares = joined(
                f"{year} ({self._lacking(year)} of {total}, {self._lacking(year) / total:.0%})" for year in incomplete
            )
            self._sheet.note(f"sites{self._of} that were not counted are taken as zero in {shares}.", "warning")
            return self._years
        if self._combine.incomplete is None or len(incomplete) == len(self._years):
            self._refuse_incomplete(incomplete)
            return {}
        # One misspelt site is enough to spoil nearly every year.
        self._sheet.note(
            f"the years{self._of} that lack a site are left out: {list_years(incomplete)}.",
            "warning" if 2 * len(incomplete) > len(self._years) else "note",
        )
        return {year: sites for year, sites in self._years.items() if not self._lacking(year)}

    def _check_nameless(self) -> None:
        combine = self._combine
        text = f"has no {joined(combine.sum_over or ['site'])}, so it belongs to no site. Fill it in."
        nameless = [each for each in self.counts if combine.sum_over and not each.site]
        if nameless and not (combine.incomplete == "skip" and all(self._lacking(int(each.year)) for each in nameless)):
            self._sheet.fault_at(nameless[0].line, text, "no_site")
            self._sheet.finish()
        # A year with no sites at all was counted in another way, and is skipped as asked.
        if lines := [each.line for each in nameless if len(self._years[int(each.year)]) > 1]:
            self._sheet.note(f"line {lines[0]} {text}", "warning")

    def _check_rows(self, years: dict[int, _Year]) -> None:
        combine, sheet = self._combine, self._sheet
        groups = [counts for year in years for sites in self._summed(year) for counts in sites.values()]
        titles = titles_of(sheet)
        lines = sorted(titles)
        several = [counts for counts in groups if len(counts) > 1]
        spans = ((bisect(lines, min(each.line for each in own)), max(each.line for each in own)) for own in several)
        title = next((lines[place] for place, last in spans if place < len(lines) and lines[place] < last), None)
        if title:
            text = (
                f"the title '{titles[title][:40]}' divides the table, and both parts have counts of the same site and "
                f"year."
            )
            remedy = "If they count different things, give each part its own file or sheet. If not, remove the title."
            if combine.within in ("max", "mean", "sum"):
                sheet.note(f"line {title}: {text} They are combined. {remedy}", "warning")
            else:
                sheet.fault_at(title, f"{text} {remedy}", "second_block")
        elif several and combine.within == "peak_of_sums":
            sheet.fault_at(
                several[0][1].line,
                f"{several[0][0].site[:40]} has several counts on one date in {several[0][0].year:.0f}. Keep one. If "
                "their dates differ, give them in the column of the year, or in a column named date.",
                "site_twice",
            )
        elif several and not combine.within:
            sheet.fault_at(
                several[0][1].line,
                f"{several[0][0].site[:40]} has several counts in {several[0][0].year:.0f}. Say how they become one, "
                f"by "
                "adding `within: max` (or mean, or sum) to `combine` in stock.yaml, or choose among them with `rows`.",
                "site_twice",
            )
        sizes = [len(counts) for counts in groups]
        if combine.within == "sum" and not combine.sum_over and len(set(sizes)) > 1:
            sheet.note(
                f"the years{self._of} are sums of {min(sizes)} to {max(sizes)} counts, and a sum of fewer looks like a "
                "decline. If the counts are of sites, name their column as `sum_over`.",
                "warning",
            )
        if mixed := [
            year for year, sites in years.items() if len({each.method for of in sites.values() for each in of}) > 1
        ]:
            sheet.note(f"counts by different methods are combined in {list_years(mixed)}.", "warning")

    def _warn_of_short_seasons(self, years: dict[int, _Year]) -> None:
        visits = {year: sum(map(len, sites.values())) / len(sites) for year, sites in years.items()}
        usual = median(visits.values()) if visits else 0
        if self._combine.within in ("max", "peak_of_sums") and (
            short := [year for year, count in visits.items() if 2 * count < usual]
        ):
            self._sheet.note(
                f"there are under half as many counts{self._of} in {list_years(short)} as in a usual year, so the peak "
                "may have been missed. If it was, empty those cells.",
                "warning",
            )

    def _find_totals(self) -> Iterator[str]:
        """A total may be of each date, or of each year's peaks."""
        by_name: dict[str, list[Count]] = {name: [] for name in self._sites.values() if name}
        for each in sorted(self.counts, key=lambda each: each.line):
            by_name.setdefault(self.name_of(each) or each.label, []).append(each)
        by_name.pop("", None)
        names = list(by_name)
        found: dict[int, list[int]] = {}
        for by_day in (False, True) if self._combine.sum_over and self._combine.within else (False,):
            keys = {(each.year, by_day and each.day): None for each in self.counts}
            columns = {key: place for place, key in enumerate(keys)}
            if len(names) * len(columns) <= limits.TABLE_CELLS:
                values = np.full((len(names), len(columns)), np.nan)
                for row, counts in enumerate(by_name.values()):
                    for each in counts:
                        place = row, columns[each.year, by_day and each.day]
                        values[place] = np.fmax(values[place], each.estimate)
                found = find_totals(values) | found
        for row, parts in found.items():
            self.totals.append(names[row])
            others = some_of((f"'{names[each][:30]}'" for each in parts), 4)
            yield (
                f"'{names[row][:60]}' seems to be a total, since in most years it is close to the sum of {others}. "
                f"Those "
                "seals then count twice. If it is a total, list it under `not_sites` in the table's `combine`."
            )

    def _how(self) -> str:
        within = self._combine.within
        over = f"the sum over {counted(len(self._sites), 'site')}"
        if within == "peak_of_sums":
            return f"{over} on the date when that was largest, of those on which every site was counted"
        if not within:
            return over
        taken = f"the {_TAKEN[within]} of its counts"
        return f"{over}, each with {taken}" if self._combine.sum_over else taken

    def combined(self) -> list[Count]:
        sheet = self._sheet
        self._check_nameless()
        self._said_of_totals = list(self._find_totals())
        years = self._whole_years()
        self._check_rows(years)
        self._warn_of_short_seasons(years)
        for text in (*self._said_of_totals, *(spelling_hint(*pair) for pair in self.alike[:_MOST_SAID])):
            sheet.note(text, "warning")
        by_site: dict[str, list[Count]] = {}
        for each in self.counts:
            by_site.setdefault(self.name_of(each), []).append(each)
        warn_of_codes(sheet, by_site.values())
        by_year = {year: self._by_site(year) for year in years}
        warn_of_copied_years(sheet, by_year)
        self.used = [each for sites in by_year.values() for each in sites.values()]
        if years:
            sheet.note(f"each year{self._of} is {self._how()}.")
        return [_within(list(each.values()), "sum") for each in by_year.values()]

    def rows(self) -> Rows:
        """Every count. The first of a site and year also has what that site adds to the year's value."""
        adds = {(each.year, self.name_of(each)): each.estimate for each in self.used}
        return [
            (each.series, name, each.year, each.estimate, adds.pop((each.year, name), 0.0), each.line)
            for each in self.counts
            for name in [self.name_of(each)]
        ]


def combined(sheet: Sheet, combine: Combine, counts: Sequence[Count]) -> list[Count]:
    """It leaves all the counts with the sheet, for those who want to see each site's."""
    by_series: dict[str, list[Count]] = {}
    for each in counts:
        by_series.setdefault(each.series, []).append(each)
    all_series = [_Series(sheet, combine, name, own) for name, own in by_series.items()]
    yearly = [each for series in all_series for each in series.combined()]
    if combine.within in ("sum", "mean"):
        warn_of_copied_rows(sheet, counts)
    rows = [row for series in all_series for row in series.rows()]
    sheet.counts = Table.of(("series", "site", "year", "count", "adds"), rows, sheet.label)
    if combine.sum_over and not combine.sites:
        sums = {series.name_of(each): 0.0 for series in all_series for each in by_series[series.name] if each.site}
        for _, site, _, _, adds, _ in (row for row in rows if row[1]):
            sums[site] += adds
        totals = [name for series in all_series for name in series.totals]
        warn_of_unnamed_sites(sheet, combine, sums, totals, [pair for series in all_series for pair in series.alike])
    return yearly
