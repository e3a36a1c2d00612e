"""What every result's JSON file holds."""

import platform
import sys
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
    return {"seal-assess": __version__, "python": platform.python_version(), **used}


def provenance(config: Config | None) -> dict[str, Any]:
    if config is None:
        return {"versions": versions()}
    stock = config.stock.description.model_dump(exclude={"tables", "encoding", "ignore"}) | {"name": config.stock.name}
    return {"stock": stock, "config": config.resolved(), "inputs": config.hashes(), "versions": versions()}


def data_document(config: Config) -> dict[str, dict[str, list[Any]]]:
    return {
        name: {key: column.tolist() for key, column in table.columns.items()}
        for name, table in config.data.tables.items()
    }


def check_records(checks: Iterable[Check]) -> list[Cells]:
    return [
        {"name": check.name, "passed": bool(check.passed), "status": check.status, "message": check.message}
        for check in checks
    ]
