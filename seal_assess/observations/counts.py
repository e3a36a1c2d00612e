"""Reading a table of surveys or indices into the values that are fitted."""

import math
from collections.abc import Iterator
from statistics import fmean

from seal_assess.observations.combining import combined
from seal_assess.observations.count import Count
from seal_assess.observations.count_cells import CountCells, Wanted, is_of_days
from seal_assess.prose import list_years, some_of
from seal_assess.reading.faults import as_yaml, mapping_example
from seal_assess.reading.formats.cells import is_figure, looks_numeric
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.groups import is_remark, value_in, values_in
from seal_assess.reading.header import Unmatched
from seal_assess.reading.labels import plain_value
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import LARGEST_CV, Combine

_LEAST_CV = 1e-6


def counts_remedy(unmatched: Unmatched) -> str:
    offered = {"year": unmatched.times, "estimate": unmatched.figures}
    missing = {name: headings for name, headings in offered.items() if name not in unmatched.found}
    if not (missing and all(missing.values())):
        return ""
    example = mapping_example({name: headings[0] for name, headings in missing.items()})
    remedy = f"Map the columns under `tables` in stock.yaml, as with {example}."
    if (
        "estimate" in missing
        and len(unmatched.figures) > 1
        and not (unmatched.repeats or unmatched.found & {"cv", "se"})
    ):
        remedy += " If each column is a site, write `combine: {sum_over: site}` instead."
    return remedy


def _could_be_sites(sheet: Sheet, place: int, groups: list[list[Row]]) -> bool:
    """Another count differs from row to row too, but its values do not come back in each year as those of sites do."""
    values = values_in(sheet.rows, place)
    if len(values) > 2 * max(map(len, groups)):
        return False
    combine = sheet.source.combining
    if not all(map(is_figure, values)):
        return True
    usual = fmean(len(values_in(rows, place)) for rows in groups)
    return 2 * usual > len(values) and not (combine and combine.sum_over and usual < len(values))


def _dividers(sheet: Sheet, groups: list[list[Row]], places: list[int]) -> list[int]:
    """The columns that part the rows of most groups, with those that have the fewest values first."""

    def parts(place: int) -> bool:
        return 2 * sum(len({plain_value(value_in(row, place)) for row in rows}) > 1 for rows in groups) > len(groups)

    return sorted(filter(parts, places), key=lambda place: len(values_in(sheet.rows, place)))


def _groups(sheet: Sheet, counts: list[Count]) -> dict[tuple[str, float, str], list[Row]]:
    by_line = {row.line: row for row in sheet.rows}
    groups: dict[tuple[str, float, str], list[Row]] = {}
    for each in counts:
        if not math.isnan(each.estimate):
            groups.setdefault((each.series, each.year, plain_value(each.site)), []).append(by_line[each.line])
    return groups


def _warn_of_several_rows(sheet: Sheet, counts: list[Count], wanted: Wanted) -> None:
    """A second survey in a few of the years is usual. More than that are likely to be sites or days."""
    groups = _groups(sheet, counts)
    if not (several := {key: rows for key, rows in groups.items() if len(rows) > 1}):
        return
    # A column that is listed under `ignore` counts too, since that does not say what its rows are.
    known = {place for name, places in sheet.columns.items() if name != "year" for place in places}
    unknown = [
        place for place, heading in enumerate(sheet.headings) if heading and place not in {*known, *sheet.layout.times}
    ]
    dividers = _dividers(sheet, list(several.values()), unknown[:50])
    dividers = [place for place in dividers if not is_remark(sheet.headings[place]) or is_of_days(sheet, place)]
    if not (dividers or 2 * len(several) >= len(groups) or max(map(len, several.values())) > 2):
        return
    days = [place for place in dividers if is_of_days(sheet, place)]
    sites = [place for place in dividers if place not in days]
    sites = [place for place in sites if _could_be_sites(sheet, place, list(several.values()))]
    ways = ["within: max"] if days or not sites else []
    ways += [f"sum_over: {as_yaml(sheet.headings[place])}" for place in sites[:1]]
    by = "".join(
        f", by '{sheet.headings[place][:40]}' ({some_of(values_in(sheet.rows, place), 3)})"
        for place in (sites or days)[:1]
    )
    for place in (*sites[:1], *days):
        sheet.explained(place)
    years = list_years([int(year) for _, year, _ in several])
    sentences = [
        f"there are several rows in {years}{by}, and each is fitted as a count of the whole stock.",
        f"If they are sites or days, give the table `combine: {{{', '.join(ways)}}}` in stock.yaml, or choose some "
        "with `rows`.",
        "If each does cover the whole stock, write `combine: none`.",
    ]
    if sites and wanted.has_series and "series" not in sheet.columns:
        sentences.append(
            f"If they are separate series, give it {mapping_example({'series': sheet.headings[sites[0]]})}."
        )
    sheet.note(" ".join(sentences), "warning")


