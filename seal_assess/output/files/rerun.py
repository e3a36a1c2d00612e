"""The folder `rerun`: a config with every setting written out, and copies of the files that it read."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from seal_assess.advice.alternatives.variations import named_variations
from seal_assess.advice.estimation import with_method
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.stock import Stock
from seal_assess.management.applied.apply import chosen_procedure
from seal_assess.management.assessment import ReportRequest
from seal_assess.management.closed_loop.tested import read_tested
from seal_assess.management.simulation.operating import operating_models
from seal_assess.output.files.folder import RERUN
from seal_assess.procedures.procedure import mse_settings
from seal_assess.prose import as_argument
from seal_assess.reading.formats.text import relative_path
from seal_assess.studies.members import member_config

_SPLIT_BLOCKS = ("forecast", "advice", "checks", "sample")


class Rerun(NamedTuple):
    files: dict[str, bytes]  # By their paths from the result folder.
    command: str
    obstacle: str | None = None  # Why there are no files.


def _yaml_bytes(values: Mapping[str, Any]) -> bytes:
    """The reader takes 1e5 for a number and NULL for null, although PyYAML does not, so all text is quoted."""

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: object) -> bool:
            return True

        def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> yaml.MappingNode:
            node = super().represent_mapping(tag, mapping, flow_style)
            for key, _ in node.value:
                key.style = None
            return node

    Dumper.add_representer(str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, "'"))
    return yaml.dump(dict(values), Dumper=Dumper, sort_keys=False, allow_unicode=True, width=110).encode()


def _unchanged(path: Path, digest: str) -> bytes:
    try:
        content = path.read_bytes()
    except OSError:
        content = b""
    if hashlib.sha256(content).hexdigest() != digest:
        raise InputError(f"{path.name} has been changed or removed since it was read.")
    return content


def _with_places(values: Any, folder: Path, places: Mapping[Path, str]) -> Any:
    """Part of a stock.yaml, with each file that was read at its new place."""
    if isinstance(values, list):
        return [_with_places(each, folder, places) for each in values]
    if not isinstance(values, dict):
        return values
    return {
        key: places.get(relative_path(value, folder), value)
        if key == "file" and isinstance(value, str)
        else _with_places(value, folder, places)
        for key, value in values.items()
    }


def _stock_files(stock: Stock, hashes: Mapping[Path, str]) -> dict[str, bytes]:
    """By their paths within the stock's folder. A file from outside it is brought in, and stock.yaml then says so."""
    places = {}
    for number, path in enumerate(hashes, 1):
        normal, folder = (Path(os.path.normpath(each.absolute())) for each in (path, stock.folder))
        inside = normal.is_relative_to(folder)
        places[path] = normal.relative_to(folder).as_posix() if inside else f"elsewhere/{number}/{path.name}"
    files = {places[path]: _unchanged(path, digest) for path, digest in hashes.items()}
    described = stock.description.model_dump(mode="json", exclude_defaults=True)
    if (moved := _with_places(described, stock.folder, places)) != described:
        files[next(name for name in files if name.lower() in ("stock.yaml", "stock.yml"))] = _yaml_bytes(moved)
    return files


def _copy_stocks(configs: Iterable[Config]) -> tuple[dict[Path, str], dict[str, bytes]]:
    """The new place of each stock's folder, and the files. A folder keeps its name, which may be the stock's."""
    stocks: dict[Path, Stock] = {}
    hashes: dict[Path, dict[Path, str]] = {}
    for config in configs:
        if config.swapped:
            raise InputError("Some of its tables were given in Python, and are in no file.")
        stocks.setdefault(config.stock.folder, config.stock)
        hashes.setdefault(config.stock.folder, {}).update(config.stock.hashes)
    places = {}
    files = {}
    for number, (folder, stock) in enumerate(stocks.items(), 1):
        places[folder] = f"{'stocks' if number == 1 else f'stocks_{number}'}/{folder.resolve().name}"
        for name, content in _stock_files(stock, hashes[folder]).items():
            files[Path(places[folder], name).as_posix()] = content
    return places, files


