"""Catches from several sources, of which some seals are struck and lost, and some are outside the quota."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inputs.tables.catches import caught, every_year
from seal_assess.notes import Note
from seal_assess.prose import joined, list_years
from seal_assess.reading.columns import YEAR_NAMES
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Form
from seal_assess.reading.ledger import Ledger
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import LEAST_RECOVERED, Removal, TableSource
from seal_assess.reading.table import Table

COLUMNS = ("year", "source", "pups", "adults", "pups_recovered", "adults_recovered", "quota")
CLASSES = ("pups", "adults")
_FORM = Form(
    {
        "year": YEAR_NAMES,
        **dict.fromkeys(("pups", "adults", "total", "pup_share", "pups_recovered", "adults_recovered"), ()),
    },
    lambda found, others: "year" in found,
    "year and the source's columns",
    ("pups", "adults", "total"),
)


def read_source(ledger: Ledger, path: Path, content: bytes, table: TableSource, name: str, source: Removal) -> Table:
    given = {
        "pup_share": source.pup_share,
        "pups_recovered": source.recovered.pups,
        "adults_recovered": source.recovered.adults,
    }
    counts = {"pups": source.pups, "adults": source.adults, "total": source.total}
    columns = {key: names for key, names in counts.items() if names} | {
        key: (each,) for key, each in given.items() if isinstance(each, str)
    }
    # Only what is mapped is read, whatever the other columns are called.
    form = _FORM._replace(
        aliases={key: usual for key, usual in _FORM.aliases.items() if key == "year" or key in columns}
    )
    sharing = [each for each, own in table.sources.items() if own.unit is None]
    if table.unit not in (None, 1) and len(sharing) > 1:
        is_spread = len({(table.sources[each].file, table.sources[each].sheet) for each in sharing}) > 1
        text = f"The catches' `unit` multiplies all of {joined(sharing)} by {table.unit:g}."
        advice = "If it holds for one source only, move it to that source in stock.yaml."
        ledger.add(Note(f"{text} {advice}", "warning" if is_spread else "note"))
    table = table.model_copy(
        update={
            "columns": table.columns | columns,
            "sheet": source.sheet or table.sheet,
            "unit": source.unit or table.unit,
            "rows": table.rows | source.rows,
        }
    )
    sheet = Sheet(path, content, "catches", form, table, ledger)
    sheet.unit_owner = f"the source {name} its own"

    def share(row: Row, key: str) -> float:
        if not isinstance(stated := given[key], str):
            return stated or 0.0
        least, suggestion = (
            (0.0, "Give a share from 0 to 1.")
            if key == "pup_share"
            else (LEAST_RECOVERED, "Give a share above 0 and up to 1.")
        )
        return sheet.number(row, key, "fraction", lambda value: least <= value <= 1, suggestion)

    def read(row: Row) -> list[float]:
        if source.total:
            total = caught(sheet, row, "total")
            of_pups = share(row, "pup_share")
            landed = [total * of_pups, total * (1 - of_pups)]
        else:
            landed = [caught(sheet, row, key) if key in columns else 0.0 for key in CLASSES]
        return [*landed, share(row, "pups_recovered"), share(row, "adults_recovered"), source.quota]

    rows = [(year, name, *rest) for year, *rest in every_year(sheet, read)]
    sheet.finish()
    return Table.of(COLUMNS, rows, sheet.label)


def join_sources(parts: Sequence[Table]) -> tuple[Table, Table]:
    """All the removals, and the seals that they kill each year."""
    first = parts[0]
    for part in parts:
        if not np.array_equal(part["year"], first["year"]):
            spans = joined(f"{each['source'][0]} has {list_years(each['year'])}" for each in (first, part))
            raise InputError(
                f"{part.source}: the sources differ in their years: {spans}. Give every year, with 0 for none."
            )
    columns = {name: np.concatenate([part[name] for part in parts]) for name in COLUMNS}
    killed = {name: sum(part[name] / part[f"{name}_recovered"] for part in parts) for name in CLASSES}
    deaths = Table(
        {"year": first["year"], **{name: np.asarray(each) for name, each in killed.items()}}, first.lines, first.source
    )
    return Table(columns, np.concatenate([part.lines for part in parts]), first.source), deaths
