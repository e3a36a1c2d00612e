"""Procedures that run in Python, one replicate at a time: an assessment, or a user's own function."""

import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from seal_assess.advice.forecasts.from_fit import FitForecaster
from seal_assess.advice.options import Unmet, split
from seal_assess.advice.planner import Planner
from seal_assess.advice.rule import DataStatus
from seal_assess.errors import FitError, InputError
from seal_assess.inference.checks.precision import Capacity, check_precision
from seal_assess.inference.fitting.fit import Fit, estimates_of, values_at
from seal_assess.inference.fitting.optimiser import Optimum, minimise
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inference.n_max import NoCapacityError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.interface import Model
from seal_assess.procedures.observed import Observations
from seal_assess.procedures.procedure import OwnProcedure

_TOLERANCE = 1e-4  # Of a solved catch.
_FRESH_STARTS = 3


class Decision(NamedTuple):
    quota: float | None  # None where the fit failed, or gives no quota.
    estimate: float | None = None  # Of the total in that year.
    pup_share: float = 0.0


def catch_of(planner: Planner, status: DataStatus, settings: ProcedureSettings) -> Catch | Unmet:
    """The catch keeps the split in which it was solved, unless the procedure has a `pup_share` of its own."""
    catch = planner.by_rule(status) if settings.option == "advised" else planner.solve(settings.option)
    if isinstance(catch, Unmet):
        return catch
    if settings.pup_share is not None:
        return split(settings.factor * catch.total, settings.pup_share)
    return Catch(pups=settings.factor * catch.pups, adults=settings.factor * catch.adults)


def decide(planner: Planner, imprecise: bool, settings: ProcedureSettings) -> Decision:
    """As `advise` does it, but for the one catch that is needed."""
    status = planner.forecaster.status
    stock = planner.stock.estimate
    if imprecise:
        closed = settings.option == "advised" and not status.recent_accurate_survey
        return Decision(0.0 if closed else None, stock)
    catch = catch_of(planner, status, settings)
    if isinstance(catch, Unmet):
        return Decision(None if catch.unlimited else 0.0, stock)
    return Decision(catch.total, stock, catch.pups / catch.total if catch.total else 0.0)


def decide_from(config: Config, model: Model, gaussian: Gaussian, settings: ProcedureSettings) -> Decision:
    try:
        forecaster = FitForecaster(config, model, gaussian)
    except NoCapacityError:
        return Decision(None)
    planner = Planner(forecaster, _TOLERANCE)
    # Nmax is K wherever the check looks at K.
    precision = check_precision(config, planner.stock, Capacity(planner.forecaster.n_max))
    decision = decide(planner, precision.status == "failed", settings)
    forecaster.release()
    return decision


class Assessed:
    """Refits from where its last fit ended, and from fresh starts if that fails. The first fit is given."""

    def __init__(self, settings: ProcedureSettings, today: "FirstAssessment", seed: int) -> None:
        self._settings, self._today, self._seed = settings, today, seed
        self._latent = np.array(today.latent)
        self._values = today.values

    def _optimum(self, model: Model) -> Optimum | None:
        if all(parameter.name in self._values for parameter in model.parameters):
            point = model.point(self._values)
            count = min(len(self._latent), model.latent_count)
            point[:count] = self._latent[:count]
            if (optimum := minimise(model, point, one_sided=True)).valid:
                return optimum
        fresh = (minimise(model, point) for point in model.starts(_FRESH_STARTS, self._seed))
        return min((each for each in fresh if each.valid), key=lambda each: each.value, default=None)

    def __call__(self, seen: Observations) -> Decision:
        if seen.year == self._today.year:
            return self._today.decision
        model = fitted_model(seen.config)
        if (optimum := self._optimum(model)) is None:
            return Decision(None)
        self._latent = optimum.point[: model.latent_count]
        self._values = values_at(model, optimum.point)
        return decide_from(seen.config, model, Gaussian.around(optimum), self._settings)


class FirstAssessment(NamedTuple):
    """The assessment of the real data, which every replicate begins with."""

    year: int
    decision: Decision = Decision(None)
    latent: Sequence[float] = ()
    values: Mapping[str, float] = {}


def assess_today(result: Fit, settings: ProcedureSettings) -> FirstAssessment:
    config = result.config
    model = fitted_model(config)
    if result.gaussian is None:
        return FirstAssessment(config.data.last_year)
    decision = decide_from(config, model, result.gaussian, settings)
    point = result.gaussian.point
    return FirstAssessment(config.data.last_year, decision, point[: model.latent_count].tolist(), estimates_of(result))


def own_decider(function: OwnProcedure, pup_share: float) -> Callable[[Observations], Decision]:
    def decider(seen: Observations) -> Decision:
        try:
            quota = function(seen)
        except FitError:
            quota = None
        if quota is not None and not (isinstance(quota, Real) and 0 <= quota < math.inf):
            raise InputError(f"it gave {quota!r} in {seen.year}. A quota must be a number from 0 up, or None.")
        return Decision(None if quota is None else float(quota), None, pup_share)

    return decider
