"""Warnings about single counts that a yearly value would hide."""

import re
from collections.abc import Iterable, Mapping, Sequence

from seal_assess.observations.count import Count
from seal_assess.reading.formats.cells import as_text
from seal_assess.reading.labels import plain_value
from seal_assess.reading.sheet import Sheet

_NINES = re.compile("9{2,}")
_FEW_SEALS = 10  # So few may well be counted twice in a row.
_MOST_SAID = 3


def warn_of_codes(sheet: Sheet, by_site: Iterable[Sequence[Count]]) -> None:
    """Such as 999 among counts of about 100."""
    found = []
    for counts in by_site:
        nines = [each for each in counts if _NINES.fullmatch(f"{each.estimate:.15g}")]
        usual = [each.estimate for each in counts if not _NINES.fullmatch(f"{each.estimate:.15g}")]
        if nines and len(usual) >= 3:
            low, high = min(usual), max(usual)
            found += [(each, low, high) for each in nines if not low / 3 <= each.estimate <= 3 * high]
    for count, low, high in found[:_MOST_SAID]:
        others = f"the other counts{f' of {count.site[:40]}' if count.site else ''} ({low:g} to {high:g})"
        sheet.note(
            f"line {count.line}: {count.estimate:g} is far outside {others}. If it stands for no count, give the "
            f"table `missing: {count.estimate:g}` in stock.yaml.",
            "warning",
        )


def warn_of_copied_rows(sheet: Sheet, counts: Iterable[Count]) -> None:
    """For a sum or a mean, in which both count."""
    lines = {each.line for each in counts if each.estimate >= _FEW_SEALS}
    first: dict[tuple[str, ...], int] = {}
    twins = [
        (line, row.line)
        for row in sheet.rows
        if row.line in lines
        and (line := first.setdefault(tuple(plain_value(as_text(cell)) for cell in row.cells), row.line)) != row.line
    ]
    for one, other in twins[:_MOST_SAID]:
        sheet.note(f"lines {one} and {other} are the same, and both count. Remove one if it is a copy.", "warning")


def warn_of_copied_years(sheet: Sheet, years: Mapping[int, Mapping[str, Count]]) -> None:
    first: dict[frozenset[tuple[str, float]], int] = {}
    for year, sites in years.items():
        counts = frozenset((site, each.estimate) for site, each in sites.items())
        earlier = first.setdefault(counts, year)
        if earlier != year and sum(count >= _FEW_SEALS and count % 10 > 0 for _, count in counts) > 1:
            sheet.note(f"every site has the same count in {earlier} and {year}. Check that it is no copy.", "warning")
