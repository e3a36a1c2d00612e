"""The working group's present input files, in rSPAMM's layout or ADMB's, as a stock and a config."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from seal_assess import limits
from seal_assess.errors import InputError
from seal_assess.inputs.selection.select import select_data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.stock import Description, Stock
from seal_assess.inputs.stock_files import file_holds_numbers, listing
from seal_assess.inputs.tables.kinds import read_table
from seal_assess.notes import Level, Note
from seal_assess.prose import joined, list_years
from seal_assess.reading.formats.cells import looks_numeric, parse_number
from seal_assess.reading.formats.text import decode, read_bytes
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.source import TableSource
from seal_assess.reading.table import Table
from seal_assess.reading.validation import validate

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
Layout = Literal["rspamm", "admb"]
_ORDER = ("N_init", "M1", "M0")


class _File(NamedTuple):
    path: Path
    rows: dict[int, list[str]]  # By line: those that hold numbers.
    comments: dict[int, str]


@dataclass(frozen=True, eq=False)
class Imported:
    folder: Path
    settings: dict[str, Any]
    tables: dict[str, Table]
    paths: list[Path]
    notes: list[Note]


def _open(present: list[Path], folder: Path, role: str, layout: Layout) -> _File | None:
    names = _FILES[role] if layout == "rspamm" else _FILES[role][::-1]
    found = [path for name in names for path in present if path.name.lower() == name]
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
    return _File(
        found[0], rows, {number: line for number, line in enumerate(lines, 1) if line.lstrip().startswith("#")}
    )


def _without_count(file: _File) -> _File:
    """ADMB's files may begin with the number of their rows, and ADMB reads no further than that."""
    first = min(file.rows, default=0)
    if len(file.rows.get(first, ())) != 1 or not file.rows[first][0].isdecimal():
        return file
    rows = {line: cells for line, cells in file.rows.items() if line != first}
    if int(file.rows[first][0][:9]) != len(rows):
        raise InputError(
            f"{file.path}, line {first}: the row count is {file.rows[first][0]}, but {len(rows)} rows "
            "follow. Correct the count, or remove the rows that are not in use."
        )
    return file._replace(rows=rows)


def _table(file: _File, name: str, header: tuple[str, ...], notes: list[Note]) -> Table:
    rows = _without_count(file).rows
    text = "\n".join(
        " ".join(rows.get(line, ())) or file.comments.get(line, "")
        for line in range(1, max([0, *rows, *file.comments]) + 1)
    )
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


def _for_each_parameter(file: _File, width: int, what: str, notes: list[Note]) -> dict[str, list[float]]:
    lines = list(file.rows)
    if len(lines) < len(_ORDER):
        raise InputError(f"{file.path}: has {len(lines)} rows. Give three, for {', '.join(_ORDER)} in that order.")
    if rest := lines[len(_ORDER) :]:
        text = f"{file.path.name}: the first three rows are {joined(_ORDER)}. Not imported: line {list_years(rest)}."
        notes.append(Note(text, "warning"))
    first = file._replace(rows={line: file.rows[line] for line in lines[: len(_ORDER)]})
    return dict(zip(_ORDER, _numbers(first, width, what), strict=True))


def _not_imported(present: list[Path], files: dict[str, _File], layout: Layout) -> Iterator[Note]:
    rest = [path for path in present if path not in [file.path for file in files.values()]]
    twins = [path for path in rest if any(path.name.lower() in names for names in _FILES.values())]
    if twins:
        own, other = ("rSPAMM", "admb") if layout == "rspamm" else ("ADMB", "rspamm")
        text = f"Both layouts are here, and {own}'s is taken. Not imported: {joined(path.name for path in twins)}."
        yield Note(f"{text} `--layout {other}` takes those.", "warning")
    if others := [path for path in rest if path not in twins]:
        level: Level = "warning" if any(map(file_holds_numbers, others)) else "note"
        yield Note(f"Not imported: {joined(path.name for path in others)}.", level)


def _maturity(ogives: _File, periods: _File, notes: list[Note]) -> Table:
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


def read_wgharp(folder: Path, layout: Layout) -> Imported:
    """`layout` says whose file to take where both programs have one."""
    if layout not in get_args(Layout):
        raise InputError(f"'{layout}' is not a layout. Choose from: {', '.join(get_args(Layout))}.")
    if not (os.path.isdir(folder) and (present := listing(folder))):  # noqa: PTH112 - as for a stock's folder
        raise InputError(f"{folder}: is not a folder with files that can be read. Check the path.")
    settings: dict[str, Any] = {"stock": "stock", "model": "M01-M11-F0-A0"}
    files = dict[str, _File]()
    tables = dict[str, Table]()
    notes = list[Note]()
    faults = list[str]()
    for role in ("periods", *(role for role in _FILES if role != "periods")):
        try:
            if (file := _open(present, folder, role, layout)) is None:
                notes.append(Note(f"There is no {_FILES[role][0]}, so the defaults are used for `{role}`."))
                continue
            files[role] = file
            if role in _COLUMNS:
                tables[role] = _table(file, role, _COLUMNS[role], notes)
            elif role == "maturity" and "periods" in files:
                tables[role] = _maturity(file, files["periods"], notes)
            elif role == "priors":
                rows = _for_each_parameter(file, 2, "a mean and an sd", notes)
                settings[role] = {name: {"mean": mean, "sd": sd} for name, (mean, sd) in rows.items()}
            elif role == "start":
                settings[role] = {
                    name: row[0] for name, row in _for_each_parameter(file, 1, "one value", notes).items()
                }
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    # Both programs take the mean fecundity from the last catch year on.
    settings["forecast"] = {"from_year": "last_year"}
    notes += _not_imported(present, files, layout)
    origins = Origins(str(folder), {(role,): str(file.path) for role, file in files.items()})
    select_data(
        validate(AgeStructuredSettings, settings, origins), Stock(folder, Description(), tables, {}, ()), origins, {}
    )
    return Imported(folder, settings, tables, [file.path for file in files.values()], notes)
