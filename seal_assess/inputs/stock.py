"""A stock: a folder of tables, with an optional stock.yaml that describes them."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from pydantic import field_validator

from seal_assess.errors import InputError, suggest
from seal_assess.inputs import limits
from seal_assess.inputs.formats.text import read_bytes, relative_path
from seal_assess.inputs.formats.yaml_file import parse_mapping
from seal_assess.inputs.tables.kinds import TABLES, read_table
from seal_assess.inputs.tables.sheet import TableSource
from seal_assess.inputs.tables.table import Table
from seal_assess.inputs.validation import KeyFault, Section, Texts, validate

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls")


class Description(Section):
    """The keys of stock.yaml."""

    name: str | None = None
    species: str | None = None
    ices_code: str | None = None
    sources: Texts = ()
    caveats: Texts = ()
    tables: dict[str, TableSource] = {}  # noqa: RUF012

    @field_validator("tables")
    @classmethod
    def _known_tables(cls, tables: dict[str, TableSource]) -> dict[str, TableSource]:
        for name, source in tables.items():
            if name not in TABLES:
                raise KeyFault(name, f"is not a table. {suggest(name, TABLES)}")
            known = TABLES[name].form.aliases
            for column in source.columns:
                if column not in known and name != "drivers":
                    raise KeyFault(name, f"has no column '{column}' to map. {suggest(column, known)}")
        return tables


@dataclass(frozen=True, eq=False)
class Stock:
    folder: Path
    description: Description
    tables: Mapping[str, Table | None]  # None: looked for, and not there.
    hashes: Mapping[Path, str]
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.description.name or self.folder.resolve().name


def _only_file(folder: Path, stem: str, suffixes: tuple[str, ...]) -> Path | None:
    try:
        found = sorted(path for path in folder.iterdir() if path.name.lower() in [stem + end for end in suffixes])
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check its permissions.") from None
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise InputError(f"{folder}: holds both {names}. Remove one, or name one under `tables` in stock.yaml.")
    return found[0] if found else None


def load_stock(folder: Path, wanted: Collection[str]) -> Stock:
    """Read those of the wanted tables that the folder has, and report the faults of all of them together."""
    hashes, description = {}, Description()
    if path := _only_file(folder, "stock", (".yaml", ".yml")):
        content = read_bytes(path, limits.CONFIG_BYTES)
        hashes[path] = hashlib.sha256(content).hexdigest()
        description = validate(Description, *parse_mapping(content, path))
    tables: dict[str, Table | None] = dict.fromkeys(name for name in TABLES if name in wanted)
    faults: list[str] = []
    notes: list[str] = []
    for name in tables:
        source = description.tables.get(name, TableSource())
        try:
            if path := relative_path(source.file, folder) if source.file else _only_file(folder, name, _SUFFIXES):
                content = read_bytes(path, limits.TABLE_BYTES)
                hashes[path] = hashlib.sha256(content).hexdigest()
                tables[name], read_notes = read_table(path, content, name, source)
                notes += read_notes
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return Stock(folder, description, tables, hashes, tuple(notes))
