"""From counts by site or by day to one value a year."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from statistics import fmean, median
from typing import NamedTuple

from seal_assess.prose import joined, list_years, some_of
from seal_assess.reading.faults import as_yaml
from seal_assess.reading.groups import plain_value
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import Combine

SITE_JOINT = " / "  # Between the parts of a name, where several columns name a site.
_TAKEN = {"max": "highest", "mean": "mean", "sum": "sum"}


class Count(NamedTuple):
    series: str
    year: float
    site: str
    estimate: float  # NaN for a site that is listed and was not counted.
    cv: float  # NaN where there is no error.
    se: float
    method: str
    line: int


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
    if how == "max" or len(counts) == 1:
        return max(counts, key=lambda each: (each.estimate, -1.0 if math.isnan(each.se) else each.se, each.method))
    if how == "mean":
        return _one_of(counts, fmean(each.estimate for each in counts), fmean(each.se for each in counts))
    return _added(counts)


class _Series:
    def __init__(self, sheet: Sheet, combine: Combine, name: str, counts: Iterable[Count]) -> None:
        self._sheet = sheet
        self._combine = combine
        self._of = f" of the series {name}" if name else ""
        self._sites: dict[str, str] = {}  # As each is first written.
        self._years: dict[int, _Year] = {}
        for each in counts:
            site = plain_value(each.site)
            if site or not combine.sum_over:
                self._sites.setdefault(site, each.site)
            if not math.isnan(each.estimate):
                self._years.setdefault(int(each.year), {}).setdefault(site, []).append(each)
        self._years = dict(sorted(self._years.items()))

    def _lacking(self, year: int) -> int:
        return len(self._sites) - sum(site in self._sites for site in self._years[year])

    def _refuse_incomplete(self, years: list[int]) -> None:
        first = years[0]
        absent = some_of((f"'{name[:30]}'" for site, name in self._sites.items() if site not in self._years[first]), 4)
        text = f"not every site{self._of} was counted in {list_years(years)}; for example, {first} lacks {absent}."
        remedy = (
            "A sum over fewer sites would look like a decline. Under `combine` in stock.yaml, write `incomplete: skip` "
            "to leave out those years, or `incomplete: zero` if no seals were there."
        )
        if len(years) == len(self._years):
            remedy = (
                f"No year has all {len(self._sites):,} sites. Choose some that have whole years, with `rows` in "
                "stock.yaml"
            )
            remedy += (
                f", such as `rows: {{{as_yaml(self._combine.sum_over[0])}: [{self._best_sites()}]}}`."
                if self._sites
                else "."
            )
        self._sheet.fault(self._sheet.header, f"{text} {remedy}")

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

    def _check_rows(self, years: dict[int, _Year]) -> None:
        combine, sheet = self._combine, self._sheet
        groups = [counts for sites in years.values() for counts in sites.values()]
        if nameless := [counts[0] for counts in groups if combine.sum_over and not counts[0].site]:
            sheet.fault_at(
                nameless[0].line, f"has no {joined(combine.sum_over)}, so it belongs to no site. Fill it in.", "no_site"
            )
        elif not combine.within and (twice := next((counts for counts in groups if len(counts) > 1), None)):
            sheet.fault_at(
                twice[1].line,
                f"{twice[0].site[:40]} has several counts in {twice[0].year:.0f}. Say how they become one, by adding "
                "`within: max` (or mean, or sum) to `combine` in stock.yaml, or choose among them with `rows`.",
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
        if self._combine.within == "max" and (short := [year for year, count in visits.items() if 2 * count < usual]):
            self._sheet.note(
                f"there are under half as many counts{self._of} in {list_years(short)} as in a usual year, so the peak "
                "may have been missed. If it was, empty those cells.",
                "warning",
            )

    def _warn_of_a_total(self, by_site: list[dict[str, Count]]) -> None:
        def totals(year: dict[str, Count]) -> set[str]:
            half = math.fsum(each.estimate for each in year.values()) / 2
            return {site for site, each in year.items() if math.isclose(each.estimate, half, rel_tol=1e-3)}

        if len(self._sites) > 2 and by_site and (found := set.intersection(*map(totals, by_site))):
            name = self._sites.get(min(found), "")[:40]
            self._sheet.note(f"'{name}' is the sum of the other sites, so they count twice. Leave it out.", "warning")

    def combined(self) -> list[Count]:
        years = self._whole_years()
        self._check_rows(years)
        self._warn_of_short_seasons(years)
        by_site = [
            {site: _within(counts, self._combine.within) for site, counts in each.items()} for each in years.values()
        ]
        self._warn_of_a_total(by_site)
        if years:
            steps = [f"the {_TAKEN[self._combine.within]} of its counts"] if self._combine.within else []
            if self._combine.sum_over:
                steps = [f"the sum over {len(self._sites):,} sites" + "".join(f", each with {step}" for step in steps)]
            self._sheet.note(f"each year{self._of} is {steps[0]}.")
        return [_within(list(each.values()), "sum") for each in by_site]


def combined(sheet: Sheet, combine: Combine, counts: Iterable[Count]) -> Iterator[Count]:
    by_series: dict[str, list[Count]] = {}
    for each in counts:
        by_series.setdefault(each.series, []).append(each)
    for name, own in by_series.items():
        yield from _Series(sheet, combine, name, own).combined()
