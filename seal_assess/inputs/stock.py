"""A stock: a folder of tables, with an optional stock.yaml that describes them."""

import hashlib
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, field_serializer, field_validator

from seal_assess import limits
from seal_assess.errors import InputError, suggest
from seal_assess.inputs.stock_files import SUFFIXES, Workbooks, leftover_notes, listing, only_file
from seal_assess.inputs.tables.drivers import join_drivers
from seal_assess.inputs.tables.kinds import TABLES, read_into
from seal_assess.inputs.tables.removals import join_sources, read_source
from seal_assess.notes import Note
from seal_assess.reading.formats.text import read_bytes, relative_path
from seal_assess.reading.formats.yaml_file import parse_mapping
from seal_assess.reading.ledger import Ledger
from seal_assess.reading.source import Encoding, NoCatches, TableSource
from seal_assess.reading.table import Table
from seal_assess.reading.validation import KeyFault, Section, Texts, validate


def _as_sources(value: Any) -> Any:
    """One source, a list of them, or one with a list of files."""
    if isinstance(value, str) and value.casefold() == "none":
        return (NoCatches(),)
    if isinstance(value, Mapping) and isinstance(value.get("file"), list):
        return [{**value, "file": file} for file in value["file"]]
    return value if isinstance(value, list | tuple) else (TableSource.model_validate(value),)


# Earlier releases listed these as caveats of the bundled stocks, and users' copies still have them. Each is a digest.
_OF_THE_LAST_YEAR = ("14718f02", "310fb0df", "9e728c9a")  # They say that the data end in 2019.
_OF_THE_SOURCES = ("1b5ea5bf", "4f8bd0a8", "9dde2d03", "bb320dcd", "d8da78b6", "f6ccae48")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


class Description(Section):
    """The keys of stock.yaml."""

    name: str | None = None
    species: str | None = None
    ices_code: str | None = None
    sources: Texts = ()
    caveats: Texts = ()
    encoding: Encoding | None = None
    ignore: Texts = ()  # Files that are left out on purpose.
    tables: dict[str, Annotated[tuple[TableSource, ...], BeforeValidator(_as_sources), Field(min_length=1)]] = {}  # noqa: RUF012

    @field_validator("tables")
    @classmethod
    def _known_tables(cls, tables: dict[str, tuple[TableSource, ...]]) -> dict[str, tuple[TableSource, ...]]:
        for name, sources in tables.items():
            if name not in TABLES:
                raise KeyFault(name, f"is not a table. {suggest(name, TABLES)}")
            if any(each.sources and (name != "catches" or set(each.columns) - {"year"}) for each in sources):
                raise KeyFault(name, "only the catches can have `sources`, and each source then names its own columns.")
            if any(each.text is not None and (each.file or each.sheet or each.sources) for each in sources):
                raise KeyFault(name, "has a `text`, so it cannot have a file, a sheet or sources too. Remove one.")
            if name != "catches" and isinstance(sources[0], NoCatches):
                raise KeyFault(name, "only the catches can be `none`. Remove the key.")
            for key in ("combine", "cv", "interval") if not TABLES[name].form.of_counts else ():
                if any(getattr(each, key) for each in sources):
                    raise KeyFault(f"{name}.{key}", "applies only to the pup surveys and the indices. Remove it.")
            known = TABLES[name].form.aliases
            if "series" not in known and any(each.series for each in sources):
                raise KeyFault(name, "has no series, so it cannot have the key `series`. Remove it.")
            if name == "drivers":
                continue
            if (len(sources) > 1 and "series" not in known) or any(each.months for each in sources):
                message = "only the drivers and the indices can have several files, and only the drivers `months`."
                raise KeyFault(name, f"{message} Give one table by year.")
            for column in (column for each in sources for column in each.columns):
                if column not in known:
                    raise KeyFault(name, f"has no column '{column}' to map. {suggest(column, known)}")
        return tables

    @field_serializer("tables", mode="wrap")
    def _with_none(self, tables: Any, handler: SerializerFunctionWrapHandler) -> Any:
        return handler(tables) | ({"catches": "none"} if self.is_unhunted else {})

    @property
    def own_caveats(self) -> list[str]:
        return [text for text in self.caveats if _digest(text) not in (*_OF_THE_LAST_YEAR, *_OF_THE_SOURCES)]

    @property
    def remarks_on_sources(self) -> list[str]:
        return [*self.sources, *(text for text in self.caveats if _digest(text) in _OF_THE_SOURCES)]

    @property
    def is_unhunted(self) -> bool:
        return isinstance(self.tables.get("catches", (None,))[0], NoCatches)

    def sources_of(self, table: str) -> list[TableSource]:
        sources = self.tables.get(table, (TableSource(),))
        return [each.model_copy(update={"encoding": each.encoding or self.encoding}) for each in sources]


