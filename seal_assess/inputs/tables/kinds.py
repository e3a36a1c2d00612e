"""The tables that a stock may have, and the reading of one."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from seal_assess.inputs.tables import by_age, catches, drivers, history
from seal_assess.notes import Note
from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.columns import Rows
from seal_assess.reading.header import Form
from seal_assess.reading.ledger import Ledger
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.source import TableSource
from seal_assess.reading.table import Table


class _Reader(NamedTuple):
    form: Form
    read: Callable[[Sheet], tuple[list[str], Rows]]


TABLES = {
    "catches": _Reader(catches.CATCHES, catches.read_catches),
    **{kind.name: _Reader(kind.form, kind.read) for kind in all_kinds()},
    "maturity": _Reader(by_age.MATURITY, by_age.read_maturity),
    "drivers": _Reader(drivers.DRIVERS, drivers.read_drivers),
    "starting_stock": _Reader(by_age.STARTING_STOCK, by_age.read_starting_stock),
    history.NAME: _Reader(history.HISTORY, history.read_history),
}


def read_into(ledger: Ledger, path: Path, content: bytes, name: str, source: TableSource) -> Table:
    form, read = TABLES[name]
    source = source.model_copy(update={"columns": {key.casefold(): value for key, value in source.columns.items()}})
    # A driver's name is the user's own, so a mapping may bring new ones.
    own = [column for column in source.columns if column not in form.aliases]
    form = form._replace(aliases={**dict.fromkeys(own, ()), **form.aliases}, summed=(*form.summed, *own))
    sheet = Sheet(path, content, name, form, source, ledger)
    names, rows = read(sheet)
    sheet.finish()
    return replace(Table.of(names, rows, sheet.label, own_names=name == "drivers"), counts=sheet.counts)


def read_table(path: Path, content: bytes, name: str, source: TableSource) -> tuple[Table, list[Note]]:
    """A table by itself, with what was left out of it."""
    ledger = Ledger()
    return read_into(ledger, path, content, name, source), ledger.notes()
