"""A config and its data, in the terms in which a test records them and a later advice compares them."""

import hashlib
import inspect
import json
from typing import Any

from seal_assess.inputs.config import Config
from seal_assess.procedures.procedure import OwnProcedure

# These say which data are at hand and which year it is, so they always come from the config in use.
OF_THE_DAY = ("stock", "last_year", "mse", "monitoring", "sweep", "ensemble", "sensitivity", "sample")
_NOT_OF_A_MODEL = (*OF_THE_DAY, "advice", "checks", "intervals", "start")
_NOT_OF_A_FUTURE = ("years", "replicates", "truth", "risk", "operating_models", "robustness", "procedures")


def _without_sources(settings: Any) -> Any:
    if not isinstance(settings, dict):
        return settings
    return {key: _without_sources(value) for key, value in settings.items() if key != "source"}


def model_settings(base: Config, operating: Config) -> dict[str, Any]:
    """All that makes an operating model what it is, apart from the data."""
    resolved = operating.resolved()
    settings = {key: value for key, value in resolved.items() if key not in _NOT_OF_A_MODEL}
    settings["forecast"] |= {"years": None, "catch": None}
    # A test from before these keys existed has none.
    settings["forecast"] = {key: value for key, value in settings["forecast"].items() if value != []}
    settings["advice"] = {key: resolved["advice"][key] for key in ("n_max", "current_years")}
    settings["mse"] = {key: value for key, value in resolved["mse"].items() if key not in _NOT_OF_A_FUTURE}
    if operating.stock.folder != base.stock.folder:
        settings["stock"] = resolved["stock"]
    return dict(_without_sources(settings))


def table_digests(config: Config, last_year: int) -> dict[str, str]:
    """Of each table's rows up to that year."""
    digests = {}
    for name, table in config.data.tables.items():
        if year := next((key for key in ("year", "first_year") if key in table.columns), None):
            rows = table.where(table[year] <= last_year).records()
            digests[name] = hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()[:16]
    return digests


def function_digest(function: OwnProcedure) -> str | None:
    try:
        return hashlib.sha256(inspect.getsource(function).encode()).hexdigest()[:16]
    except (OSError, TypeError):  # It was typed at a prompt, or is not a plain function.
        return None
