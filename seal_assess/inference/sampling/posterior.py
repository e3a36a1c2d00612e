"""A posterior: the draws, their diagnostics, and whether they can be trusted."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.errors import FitError, NothingToEstimateError
from seal_assess.inference.checks.bounds import check_bounds
from seal_assess.inference.checks.check import Check, check_named, failed_among, not_made
from seal_assess.inference.checks.convergence import check_divergences, check_mixing
from seal_assess.inference.checks.estimate import check_estimate
from seal_assess.inference.checks.outliers import outlier_warnings
from seal_assess.inference.checks.precision import Capacity
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.derived import (
    NO_CAPACITY,
    DensityCurves,
    density_curves_of_draws,
    life_span_warnings,
    survival_of_draws,
)
from seal_assess.inference.fitting.fit import DEFAULT_SEED, DEFAULT_STARTS, Fit, check_counts, fit
from seal_assess.inference.fitting.solutions import PossibleSolution, Solution, find_solutions, solutions_in_words
from seal_assess.inference.fitting.uncertainty import Band, band_of_draws
from seal_assess.inference.n_max import n_max_at
from seal_assess.inference.sampling.chains import BLOCK, Chains, Resources
from seal_assess.inference.sampling.effort import Effort, check_size, longest_chain, size_notes
from seal_assess.inference.sampling.solutions import Drawn, SolutionSampler
from seal_assess.inference.sampling.starts import Start
from seal_assess.inference.sampling.summary import Summary, summarise
from seal_assess.inference.side_by_side import begun
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.machine import workers_for
from seal_assess.models.catalogue import sampled_model
from seal_assess.models.interface import Projection
from seal_assess.models.observing import population_at
from seal_assess.notes import Note, result_warning
from seal_assess.observations.residuals import Residuals
from seal_assess.result import Result

_FOR_MEDIANS = 4000  # Draws, evenly spaced, behind the residuals and the checks of the rates.
_FOR_AGES = 200  # Fewer where the numbers at age are needed, which come one draw at a time.
_MONITORED_EVERY = 20  # Years, back from the last data year.
_HOPELESS_RHAT = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """The result of `sample`. One that has not converged has its checks, and no draws.

    Attributes:
        converged: Whether the chains have converged.
        checks: As those of a `Fit`.
        draws: By quantity: arrays of chains by draws, and by `years` for a yearly one.
        summary: The rows of `posterior.csv`.
        laplace: The `Fit` of the same config, if it has one.
        solutions: Each separate solution, where there are several.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml")
        >>> posterior = seal_assess.sample(config)
        >>> posterior.draws["total"].shape[-1] == len(posterior.years)
        True
    """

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
    points: Floats | None = None  # The model's, chains by draws by coordinates.
    residuals: Mapping[str, Residuals] = field(default_factory=dict)  # From the medians.
    density_curves: DensityCurves | None = None
    survival: Band | None = None  # By age from 0, with senescence.
    solutions: tuple[Solution, ...] = ()  # Only where there are several.

    def __repr__(self) -> str:
        return f"<Posterior {self.config.name}: converged {self.converged}>"


def why_not_converged(posterior: Posterior) -> str:
    found = [solutions_in_words(posterior.config, posterior.solutions)] if posterior.solutions else []
    return " ".join([*found, *(check.message for check in failed_among(posterior.checks))])


def require_draws(posterior: Posterior) -> Floats:
    """The model's points, chains by draws by coordinates."""
    if posterior.points is None:
        raise FitError(f"{posterior.config.path}: the sampler did not converge. {why_not_converged(posterior)}")
    return posterior.points


def with_future(points: Floats, projection: Projection, seed: int) -> Floats:
    """The draws as rows, each with its own future innovations. A longer forecast begins with the shorter one's."""
    rows = points.reshape(-1, points.shape[-1])
    return np.hstack((rows, np.random.default_rng([seed, 1]).standard_normal((projection.future_count, len(rows))).T))


def _prior_dependence(laplace: Fit | None) -> Check:
    """Sampling does not cure a stock that follows its prior, so the fit's check goes with the draws."""
    check = laplace and check_named(laplace.checks, "prior_dependence")
    return check or not_made("prior_dependence", "it needs a fit, and this config has none. Sample under other priors")