@dataclass(frozen=True, eq=False)
class Stock:
    folder: Path
    description: Description
    tables: Mapping[str, Table | None]  # None: looked for, and not there.
    hashes: Mapping[Path, str]
    notes: tuple[Note, ...]
    files: Mapping[str, list[Path]] = field(default_factory=dict)  # Of every table that has any, read or not.
    leftovers: tuple[Path, ...] = ()
    bundled: bool = False
    # What `plausibility_warnings` has found, by the tables and series in use. A closed loop asks at every refit.
    warnings: dict[tuple[frozenset[str], tuple[str, ...]], tuple[Note, ...]] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        return self.description.name or (self.folder.stem if self.folder in self.hashes else self.folder.resolve().name)


class UnreadableStock(InputError):
    """With what could be found, so that missing tables can be named at the same time."""

    stock: Stock | None = None


def _description(path: Path, content: bytes, ledger: Ledger) -> Description:
    values, origins = parse_mapping(content, path)
    description = validate(Description, values, origins)
    if description.encoding and origins.notes:
        return validate(Description, *parse_mapping(content, path, description.encoding))
    ledger.add(*origins.notes)
    return description


def load_stock(folder: Path, wanted: Collection[str]) -> Stock:
    """Read those of the wanted tables that the folder has, and report the faults of all of them together."""
    present = listing(folder)
    hashes = {}
    description = Description()
    ledger = Ledger()

    def read(path: Path, limit: int) -> bytes:
        content = read_bytes(path, limit)
        hashes[path] = hashlib.sha256(content).hexdigest()
        return content

    if described := only_file(present, "stock", (".yaml", ".yml")):
        description = _description(described, read(described, limits.CONFIG_BYTES), ledger)
    tables: dict[str, Table | None] = dict.fromkeys(name for name in TABLES if name in wanted)
    files = dict[str, list[Path]]()
    faults = list[str]()
    failed = dict[str, list[Path]]()
    workbooks = Workbooks(present, description.ignore)
    for name in TABLES:
        parts = []
        try:
            for source in description.sources_of(name):
                if source.text is not None and described:
                    files.setdefault(name, []).append(described)
                    if name in wanted:
                        label = described.with_name(f"{described.name}, tables.{name}.text")
                        inline = source.model_copy(update={"encoding": None})
                        parts.append(read_into(ledger, label, source.text.encode(), name, inline))
                    continue
                for removal, own in source.sources.items() or [("", None)]:
                    file = (own and own.file) or source.file
                    path = relative_path(file, folder) if file else only_file(present, name, *SUFFIXES)
                    if not path and (found := workbooks.with_sheet((own and own.sheet) or source.sheet or name)):
                        path, sheet = found
                        if own:
                            own = own.model_copy(update={"sheet": sheet})
                        else:
                            source = source.model_copy(update={"sheet": sheet})
                    if isinstance(source, NoCatches):
                        if path and path.name not in description.ignore:
                            text = "stock.yaml says `catches: none`, but this file has catches. Remove one of them."
                            raise InputError(f"{path}: {text}")
                        continue
                    if not path:
                        if name in description.tables and name in wanted:
                            text = f"stock.yaml describes the table {name}, but the folder has no such file or sheet."
                            ledger.add(Note(f"{text} Give its `file`.", "warning"))
                        continue
                    files.setdefault(name, []).append(path)
                    if name not in wanted:
                        ledger.excuse_sheets(path, [(own and own.sheet) or source.sheet or name])
                    elif own:
                        parts.append(read_source(ledger, path, read(path, limits.TABLE_BYTES), source, removal, own))
                    else:
                        parts.append(read_into(ledger, path, read(path, limits.TABLE_BYTES), name, source))
                if source.sources and parts:
                    if len(parts) < len(source.sources):
                        raise InputError(
                            f"{folder}: has no catches.csv, and a source names no file. Give its `file` in stock.yaml."
                        )
                    tables["removals"], deaths = join_sources(parts)
                    parts = [deaths]
            if parts:
                tables[name] = join_drivers(parts) if name == "drivers" else Table.joined(parts)
        except InputError as error:
            faults += error.faults if name in wanted else ()
            failed[name] = []
    if not faults and not files:
        faults = workbooks.unreadable
    known = {os.path.normcase(os.path.normpath(path)) for path in (*hashes, *chain(*files.values()))}
    leftovers = tuple(path for path in present if os.path.normcase(os.path.normpath(path)) not in known)
    if faults:
        unreadable = UnreadableStock(*dict.fromkeys(faults))
        unreadable.stock = Stock(folder, description, {}, hashes, (), files | failed, leftovers) if files else None
        raise unreadable
    notes = (*ledger.notes(), *leftover_notes(leftovers, TABLES, files, description.ignore))
    return Stock(folder, description, tables, hashes, notes, files, leftovers)
