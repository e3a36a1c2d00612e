"""Dates and seasons, and the year that each counts as."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from seal_assess.reading.formats.cells import CellError
from seal_assess.reading.labels import is_year, parse_year

DATE_NAMES = ("date", "dates", "survey date", "count date", "dato", "дата")
# In English, Norwegian and Russian, by their first three letters.
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "jan feb mar apr mai jun jul aug sep okt nov des",
        "янв фев мар апр мая июн июл авг сен окт ноя дек",
    )
    for number, name in enumerate(names.split(), 1)
} | {"май": 5}
_CLOCK = r"(?:[ T]+[0-9]{1,2}[:.][0-9]{2}[-+:.0-9Z ]*(?:[AP]M)?|\s*г\.?)?"
_NAME = r"(?P<name>[^\W\d_]{3,9})\.?"
_YEAR_FIRST = re.compile(
    rf"X?(?P<year>[0-9]{{4}})(?:([-/.])(?P<month>[0-9]{{1,2}})\2(?P<day>[0-9]{{1,2}})|(?P<both>[0-9]{{4}})){_CLOCK}"
)
_YEAR_LAST = re.compile(rf"X?([0-9]{{1,2}})([-/.])([0-9]{{1,2}})\2([0-9]{{4}}){_CLOCK}")
_NAMED_MONTH = (
    re.compile(rf"X?(?P<day>[0-9]{{1,2}})[-/. ]*{_NAME}[-/., ]*(?P<year>[0-9]{{4}}|[0-9]{{2}}){_CLOCK}"),
    re.compile(rf"{_NAME} (?P<day>[0-9]{{1,2}}),? (?P<year>[0-9]{{4}}){_CLOCK}"),
)
_SEASON = re.compile(
    r"([0-9]{4})\s*[-/\u2013\u2014_]\s*([0-9]{4}|[0-9]{2})(?:\s*\u0433\u0433?\.?)?|X([0-9]{4})\.([0-9]{4}|[0-9]{2})"
)
_FIRST_OF_TWO_DIGITS = 1969  # As POSIX reads them.
_WINTER = {11, 12}, {1, 2}
_LONG_WINTER = {9, 10, 11, 12}, {1, 2, 3, 4}
_SUMMER = {6, 7}


class Date(NamedTuple):
    year: int
    month: int | None  # None where the day and the month could be either way round.
    either: tuple[int, int] | None = None  # The two figures of a date such as 01/02/2008.
    short_year: bool = False
    day: int | None = None  # Likewise None where that is not clear.


def _exists(year: int, month: int, day: int) -> bool:
    try:
        return is_year(float(datetime.date(year, month, day).year))
    except ValueError:
        return False


@lru_cache(maxsize=50_000)
def parse_date(text: str) -> Date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        month, day = divmod(int(found["both"]), 100) if found["both"] else (int(found["month"]), int(found["day"]))
        return Date(int(found["year"]), month, day=day) if _exists(int(found["year"]), month, day) else None
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        orders = [(second, first)] if found[2] == "." else [(second, first), (first, second)]
        months = {month for month, day in orders if _exists(year, month, day)}
        return Date(year, min(months) if len(months) == 1 else None, (first, second)) if months else None
    for pattern in _NAMED_MONTH:
        if (found := pattern.fullmatch(text)) and (named := _MONTHS.get(found["name"].casefold()[:3])):
            year = int(found["year"])
            if short := len(found["year"]) == 2:
                year = _FIRST_OF_TWO_DIGITS + (year - _FIRST_OF_TWO_DIGITS) % 100
            return (
                Date(year, named, None, short, int(found["day"])) if _exists(year, named, int(found["day"])) else None
            )
    return None


def parse_season(text: str) -> int | None:
    """The first year of a season such as 1995/96."""
    if not (found := _SEASON.fullmatch(text)):
        return None
    first, last = int(found[1] or found[3]), found[2] or found[4]
    return first if is_year(float(first)) and str(first + 1).endswith(last) else None


def is_date(text: str) -> bool:
    """Eight digits alone may as well be a count."""
    return not text.isdigit() and parse_date(text) is not None


def is_time(text: str) -> bool:
    return bool(parse_year(text) or parse_season(text) or parse_date(text))


class Calendar:
    """Gives the years of one table's dates and seasons, which are `texts`."""

    def __init__(self, texts: Iterable[str], season: Literal["first", "last"] | None, start: int | None) -> None:
        texts = list(dict.fromkeys(texts))
        distinct = [text for text in texts if not parse_year(text)]
        self._plain_year = next((text for text in texts if parse_year(text)), None)
        self._this_year = datetime.date.today().year
        self._dates = {text: date for text in distinct if (date := parse_date(text))}
        self._seasons = {text: year for text in distinct if (year := parse_season(text))}
        self._season = season
        self._start = start or 1
        self._start_is_given = start is not None
        pairs = [date.either for date in self._dates.values() if date.either]
        places = [place for place in (0, 1) if all(pair[place] <= 12 for pair in pairs)]
        self._month_place = places[0] if len(places) == 1 else None

    def _month(self, date: Date) -> int | None:
        return date.either[self._month_place] if date.either and self._month_place is not None else date.month

    def year_of(self, text: str) -> int | None:
        """Raises ValueError where a setting is needed."""
        if (year := self._seasons.get(text)) is not None:
            if self._season is None:
                raise CellError(
                    "season",
                    f"'{text}' is a season. Say which year it counts as, by giving the table `season: first` "
                    f"({year}) or `season: last` ({year + 1}) in stock.yaml.",
                )
            return year + (self._season == "last")
        if (date := self._dates.get(text)) and date.short_year and date.year > self._this_year:
            raise CellError(
                "short_year",
                f"'{text}' would be in {date.year}, which lies in the future. Write the year with four digits.",
            )
        if date is None or self._start == 1:
            return date.year if date else None
        if (month := self._month(date)) is None:
            raise CellError(
                "month_first", f"in '{text}', either figure could be the month. Write the dates as 2008-12-31."
            )
        return date.year - (month < self._start) + (self._season == "last")

    def is_to_come(self, text: str) -> bool:
        date = self._dates.get(text)
        return (date.year if date else self._seasons.get(text) or parse_year(text) or 0) > self._this_year

    def day_of(self, text: str) -> tuple[int | None, ...] | None:
        """The same for two dates of one day, however they are written. None for what is not a date."""
        if (date := self._dates.get(text)) is None:
            return None
        if date.either and (month := self._month(date)):
            return date.year, month, sum(date.either) - month
        return date.year, *(date.either or (date.month, date.day))

    def _across_the_new_year(self, winter: tuple[set[int], set[int]]) -> str | None:
        """Calendar years would cut a winter's counts in two."""
        months = {self._month(date) for date in self._dates.values()}
        if self._start_is_given or months & _SUMMER or not all(months & each for each in winter):
            return None
        start = min(month for month in months if month and month > max(_SUMMER))
        return (
            "the dates seem to be of seasons that cross the new year. Give the table "
            f"`season_start: {start}` and `season: last` (or first) in stock.yaml, or `season_start: 1` for calendar "
            "years."
        )

    def fault(self) -> str | None:
        return self._across_the_new_year(_WINTER)

    def notes(self) -> list[str]:
        notes = []
        for kind, texts in (("season", self._seasons if self._season else ()), ("date", self._dates)):
            if text := next((each for each in texts if kind == "season" or self._month(self._dates[each])), None):
                notes.append(f"each {kind} counts as one year; for example, '{text}' is {self.year_of(text)}.")
        if any(date.short_year for date in self._dates.values()):
            last = _FIRST_OF_TWO_DIGITS + 99
            notes.append(f"a year with two digits is taken to be from {_FIRST_OF_TWO_DIGITS} to {last}.")
        return notes

    def warnings(self) -> list[str]:
        found = list(filter(None, [self._across_the_new_year(_LONG_WINTER)]))
        if self._seasons and self._plain_year:
            season = next(iter(self._seasons))
            found.append(
                f"it has both seasons and plain years: '{season}' counts as {self.year_of(season)}, and "
                f"'{self._plain_year}' as itself. Write them all in one way."
            )
        if self._start_is_given and not self._dates:
            found.append("`season_start` is not used, since the years are not given as dates. Remove it.")
        if self._season and not self._seasons and self._start == 1:
            found.append(
                "`season` is not used, since the table has no seasons, and no later `season_start`. Remove it."
            )
        return found
