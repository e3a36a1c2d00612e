"""A config: validated settings together with the stock that they name."""

import hashlib
import json
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from seal_assess import limits
from seal_assess.errors import Fault, InputError, suggest
from seal_assess.inputs.selection.data import Data
from seal_assess.inputs.selection.missing import missing_tables
from seal_assess.inputs.selection.select import select_data, tables_wanted
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import BaseSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.settings.harp_1977 import GuelphSettings, LettBenjaminsenSettings
from seal_assess.inputs.settings.leslie import LeslieSettings
from seal_assess.inputs.stock import Stock, UnreadableStock, load_stock
from seal_assess.inputs.stock_files import WORKBOOKS, bundled_stocks
from seal_assess.machine import check_length
from seal_assess.notes import Note
from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.formats.text import decode, read_bytes, relative_path
from seal_assess.reading.formats.yaml_file import Origins, parse_mapping, parse_yaml
from seal_assess.reading.table import Table
from seal_assess.reading.validation import validate

SettingsType = TypeVar("SettingsType", bound=BaseSettings)

NAMED_MODELS: dict[str, type[BaseSettings]] = {
    "leslie": LeslieSettings,
    "guelph": GuelphSettings,
    "lett-benjaminsen": LettBenjaminsenSettings,
}


@dataclass(frozen=True, eq=False, repr=False)
class Config:
    """A config with its data, from `load_config`. It can be sent to a machine that has none of the files.

    Attributes:
        name: The file's name, without its suffix.
        path: The file.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml")
        >>> config.with_changes({"last_year": 2015}).name
        'westice_harp_2019'
    """

    path: Path
    settings: BaseSettings
    stock: Stock
    data: Data
    origins: Origins
    digest: str
    written: Mapping[str, Any]
    swapped: Mapping[str, Table]

    def __repr__(self) -> str:
        return f"<Config {self.name}: {self.settings.model} on {self.stock.name}>"

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def _changed_place(self) -> str:
        return f"{self.path} (as changed)"

    def with_changes(self, changes: Mapping[str, Any]) -> "Config":
        """A copy with other values at some key paths, such as {"priors.N_init.sd": 5e6}."""
        written, origins = _apply(self.written, self.origins, changes, self._changed_place)
        return _resolve(self.path, self.digest, written, origins, self)

    def with_observations(self, **tables: Table) -> Self:
        """A copy with these tables in place of the stock's. Later changes keep them, but for a change of stock."""
        swapped = {**self.swapped, **tables}
        return replace(self, swapped=swapped, data=select_data(self.settings, self.stock, self.origins, swapped))

    @contextmanager
    def faults_at(self, *path: str) -> Iterator[None]:
        """A fault in a changed copy is put down to the key that lists the changes."""
        try:
            yield
        except InputError as error:
            problems = (
                fault.problem if isinstance(fault, Fault) and fault.place == self._changed_place else fault
                for fault in error.faults
            )
            raise InputError(*(self.origins.fault(path, problem) for problem in problems)) from None

    def require(self, kind: type[SettingsType], action: str) -> SettingsType:
        """The settings, if they are of a model that the action applies to."""
        if isinstance(self.settings, kind):
            return self.settings
        applies = {
            LeslieSettings: "`seal-assess sample` or `seal-assess advice`, with the posterior",
            AgeStructuredSettings: "`seal-assess fit`",
        }.get(type(self.settings), "`seal-assess sensitivity`")
        message = f"{action} does not apply to the model '{self.settings.model}'. Use {applies}."
        raise InputError(self.origins.fault(("model",), message))

    def resolved(self) -> dict[str, Any]:
        """Every setting, defaults included, as plain values."""
        return self.settings.model_dump(mode="json")

    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each file that was read."""
        return {self.path.name: self.digest} | self.stock_hashes("stock")

    def stock_hashes(self, prefix: str) -> dict[str, str]:
        names = [path.name for path in self.stock.hashes]
        return {
            f"{prefix}/{path.name if names.count(path.name) == 1 else f'{path.parent.name}/{path.name}'}": digest
            for path, digest in self.stock.hashes.items()
        }

    def stock_place(self, *, from_config: bool = False) -> str:
        """Where the stock was read. Seen from the config's folder, that is the same on every machine."""
        folder = self.stock.folder
        if self.stock.bundled:
            return f"{folder.name} (bundled with seal-assess)"
        return _seen_from(self.path.parent, folder) if from_config else str(folder)

    def input_paths(self) -> list[Path]:
        return [self.path, *self.stock.hashes]

    def fingerprint(self) -> str:
        """Differs whenever the settings or the data in use do, but for the method of advice, which a flag may set."""
        settings = self.resolved()
        settings.get("advice", {}).pop("method", None)
        return self.digest_with(settings)

    def digest_with(self, settings: Mapping[str, Any]) -> str:
        """Of some plain settings, and of the data in use."""
        digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode())
        for table in self.data.tables.values():
            for name, column in sorted(table.columns.items()):
                digest.update(name.encode() + column.tobytes())
        return digest.hexdigest()


