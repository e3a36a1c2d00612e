"""A posterior: the draws, their diagnostics, and whether they can be trusted."""

import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.errors import FitError, NothingToEstimateError
from seal_assess.inference.chains import Chains, import_sampler
from seal_assess.inference.checks import Check, check_named, failed_among, not_made
from seal_assess.inference.derived import NO_CAPACITY, Crowding, crowding_of_draws
from seal_assess.inference.drawing import DIVERGENT_SHARE_LIMIT, draw_chains, prepare_chains
from seal_assess.inference.estimate_checks import abortion_warnings, check_estimate
from seal_assess.inference.fit import DEFAULT_SEED, DEFAULT_STARTS, Fit, check_counts, fit
from seal_assess.inference.prior_dependence import check_fit
from seal_assess.inference.residuals import Residuals, residuals_of
from seal_assess.inference.uncertainty import band_of_draws
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.machine import available_cores
from seal_assess.models.catalogue import sampled_model
from seal_assess.models.interface import Projection, SampledModel
from seal_assess.notes import Note
from seal_assess.result import Result

RHAT_LIMIT = 1.01
ESS_PER_CHAIN = 100
_FEWEST_DRAWS = 10
_FOR_RESIDUALS = 200  # Draws.
_BLOCK = 24  # Quantities to a call of the diagnostics, which copy their input several times.


class Summary(NamedTuple):
    quantity: str
    year: int | None
    mean: float
    sd: float
    lower: float
    median: float
    upper: float
    rhat: float
    ess: float


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """A run that has not converged holds its checks, and no draws."""

    config: Config
    converged: bool
    checks: tuple[Check, ...]
    notes: tuple[Note, ...]
    starts: int
    seed: int
    seconds: float  # Of warm-up and sampling.
    laplace: Fit | None  # The fit of the same config, where the model has one.
    years: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    # Chains by draws, and by years where a quantity has them.
    draws: Mapping[str, Floats] = field(default_factory=dict)
    summary: tuple[Summary, ...] = ()
    chains: Chains | None = None
    residuals: Mapping[str, Residuals] = field(default_factory=dict)  # From the medians.
    crowding: Crowding | None = None

    def __repr__(self) -> str:
        return f"<Posterior {self.config.name}: converged {self.converged}>"


def require_draws(posterior: Posterior) -> Chains:
    if posterior.chains is None:
        failed = " ".join(check.message for check in failed_among(posterior.checks))
        raise FitError(f"{posterior.config.path}: the sampler did not converge. {failed}")
    return posterior.chains


def with_future(points: Floats, projection: Projection, seed: int) -> Floats:
    """The draws as rows, each with its own future innovations. A longer forecast begins with the shorter one's."""
    rows = points.reshape(-1, points.shape[-1])
    return np.hstack((rows, np.random.default_rng([seed, 1]).standard_normal((projection.future_count, len(rows))).T))


def _bearing(config: Config, model: SampledModel, points: Floats) -> Flags:
    """Chains by draws: whether the stock bears every catch."""
    projection, catches = model.projection(0), config.data.catches
    bears = []
    for chain in points:
        stock = projection.by_quantity(projection.function(np.pad(chain, ((0, 0), (0, projection.future_count)))))
        bears.append(
            np.all(
                [(stock[name][:, -len(catches) :] >= catches[name]).all(axis=1) for name in ("pups", "adults")], axis=0
            )
        )
    if len(config.data.catch_ages):
        # The last part of the objective is the guard's, which alone sees each age.
        bears = [each & (model.objective(chain)[:, -1] == 0) for each, chain in zip(bears, points, strict=True)]
    return np.array(bears)