def _warn_of_mixed_sites(sheet: Sheet, counts: list[Count], combine: Combine) -> None:
    """The peak or the mean over days is right, but over sites it is not."""
    several = [rows for rows in _groups(sheet, counts).values() if len(rows) > 1]
    places = [place for place in sheet.others if place not in sheet.layout.times and not sheet.is_used(place)]
    for place in _dividers(sheet, several, places[:50]):
        heading, values = sheet.headings[place], values_in(sheet.rows, place)
        if is_of_days(sheet, place):
            sheet.explained(place)
        elif (
            combine.within != "sum"
            and not is_remark(heading)
            and (sheet.layout.times or 2 * len(values) <= len(sheet.rows))
            and _could_be_sites(sheet, place, several)
        ):
            sheet.explained(place)
            names = ", ".join(map(as_yaml, (*combine.sum_over, heading)))
            sheet.note(
                f"the {combine.within} is taken over rows that differ in '{heading[:40]}' ({some_of(values, 3)}). If "
                f"those are "
                f"sites, give `combine` the key `sum_over: {f'[{names}]' if combine.sum_over else names}` in "
                "stock.yaml. If they are repeated "
                "counts, list the column under `ignore`.",
                "warning",
            )


def _checked_totals(sheet: Sheet, counts: list[Count], wanted: Wanted) -> Iterator[Count]:
    for each in counts:
        if not wanted.accept(each.estimate):
            sheet.fault_at(
                each.line,
                f"the counts of {each.year:.0f} give {each.estimate:g}, which cannot be fitted. Empty those cells, or "
                "leave out the year with `rows` in stock.yaml.",
                "error_of_count",
            )
        yield each if each.cv >= _LEAST_CV else each._replace(cv=math.nan)


def _where_errors_are(sheet: Sheet, remedy: str) -> str:
    """A constant CV is not the first thing to suggest while the errors may be in the table."""
    unused = [
        place
        for place in range(len(sheet.headings))
        if not sheet.is_used(place) and (values := values_in(sheet.rows, place)) and all(map(looks_numeric, values))
    ]
    if sheet.source.combining or not unused:
        return f"Add a column cv or se, or lower and upper, or {remedy}."
    names = some_of(f"'{sheet.headings[place][:40]}'" if sheet.headings[place] else str(place + 1) for place in unused)
    return (
        f"If they are in the {'columns' if unused[1:] else 'column'} {names}, use one row of headings, with cv or se, "
        f"or lower and upper, or map those under `columns` in stock.yaml. If there are none, {remedy}."
    )


def _with_errors(sheet: Sheet, counts: list[Count], wanted: Wanted) -> list[Count]:
    lacking = [each for each in counts if math.isnan(each.cv)]
    if vague := [int(each.year) for each in counts if each.cv > LARGEST_CV]:
        sheet.note(
            f"the CV is above {LARGEST_CV} in {list_years(vague)}, so those values say next to nothing.", "warning"
        )
    if (cv := sheet.source.cv) is not None:
        if lacking:
            sheet.note(
                f"the CV of {cv:g} in stock.yaml is used for {list_years([int(each.year) for each in lacking])}."
            )
        else:
            sheet.note("`cv` in stock.yaml is not used, since every value has an error of its own.", "warning")
        return [each._replace(cv=cv) if math.isnan(each.cv) else each for each in counts]
    remedy = "give the table a `cv` in stock.yaml, such as `cv: 0.15`"
    with_errors = {each.series for each in counts if not math.isnan(each.cv)}
    if lacking and not (wanted.has_series or with_errors):
        sheet.fault(sheet.header, f"the surveys have no errors. {_where_errors_are(sheet, remedy)}")
    for each in (each for each in lacking if each.series in with_errors):
        sheet.fault_at(
            each.line, f"has no error, but other rows of its series do. Give one in every row, or {remedy}.", "no_error"
        )
    return counts


def read_counts(sheet: Sheet, wanted: Wanted) -> list[Count]:
    counts = CountCells(sheet, wanted).read()
    if sheet.faults:
        return []
    if combine := sheet.source.combining:
        if combine.within:
            _warn_of_mixed_sites(sheet, counts, combine)
        counts = list(_checked_totals(sheet, combined(sheet, combine, counts), wanted))
    else:
        counts = [each for each in counts if not math.isnan(each.estimate)]
        if sheet.source.combine is None:
            _warn_of_several_rows(sheet, counts, wanted)
    return [] if sheet.faults else _with_errors(sheet, counts, wanted)
