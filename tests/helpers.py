import csv
import json
import os
import pickle
import shutil
from functools import cache
from pathlib import Path

import click
from click.testing import CliRunner
from filelock import FileLock

import seal_assess
from seal_assess.cli.main import program

ROOT = Path(__file__).parent.parent
CONFIGS, STOCKS, REFERENCE = ROOT / "configs", ROOT / "stocks", ROOT / "tests" / "reference"
MAIN, QUICK = CONFIGS / "westice_harp.yaml", CONFIGS / "westice_harp_2019.yaml"
NO_ALTERNATIVES = "checks: {status_robust: null, quota_robust: null}\n"
DRIVERS = {"resource": {"series": "capelin", "lag": 1}, "competitor": {"series": "cod", "lag": 0}}


def config(name, changes=None):
    """A shipped config, or else a reference one."""
    shipped = CONFIGS / f"{name}.yaml"
    return seal_assess.load_config(shipped if shipped.exists() else REFERENCE / shipped.name, changes)


@cache
def fitted(name):
    return seal_assess.fit(config(name))


@cache
def posterior(name):
    """Sampling takes long, so the workers of one test run share what they draw."""
    path = Path(os.environ["SEAL_ASSESS_TEST_FOLDER"]) / f"{name}.pickle"
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            path.write_bytes(pickle.dumps(seal_assess.sample(config(name))))
    return pickle.loads(path.read_bytes())


def fit_with(name, changes, **options):
    return seal_assess.fit(config(name, changes), **options)


def checks(result):
    return {check.name: check for check in result.checks}


def cli(*arguments, status=0):
    result = CliRunner().invoke(program, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def commands(group):
    for command in group.commands.values():
        yield command
        if isinstance(command, click.Group):
            yield from commands(command)


def verdict_in(shown):
    """The verdict, which stands just above the advice at the end of what is shown."""
    verdict, advice = shown.strip().split("\n\n")[-2:]
    assert advice.startswith("Advice: ")
    return verdict


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def own_stock(folder, settings="model: M01-M11-F0-A0\n", stock="westice_harp"):
    """A copy of a stock at folder/stock, and the path of a config for it."""
    shutil.copytree(STOCKS / stock, folder / "stock")
    (folder / "config.yaml").write_text(f"stock: stock\n{settings}", encoding="utf-8")
    return folder / "config.yaml"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def schema_keys(node, definitions, path=""):
    """The paths of all values. A star stands for any name, year or place in a list."""
    if "$ref" in node:
        return schema_keys(definitions[node["$ref"].rpartition("/")[2]], definitions, path)
    keys = {key for choice in node.get("anyOf", ()) for key in schema_keys(choice, definitions, path)}
    for name, child in node.get("properties", {}).items():
        keys |= schema_keys(child, definitions, f"{path}{name}.") or {f"{path}{name}"}
    for child in (node.get("additionalProperties"), node.get("items")):
        if isinstance(child, dict):
            keys |= schema_keys(child, definitions, f"{path}*.")
    return keys
