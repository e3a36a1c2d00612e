"""The columns that several tables share: years, ages and periods."""

import re
import unicodedata
from collections.abc import Hashable
from typing import Any

from seal_assess.reading.formats.grids import Row
from seal_assess.reading.labels import OLDEST_AGE, Age, parse_age, parse_period
from seal_assess.reading.sheet import Sheet

Rows = list[tuple[Any, ...]]  # Each ends in its line number.

YEAR_NAMES = ("years", "yr", "år", "aar", "season", "catch year", "survey year", "год", "годы")
USUAL_AGES = 20  # The age of a model's plus group, unless a config sets another.
NO_PLUS_GROUP = OLDEST_AGE + 1
AGE_NAMES = ("ages", "alder", "age class", "age group", "age/year", "возраст")


def is_repeated(sheet: Sheet, row: Row, key: Hashable, seen: dict[Any, int], what: str) -> bool:
    if key in seen:
        sheet.repeated(row, seen[key], what)
    return seen.setdefault(key, row.line) != row.line


def age_of(sheet: Sheet, row: Row) -> Age | None:
    text = sheet.text(row, "age")
    if (age := parse_age(text)) is None:
        sheet.cell_fault(
            row,
            "age",
            f"the age is '{text[:20]}'. Give whole years, from 0 to {OLDEST_AGE}, and a plus group as 20+.",
            "age",
        )
    return age


def has_periods(headings: list[str]) -> bool:
    return any(map(parse_period, headings))


def periods_in_header(sheet: Sheet) -> dict[int, tuple[int, int]]:
    periods = {place: period for place in sheet.others if (period := parse_period(sheet.headings[place]))}
    for place in sheet.others:
        if place not in periods and re.search("[0-9]", sheet.headings[place]):
            sheet.fault(
                sheet.header,
                f"'{sheet.headings[place]}' is not a year or a period. Correct or remove it.",
                kind="heading",
            )
    if len(set(periods.values())) < len(periods):
        sheet.fault(sheet.header, "two columns have the same year or period. Keep one.")
    return periods


def with_plus_ages(sheet: Sheet, names: list[str], rows: Rows, plus_ages: dict[float, int]) -> tuple[list[str], Rows]:
    """Where a sample has a plus group of its own, each row also has the age at which that year's begins."""
    for year, age, *_, line in rows:
        # A group of old seals may stand beside a few whose ages are known. It takes them in.
        if plus_ages.get(year, NO_PLUS_GROUP) < min(age, USUAL_AGES):
            sheet.fault(
                Row(line, [], False),
                f"age {age} of {year:.0f} is within the group {plus_ages[year]}+. Correct one of them.",
                kind="no_period",
            )
    if not plus_ages:
        return names, rows
    return [*names, "plus_age"], [(*row[:-1], plus_ages.get(row[0], NO_PLUS_GROUP), row[-1]) for row in rows]


def series_name(written: str) -> str:
    return "_".join(unicodedata.normalize("NFC", written).casefold().split())


def check_tally(sheet: Sheet, missing: str) -> None:
    """A table with no column of counts has one row for each seal, unless the counts are under an unknown heading."""
    keys = [(sheet.peek(row, "year"), sheet.peek(row, "age"), sheet.group_of(row)) for row in sheet.rows]
    mapping = "in stock.yaml, under the table's `columns`"
    for place in sheet.others:
        values = [sheet.peek(row, place) for row in sheet.rows]
        is_identifier = len(set(values)) == len(values) > len(set(keys))
        if any(values) and all(value.isdigit() for value in values if value) and not is_identifier:
            text = f"there is no column {missing}. If '{sheet.headings[place]}' is that column, map it {mapping}."
            sheet.fault(sheet.header, f"{text} If each row is one seal, list it there under `ignore`.", place)
            sheet.finish()
    if len(set(keys)) == len(keys):
        sheet.fault(sheet.header, f"there is no column {missing}. Add it, or map it {mapping}.")
        sheet.finish()
    sheet.note(f"there is no column {missing}, so each of the {len(keys):,} rows counts as one seal.")