def _changes(base: Mapping[str, Any], member: Mapping[str, Any]) -> dict[str, Any]:
    """With all defaults written out, a member's own changes could mean something else, so they are found anew."""
    changes: dict[str, Any] = {}
    for key in {**base, **member}:
        old, new = base.get(key), member.get(key)
        if key in _SPLIT_BLOCKS and old and new and old.keys() == new.keys():
            changes |= {f"{key}.{name}": value for name, value in new.items() if value != old[name]}
        elif old != new:
            changes[key] = new
    return changes


def _loop_changes(config: Config) -> dict[tuple[str, ...], Mapping[str, Any]]:
    """Each set of changes in the block `mse`, by its path there."""
    settings = mse_settings(config)
    found: dict[tuple[str, ...], Mapping[str, Any]] = {
        (key, name): changes
        for key in ("operating_models", "robustness")
        for name, changes in getattr(settings, key).items()
        if changes
    }
    return found | {("procedures", name, "changes"): each.changes for name, each in settings.procedures.items() if each}


def _flags(wanted: ReportRequest) -> tuple[list[str], dict[str, Path]]:
    """Those of the command, and the files that they name."""
    flags = [f"--starts {wanted.starts} --seed {wanted.seed} -n {wanted.jitter_count}"]
    named = {}
    if wanted.ensemble:
        flags.append("--ensemble")
    if request := wanted.procedure:
        flags.append(f"--procedure {as_argument(request.name)}")
        if request.tested:
            named["tested_mse.json"] = request.tested
            flags.append(f"--tested {RERUN}/tested_mse.json")
        if request.last_quota is not None:
            flags.append(f"--last-quota {request.last_quota:.15g}")
    if wanted.previous:
        named["previous_advice.json"] = wanted.previous.path
        flags.append(f"--previous {RERUN}/previous_advice.json")
    return flags, named


def rerun_of(config: Config, wanted: ReportRequest, profiled: bool = False) -> Rerun:
    config = with_method(config, wanted.posterior)
    ensemble = config.require(SurveyedSettings, "A report").ensemble
    members = {name: member_config(config, changes, wanted.posterior) for name, changes in ensemble.listed.items()}
    alternatives = {each.name: each.configs[""] for each in named_variations(config)[0]}
    of_loop = _loop_changes(config) if wanted.procedure else {}
    other_stocks = {path: config.with_changes(changes) for path, changes in of_loop.items() if "stock" in changes}
    # The loop's models and its procedures may read tables that the config's own model does not.
    readers = []
    if request := wanted.procedure:
        candidate, _ = chosen_procedure(config, request, read_tested(request.tested) if request.tested else None)
        readers = [
            replace(candidate.config, swapped=config.swapped),
            *(each.config for each in operating_models(config).values()),
        ]
    try:
        places, files = _copy_stocks(
            [config, *members.values(), *alternatives.values(), *other_stocks.values(), *readers]
        )
    except InputError as error:
        return Rerun({}, "", str(error))

    def resolved(each: Config) -> dict[str, Any]:
        settings = {key: value for key, value in each.resolved().items() if key not in OTHER_STUDIES}
        settings["advice"]["alternatives"] = {}
        intervals = {"intervals": "profile"} if profiled and "intervals" in settings else {}
        return settings | {"stock": places[each.stock.folder], **intervals}

    settings = resolved(config)
    if members:
        changes = {name: _changes(settings, resolved(each)) for name, each in members.items()}
        weights = {name: weight for name, weight in ensemble.weights.items() if name in members}
        settings["ensemble"] = {"members": changes, "weights": weights}
    settings["advice"]["alternatives"] = {
        name: _changes(resolved(config), resolved(each)) for name, each in alternatives.items()
    }
    if wanted.procedure:
        settings["mse"] = mse_settings(config).model_dump(mode="json", exclude_unset=True)
        for path, each in other_stocks.items():
            reduce(getitem, path, settings["mse"])["stock"] = places[each.stock.folder]
    flags, named = _flags(wanted)
    files |= {name: path.read_bytes() for name, path in named.items()}
    command = " ".join([f"seal-assess report {RERUN}/config.yaml", *flags, "--out repeated"])
    comment = f"# Every setting of one report. To repeat it, run this from the folder above:\n#   {command}\n"
    files = {"config.yaml": comment.encode() + _yaml_bytes(settings), **files}
    return Rerun({f"{RERUN}/{name}": content for name, content in files.items()}, command)
