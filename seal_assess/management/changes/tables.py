"""How the tables in use differ from earlier ones."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.table import Table

Tables = dict[str, Table]
Key = tuple[str, int]  # A series, or an empty name, and a year.
CATCHES = ("catches", "removals")
_YEARS_MISDATED = 2
_OBSERVED = tuple(kind.name for kind in all_kinds())
SURVEYS = tuple(kind.name for kind in all_kinds() if kind.is_survey)


class TableChange(NamedTuple):
    """Of one table, or of one series in it. An ogive goes by the first year of its period."""

    table: str
    series: str
    added: tuple[int, ...]
    revised: tuple[int, ...]
    removed: tuple[int, ...]
    new_values: tuple[tuple[int, float], ...]  # Each added survey, with its year.


def stored_tables(data: Mapping[str, Mapping[str, list[Any]]], source: str) -> Tables:
    """Raises ValueError or TypeError for what is no table."""
    return {name: Table.of_columns(columns, source, name == "drivers") for name, columns in data.items()}


def _keys(table: Table) -> list[Key]:
    years = table.columns.get("year", table.columns.get("first_year", np.zeros(len(table), int)))
    return list(zip(table.columns.get("series", np.full(len(table), "")).tolist(), years.tolist(), strict=True))


def _by_key(name: str, table: Table | None) -> dict[Key, list[Any]]:
    found: dict[Key, list[Any]] = {}
    for key, row in zip(_keys(table), table.records(), strict=True) if table else ():
        if name == "drivers":
            year = row.pop("year")
            found |= {(series, year): [value] for series, value in row.items() if value is not None}
        else:
            found.setdefault(key, []).append(row)
    return found


def _years(keys: set[Key], series: str) -> tuple[int, ...]:
    return tuple(sorted(year for own, year in keys if own == series))


def _redated(before: Mapping[Key, list[Any]], now: Mapping[Key, list[Any]], last_year: int) -> set[Key]:
    """The old and the new key of each row whose year has been corrected. Its values are the same, or its year close."""

    def values(rows: list[Any]) -> list[Any]:
        return [row | {"year": None} for row in rows]

    found = set[Key]()
    added = sorted(key for key in now.keys() - before.keys() if key[1] <= last_year)
    for old in sorted(before.keys() - now.keys()):
        for new in (each for each in added if each[0] == old[0] and each not in found):
            if abs(new[1] - old[1]) <= _YEARS_MISDATED or values(before[old]) == values(now[new]):
                found |= {old, new}
                break
    return found


def _redated_in(name: str, earlier: Tables, later: Tables) -> set[Key]:
    if name not in _OBSERVED:
        return set()
    return _redated(_by_key(name, earlier.get(name)), _by_key(name, later.get(name)), earlier["catches"]["year"][-1])


def table_changes(earlier: Tables, later: Tables) -> Iterator[TableChange]:
    for name in dict.fromkeys([*later, *earlier]):
        before, now = (_by_key(name, tables.get(name)) for tables in (earlier, later))
        redated = _redated_in(name, earlier, later)
        groups = (
            now.keys() - before.keys() - redated,
            {key for key in now.keys() & before.keys() if now[key] != before[key]} | redated,
            before.keys() - now.keys() - redated,
        )
        for series in sorted({series for keys in groups for series, _ in keys}):
            added, revised, removed = (_years(keys, series) for keys in groups)
            new = [(year, row["estimate"]) for year in added if name in SURVEYS for row in now[series, year]]
            yield TableChange(name, series, added, revised, removed, tuple(new))


def are_same(earlier: Tables, later: Tables) -> bool:
    return next(table_changes(earlier, later), None) is None


def _revised_drivers(earlier: Table, later: Table) -> Table:
    later = later.where(np.isin(later["year"], earlier["year"]))
    for series in list(later.columns)[1:]:
        known = earlier["year"][~np.isnan(earlier[series])] if series in earlier.columns else ()
        later = later.with_column(series, np.where(np.isin(later["year"], known), later[series], np.nan))
    return later


def revised_only(earlier: Tables, later: Tables) -> Tables:
    """The later tables, without what has been added to them."""
    last_year = earlier["catches"]["year"][-1]
    found = {}
    for name, table in later.items():
        before = earlier.get(name)
        if name in CATCHES:
            found[name] = table.where(table["year"] <= last_year)
        elif before and name == "drivers":
            found[name] = _revised_drivers(before, table)
        elif before and name == "catch_ages":
            found[name] = before  # They are pooled over all the samples, so a change counts as an addition.
        elif before:
            known = set(_keys(before)) | _redated_in(name, earlier, later)
            kept = table.where(np.array([key in known for key in _keys(table)]))
            # A table whose every row has another date is a revision, and not an empty table.
            found[name] = kept or table.where(np.array([year <= last_year for _, year in _keys(table)])) or before
    return found
