"""A fit: the best of several searches, with its uncertainty and checks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from seal_assess import limits
from seal_assess.arrays import Floats, Integers
from seal_assess.distributions import Distribution
from seal_assess.errors import FitError, InputError
from seal_assess.inference.checks.check import Check, failed_among, not_made
from seal_assess.inference.checks.estimate import check_estimate
from seal_assess.inference.checks.optimum import check_optimum, distinct
from seal_assess.inference.checks.outliers import outlier_warnings
from seal_assess.inference.checks.precision import Capacity
from seal_assess.inference.derived import (
    NO_CAPACITY,
    DensityCurves,
    density_curves_of_fit,
    derived_of_fit,
    life_span_warnings,
    survival_of_fit,
)
from seal_assess.inference.fitting.intervals import profile_intervals
from seal_assess.inference.fitting.optimiser import Optimum, minimise
from seal_assess.inference.fitting.uncertainty import Band, Estimate, Gaussian, parameter_estimate
from seal_assess.inference.n_max import n_max_years
from seal_assess.inference.side_by_side import stop_if_abandoned
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.interface import Model
from seal_assess.notes import Note, result_warning
from seal_assess.observations.population import Population
from seal_assess.observations.residuals import Composition, Residuals
from seal_assess.prose import joined
from seal_assess.result import Result

DEFAULT_STARTS = 5
DEFAULT_SEED = 1
_PRIOR_NOT_CHECKED = replace(
    not_made("prior_dependence", "it needs more fits. Call `seal_assess.check_fit` on this one"), pending=True
)
_TIE = 1e-6
_DECISIVE_CHECKS = ("catch_guard", "gradient", "hessian")


class Search(NamedTuple):
    """Where one start of a multistart began and ended."""

    start: dict[str, float]
    end: dict[str, float]
    objective: float
    converged: bool


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The result of `fit`. One that has not converged has its checks, and no estimates.

    Attributes:
        converged: Whether there is a valid optimum.
        checks: Each has a `name`, a `status`, a `message`, and any `value` and `limit`.
        notes: Sentences, each with a `level`.
        objective: Minus the logarithm of the posterior density. `parts` has its terms.
        aic: The benchmark's AIC, from `nll_pups`. `marginal_aic` also charges for the AR(1) terms.
        parameters: By name. Each has an `estimate`, an `se`, and the 95% limits `lower` and `upper`.
        trajectory: The same for each yearly quantity, as arrays over `years`. `at` gives one year.

    Example:
        >>> fit = seal_assess.fit(seal_assess.load_config("configs/westice_harp_2019.yaml"))
        >>> round(fit.at("pups", 2019).estimate / fit.at("total").estimate, 1)
        0.2
    """

    config: Config
    converged: bool
    objective: float
    checks: tuple[Check, ...]
    notes: tuple[Note, ...]
    searches: tuple[Search, ...]
    starts: int
    seed: int
    fixed: Mapping[str, float]
    priors: Mapping[str, Distribution | None]  # For each estimated parameter.
    parts: Mapping[str, float] = field(default_factory=dict)
    parameters: Mapping[str, Estimate] = field(default_factory=dict)
    years: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    trajectory: Mapping[str, Band] = field(default_factory=dict)
    numbers_at_age: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    wider_prior: "Fit | None" = None  # The refit behind the check of prior dependence.
    gaussian: Gaussian | None = None
    residuals: Mapping[str, Residuals] = field(default_factory=dict)
    derived: Mapping[str, Estimate | None] = field(default_factory=dict)  # K and r_max, with density.
    density_curves: DensityCurves | None = None
    survival: Band | None = None  # By age from 0, with senescence.
    profiled: bool = False  # Whether the parameters' intervals are from their profiles.
    optima: tuple[Optimum, ...] = ()  # The distinct valid ends of the searches.

    def __repr__(self) -> str:
        return f"<Fit {self.config.name}: objective {self.objective:.4f}, converged {self.converged}>"

    @property
    def nll_pups(self) -> float:
        return self.parts.get("pup_surveys", math.nan)

    @property
    def aic(self) -> float:
        """The benchmark's AIC, which does not charge for latent states."""
        return 2 * sum(self.parts.get(each.name, math.nan) for each in self.config.data.in_aic) + 2 * len(self.priors)

    @property
    def marginal_aic(self) -> float:
        return 2 * (self.objective - self.parts.get("priors", math.nan)) + 2 * len(self.priors)

    def at(self, quantity: str, year: int | None = None) -> Estimate:
        """A yearly quantity, such as "total", by default in the last data year."""
        require_valid(self)
        year = self.config.data.last_year if year is None else year
        if quantity not in self.trajectory or not self.years[0] <= year <= self.years[-1]:
            known = f"{', '.join(self.trajectory)} from {self.years[0]} to {self.years[-1]}"
            raise InputError(f"The fit has no {quantity} in {year}. It has {known}.")
        return self.trajectory[quantity].at(year - int(self.years[0]))