def _diagnose(draws: Floats, workers: int) -> tuple[Floats, Floats]:
    """Rank-normalised R-hat and bulk effective sample size, for chains by draws by quantities. NaN for a constant."""
    from arviz_stats.base import array_stats

    rhat, ess = np.full((2, draws.shape[2]), math.nan)
    varying = np.flatnonzero(np.ptp(draws, axis=(0, 1)) > 0)

    def fill(block: Integers) -> None:
        rhat[block] = array_stats.rhat(draws[:, :, block], chain_axis=0, draw_axis=1)
        ess[block] = array_stats.ess(draws[:, :, block], chain_axis=0, draw_axis=1)

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(fill, np.array_split(varying, len(varying) // _BLOCK + 1) if len(varying) else ()))
    return rhat, ess


def _summarise(draws: Mapping[str, Floats], years: Integers, workers: int) -> tuple[Summary, ...]:
    rows = []
    for name, values in draws.items():
        table, dates = (values, years.tolist()) if values.ndim == 3 else (values[:, :, None], [None])
        pooled = table.reshape(-1, len(dates))
        median, sd, lower, upper = band_of_draws(pooled)
        figures = pooled.mean(axis=0), sd, lower, median, upper
        columns = np.column_stack((*figures, *_diagnose(table, workers))).tolist()
        rows += [Summary(name, year, *row) for year, row in zip(dates, columns, strict=True)]
    return tuple(rows)


def _checks(summary: tuple[Summary, ...], chains: Chains) -> tuple[Check, ...]:
    def named(row: Summary) -> str:
        return f"{row.quantity} in {row.year}" if row.year else row.quantity

    varying = [row for row in summary if not math.isnan(row.rhat)]
    worst, fewest = max(varying, key=lambda row: row.rhat), min(varying, key=lambda row: row.ess)
    needed, divergent = ESS_PER_CHAIN * len(chains.points), int(chains.diverging.sum())
    more = " Raise sample.draws and sample.tune."
    rhat_passed, ess_passed = worst.rhat <= RHAT_LIMIT, fewest.ess >= needed
    divergences = (
        f"{divergent} of {chains.diverging.size:,} transitions diverged (the run fails above "
        f"{DIVERGENT_SHARE_LIMIT:.0%})."
    )
    return (
        Check(
            "rhat",
            rhat_passed,
            f"The largest R-hat is {worst.rhat:.4f}, of {named(worst)} (limit {RHAT_LIMIT}).{more * (not rhat_passed)}",
        ),
        Check(
            "ess",
            ess_passed,
            f"The smallest effective sample size is {fewest.ess:,.0f}, of {named(fewest)} (at least "
            f"{needed}).{more * (not ess_passed)}",
        ),
        Check("divergences", not divergent, divergences + " Raise sample.target_accept." * bool(divergent)),
    )


def _prior_dependence(laplace: Fit | None) -> Check:
    """Sampling does not cure a stock that follows its prior, so the fit's check goes with the draws."""
    check = laplace and check_named(laplace.checks, "prior_dependence")
    return check or not_made("prior_dependence", "it needs a fit, and this config has none. Sample under other priors")


def sample(
    config: Config,
    *,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Posterior:
    """Draw from the posterior of a Leslie or age-structured config. `progress` is told the draws done and in all."""
    settings, workers = config.require(SurveyedSettings, "Sampling"), available_cores() if jobs is None else jobs
    check_counts(seed, jobs=workers)
    import_sampler()
    model, options = sampled_model(config), settings.sample
    if not model.objective.inputs:
        message = "every parameter is fixed, so there is nothing to sample. Free one, or use `seal-assess fit`."
        raise NothingToEstimateError(config.origins.fault(("fixed",), message))
    fittable = isinstance(settings, AgeStructuredSettings) and len(config.data.pup_surveys)
    laplace = check_fit(fit(config, starts=starts, seed=seed)) if fittable else None
    densities, positions = prepare_chains(config, laplace, options.chains, seed)

    began = time.perf_counter()
    chains, repeats = draw_chains(settings, densities, positions, seed, workers, progress or (lambda done, total: None))
    seconds, notes = time.perf_counter() - began, [*config.data.notes, *model.notes, *repeats]

    bears = _bearing(config, model, chains.points)
    kept = int(bears.sum(axis=1).min())
    if not bears.all():
        notes.append(
            Note(
                f"In {1 - bears.mean():.1%} of the draws a catch exceeds the stock. They are dropped, and {kept:,} are "
                "kept of each chain."
            )
        )
    if kept < _FEWEST_DRAWS:
        return Posterior(config, False, (Check("ess", False, notes[-1]),), tuple(notes), starts, seed, seconds, laplace)
    rows = np.array([np.flatnonzero(chain)[:kept] for chain in bears])
    retained = Chains(*(each[np.arange(len(rows))[:, None], rows] for each in chains))

    projection = model.projection(settings.forecast.years)
    points = with_future(retained.points, projection, seed)
    projected = projection.by_quantity(projection.function(points))
    flat = model.constants(points, projected) | {name: projected[quantity] for name, quantity in model.yearly.items()}
    for name, values in model.derived(points).items():
        if (absent := np.isnan(values)).any():
            notes.append(Note(f"{name} is not given, since in {absent.mean():.2%} of the draws {NO_CAPACITY}."))
        else:
            flat[name] = values
    draws = {name: values.reshape(len(rows), kept, *values.shape[1:]).copy() for name, values in flat.items()}
    medians = {name: np.median(values, axis=0) for name, values in projected.items()}
    if warning := projection.shortage(medians["pups"], medians["adults"]):
        notes.append(Note(f"forecast.catch, in the median: {warning}", "warning"))
    summary = _summarise(draws, projection.years, workers)
    checks = _checks(summary, chains)
    if not (checks[0].passed and checks[1].passed and chains.diverging.mean() <= DIVERGENT_SHARE_LIMIT):
        return Posterior(config, False, checks, tuple(notes), starts, seed, seconds, laplace)
    constants = {
        **(laplace.fixed if laplace else {}),
        **{row.quantity: row.median for row in summary if row.year is None},
    }
    some = points[:: max(len(points) // _FOR_RESIDUALS, 1), : model.objective.inputs]
    pregnant = np.median([model.pregnancy_probabilities(point) for point in some], axis=0)
    residuals = residuals_of(config, projection.years, medians, constants, pregnant)
    crowding = crowding_of_draws(model, points, float(medians["adults"].max()))
    total = band_of_draws(projected["total"]).at(config.data.last_year - int(projection.years[0]))
    checks += (*check_estimate(config, residuals, total), _prior_dependence(laplace))
    notes += abortion_warnings(config, projection.years, medians["A"]) if "A" in medians else []
    return Posterior(
        *(config, True, checks, tuple(notes), starts, seed, seconds, laplace),
        *(projection.years, draws, summary, retained, residuals, crowding if crowding.rates else None),
    )
