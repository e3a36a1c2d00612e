"""The rule `assessed`: the quota from a new assessment."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from seal_assess.advice.cap import capped_quota
from seal_assess.advice.forecasts.from_fit import FitForecaster
from seal_assess.advice.options import SolvedCatch, split
from seal_assess.advice.planner import Planner
from seal_assess.inference.checks.precision import Capacity, check_precision
from seal_assess.inference.fitting.fit import Fit, estimates_of, values_at
from seal_assess.inference.fitting.optimiser import Optimum, minimise
from seal_assess.inference.fitting.uncertainty import Gaussian
from seal_assess.inference.n_max import NoCapacityError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import CAPPED
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.models.interface import Model
from seal_assess.procedures.memory import NO_DECISION, Decision
from seal_assess.procedures.observed import Observations

_TOLERANCE = 1e-4  # Of a solved catch.
_FRESH_STARTS = 3


def decide_from_plan(planner: Planner, imprecise: bool, settings: ProcedureSettings) -> Decision:
    """The catch keeps the split in which it was solved, unless the procedure has a `pup_share` of its own."""
    status = planner.forecaster.status
    if settings.option not in ("advised", CAPPED):
        solved = None if imprecise else planner.quota(settings.option)
    elif (rule := planner.usable_rule(status, imprecise)) is None:
        solved = None
    else:
        solved = capped_quota(planner, rule, status) if settings.option == CAPPED else planner.quota(rule)
    stock = planner.stock.estimate
    if solved is None:
        return NO_DECISION._replace(estimate=stock)
    catch = Catch(pups=settings.factor * solved.catch.pups, adults=settings.factor * solved.catch.adults)
    if settings.pup_share is not None:
        catch = split(settings.factor * solved.total, settings.pup_share)
    return Decision(catch.total, SolvedCatch(catch).pup_share, stock, settings.factor * (solved.error or 0.0))


def decide_from_fit(config: Config, model: Model, gaussian: Gaussian, settings: ProcedureSettings) -> Decision:
    try:
        forecaster = FitForecaster(config, model, gaussian)
    except NoCapacityError:
        return NO_DECISION
    planner = Planner(forecaster, _TOLERANCE)
    # Nmax is K wherever the check looks at K.
    precision = check_precision(config, planner.stock, Capacity(planner.forecaster.n_max))
    decision = decide_from_plan(planner, precision.status == "failed", settings)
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
            return NO_DECISION
        self._latent = optimum.point[: model.latent_count]
        self._values = values_at(model, optimum.point)
        return decide_from_fit(seen.config, model, Gaussian.around(optimum), self._settings)


class FirstAssessment(NamedTuple):
    """The assessment of the real data, which every replicate begins with."""

    year: int
    decision: Decision = NO_DECISION
    latent: Sequence[float] = ()
    values: Mapping[str, float] = {}


def assess_today(result: Fit, settings: ProcedureSettings) -> FirstAssessment:
    config = result.config
    model = fitted_model(config)
    if result.gaussian is None:
        return FirstAssessment(config.data.last_year)
    decision = decide_from_fit(config, model, result.gaussian, settings)
    point = result.gaussian.point
    return FirstAssessment(config.data.last_year, decision, point[: model.latent_count].tolist(), estimates_of(result))
