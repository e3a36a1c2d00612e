"""What every result's JSON file holds."""

import platform
import sys
import sysconfig
from collections.abc import Iterable
from typing import Any

from seal_assess.inference.checks.check import Check
from seal_assess.inputs.config import Config
from seal_assess.result import Cells
from seal_assess.version import __version__


def versions() -> dict[str, str]:
    used: dict[str, str] = {
        name: str(sys.modules[name].__version__) for name in ("numpy", "numba") if name in sys.modules
    }
    return {"seal-assess": __version__, "python": platform.python_version(), **used, "system": sysconfig.get_platform()}


def provenance(config: Config | None, changed: Iterable[Config] = ()) -> dict[str, Any]:
    """`changed` are copies of the config that may have read other stocks, or other tables."""
    if config is None:
        return {"versions": versions()}
    stock = config.stock.description.model_dump(exclude={"tables", "encoding", "ignore"}) | {"name": config.stock.name}
    configs = [config, *changed]
    inputs = config.hashes()
    for each in configs:
        inputs |= each.stock_hashes(
            "stock" if each.stock.folder == config.stock.folder else f"stock {each.settings.stock}"
        )
    return {
        "stock": stock,
        "stock_folders": list(dict.fromkeys(each.stock_place(from_config=True) for each in configs)),
        "config": config.resolved(),
        "inputs": inputs,
        "versions": versions(),
    }


def data_document(config: Config) -> dict[str, dict[str, list[Any]]]:
    return {
        name: {key: column.tolist() for key, column in table.columns.items()}
        for name, table in config.data.tables.items()
    }


def check_records(checks: Iterable[Check]) -> list[Cells]:
    return [
        {"name": check.name, "passed": bool(check.passed)}
        | {key: getattr(check, key) for key in ("status", "message", "value", "limit")}
        for check in checks
    ]
