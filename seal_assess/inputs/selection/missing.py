"""The tables that a config needs and its stock lacks, each with its remedy."""

from collections.abc import Collection, Iterator

from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import BaseSettings, SurveyedSettings
from seal_assess.inputs.stock import Stock
from seal_assess.inputs.stock_files import WORKBOOKS, table_like
from seal_assess.inputs.tables.kinds import TABLES
from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.formats.yaml_file import Origins

_INSTEAD = {
    "catches": "If the stock is not hunted, write `tables: {catches: none}` in stock.yaml.",
    "fecundity": "If there are no estimates, give the config an assumed value, such as `fecundity: 0.9`.",
    "maturity": (
        "If there are no data, give an assumed ogive in stock.yaml. For seals that mature at age 4, that is "
        '`tables: {maturity: {text: "age,proportion\\n1,0\\n2,0\\n3,0\\n4,1"}}`.'
    ),
}


def missing_table(stock: Stock, name: str) -> str:
    like = [path.name for path in stock.leftovers if table_like(path, TABLES) == name]
    if like:
        return (
            f"needs {name}.csv in {stock.folder}. Did you mean {like[0]}? Rename it, or give it as "
            f"`tables.{name}.file` in stock.yaml."
        )
    sentences = [f"needs {name}.csv in {stock.folder}. Add it, with the columns {TABLES[name].form.expected}."]
    if any(path.suffix.lower() in WORKBOOKS for path in (*stock.hashes, *stock.leftovers)):
        sentences.append(f"It may also be a sheet of a workbook, if that sheet is named '{name}'.")
    return " ".join([*sentences, *([_INSTEAD[name]] if name in _INSTEAD else [])])


def _needed(settings: BaseSettings) -> Iterator[tuple[str, str]]:
    """Each table, and the key that asks for it. A table of drivers is asked for where its series are chosen."""
    if not isinstance(settings, SurveyedSettings):
        return
    yield "catches", "stock"
    if isinstance(settings, AgeStructuredSettings):
        yield from ((kind.name, kind.name) for kind in all_kinds() if kind.block and getattr(settings, kind.name))
        if not (settings.submodel.F or settings.fecundity):
            yield "fecundity", "model"
        if not settings.estimates_maturity:
            yield "maturity", "stock"


def missing_tables(settings: BaseSettings, stock: Stock, origins: Origins, swapped: Collection[str] = ()) -> list[str]:
    """All at once, so that a user does not meet them one by one."""
    present = {*stock.files, *swapped, *(name for name, table in stock.tables.items() if table is not None)}
    present |= {"catches"} if stock.description.is_unhunted else set()
    return [origins.fault((key,), missing_table(stock, name)) for name, key in _needed(settings) if name not in present]
