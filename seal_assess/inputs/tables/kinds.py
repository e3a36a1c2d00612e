"""The tables that a stock may have, and the reading of one."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from seal_assess.errors import InputError
from seal_assess.inputs.tables import by_age, yearly
from seal_assess.inputs.tables.sheet import Form, Sheet, TableSource
from seal_assess.inputs.tables.table import Table


class _Kind(NamedTuple):
    form: Form
    read: Callable[[Sheet], tuple[list[str], yearly.Rows]]


TABLES = {
    "catches": _Kind(yearly.CATCHES, yearly.read_catches),
    "pup_surveys": _Kind(yearly.PUP_SURVEYS, yearly.read_pup_surveys),
    "fecundity": _Kind(yearly.FECUNDITY, yearly.read_fecundity),
    "maturity": _Kind(by_age.MATURITY, by_age.read_maturity),
    "drivers": _Kind(yearly.DRIVERS, yearly.read_drivers),
    "age_samples": _Kind(by_age.AGE_SAMPLES, by_age.read_age_samples),
    "starting_stock": _Kind(by_age.STARTING_STOCK, by_age.read_starting_stock),
}


def read_table(path: Path, content: bytes, name: str, source: TableSource) -> tuple[Table, list[str]]:
    form, read = TABLES[name]
    # A driver's name is the user's own, so a mapping may bring new ones.
    form = form._replace(aliases={**{column.casefold(): () for column in source.columns}, **form.aliases})
    source = source.model_copy(update={"columns": {key.casefold(): value for key, value in source.columns.items()}})
    sheet = Sheet(path, content, name, form, source)
    names, rows = read(sheet)
    if sheet.faults:
        raise InputError(*dict.fromkeys(sheet.faults))
    return Table.of(names, rows, sheet.label), sheet.notes