def parse_changes(assignments: Iterable[str]) -> dict[str, Any]:
    """Changes as the command line gives them: key.path=value, with the value in YAML."""
    changes = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write it as key.path=value, such as priors.N_init.sd=5e6.")
        changes[key.strip()] = parse_yaml(value, f"--set {key}")[0]
    return changes


def _apply(
    written: Mapping[str, Any], origins: Origins, changes: Mapping[str, Any], place: str
) -> tuple[dict[str, Any], Origins]:
    root = dict(written)
    places = dict(origins.places)
    for key, value in changes.items():
        path = tuple(key.split("."))
        node = root
        for depth, part in enumerate(path[:-1], 1):
            below = node.get(part)
            if part == "lag" and isinstance(below, int):
                below = dict.fromkeys(RATES, below)
            if below is not None and not isinstance(below, Mapping):
                problem = f"{key}: '{part}' holds a single value, so it has no keys to change. Set it as a whole."
                raise InputError(Fault(place, problem))
            # A copy at each level, since an alias may share this mapping with another key.
            node[part] = dict(below or {})
            node = node[part]
            places.setdefault(path[:depth], place)
        node[path[-1]] = value
        places = {known: where for known, where in places.items() if known[: len(path)] != path} | {path: place}
    return root, replace(origins, places=places)


def settings_of(written: Mapping[str, Any], origins: Origins) -> BaseSettings:
    model = str(written.get("model")).strip().lower().replace("_", "-")
    kind = NAMED_MODELS.get(model, AgeStructuredSettings)
    # A section that was left empty has its defaults. A change of model clears the other model's keys in the same way.
    known = {*kind.model_fields, *AgeStructuredSettings.model_fields}
    values = {key: value for key, value in written.items() if value is not None or key not in known}
    if foreign := [key for key in values if key in known and key not in kind.model_fields]:
        text = f"is not a known key of the model {model}. Remove it. If the model is set in a list of changes, add"
        raise InputError(*(origins.fault((key,), f"{text} `{key}: null` to them.") for key in foreign))
    return validate(kind, values | ({"model": model} if model in NAMED_MODELS else {}), origins)


def _seen_from(folder: Path, path: Path) -> str:
    if path.absolute().drive != folder.absolute().drive:
        return path.absolute().as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()


def _bundled_stock(name: str, path: Path, wanted: Collection[str]) -> Stock:
    folder = bundled_stocks()[name]
    beside_configs = Path(os.path.normpath(path.parent / ".." / "stocks" / name))
    # In a checkout, or after `init`, the copy that a user edits is the one beside the configs' folder.
    if path.absolute().parent.name == "configs" and beside_configs.is_dir():
        return load_stock(beside_configs, wanted)
    stock = replace(load_stock(folder, wanted), bundled=True)
    for copy in (path.parent / "stocks" / name, beside_configs, Path("stocks", name)):
        if copy.is_dir() and not copy.samefile(folder):
            own = _seen_from(path.parent, copy)
            text = f"The bundled stock {name} is used, and not the folder {copy}. To use that folder, write"
            return replace(stock, notes=(*stock.notes, Note(f"{text} `stock: {own}` in {path.name}.", "warning")))
    return stock


def _find_stock(name: str, path: Path, origins: Origins, wanted: Collection[str]) -> Stock:
    place = relative_path(name, path.parent)
    # If the user's stock were only too far down to be found, a bundled one might take its place.
    check_length(place)
    # Unlike Path's methods, these do not raise on a name that is too long.
    if os.path.isdir(place) or (place.suffix.lower() in WORKBOOKS and os.path.isfile(place)):  # noqa: PTH112, PTH113
        return load_stock(place, wanted)
    if name in bundled_stocks():
        return _bundled_stock(name, path, wanted)
    beside = f"../stocks/{name}"
    hint = f"Write `stock: {beside}`." if os.path.isdir(path.parent / beside) else suggest(name, bundled_stocks())  # noqa: PTH112
    message = f"there is no folder {place}, and no bundled stock '{name}'. {hint}"
    raise InputError(origins.fault(("stock",), message))