def failure_reason(fit: Fit) -> str:
    failed = {check.name: check.message for check in failed_among(fit.checks)}
    return next((failed[name] for name in _DECISIVE_CHECKS if name in failed), "")


def require_valid(fit: Fit) -> Gaussian:
    if fit.gaussian is None:
        raise FitError(f"{fit.config.path}: the fit did not converge. {failure_reason(fit)}")
    return fit.gaussian


def estimates_of(fit: Fit) -> dict[str, float]:
    return {name: parameter.estimate for name, parameter in fit.parameters.items()}


def population_of(fit: Fit) -> Population:
    yearly = {name: band.estimate for name, band in fit.trajectory.items()}
    values = {**fit.fixed, **estimates_of(fit)}
    return Population(int(fit.years[0]), yearly, values, fit.numbers_at_age[:, 1:], fit.config.data.maturity)


def compositions_of(fit: Fit) -> dict[str, Composition]:
    """Observed against fitted, for the kinds that sample ages."""
    population = population_of(fit)
    return {each.key: found for each in fit.config.data.fitted if (found := each.composition(population))}


def n_max(fit: Fit) -> float | None:
    """As `advice.n_max` defines it. None if that is K and the fit has none, or a period with no data year."""
    pinned = fit.config.require(AgeStructuredSettings, "Nmax").advice.n_max
    if isinstance(pinned, float):
        return pinned
    if pinned == "K":
        capacity = fit.derived.get("K")
        return capacity.estimate if capacity else None
    try:
        return float(fit.trajectory["total"].estimate[n_max_years(fit.config, fit.years)].max())
    except InputError:
        return None


def values_at(model: Model, point: Floats) -> dict[str, float]:
    coordinates = point[model.latent_count :].tolist()
    return {each.name: each.value(coordinate) for each, coordinate in zip(model.parameters, coordinates, strict=True)}


def _bound_warnings(model: Model, parameters: Mapping[str, Estimate]) -> list[Note]:
    held = [
        each.name for each in model.parameters if parameters[each.name].se is None and not each.family.observational
    ]
    if not held:
        return []
    values = joined(f"{name} = {parameters[name].estimate:.4g}" for name in held)
    text = (
        f"The forecast rests on {values}, which is on a bound and is treated as known. The forecast's intervals "
        "are therefore too narrow."
    )
    return [Note(text, "warning").of_kind("on_bound", values)]


def _best(optima: Sequence[Optimum]) -> Optimum:
    """The lowest valid end, and the earliest of equals. Without one, the end that best shows what is wrong."""
    for candidates in (
        [each for each in optima if each.valid],
        [each for each in optima if each.predicted_reduction < 1e-3],
        optima,
    ):
        if candidates:
            lowest = min(each.value for each in candidates)
            return next(each for each in candidates if each.value <= lowest + _TIE)
    raise AssertionError("a fit needs a start")


def _with_parameter_intervals(bands: Mapping[str, Band], parameters: Mapping[str, Estimate]) -> dict[str, Band]:
    """A rate that is constant is its parameter, so it has that parameter's interval."""
    found = dict(bands)
    for rate, band in bands.items():
        parameter = parameters.get(rate) or parameters.get("M1" if rate == "M_old" else "")
        if parameter is None or parameter.se is None or parameter.lower is None:
            continue
        if (np.abs(band.estimate - parameter.estimate) + np.abs(band.se - parameter.se)).max() < 1e-9:
            lower, upper = (np.full(len(band.estimate), end) for end in (parameter.lower, parameter.upper))
            found[rate] = Band(band.estimate, band.se, lower, upper)
    return found


