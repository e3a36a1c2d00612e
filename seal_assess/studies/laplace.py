"""How far the Laplace approximation is from the integral that it stands for."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.inference.checks.check import Check, check_limits, disabled, not_made
from seal_assess.inference.fitting.fit import Fit, require_valid
from seal_assess.inference.fitting.integral import Departure, anneal, importance_weights, log_mean_exp, pareto_k
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study

_DRAWS = 100_000
_RUNS = 16
_PARTICLES = 256
_DOMINATED = 0.5  # The error of a mean cannot pass 1. Near it, one run is all that counts, with the error of one run.
_SOUND_K = 0.7
_SOUND_SE = 0.05


class Integral(NamedTuple):
    """Both objectives are minus the logarithm of the integral."""

    objective: float
    sampled_objective: float | None
    monte_carlo_se: float | None
    difference: float | None
    method: Literal["exact", "importance sampling", "annealing"]
    pareto_k: float | None
    latent_states: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LaplaceCheck(Study):
    name = "laplace"

    integral: Integral

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {"laplace": [self.integral._asdict()]}

    @property
    def figures(self) -> Cells:
        return self.integral._asdict()


def _anneal(config: Config, point: list[float], directions: list[list[float]], seed: int, run: int) -> float:
    departure = Departure(fitted_model(config), Gaussian(np.array(point), np.array(directions)), from_prior=True)
    return anneal(departure, _PARTICLES, np.random.default_rng([seed, 4, run + 1]))


def _integral(fit: Fit, runner: Runner | None) -> Integral:
    gaussian = require_valid(fit)
    model = fitted_model(fit.config)
    if not (count := model.latent_count):
        return Integral(fit.objective, fit.objective, 0.0, 0.0, "exact", None, 0)

    def from_logarithms(values: Floats, method: Literal["importance sampling", "annealing"]) -> Integral:
        if not math.isfinite(gain := log_mean_exp(values)):
            return Integral(fit.objective, None, None, None, method, shape, count)
        se = float(np.exp(values - gain).std(ddof=1)) / math.sqrt(len(values))
        if method == "annealing" and se > _DOMINATED:
            se = max(se, float(values.std(ddof=1)))
        return Integral(fit.objective, fit.objective - gain, se, -gain, method, shape, count)

    weights = importance_weights(Departure(model, gaussian), _DRAWS, np.random.default_rng([fit.seed, 4, 0]))
    shape = pareto_k(weights)
    found = from_logarithms(weights, "importance sampling")
    if shape < _SOUND_K and found.monte_carlo_se is not None and found.monte_carlo_se < _SOUND_SE:
        return found
    shared = gaussian.point.tolist(), gaussian.directions[-count:].tolist(), fit.seed
    runs = run_jobs(runner, [Job(_anneal, fit.config, *shared, run) for run in range(_RUNS)])
    return from_logarithms(np.array([each if isinstance(each, float) else math.nan for each in runs]), "annealing")


def check_integral(found: Integral, limit: float | None) -> Check:
    if limit is None:
        return disabled("laplace")
    if found.difference is None or found.monte_carlo_se is None:
        return not_made("laplace", "the annealing did not reach the integral. Use `sample`, which needs none")
    distance = abs(found.difference)
    se = found.monte_carlo_se
    message = f"The approximation is {distance:.2f} from the integral (Monte Carlo error {se:.2f}; limit {limit:g})."
    if distance > max(limit, 2 * se):
        message += " Its estimates and its marginal AIC are not reliable. Use `sample`."
        return Check("laplace", False, message, distance, limit)
    if distance + 2 * se > limit:
        return not_made(
            "laplace", f"{distance:.2f} is too near the limit, {limit:g}, for its Monte Carlo error, {se:.2f}"
        )
    return Check("laplace", True, message, distance, limit)


def _finding(found: Integral) -> Note:
    if found.method == "exact":
        return Note("This model has no latent states, so its objective is exact.")
    if found.method == "importance sampling":
        return Note(
            f"The weights of {_DRAWS:,} draws from the fitted normal are reliable, so they are used for the integral."
        )
    return Note(
        f"The weights of importance sampling are unreliable, so the integral comes from {_RUNS} runs of annealing."
    )


def _idle_processes(fit: Fit) -> list[Note]:
    idle = [name for name, each in fit.parameters.items() if name.startswith("sigma_") and each.estimate == 0]
    return [Note(f"At {name} = 0 that process does nothing, so this says nothing of a larger {name}.") for name in idle]


def check_laplace(fit: Fit, *, runner: Runner | None = None) -> LaplaceCheck:
    """Compare the Laplace approximation with a Monte Carlo estimate of the same integral.

    Args:
        fit: From `fit`. It must have converged, and have an AR(1) term.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with the difference and its Monte Carlo error.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp.yaml"))
        >>> seal_assess.check_laplace(fit).passed
        True
    """
    found = _integral(fit, runner)
    check = check_integral(found, check_limits(fit.config).laplace)
    return LaplaceCheck(
        config=fit.config,
        checks=(*fit.checks, check),
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=(_finding(found), *_idle_processes(fit)),
        passed=check.passed or check == disabled("laplace"),
        skipped=check.status == "not_made",
        integral=found,
    )
