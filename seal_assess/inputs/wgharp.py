"""The working group's present input files, in rSPAMM's layout or ADMB's, as a stock and a config."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from seal_assess.errors import InputError
from seal_assess.inputs import limits
from seal_assess.inputs.formats.cells import looks_numeric, parse_number
from seal_assess.inputs.formats.text import decode, read_bytes
from seal_assess.inputs.formats.yaml_file import Origins
from seal_assess.inputs.selection import select_data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.stock import Description, Stock
from seal_assess.inputs.tables.kinds import read_table
from seal_assess.inputs.tables.sheet import TableSource
from seal_assess.inputs.tables.table import Table
from seal_assess.inputs.validation import validate

# rSPAMM's name, and then ADMB's.
_FILES = {
    "catches": ("catch_data.dat", "wgharp.cat"),
    "pup_surveys": ("pup_production.dat", "wgharp.est"),
    "fecundity": ("fecundity.dat", "wgharp.fdt"),
    "maturity": ("wgharp.ogi",),
    "periods": ("wgharp.ogp",),
    "priors": ("priors.dat", "wgharp.pri"),
    "start": ("initial_values.dat", "wgharp.pin"),
}
_COLUMNS = {
    "catches": ("year", "pups", "adults"),
    "pup_surveys": ("year", "estimate", "cv"),
    "fecundity": ("year", "estimate", "se"),
}
_ORDER = ("N_init", "M1", "M0")


class _File(NamedTuple):
    path: Path
    rows: dict[int, list[str]]  # By line: those that hold numbers.


@dataclass(frozen=True, eq=False)
class Imported:
    folder: Path
    settings: dict[str, Any]
    tables: dict[str, Table]
    paths: list[Path]
    notes: list[str]


def _open(folder: Path, role: str) -> _File | None:
    found = [path for path in sorted(folder.iterdir()) if path.name.lower() in _FILES[role]]
    if len(found) > 1:
        raise InputError(f"{folder}: holds both {found[0].name} and {found[1].name}. Move the one not in use.")
    if not found:
        if role in ("priors", "start"):
            return None
        raise InputError(f"{folder}: has no {' or '.join(_FILES[role])}. Give the folder with the stock's input files.")
    lines = decode(read_bytes(found[0], limits.TABLE_BYTES), found[0])[0].split("\n")
    rows = {number: re.sub("#.*", "", line).split() for number, line in enumerate(lines, 1)}
    rows = {number: cells for number, cells in rows.items() if cells}
    # Only the first row may be a header. A later row of words is a fault, which its reader reports.
    if rows and not any(map(looks_numeric, rows[min(rows)])):
        del rows[min(rows)]
    return _File(found[0], rows)


def _without_count(file: _File) -> _File:
    """ADMB's files may begin with the number of their rows, and ADMB reads no further than that."""
    first = min(file.rows, default=0)
    if len(file.rows.get(first, ())) != 1 or not file.rows[first][0].isdecimal():
        return file
    rows = {line: cells for line, cells in file.rows.items() if line != first}
    if int(file.rows[first][0][:9]) != len(rows):
        raise InputError(
            f"{file.path}, line {first}: the row count is {file.rows[first][0]}, but {len(rows)} rows follow. "
            "Mend the count, or remove the rows that are not in use."
        )
    return _File(file.path, rows)


def _table(file: _File, name: str, header: tuple[str, ...], notes: list[str]) -> Table:
    rows = _without_count(file).rows
    text = "\n".join(" ".join(rows.get(line, ())) for line in range(1, max(rows, default=0) + 1))
    table, read_notes = read_table(file.path, text.encode(), name, TableSource(header=header))
    notes += read_notes
    return table


def _numbers(file: _File, width: int, what: str) -> list[list[float]]:
    rows = []
    for line, cells in file.rows.items():
        try:
            if len(cells) != width:
                raise ValueError(f"has {len(cells)} values. Give {what} on each line.")
            rows.append([parse_number(cell, ".", counts=True) for cell in cells])
        except ValueError as error:
            raise InputError(f"{file.path}, line {line}: {error}") from None
    return rows


def _for_each_parameter(file: _File, width: int, what: str) -> dict[str, list[float]]:
    rows = _numbers(file, width, what)
    if len(rows) != len(_ORDER):
        raise InputError(f"{file.path}: has {len(rows)} rows. Give three, for {', '.join(_ORDER)} in that order.")
    return dict(zip(_ORDER, rows, strict=True))


def _maturity(ogives: _File, periods: _File, notes: list[str]) -> Table:
    periods = _without_count(periods)
    spans = _numbers(periods, 2, "a first and a last year")
    for line, span in zip(periods.rows, spans, strict=True):
        if not all(year.is_integer() and limits.FIRST_YEAR <= year <= limits.LAST_YEAR for year in span):
            raise InputError(f"{periods.path}, line {line}: is not two whole years. Write them with four digits.")
    widths = {len(cells) - 1 for cells in _without_count(ogives).rows.values()}
    if len(widths) == 1 and widths != {len(spans)}:
        raise InputError(
            f"{ogives.path}: has {widths.pop()} ogives, but {periods.path.name} has {len(spans)} periods. Give each "
            "its period."
        )
    return _table(ogives, "maturity", ("age", *(f"{first:.0f}-{last:.0f}" for first, last in spans)), notes)


def read_wgharp(folder: Path) -> Imported:
    try:
        next(folder.iterdir())
    except (OSError, StopIteration):
        raise InputError(f"{folder}: is not a folder with files that can be read. Check the path.") from None
    settings: dict[str, Any] = {"stock": "stock", "model": "M01-M11-F0-A0"}
    files, tables, notes, faults = dict[str, _File](), dict[str, Table](), list[str](), list[str]()
    for role in ("periods", *(role for role in _FILES if role != "periods")):
        try:
            if (file := _open(folder, role)) is None:
                notes.append(f"There is no {_FILES[role][0]}, so the defaults stand for `{role}`.")
                continue
            files[role] = file
            if role in _COLUMNS:
                tables[role] = _table(file, role, _COLUMNS[role], notes)
            elif role == "maturity" and "periods" in files:
                tables[role] = _maturity(file, files["periods"], notes)
            elif role == "priors":
                rows = _for_each_parameter(file, 2, "a mean and an sd")
                settings[role] = {name: {"mean": mean, "sd": sd} for name, (mean, sd) in rows.items()}
            elif role == "start":
                settings[role] = {name: row[0] for name, row in _for_each_parameter(file, 1, "one value").items()}
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    if files["catches"].path.name.lower() == _FILES["catches"][0]:
        # rSPAMM takes the mean fecundity from the last catch year on.
        settings["forecast"] = {"from_year": int(tables["catches"]["year"][-1])}
    origins = Origins(str(folder), {(role,): str(file.path) for role, file in files.items()})
    select_data(
        validate(AgeStructuredSettings, settings, origins), Stock(folder, Description(), tables, {}, ()), origins, {}
    )
    return Imported(folder, settings, tables, [file.path for file in files.values()], notes)
