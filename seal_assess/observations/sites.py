"""Which names in a table of counts are sites. The user says so, and the program does not guess."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import combinations

from seal_assess.observations.count import SITE_JOINT
from seal_assess.observations.estimates import ERROR_COLUMNS
from seal_assess.observations.stated_errors import LIMIT_COLUMNS
from seal_assess.prose import some_of
from seal_assess.reading.dates import DATE_NAMES
from seal_assess.reading.faults import as_yaml
from seal_assess.reading.groups import is_alike
from seal_assess.reading.labels import is_sum, plain_value, simplified
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import Combine

_ALL_SITES = re.compile("all( sites| areas)?|alle|max(imum)?|peak", re.IGNORECASE)
ERROR_NAMES = {simplified(alias) for name in ("cv", "se") for alias in (name, *ERROR_COLUMNS[name])}
_NO_PLACES = {*ERROR_NAMES, *LIMIT_COLUMNS, "day", "month", *DATE_NAMES}
_MOST_NAMED = 60
_MOST_COMPARED = 200  # Names, each of which is compared with every other.
_WITHOUT_MARKS = str.maketrans({"\xf8": "o", "\xe6": "a", "\xf0": "d"})

Pairs = list[tuple[str, str]]


class SiteNames:
    """Follows `sites` and `not_sites` while a table is read."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        combine = self._combine = sheet.source.combining
        self._sites = {plain_value(name): site[0] for site in (combine.listed if combine else ()) for name in site}
        self._not_sites = {plain_value(name): name for name in (combine.not_sites if combine else ())}
        self._met: set[str] = set()
        self._totals: dict[str, None] = {}
        self._unknown: dict[str, tuple[str, int]] = {}  # As each is first written, with its line.

    def is_listed(self, name: str) -> bool:
        return plain_value(name) in self._sites

    def is_excluded(self, *names: str) -> bool:
        """By `not_sites`."""
        found = self._not_sites.keys() & map(plain_value, names)
        self._met |= found
        return bool(found)

    def is_total(self, *names: str) -> bool:
        """With no list of sites, a few usual words for a total are left out, as they always have been."""
        found = [name for name in names if is_sum(name) or _ALL_SITES.fullmatch(name)]
        if not self._combine or self._sites:
            return False
        self._totals |= dict.fromkeys(found)
        return bool(found)

    def site(self, name: str, line: int) -> str | None:
        """Under its first spelling. None if it is left out."""
        parts = name.split(SITE_JOINT)
        if (listed := self._sites.get(plain_value(name))) is not None:
            self._met.add(plain_value(listed))
            return listed
        if self.is_excluded(name, *parts) or self.is_total(*parts):
            return None
        if self._sites and name:
            self._unknown.setdefault(plain_value(name), (name, line))
            return None
        return name

    def finish(self) -> None:
        sheet = self._sheet
        for place, heading in enumerate(sheet.headings):
            if self.is_excluded(heading):
                sheet.explained(place)
        if self._totals:
            names = some_of(f"'{name}'" for name in self._totals)
            sheet.note(f"{names} seems to sum up the other counts, and is left out.", "warning")
        if self._unknown:
            names = some_of((f"'{name[:60]}' (line {line})" for name, line in self._unknown.values()), _MOST_NAMED)
            sheet.fault(
                sheet.header,
                f"has {names}, which stock.yaml does not list. Under `combine`, put each site in `sites`, and each "
                "total or other row or column in `not_sites`. Two spellings of one site go in a list of their own.",
            )
        if absent := [name for name in dict.fromkeys(self._sites.values()) if plain_value(name) not in self._met]:
            names = some_of((f"'{name[:60]}'" for name in absent), _MOST_NAMED)
            sheet.fault(sheet.header, f"has no site {names}, which `sites` in stock.yaml lists. Correct or remove it.")
        # A line with no year is skipped before it gets here.
        skipped = plain_value(" ".join(each.text for each in sheet.skipped))
        if idle := [name for key, name in self._not_sites.items() if key not in self._met and key not in skipped]:
            sheet.note(
                f"has no {some_of(idle)}, which `not_sites` in stock.yaml lists. Correct or remove it.", "warning"
            )
        if left_out := [name for key, name in self._not_sites.items() if key in self._met]:
            sheet.note(f"`not_sites` leaves out {some_of(left_out)}.")


def _without_marks(name: str) -> str:
    """As it may be typed on another keyboard: Froya or Froeya for Frøya."""
    letters = unicodedata.normalize("NFKD", simplified(name)).translate(_WITHOUT_MARKS)
    return re.sub("(?<=[ao])e|(?<=a)a", "", "".join(each for each in letters if not unicodedata.combining(each)))


def other_spellings(days: Mapping[str, set[Hashable]]) -> Pairs:
    """Pairs of names that look alike, and that were never counted on the same day. `days` is by name."""
    pairs = combinations(days, 2) if len(days) <= _MOST_COMPARED else ()
    return [
        (one, other)
        for one, other in pairs
        if days[one].isdisjoint(days[other]) and (_without_marks(one) == _without_marks(other) or is_alike(one, other))
    ]


def spelling_hint(one: str, other: str) -> str:
    return (
        f"'{one[:40]}' and '{other[:40]}' look alike. If they are one site, spell it in one way, or list them together "
        f"under `sites`, as [{as_yaml(one)}, {as_yaml(other)}]."
    )


def _is_no_place(name: str) -> bool:
    return not _NO_PLACES.isdisjoint(map(simplified, [name, *re.split(r"[\W_]+", name)[-1:]]))


def _line_to_paste(names: Iterable[str], totals: Collection[str], alike: Pairs, combine: Combine) -> str:
    """What seems to be a total, an error or another spelling is not offered as a site of its own."""
    same_as = {other: one for one, other in alike if _without_marks(one) == _without_marks(other)}
    spellings: dict[str, list[str]] = {}
    others = list(combine.not_sites)
    for name in names:
        if name in totals or _is_no_place(name):
            others.append(name)
        else:
            spellings.setdefault(same_as.get(name, name), []).append(name)
    sites = (
        as_yaml(each[0]) if len(each) == 1 else f"[{', '.join(map(as_yaml, each))}]" for each in spellings.values()
    )
    keys = ["sites: all" if len(spellings) > _MOST_NAMED else f"sites: [{', '.join(sites)}]"]
    if others:
        keys.append(f"not_sites: [{', '.join(map(as_yaml, dict.fromkeys(others)))}]")
    return ", ".join(keys)


def warn_of_unnamed_sites(
    sheet: Sheet, combine: Combine, sums: Mapping[str, float], totals: Collection[str], alike: Pairs
) -> None:
    """`sums` has what each name adds over all the years."""
    whole = sum(sums.values()) or 1.0
    names: Sequence[str] = list(sums) if len(sums) <= _MOST_NAMED else sorted(sums, key=lambda name: -sums[name])
    shares = some_of((f"'{name[:60]}' ({sums[name] / whole:.0%})" for name in names), _MOST_NAMED)
    sheet.note(
        f"every name is added as a site. With its share of the sum, they are {shares}. Check that none is a total, an "
        f"error or anything else. Then add `{_line_to_paste(sums, totals, alike, combine)}` to `combine` in "
        f"stock.yaml, with "
        "every name that is not a site under `not_sites`.",
        "warning",
    )
