"""The advice from real and simulated data together. It begins with what the real data's posterior has learnt."""

from typing import NamedTuple

import numpy as np

from seal_assess.advice.advise import deciding_advice, with_alternatives
from seal_assess.advice.forecasts.from_draws import SampledForecaster
from seal_assess.advice.planner import Planner
from seal_assess.advice.result import Advice
from seal_assess.arrays import Floats
from seal_assess.errors import FitError
from seal_assess.inference.checks.prior_dependence import check_fit
from seal_assess.inference.fitting.fit import Fit, fit, fit_from
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inference.n_max import NoCapacityError
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inference.sampling.effort import Effort
from seal_assess.inference.sampling.hmc import Tuning
from seal_assess.inference.sampling.posterior import Posterior, Sampling, require_draws
from seal_assess.inference.sampling.potential import Potential
from seal_assess.inference.sampling.starts import Start, find_start
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.management.simulation.operating import packed, unpacked
from seal_assess.models.age_structured.model import AgeStructuredModel

_POOL = 400  # Draws, among which the chains of a simulated assessment find their starts.
_LEAST_SUITING = 10
_QUICK_DOUBLINGS = 2
_TOLERANCE = 1e-3  # Of a catch that is solved from a few draws.
_STARTS = 8  # A stream of random numbers.


class Learnt(NamedTuple):
    """From a posterior of the real data that has one solution. The arrays are packed, to travel with a job."""

    coordinates: list[str]
    optimum: str
    pool: str  # Rows of a chain's position and its potential energy.
    widths: dict[str, float]
    factor: str
    step: float
    time: float


def learn(config: Config, starts: int, seed: int) -> Learnt | None:
    """None where there is nothing to go on from, or the data allow a second solution."""
    if not config.data.surveys:
        return None
    effort = Effort.of(config.require(SurveyedSettings, "Sampling").sample).rough()
    sampling = Sampling(config, starts, seed, Resources(), effort=effort)
    posterior = sampling.posterior()
    gaussian = posterior.laplace and posterior.laplace.gaussian
    if not (gaussian and posterior.converged) or posterior.solutions:
        return None
    model = AgeStructuredModel(config)
    size = model.objective.inputs
    positions = sampling.chains.positions.reshape(-1, size)
    positions = positions[np.linspace(0, len(positions) - 1, _POOL).astype(int)]
    pool = np.column_stack((positions, Potential(model, sampling.widths)(positions)[:, size]))
    widths = {each.name: width for each, width in zip(model.parameters, sampling.widths.tolist(), strict=True)}
    factor, step, time = sampling.chains.tuning
    return Learnt(model.coordinates(), packed(gaussian.point), packed(pool), widths, packed(factor), step, time)


class _Matched(NamedTuple):
    """The places that two models' points share."""

    old: list[int]
    new: list[int]


def _matched(learnt: Learnt, model: AgeStructuredModel) -> _Matched:
    places = {name: place for place, name in enumerate(model.coordinates())}
    shared = [(old, places[name]) for old, name in enumerate(learnt.coordinates) if name in places]
    return _Matched([old for old, _ in shared], [new for _, new in shared])


def _quick_fit(config: Config, model: AgeStructuredModel, learnt: Learnt, starts: int, seed: int) -> Fit:
    """One search from the real data's optimum, and one under each other prior. If one fails, all the usual ones."""
    matched = _matched(learnt, model)
    point = model.starts(1, seed)[0]
    point[matched.new] = unpacked(learnt.optimum, 1)[0, matched.old]
    fitted = check_fit(fit_from(config, model, [point], 0, seed))
    if not fitted.converged or any(check.how == "untested" for check in fitted.checks):
        return check_fit(fit(config, starts=starts, seed=seed))
    return fitted


def _suiting(log_weights: Floats) -> float:
    """The effective number of draws (Kish 1965)."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / np.square(weights).sum())


def _start(
    model: AgeStructuredModel, gaussian: Gaussian, learnt: Learnt, full: Effort, seed: int
) -> tuple[Start, Effort]:
    """The chains start at old draws that suit the new data. Those only start them, and weight nothing."""
    matched = _matched(learnt, model)
    generator = np.random.default_rng([seed, _STARTS])
    usual = find_start(model, gaussian, 1, seed)
    named = zip(model.parameters, usual.widths, strict=True)
    widths = np.array([learnt.widths.get(each.name, own) for each, own in named])
    pool = unpacked(learnt.pool, _POOL)
    positions = np.tile(gaussian.point, (_POOL, 1))
    innovations = [place for place in range(model.latent_count) if place not in matched.new]
    positions[:, innovations] = generator.standard_normal((_POOL, len(innovations)))
    positions[:, matched.new] = pool[:, matched.old]
    before = pool[:, -1] + 0.5 * np.square(positions[:, innovations]).sum(axis=1)
    after = Potential(model, widths)(positions)[:, model.objective.inputs]
    log_weights = np.nan_to_num(before - after, nan=-np.inf)
    # Sampling without replacement, by the Gumbel trick.
    chosen = np.argsort(-(log_weights + generator.gumbel(size=_POOL)))[: full.quick(None).chains]

    # A new coordinate gets the scale that the fit gives it.
    covariance = np.diag(np.square(usual.factor).sum(axis=1))
    factor = unpacked(learnt.factor, len(learnt.coordinates))[matched.old]
    covariance[np.ix_(matched.new, matched.new)] = factor @ factor.T
    tuning = Tuning(np.linalg.cholesky(covariance), learnt.step, learnt.time)
    # The posterior takes another shape with a new kind of data, or with data that few of the old draws suit.
    is_alike = all(each.name in learnt.widths for each in model.parameters) and _suiting(log_weights) >= _LEAST_SUITING
    effort = full.continued(tuning) if is_alike else full.quick(tuning)
    return Start(positions[chosen], tuning.factor, widths), effort


def _posterior(config: Config, learnt: Learnt | None, starts: int, seed: int) -> Posterior:
    full = Effort.of(config.require(SurveyedSettings, "Sampling").sample)
    if learnt:
        model = AgeStructuredModel(config)
        fitted = _quick_fit(config, model, learnt, starts, seed)
        if fitted.gaussian:
            start, quick = _start(model, fitted.gaussian, learnt, full, seed)
            sampling = Sampling(config, starts, seed, Resources(), laplace=fitted, effort=quick, start=start)
            if (posterior := sampling.posterior(quick.draws << _QUICK_DOUBLINGS)).converged:
                return posterior
    fitted = check_fit(fit(config, starts=starts, seed=seed))
    return Sampling(config, starts, seed, Resources(), laplace=fitted, effort=full.rough()).posterior()


class Reassessed(NamedTuple):
    advice: Advice
    forecaster: SampledForecaster


def reassess(config: Config, learnt: Learnt | None, starts: int, seed: int) -> Reassessed | None:
    """None if the assessment has no result. It never sees the true stock."""
    try:
        posterior = _posterior(config, learnt, starts, seed)
        forecaster = SampledForecaster(config, AgeStructuredModel(config), require_draws(posterior), seed)
    except (FitError, NoCapacityError):
        return None
    planner = Planner(forecaster, _TOLERANCE)
    advice = deciding_advice(posterior, planner)
    if advice.advised.total:
        advice = with_alternatives(advice, posterior, planner, Resources(), only_outcome=True)
    return Reassessed(advice, forecaster)
