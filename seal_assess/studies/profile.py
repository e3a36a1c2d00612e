"""The objective along one parameter, with all the others refitted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from seal_assess.errors import InputError, suggest
from seal_assess.inference.checks.optimum import SAME_OPTIMUM
from seal_assess.inference.fitting.fit import Fit, estimates_of, refit, require_valid
from seal_assess.inference.fitting.intervals import profile_interval
from seal_assess.inference.fitting.uncertainty import RISE
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note, warnings_among
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, failures, summarise

_REACH = 3.0  # Standard errors.
_EXTENSIONS = 3
_MARGIN = 0.01  # In the objective: the ends of an interval are found to about this.


@dataclass(frozen=True)
class Profiled(Fitted):
    parts: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Profile(Study):
    name = "profile"

    parameter: str
    estimate: float
    fits: dict[float, Profiled | Failed]  # By the parameter's value, rising.
    lowest: float  # The least objective, the fit's own included.
    interval: tuple[float | None, float | None]

    @property
    def tables(self) -> dict[str, list[Cells]]:
        rows = []
        for value, fit in self.fits.items():
            row: Cells = {"parameter": self.parameter, "value": value, "delta_objective": None}
            row |= {name: cell for name, cell in fit.cells().items() if name not in ("k", "aic", "marginal_aic")}
            if isinstance(fit, Profiled):
                row["delta_objective"] = fit.objective - self.lowest
                row |= {f"part_{part}": amount for part, amount in fit.parts.items()}
            rows.append(row)
        return {"profile": rows}

    @property
    def figures(self) -> Cells:
        lower, upper = self.interval
        return {"parameter": self.parameter, "estimate": self.estimate, "lower": lower, "upper": upper}


def _at_value(
    config: Config, name: str, value: float, starts: int, seed: int, base: Mapping[str, float]
) -> Profiled | Failed:
    fit = refit(config.with_changes({f"fixed.{name}": value}), starts, seed, base)
    if isinstance(summary := summarise(fit), Failed):
        return summary
    # A fixed parameter has no prior in a fit, but its profile is of the whole objective.
    prior = config.require(AgeStructuredSettings, "A profile").prior(name)
    own = prior.minus_log_density(value) if prior else 0.0
    parts = {**fit.parts, "priors": fit.parts["priors"] + own}
    return Profiled(**vars(replace(summary, objective=fit.objective + own)), parts=parts)


def profile(
    fit: Fit,
    parameter: str = "N_init",
    *,
    points: int = 21,
    between: tuple[float, float] | None = None,
    runner: Runner | None = None,
) -> Profile:
    """Hold one parameter at each of several values, and estimate the others again.

    Args:
        fit: From `fit`. It must have converged.
        parameter: The name of an estimated parameter.
        points: The number of values.
        between: The lowest and the highest value. By default the values cover the 95% interval.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with a row for each value.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.profile(fit, "M1", points=5).name
        'profile'
    """
    gaussian = require_valid(fit)
    model = fitted_model(fit.config)
    known = {each.name: each for each in model.parameters}
    if parameter not in known:
        raise InputError(
            f"{fit.config.path}: '{parameter}' is not estimated in this model. {suggest(parameter, known)}"
        )
    chosen = known[parameter]
    estimate = fit.parameters[parameter]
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

    found, _ = profile_interval(model, gaussian, fit.objective, list(known).index(parameter))
    low, high = between or (-math.inf, math.inf)
    lower, upper = (end if end is not None and low <= end <= high else None for end in (found["lower"], found["upper"]))
    for extension in range(0 if between else _EXTENSIONS):
        # An end that was not found is looked for on the grid too, so that the figure shows what happens there.
        outermost = [min(values)] if lower is None or lower < min(values) else []
        outermost += [max(values)] if upper is None or upper > max(values) else []
        for start in map(chosen.coordinate, outermost):
            further = start + math.copysign(reach * 2**extension, start - centre) * np.linspace(0.2, 1, 5)
            values |= {chosen.value(each) for each in np.clip(further, *chosen.limits).tolist()}
    base = estimates_of(fit)
    jobs = [Job(_at_value, fit.config, parameter, value, fit.starts, fit.seed, base) for value in sorted(values)]
    fits = dict(zip(sorted(values), run_jobs(runner, jobs), strict=True))
    valid = {value: each.objective for value, each in fits.items() if isinstance(each, Profiled)}
    lowest = min([fit.objective, *valid.values()])

    def shown(value: float | None) -> str:
        return "beyond the valid fits" if value is None else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"

    findings = [
        Note(
            f"{parameter} is {shown(estimate.estimate)}, with a 95% profile interval from {shown(lower)} to "
            f"{shown(upper)}."
        )
    ]
    if estimate.se:
        findings.append(Note(f"The fit gives {shown(estimate.lower)} to {shown(estimate.upper)}."))
    if lowest < fit.objective - SAME_OPTIMUM:
        below = f"The profile goes {fit.objective - lowest:.3f} below the fit, which is not the best optimum."
        findings.append(Note(f"{below} Run `jitter`.", "warning"))
    plausible = [value for value, objective in valid.items() if objective - fit.objective < RISE - _MARGIN]
    if outside := [value for value in plausible if value < (lower or -math.inf) or value > (upper or math.inf)]:
        text = f"The data also allow {shown(outside[0])}, outside that interval, where another optimum takes over."
        findings.append(Note(text, "warning"))
    findings += failures([*fits.values()])
    return Profile(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=tuple(findings),
        passed=not warnings_among(findings),
        valid=bool(valid),
        parameter=parameter,
        estimate=estimate.estimate,
        fits=fits,
        lowest=lowest,
        interval=(lower, upper),
    )
