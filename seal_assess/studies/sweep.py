"""Many variants of one config, side by side."""

import hashlib
import json
import math
from collections.abc import Sequence
from itertools import product
from typing import Any

from seal_assess.errors import InputError
from seal_assess.inference.fit import DEFAULT_SEED, DEFAULT_STARTS, check_counts
from seal_assess.inputs import limits
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.codes import Submodel, match_pattern, parse_code
from seal_assess.studies.prior_dependence import check_fit
from seal_assess.studies.refit import Row, failed_row, refit, summarise
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.study import Study, failures, valid_rows

_CAUTION = (
    "The benchmark's AIC does not charge for latent states, so it favours AR(1) models. marginal_aic does, but "
    "compares only fits of the same observations (the same marginal_aic_group)."
)
# This submodel needs no drivers and no fecundity, so it shows whether a change is wrong in itself.
_UNDEMANDING = "M01-M11-F1-A0"


def _observations(config: Config, *names: str) -> str:
    digest = hashlib.sha256()
    for name in names:
        table = getattr(config.data, name)
        for column in table.columns.values() if len(table) else ():
            digest.update(name.encode() + repr(column.tolist()).encode())
    return digest.hexdigest()


def _fit_variant(config: Config, starts: int, seed: int, prior_check: bool) -> Row:
    fit = refit(config, starts, seed)
    fitted = ["pup_surveys", "age_samples", *["fecundity"] * (parse_code(config.settings.model).F > 0)]
    return summarise(check_fit(fit) if prior_check and fit.converged else fit) | {
        "_aic": _observations(config, "pup_surveys"),
        "_marginal_aic": _observations(config, *fitted),
    }


def _shown(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else json.dumps(value)


def _variants(
    config: Config, settings: AgeStructuredSettings, lags: Sequence[int]
) -> list[tuple[Submodel | None, Row, Config]]:
    """Every combination but the model: any model of its own, its labels, and the changed config."""
    block, found = settings.sweep, []
    grid = product((block.variants or {"": {}}).items(), [*lags] if lags else [None], product(*block.vary.values()))
    for (name, changes), lag, values in grid:
        varied = dict(zip(block.vary, values, strict=True))
        changes = changes | varied
        changed = config.with_changes(changes | {"model": _UNDEMANDING})
        if lag is not None:
            roles = [role for role, driver in changed.require(AgeStructuredSettings, "A sweep").drivers if driver]
            changed = changed.with_changes({f"drivers.{role}.lag": lag for role in roles})
        labels = ({"variant": name} if name else {}) | ({"lag": lag} if lags else {})
        labels |= {key: _shown(value) for key, value in varied.items() if key != "model"}
        found.append((parse_code(str(changes["model"])) if "model" in changes else None, labels, changed))
    return found


def _plan(config: Config, models: Sequence[str], lags: Sequence[int]) -> list[tuple[Row, Config | str]]:
    """For each row, its labels and its config, or else the reason why it has none."""
    settings = config.require(AgeStructuredSettings, "A sweep")
    patterns, lags = models or settings.sweep.models, lags or settings.sweep.lags
    if not (patterns or lags or settings.sweep.vary or settings.sweep.variants):
        raise InputError(f"{config.path}: there is nothing to sweep. Give --models or --lags, or add a `sweep` block.")
    if lags and not (
        settings.drivers.resource or settings.drivers.competitor or settings.sweep.variants or settings.sweep.vary
    ):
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

    plan: dict[str, tuple[Row, Config | str]] = {}
    for submodel, labels, changed in combinations:
        shown = {"model": str(submodel)} | labels
        effective = changed.resolved() | {"model": str(submodel)}
        if not submodel.driven:
            # Drivers do not reach this model, and copies of it would each take a share of the weight.
            del effective["drivers"]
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


def _rank(rows: list[Row], criterion: str, weight: str) -> int:
    """Add each row's difference and weight among the fits of the same observations. Returns the number of groups."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        row |= dict.fromkeys((f"{criterion}_group", f"delta_{criterion}", weight))
        if row["converged"]:
            groups.setdefault(row[f"_{criterion}"], []).append(row)
    for number, group in enumerate(groups.values(), 1):
        best = min(row[criterion] for row in group)
        total = sum(math.exp((best - row[criterion]) / 2) for row in group)
        for row in group:
            delta = row[criterion] - best
            row |= {f"{criterion}_group": number, f"delta_{criterion}": delta, weight: math.exp(-delta / 2) / total}
    return len(groups)


def sweep(
    config: Config,
    *,
    models: Sequence[str] = (),
    lags: Sequence[int] = (),
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    prior_check: bool = True,
    runner: Runner | None = None,
) -> Study:
    """Fit each variant. `models` and `lags` replace those of the config's `sweep` block."""
    check_counts(seed, starts=starts)
    plan = _plan(config, [models] if isinstance(models, str) else models, lags)
    jobs = [Job(_fit_variant, each, (starts, seed, prior_check)) for _, each in plan if isinstance(each, Config)]
    fitted = iter(run_jobs(runner, jobs))
    rows = [
        labels | (next(fitted) if isinstance(each, Config) else failed_row(labels["model"], each))
        for labels, each in plan
    ]
    for row, (labels, _) in zip(rows, plan, strict=True):
        extras = [
            str(value) if key == "variant" else f"{key} {value}"
            for key, value in list(labels.items())[1:]
            if value is not None
        ]
        row["_label"] = ", ".join([row["model"], *extras])

    findings, valid = [], valid_rows(rows)
    for criterion, weight in (("aic", "weight"), ("marginal_aic", "marginal_weight")):
        groups = _rank(rows, criterion, weight)
        for group in range(1, groups + 1):
            best = min((row for row in valid if row[f"{criterion}_group"] == group), key=lambda row: row[criterion])
            among = f" in group {group} of {groups}" * (groups > 1)
            findings.append(f"The lowest {criterion}{among} is {best[criterion]:.2f}, of {best['_label']}.")
    if following := sum("prior_dependence" in row["failed_checks"] for row in valid):
        findings.append(f"In {following} of the {len(valid)} valid fits, the stock follows the N_init prior.")
    figures = {"fits": len(rows), "converged": len(valid), "prior_check": prior_check}
    passed = len(valid) == len(rows) and not any(row["failed_checks"] for row in valid)
    return Study(
        "sweep", config, (*findings, _CAUTION, *failures(rows)), figures, rows, passed=passed, valid=bool(valid)
    )