class Sampling:
    """One config's chains, which can be made longer.

    With `all_years` a posterior has every year, through the forecast. Otherwise it has only a few of the data years,
    which is enough to judge convergence and much quicker. With an `effort` of its own it is an alternative to another
    posterior, and the check of prior dependence is left out. With a `start`, no second solution is searched for.
    """

    def __init__(
        self,
        config: Config,
        starts: int,
        seed: int,
        resources: Resources,
        *,
        all_years: bool = False,
        laplace: Fit | None = None,
        effort: Effort | None = None,
        start: Start | None = None,
    ) -> None:
        settings = config.require(SurveyedSettings, "Sampling")
        check_counts(seed, jobs=resources.workers)
        check_size(config, settings)
        self._model = sampled_model(config)
        if not self._model.objective.inputs:
            message = (
                "every parameter is fixed, so there is nothing to sample. Let one be estimated, or use "
                "`seal-assess fit`."
            )
            raise NothingToEstimateError(config.origins.fault(("fixed",), message))
        candidates: Callable[[], list[PossibleSolution]] = list
        if isinstance(settings, AgeStructuredSettings) and config.data.surveys and not start:
            laplace = laplace or fit(config, starts=starts, seed=seed)
            # The first chains do not need this search, so it goes on beside them.
            candidates = begun(partial(find_solutions, laplace), resources.workers)
            laplace = laplace if effort else check_fit(laplace)
        notes = (*config.data.notes, *self._model.notes, *size_notes(config))
        self._blank = Posterior(config, False, (), notes, starts, seed, 0.0, laplace)
        self._config = config
        self._workers = resources.workers
        self._effort = effort or Effort.of(settings.sample)
        self._sampler = SolutionSampler(config, laplace, candidates, self._effort, starts, seed, resources, start)
        self._projection = self._model.projection(settings.forecast.years if all_years else 0, drawn=True)
        rows = np.arange(len(self._projection.years))
        self._rows = rows if all_years else rows[::-_MONITORED_EVERY][::-1]
        self.length = self._effort.draws
        self.longest = min(self._effort.longest, longest_chain(config, settings))

    @property
    def has_several_optima(self) -> bool:
        """Known once there are draws. It is also true if the chains from those optima have joined."""
        return bool(self._sampler.rough_solutions)

    @property
    def widths(self) -> Floats:
        """With which the chains' coordinates bend at the bounds."""
        return self._sampler.start.widths

    @property
    def chains(self) -> Chains:
        return self._sampler.draw(self.length).chains

    def lengthen(self, factor: float) -> bool:
        """False if the chains are as long as they may be."""
        before = self.length
        self.length = min(math.ceil(factor * before / BLOCK) * BLOCK, self.longest)
        return self.length > before

    def posterior(self, longest: int | None = None) -> Posterior:
        """The chains are doubled while that may bring them to converge, but only until they are `longest`."""
        while True:
            posterior, hopeless = self._described(self._sampler.draw(self.length))
            if posterior.converged or hopeless or self.length >= (longest or self.longest) or not self.lengthen(2):
                return posterior

    def _quantities(self, points: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The draws, and the answers by which divergences are judged. Chain by chain, to spare memory."""
        model = self._model
        projection = self._projection
        data = self._config.data
        in_data = (projection.years >= data.first_year) & (projection.years <= data.last_year)
        draws = []
        answers = []
        for chain in points:
            projected = projection.by_quantity(projection.function(chain))
            constants = {name: values.copy() for name, values in model.constants(chain, projected).items()}
            yearly = {name: projected[quantity][:, self._rows] for name, quantity in model.yearly.items()}
            draws.append(constants | yearly | model.derived(chain))
            total = projected["total"][:, in_data]
            n_max = n_max_at(self._config, model, chain, total)
            answers.append({"stock": total[:, -1], "stock over Nmax": total[:, -1] / n_max})
        return _stacked(draws), _stacked(answers)

    def _described(self, drawn: Drawn) -> tuple[Posterior, bool]:
        """Also whether longer chains would be of no use."""
        chains = drawn.chains
        points = self._sampler.points(chains)
        years = self._projection.years[self._rows]
        rows = with_future(points, self._projection, self._blank.seed)
        draws, answers = self._quantities(rows.reshape(*points.shape[:2], -1))
        notes = list(self._blank.notes)
        capacity = _capacity(draws.get("K"))
        for name in ("K", "r_max"):
            if name in draws and (absent := np.isnan(draws[name]).mean()):
                notes.append(Note(f"{name} is not given, since in {absent:.2%} of the draws {NO_CAPACITY}."))
                del draws[name]

        summary = summarise(draws, years, self._workers)
        divergences = check_divergences(chains.diverging, answers)
        checks: tuple[Check, ...] = (*check_mixing(summary, self._effort), divergences, *drawn.checks)
        # A chain that starts where a catch exceeds the stock stays there only if it finds no way out.
        if impossible := bool((self._model.objective(points[:, 0])[:, points.shape[2] + 1 :][:, -1:] > 0).any()):
            message = (
                "Some chains found no stock that is large enough for the catches. Check the catches, and the "
                "prior on N_init."
            )
            checks = (*checks, Check("catch_guard", False, message))
        posterior = replace(self._blank, checks=checks, notes=tuple(notes), seconds=chains.seconds)
        if failed_among(checks):
            stuck = any(row.rhat > _HOPELESS_RHAT for row in summary)
            posterior = replace(posterior, solutions=self._sampler.rough_solutions)
            return posterior, stuck or impossible or drawn.hopeless or not divergences.passed
        if drawn.solutions:
            text = (
                f"{solutions_in_words(self._config, drawn.solutions)} The results combine them by these probabilities."
            )
            posterior = replace(
                posterior, solutions=drawn.solutions, notes=(*notes, result_warning(text, subject="status"))
            )
        posterior = replace(
            posterior, converged=True, years=years, draws=draws, summary=summary, chains=chains, points=points
        )
        return self._checked(posterior, rows, answers["stock"], capacity), False

    def _medians(self, posterior: Posterior) -> dict[str, float]:
        return self._model.fixed | {row.quantity: row.median for row in posterior.summary if row.year is None}

    def _residuals(self, posterior: Posterior, rows: Floats) -> dict[str, Residuals]:
        """From the median of what is expected of each observation."""
        data = self._config.data
        at = partial(population_at, self._model, self._projection, data)
        values = self._medians(posterior)
        population = at(rows[:: max(len(rows) // _FOR_MEDIANS, 1)])
        residuals = {}
        for each in (each for each in data.fitted if each.suggestion):
            if each.is_by_age:
                expected = np.array([each.expected(at(row)) for row in rows[:: max(len(rows) // _FOR_AGES, 1)]])
            else:
                expected = each.expected(population)
            if found := each.residuals(np.median(expected, axis=0), values):
                residuals[each.key] = found
        return residuals

    def _checked(self, posterior: Posterior, rows: Floats, stock: Floats, capacity: Capacity) -> Posterior:
        """With the residuals, and the checks that a fit has too."""
        config = self._config
        model = self._model
        projection = self._projection
        laplace = posterior.laplace
        some = rows[:: max(len(rows) // _FOR_MEDIANS, 1)]
        medians = projection.by_quantity(np.median(projection.function(some).T.copy(), axis=1))
        notes = posterior.notes
        if warning := projection.shortage(medians["pups"], medians["adults"]):
            notes = (*notes, Note(f"forecast.catch, in the median: {warning}", "warning"))
        residuals = self._residuals(posterior, rows)
        density_curves = density_curves_of_draws(model, some, float(medians["adults"].max()))
        total = band_of_draws(stock.reshape(-1, 1)).at(0)
        if laplace and laplace.converged:
            capacity = capacity._replace(of_fit=Capacity(laplace.derived.get("K")))
        bounds = check_bounds(model, rows, laplace.parameters if laplace else {})
        checks = check_estimate(config, projection.years, medians, residuals, total, capacity)
        return replace(
            posterior,
            checks=(*posterior.checks, *bounds, *checks, _prior_dependence(laplace)),
            notes=(
                *notes,
                *outlier_warnings(config, residuals),
                *life_span_warnings(config.data.ages, self._medians(posterior)),
            ),
            residuals=residuals,
            density_curves=density_curves if density_curves.rates else None,
            survival=survival_of_draws(model, some),
        )


def _stacked(chains: list[dict[str, Floats]]) -> dict[str, Floats]:
    return {name: np.stack([chain[name] for chain in chains]) for name in chains[0]}


def _capacity(draws: Floats | None) -> Capacity:
    if draws is None or (exists := np.isfinite(draws)).sum() < 2:
        return Capacity(None, 1.0)
    return Capacity(band_of_draws(draws[exists][:, None]).at(0), 1 - float(exists.mean()))


def sample(
    config: Config,
    *,
    starts: int = DEFAULT_STARTS,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Posterior:
    """Draw from the posterior distribution of an age-structured or Leslie model.

    Args:
        config: From `load_config`.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.
        jobs: The number of cores to use. By default, all of them.
        progress: It is called with the number of draws that are done, and the number in all.

    Returns:
        A `Posterior`. If the chains have not converged, it has its checks and no draws.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml")
        >>> seal_assess.sample(config).converged
        True
    """
    resources = Resources(workers_for(jobs), progress)
    return Sampling(config, starts, seed, resources, all_years=True).posterior()
