"""The configs of a sweep: every combination, but no two that would give the same fit."""

import json
import math
from collections.abc import Sequence
from itertools import product
from typing import Any

from seal_assess.errors import InputError
from seal_assess.inputs import limits
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import Submodel, match_pattern, parse_code
from seal_assess.result import Cells

# This submodel needs no drivers and no fecundity, so it shows whether a change is wrong in itself.
_UNDEMANDING = "M01-M11-F1-A1"


def _shown(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else json.dumps(value)


def _variants(
    config: Config, settings: AgeStructuredSettings, lags: Sequence[int]
) -> list[tuple[Submodel | None, Cells, Config]]:
    """Every combination but the model: any model of its own, its labels, and the changed config."""
    block, found = settings.sweep, []
    grid = product((block.variants or {"": {}}).items(), [*lags] if lags else [None], product(*block.vary.values()))
    for (name, changes), lag, values in grid:
        varied = dict(zip(block.vary, values, strict=True))
        changes = changes | varied
        changed = config.with_changes(changes | {"model": _UNDEMANDING})
        if lag is not None:
            roles = changed.require(AgeStructuredSettings, "A sweep").drivers.by_key
            changed = changed.with_changes({f"drivers.{role}.lag": lag for role in roles})
        labels = ({"variant": name} if name else {}) | ({"lag": lag} if lags else {})
        labels |= {key: _shown(value) for key, value in varied.items() if key != "model"}
        found.append((parse_code(str(changes["model"])) if "model" in changes else None, labels, changed))
    return found


def plan_sweep(config: Config, models: Sequence[str], lags: Sequence[int]) -> list[tuple[Cells, Config | str]]:
    """For each row, its labels and its config, or else the reason why it has none."""
    settings = config.require(AgeStructuredSettings, "A sweep")
    patterns, lags = models or settings.sweep.models, lags or settings.sweep.lags
    if not (patterns or lags or settings.sweep.vary or settings.sweep.variants):
        raise InputError(f"{config.path}: there is nothing to sweep. Give --models or --lags, or add a `sweep` block.")
    if lags and not (settings.drivers.by_key or settings.sweep.variants or settings.sweep.vary):
        raise InputError(f"{config.path}: has no drivers for the lags to act on. Add `drivers`, or leave out the lags.")
    try:
        codes = list(dict.fromkeys(str(code) for pattern in patterns for code in match_pattern(pattern))) or [
            settings.model
        ]
        count = math.prod(
            [len(codes), len(lags) or 1, len(settings.sweep.variants) or 1, *map(len, settings.sweep.vary.values())]
        )
        if count > limits.FITS:
            raise ValueError(f"the sweep has {count:,} fits, beyond the limit of {limits.FITS:,}. Split it.")
        combinations = [
            (own or parse_code(code), labels, changed)
            for code, (own, labels, changed) in product(codes, _variants(config, settings, lags))
        ]
    except ValueError as error:
        raise InputError(f"{config.path}: sweep: {error}") from None

    plan: dict[str, tuple[Cells, Config | str]] = {}
    for submodel, labels, changed in combinations:
        shown = {"model": str(submodel)} | labels
        effective: Cells = changed.resolved() | {"model": str(submodel)}
        if not submodel.driven:
            # Only the other drivers reach this model, and copies of it would each take a share of the weight.
            effective["drivers"] = effective["drivers"]["others"]
        key = json.dumps(effective, sort_keys=True)
        if key in plan:
            plan[key][0].update({name: None for name, label in shown.items() if plan[key][0][name] != label})
            continue
        try:
            plan[key] = shown, changed.with_changes({"model": str(submodel)})
        except InputError as error:
            plan[key] = shown, " ".join(error.faults)
    if all(isinstance(outcome, str) for _, outcome in plan.values()):
        raise InputError(str(next(iter(plan.values()))[1]))
    return list(plan.values())