def _resolve(path: Path, digest: str, written: dict[str, Any], origins: Origins, base: Config | None) -> Config:
    settings = settings_of(written, origins)
    wanted = tables_wanted(settings)
    same = base if base and base.settings.stock == settings.stock else None
    swapped = same.swapped if same else {}
    if same and wanted <= set(same.stock.tables):
        stock = same.stock
    else:
        try:
            stock = _find_stock(settings.stock, path, origins, wanted)
        except UnreadableStock as error:
            raise InputError(
                *error.faults, *(missing_tables(settings, error.stock, origins) if error.stock else ())
            ) from None
    implied = {
        f"{kind.name}.{key}": value
        for kind in all_kinds()
        if kind.block
        and (block := getattr(settings, kind.name, None))
        and (table := swapped.get(kind.name) or stock.tables.get(kind.name))
        for key, value in kind.implied_settings(table).items()
        if key not in block.model_fields_set
    }
    if implied:
        return _resolve(path, digest, *_apply(written, origins, implied, f"{path} (as its tables imply)"), base)
    return Config(
        path, settings, stock, select_data(settings, stock, origins, swapped), origins, digest, written, swapped
    )


def as_what_if(config: Config, changes: Mapping[str, Any]) -> Config:
    """A copy with other keys of `forecast` and `advice`. Unlike any other config, it may improve a rate."""
    written, origins = _apply(config.written, config.origins, changes, config._changed_place)
    settings = settings_of(written, origins)
    data = select_data(settings, config.stock, origins, config.swapped, is_what_if=True)
    return replace(config, settings=settings, data=data, origins=origins, written=written)


def rebuilt(
    path: Path, digest: str, written: Mapping[str, Any], origins: Origins, stock: Stock, swapped: Mapping[str, Table]
) -> Config:
    """A config from those of its parts that the rest follows from, with no file read."""
    settings = settings_of(written, origins)
    data = select_data(settings, stock, origins, swapped)
    return Config(path, settings, stock, data, origins, digest, written, swapped)


def load_config(path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Config:
    """Read and check a config and its stock.

    Args:
        path: The YAML file.
        changes: New values by key path, as `--set` gives them.

    Returns:
        A `Config`, which holds the settings and the data.

    Raises:
        InputError: With every fault that was found.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp.yaml", {"last_year": 2015})
        >>> config.name
        'westice_harp'
    """
    path = Path(path)
    content = read_bytes(path, limits.CONFIG_BYTES)
    written, origins = parse_mapping(content, path)
    for key, hint in ((kind.name, kind.block_hint) for kind in all_kinds() if kind.block):
        if written.get(key, {}) is None and re.search(
            rf"^{key}\s*:[ \t]*(#.*)?$", decode(content, path)[0], re.MULTILINE
        ):
            message = f"is empty. Write `{key}: {hint}` to use the samples, or `{key}: null` to leave them out."
            raise InputError(origins.fault((key,), message))
    written, origins = _apply(written, origins, changes or {}, f"{path} (--set)")
    return _resolve(path, hashlib.sha256(content).hexdigest(), written, origins, None)


def config_schema() -> dict[str, Any]:
    """Describe the keys of a config, for editors.

    Returns:
        A JSON Schema, as a dictionary.

    Example:
        >>> "anyOf" in seal_assess.config_schema()
        True
    """
    from pydantic.json_schema import models_json_schema

    kinds: list[type[BaseSettings]] = [AgeStructuredSettings, *NAMED_MODELS.values()]
    references, schema = models_json_schema([(kind, "validation") for kind in kinds], title="seal-assess config")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "anyOf": list(references.values())}


def one_for_each_stock(configs: Iterable[Config]) -> tuple[Config, ...]:
    """As few of the configs as have between them read all the files that any of them has."""
    read: set[Path] = set()
    kept = []
    for config in configs:
        if not read.issuperset(config.stock.hashes):
            read.update(config.stock.hashes)
            kept.append(config)
    return tuple(kept)
