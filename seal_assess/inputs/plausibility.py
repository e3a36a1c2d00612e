"""Values that were read as written, and are probably not what was meant.

A `unit` in stock.yaml, even of 1, settles every doubt about the size of that table's counts.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from seal_assess.arrays import Flags, Floats
from seal_assess.errors import InputError
from seal_assess.inputs.stock import Stock
from seal_assess.inputs.tables.removals import CLASSES
from seal_assess.notes import Note
from seal_assess.observations.kinds import all_kinds
from seal_assess.prose import list_years, some_of
from seal_assess.reading.source import SOURCE_UNIT_HINT, UNIT_HINT
from seal_assess.reading.table import Table

_NINES = re.compile(r"-?9{2,}(\.9+)?|-9\.9+")


def _fractional(values: Floats) -> Flags:
    return np.asarray(values % 1 != 0)


def _fractional_catches(table: Table, columns: Mapping[str, Floats], hint: str) -> Iterator[Note]:
    """Fractional catches are legal, but 14.795 is more likely 14 795. One column is enough to show it."""
    for name, values in columns.items():
        small = _fractional(values) & (values < 1000)
        throughout = values.max() < 1000 and 2 * small.sum() > (values > 0).sum()
        here_and_there = (
            10 * _fractional(values).sum() <= len(values) and (small & (1000 * values <= 3 * values.max())).any()
        )
        if throughout or here_and_there:
            text = f"{table.place_of(small)}: the {name} are fractions, such as {values[small][0]:g}."
            yield Note(f"{text} Are they thousands? {hint}", "warning")
            return


def small_catches(stock: Stock, catches: Table, surveys: Table) -> Iterator[Note]:
    """It looks at the file's own numbers, and not at what shares have made of them."""
    sources = stock.description.sources_of("catches")[0].sources
    removals = stock.tables.get("removals")
    found = [] if sources else list(_fractional_catches(catches, {name: catches[name] for name in CLASSES}, UNIT_HINT))
    for name, source in sources.items():
        if removals and source.unit is None:
            rows = removals.where(removals["source"] == name)
            own = (
                {"totals": (rows["pups"] + rows["adults"]).round(6)}
                if source.total
                else {each: rows[each] for each in CLASSES}
            )
            rows = replace(rows, source=source.file or catches.source)
            named = {f"{each} of {name}": values for each, values in own.items()}
            found += _fractional_catches(rows, named, SOURCE_UNIT_HINT)
    yield from found
    if found or (sources and all(each.unit for each in sources.values())):
        return
    largest = (catches["pups"] + catches["adults"]).max()
    if len(surveys) and 0 < largest < min(0.002 * np.median(surveys["estimate"]), 1000):
        yield Note(
            f"{Path(catches.source).name}: no catch is above {largest:g}, a tiny share of the pups. "
            f"Are they thousands? {UNIT_HINT}",
            "warning",
        )


def missing_codes(drivers: Table, name: str) -> Iterator[Note]:
    """A row of nines far from the rest is refused. Any other value that could be a code gets a warning."""
    series = drivers[name]
    distinct = np.unique(series[~np.isnan(series)]).tolist()
    nines = [value for value in distinct if _NINES.fullmatch(f"{value:.15g}")]
    suggestion = "Leave a missing value empty, or list its code as the table's `missing` in stock.yaml."
    for value in dict.fromkeys([*nines, *distinct[:1], *distinct[-1:]]):
        others = [each for each in distinct if each != value and each not in nines]
        if len(others) < 2:
            continue
        low, high = others[0], others[-1]
        distance = max(low - value, value - high) / (high - low)
        rows = series == value
        found = f"{name} is {value:g}, and otherwise {low:g} to {high:g}."
        if value in nines and (distance > 3 or (value < 0 <= low)):
            raise InputError(
                f"{drivers.source}, line {drivers.lines[rows][0]} (year {list_years(drivers['year'][rows])}): "
                f"{found} {suggestion}"
            )
        lone_negative = value < 0 <= low and value.is_integer() and len(others) > 5
        if (distance > 10 and len(others) > 5) or lone_negative or (value in nines and f"{value:.15g}".count("9") > 3):
            yield Note(f"{drivers.place_of(rows)}: {found} Is that a code? {suggestion}", "warning")


def _overlapping_files(table: Table) -> Iterator[Note]:
    keys = [set(zip(part["series"].tolist(), part["year"].tolist(), strict=True)) for part in table.parts]
    for (one, first), (other, second) in combinations(zip(table.parts, keys, strict=True), 2):
        if shared := first & second:
            series = some_of(sorted({name for name, _ in shared if name}))
            yield Note(
                f"{Path(one.source).name} and {Path(other.source).name} give the same series {series} in the same "
                f"years ({list_years(year for _, year in shared)}), and both are fitted as counts. If one holds the "
                "errors, put them in a column cv or se of the other. If they are different series, name each.",
                "warning",
            )


def plausibility_warnings(stock: Stock, series: Collection[str]) -> Iterator[Note]:
    """Of the stock's own tables, and the series in use. Raises InputError for what cannot be right."""
    tables = {name: table for name, table in stock.tables.items() if table is not None and len(table)}
    unsettled = {name for name in tables if stock.description.sources_of(name)[0].unit is None}
    if "catches" in unsettled:
        yield from small_catches(stock, tables["catches"], tables.get("pup_surveys", Table.of(["estimate"])))
    for kind in all_kinds():
        if table := tables.get(kind.name):
            yield from _overlapping_files(table)
            for part in table.parts or (table,):
                yield from kind.warnings(part, tables.get("catches"), kind.name not in unsettled)
    for name in series if "drivers" in tables else ():
        yield from missing_codes(tables["drivers"], name)
