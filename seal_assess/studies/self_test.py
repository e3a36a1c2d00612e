"""Can the model find a stock that it made itself?"""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from seal_assess.inference.fitting.fit import Fit, check_counts, check_searches, estimates_of, refit, require_valid
from seal_assess.inputs.config import Config
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.observing import simulate_observations
from seal_assess.notes import Note
from seal_assess.result import Cells
from seal_assess.studies.runner import Runner, run_jobs
from seal_assess.studies.running.job import Job
from seal_assess.studies.study import Study
from seal_assess.studies.summary import Failed, Fitted, failures, summarise

_STOCK = ("total", "pups", "adults")
_TRIES = 50
_CAUTION = (
    "The data are simulated from the fit's own estimates, which the priors have shaped. This tests the method, "
    "and cannot test the priors."
)


class RecoveredValue(NamedTuple):
    estimate: float
    truth: float
    covered: bool


@dataclass(frozen=True)
class Replicate(Fitted):
    quantities: dict[str, RecoveredValue]

    def cells(self) -> Cells:
        row = super().cells()
        for name, each in self.quantities.items():
            row |= {name: each.estimate, f"true_{name}": each.truth, f"covered_{name}": each.covered}
        return row


class Recovery(NamedTuple):
    """One quantity, over all the valid runs."""

    quantity: str
    runs: list[RecoveredValue]

    @property
    def relative_errors(self) -> list[float]:
        return [each.estimate / each.truth - 1 for each in self.runs if each.truth]

    @property
    def coverage(self) -> float:
        return fmean(each.covered for each in self.runs)

    def cells(self) -> Cells:
        relative = self.relative_errors
        return {
            "quantity": self.quantity,
            "truth": fmean(each.truth for each in self.runs),
            "mean": fmean(each.estimate for each in self.runs),
            "bias": fmean(each.estimate - each.truth for each in self.runs),
            "relative_bias": fmean(relative) if relative else None,
            "median_relative_bias": median(relative) if relative else None,
            "coverage": self.coverage,
            "runs": len(self.runs),
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SelfTest(Study):
    name = "selftest"

    runs: list[Replicate | Failed]
    recoveries: list[Recovery]

    @property
    def tables(self) -> dict[str, list[Cells]]:
        return {
            "selftest": [each.cells() for each in self.recoveries],
            "selftest_runs": [{"run": number, **run.cells()} for number, run in enumerate(self.runs, 1)],
        }

    @property
    def figures(self) -> Cells:
        return {"simulations": len(self.runs), "converged": sum(isinstance(run, Replicate) for run in self.runs)}


def _replicate(
    config: Config, true_point: list[float], base: Mapping[str, float], starts: int, seed: int, number: int
) -> Replicate | Failed:
    model = fitted_model(config)
    generator = np.random.default_rng([seed, number])
    point = np.array(true_point)
    projection = model.projection(0)
    stock = projection.by_quantity(
        projection.function(np.append(point, generator.standard_normal(projection.future_count)))
    )
    fit = refit(config.with_observations(**simulate_observations(config.data, model, point, generator)), starts, seed)
    if isinstance(summary := summarise(fit), Failed):
        return summary
    truths = {name: float(stock[name][-1]) for name in _STOCK} | dict(base)
    quantities = {}
    truths |= {name: float(each[0]) for name, each in model.derived(point[None]).items()}
    derived = {name: each for name, each in fit.derived.items() if each and not np.isnan(truths[name])}
    for name, estimate in ({name: fit.at(name) for name in _STOCK} | dict(fit.parameters) | derived).items():
        # An estimate on a bound has no interval, and covers only a truth on that bound.
        lower, upper = (estimate.estimate if end is None else end for end in (estimate.lower, estimate.upper))
        quantities[name] = RecoveredValue(estimate.estimate, truths[name], lower <= truths[name] <= upper)
    return Replicate(**vars(summary), quantities=quantities)


def _true_points(fit: Fit, count: int) -> list[list[float]]:
    """The estimates, with latent states drawn about their mode: from their prior, the stock would often die out."""
    gaussian = require_valid(fit)
    model = fitted_model(fit.config)
    points = []
    latent = gaussian.directions[len(gaussian.directions) - model.latent_count :]
    for number in range(count):
        generator = np.random.default_rng([fit.seed, number, 1])
        drawn = (
            gaussian.point + (generator.standard_normal((len(latent), 1)) * latent).sum(axis=0) for _ in range(_TRIES)
        )
        points.append(next((point for point in drawn if not model.guard_years(point)), gaussian.point).tolist())
    return points


def self_test(fit: Fit, *, count: int = 100, runner: Runner | None = None) -> SelfTest:
    """Simulate all the observations from the fit, and see whether new fits find the same stock.

    Args:
        fit: From `fit`. It must have converged.
        count: The number of simulated data sets.
        runner: How the fits are run. By default they run one after another, in this process.

    Returns:
        A `Study` with the bias and the coverage of the estimates.

    Raises:
        FitError: If the fit has not converged.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> seal_assess.self_test(fit, count=5).valid
        True
    """
    check_counts(count=count)
    check_searches(count, fit.starts)
    jobs = [
        Job(_replicate, fit.config, point, estimates_of(fit), fit.starts, fit.seed, number)
        for number, point in enumerate(_true_points(fit, count), 1)
    ]
    runs = run_jobs(runner, jobs)
    valid = [run.quantities for run in runs if isinstance(run, Replicate)]
    recoveries = [
        Recovery(name, [run[name] for run in valid if name in run])
        for name in dict.fromkeys(name for run in valid for name in run)
    ]
    findings = [
        (
            f"Over {len(valid)} simulations, the {fit.config.data.last_year} stock has a bias of "
            f"{fmean(total.relative_errors):+.1%}, and its 95% interval contains the true value in "
            f"{total.coverage:.0%}."
        )
        for total in recoveries[:1]
    ]
    return SelfTest(
        config=fit.config,
        checks=fit.checks,
        notes=fit.notes,
        starts=fit.starts,
        seed=fit.seed,
        findings=(*map(Note, findings), Note(_CAUTION), *failures(runs)),
        passed=len(valid) == count,
        valid=bool(valid),
        runs=runs,
        recoveries=recoveries,
    )
