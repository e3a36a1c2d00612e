"""The objective along one parameter, with all the others refitted."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from seal_assess.errors import InputError, suggest
from seal_assess.inference.checks import SAME_OPTIMUM
from seal_assess.inference.fit import Fit, estimates_of, require_valid
from seal_assess.inference.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.interface import Parameter
from seal_assess.studies.refit import Row, refit, summarise
from seal_assess.studies.runner import Job, Runner, run_jobs
from seal_assess.studies.study import Study, failures, valid_rows

RISE = Z_95**2 / 2  # Of the objective, at the ends of a 95% interval.
_REACH = 3.0  # Standard errors.
_EXTENSIONS = 3


def _at_value(config: Config, name: str, value: float, starts: int, seed: int, base: Mapping[str, float]) -> Row:
    fit = refit(config.with_changes({f"fixed.{name}": value}), starts, seed, base)
    row = summarise(fit)
    if fit.converged:
        # A fixed parameter has no prior in a fit, but its profile is of the whole objective.
        prior = config.require(AgeStructuredSettings, "A profile").prior(name)
        own = prior.minus_log_density(value) if prior else 0.0
        parts = {**fit.parts, "priors": fit.parts["priors"] + own}
        row |= {"objective": fit.objective + own} | {f"part_{part}": amount for part, amount in parts.items()}
    return {key: each for key, each in row.items() if key not in ("k", "aic", "marginal_aic")}


def _interval_end(rows: list[Row], parameter: Parameter) -> float | None:
    """Where the profile first rises enough, going outward through the rows; a bound if it gets there first."""
    for inner, outer in pairwise(rows):
        if outer["delta_objective"] >= RISE:
            # The root of the rise is near linear in the parameter.
            near, far = (math.sqrt(max(row["delta_objective"], 0)) for row in (inner, outer))
            return float(np.interp(math.sqrt(RISE), (near, far), (inner["value"], outer["value"])))
    last = rows[-1]["value"]
    return (
        last if any(math.isclose(last, bound) for bound in (parameter.family.lower, parameter.family.upper)) else None
    )


def profile(
    fit: Fit,
    parameter: str = "N_init",
    *,
    points: int = 21,
    between: tuple[float, float] | None = None,
    runner: Runner | None = None,
) -> Study:
    """Fix a parameter at each of a grid of values. Without `between`, the grid grows until it holds the interval."""
    require_valid(fit)
    known = {each.name: each for each in fitted_model(fit.config).parameters}
    if parameter not in known:
        raise InputError(
            f"{fit.config.path}: '{parameter}' is not estimated in this model. {suggest(parameter, known)}"
        )
    chosen, estimate = known[parameter], fit.parameters[parameter]
    family = chosen.family
    if not 3 <= points <= 1000 or (between and not family.lower <= between[0] < between[1] <= family.upper):
        raise InputError(
            f"A profile of {parameter} needs 3 to 1000 points, in a rising range within {family.lower:g} to "
            f"{family.upper:g}."
        )
    centre = chosen.coordinate(estimate.estimate)
    reach = _REACH * estimate.se / abs(chosen.slope(centre)) if estimate.se else 1.0
    ends = (
        [chosen.coordinate(end) for end in between]
        if between
        else np.clip([centre - reach, centre + reach], *chosen.limits)
    )
    grid = np.linspace(ends[0], ends[1], points).tolist()
    values = {estimate.estimate, *(chosen.value(each) for each in grid if abs(each - centre) > 1e-9)}

    done: dict[float, Row] = {}
    for extension in range(_EXTENSIONS + 1):
        new = sorted(values - set(done))
        jobs = [
            Job(_at_value, fit.config, (parameter, value, fit.starts, fit.seed, estimates_of(fit))) for value in new
        ]
        done |= dict(zip(new, run_jobs(runner, jobs), strict=True))
        lowest = min([fit.objective, *(row["objective"] for row in valid_rows(list(done.values())))])
        rows: list[Row] = [
            {
                "parameter": parameter,
                "value": value,
                "delta_objective": row["objective"] - lowest if row["converged"] else None,
            }
            | row
            for value, row in sorted(done.items())
        ]
        valid = valid_rows(rows)
        least = min(range(len(valid)), key=lambda i: valid[i]["objective"], default=0)
        interval = [_interval_end(side, chosen) if valid else None for side in (valid[least::-1], valid[least:])]
        for end, outermost in zip(interval, (rows[0], rows[-1]), strict=True):
            if end is None and outermost["converged"] and not between:
                start = chosen.coordinate(outermost["value"])
                further = start + math.copysign(reach * 2**extension, start - centre) * np.linspace(0.2, 1, 5)
                values |= {chosen.value(each) for each in np.clip(further, *chosen.limits).tolist()}

    def shown(value: float | None) -> str:
        return "beyond the valid fits" if value is None else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"

    findings = [
        f"{parameter} is {shown(estimate.estimate)}, with a 95% profile interval from {shown(interval[0])} to "
        f"{shown(interval[1])}."
    ]
    if estimate.se:
        findings.append(f"Its standard error gives {shown(estimate.lower)} to {shown(estimate.upper)}.")
    better = lowest < fit.objective - SAME_OPTIMUM
    if better:
        findings.append(
            f"The profile goes {fit.objective - lowest:.3f} below the fit, which is not the best optimum. Run `jitter`."
        )
    figures = {"parameter": parameter, "estimate": estimate.estimate, "lower": interval[0], "upper": interval[1]}
    return Study(
        "profile",
        fit.config,
        (*findings, *failures(rows)),
        figures,
        rows,
        passed=not better and len(valid) == len(rows),
        valid=bool(valid),
    )