def fit_from(config: Config, model: Model, points: Sequence[Floats], starts: int, seed: int) -> Fit:
    """Search from each point. `starts` and `seed` are what a refit of this fit will use."""
    optima: list[Optimum] = []
    for point in points:
        stop_if_abandoned()
        # The first search is exact, since its end is nearly always the result. The others mostly just join it.
        optima.append(minimise(model, point, rough=bool(optima), known=[each for each in optima if each.valid]))
    best = _best(optima)
    searches = tuple(
        Search(values_at(model, each.start), values_at(model, each.point), each.value, each.valid) for each in optima
    )
    notes = (*config.data.notes, *model.notes)
    checks = check_optimum(model, best, optima)
    priors = {parameter.name: parameter.prior for parameter in model.parameters}
    if not best.valid:
        return Fit(config, False, best.value, checks, notes, searches, starts, seed, model.fixed, priors)

    parts = dict(zip(model.parts, model.objective(best.point)[len(best.point) + 1 :].tolist(), strict=True))
    parts["laplace"] = best.value - sum(parts.values()) if model.latent_count else 0.0
    gaussian = Gaussian.around(best)
    settings = config.require(AgeStructuredSettings, "A fit")
    errors = np.sqrt(np.square(gaussian.directions[:, model.latent_count :]).sum(axis=0))
    parameters = {
        parameter.name: parameter_estimate(parameter, coordinate, error, settings.intervals != "transformed")
        for parameter, coordinate, error in zip(
            model.parameters, best.point[model.latent_count :].tolist(), errors.tolist(), strict=True
        )
    }
    forecast = settings.forecast
    projection = model.projection(forecast.years)
    bands = gaussian.bands(projection)
    if warning := projection.shortage(bands["pups"].estimate, bands["adults"].estimate):
        notes = (*notes, Note(f"forecast.catch: {warning}", "warning"))
    yearly = {name: band.estimate for name, band in bands.items()}
    years = projection.years
    numbers = projection.numbers_at_age(best.point)
    values = model.fixed | values_at(model, best.point)
    population = Population(int(years[0]), yearly, values, numbers[:, 1:], config.data.maturity)
    residuals = {
        each.key: found for each in config.data.fitted if (found := each.residuals(each.expected(population), values))
    }
    notes = (
        *notes,
        *_bound_warnings(model, parameters),
        *outlier_warnings(config, residuals),
        *life_span_warnings(config.data.ages, values),
    )
    if any(each.share and 0 < each.probability < 1 for each in forecast.events):
        text = "The forecast from the fit gives each event its mean effect in every year, so it understates the risk."
        notes = (*notes, result_warning(text).of_kind("mean_events"))
    derived = {}
    density_curves = None
    if settings.density:
        derived = derived_of_fit(model, gaussian)
        density_curves = density_curves_of_fit(model, gaussian, float(yearly["adults"].max()))
        if derived["K"] is None:
            notes = (*notes, Note(f"There is no K: {NO_CAPACITY}."))
    total = bands["total"].at(config.data.last_year - int(years[0]))
    checks += check_estimate(config, years, yearly, residuals, total, Capacity(derived.get("K")))
    return Fit(
        *(config, True, best.value, checks, notes, searches, starts, seed, model.fixed, priors),
        parts=parts,
        parameters=parameters,
        years=projection.years,
        trajectory=_with_parameter_intervals(bands, parameters),
        numbers_at_age=numbers,
        gaussian=gaussian,
        residuals=residuals,
        derived=derived,
        density_curves=density_curves,
        survival=survival_of_fit(model, gaussian) if settings.senescence else None,
        optima=distinct([best, *optima]),
    )


def check_counts(seed: int = 0, **counts: int) -> None:
    if seed < 0:
        raise InputError(f"seed is {seed}. Use a whole number from 0 up.")
    for name, count in counts.items():
        if not 1 <= count <= limits.FITS:
            raise InputError(f"{name} is {count}. Use 1 to {limits.FITS:,}.")


def check_searches(fits: int, starts: int) -> None:
    if fits * starts > limits.SEARCHES:
        raise InputError(
            f"{fits:,} fits with {starts:,} starts each are {fits * starts:,} searches, and the limit is "
            f"{limits.SEARCHES:,}. Use fewer fits or fewer starts."
        )


def fit(config: Config, *, starts: int = DEFAULT_STARTS, seed: int = DEFAULT_SEED) -> Fit:
    """Fit an age-structured model, by maximising the posterior density from several starting points.

    Args:
        config: From `load_config`.
        starts: The number of starting points in the search for the best fit.
        seed: Of the random numbers. The same seed gives the same result on any number of cores.

    Returns:
        A `Fit`. If it has not converged, it has its checks and no estimates. The check `prior_dependence` needs more
        fits, and is added by `check_fit`.

    Example:
        >>> config = seal_assess.load_config("configs/westice_harp_2019.yaml")
        >>> fit = seal_assess.fit(config)
        >>> fit.converged, round(fit.at("total").estimate, -3)
        (True, 427000.0)
    """
    check_counts(seed, starts=starts)
    model = fitted_model(config)
    result = fit_from(config, model, model.starts(starts, seed), starts, seed)
    result = replace(result, checks=(*result.checks, _PRIOR_NOT_CHECKED))
    return (
        with_profile_intervals(result)
        if config.require(AgeStructuredSettings, "A fit").intervals == "profile"
        else result
    )


def with_profile_intervals(fit: Fit) -> Fit:
    if fit.gaussian is None or fit.profiled:
        return fit
    parameters, notes = profile_intervals(fitted_model(fit.config), fit.gaussian, fit.objective, fit.parameters)
    trajectory = _with_parameter_intervals(fit.trajectory, parameters)
    return replace(fit, parameters=parameters, trajectory=trajectory, notes=(*fit.notes, *notes), profiled=True)


def refit(config: Config, starts: int, seed: int, also_from: Mapping[str, float] | None = None) -> Fit:
    """Fit a changed config as its base was fitted. `also_from` adds the base's estimates as one more start."""
    model = fitted_model(config)
    points = model.starts(starts, seed)
    if also_from and all(parameter.name in also_from for parameter in model.parameters):
        points = [model.point(also_from), *points]
    return fit_from(config, model, points, starts, seed)
