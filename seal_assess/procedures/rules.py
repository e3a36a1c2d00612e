"""From a procedure and its evidence to its decision. The closed loop and the real quota both call `decide`."""

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats
from seal_assess.errors import FitError, InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.procedures.memory import Decision
from seal_assess.procedures.observed import Observations
from seal_assess.procedures.procedure import OwnProcedure, Procedure


class Evidence(NamedTuple):
    """What is known at the end of a year: of many replicates, or of the one real stock."""

    year: int
    observations: Iterable[Observations]  # Each rule reads only what it needs.
    assessors: Sequence[Callable[[Observations], Decision]]
    # The years of the pup surveys after those of the config, and their estimates with a row for each replicate.
    later_surveys: Callable[[], tuple[Sequence[int], Floats]] = lambda: ((), np.zeros((1, 0)))


def index_reference(settings: ProcedureSettings, config: Config) -> float:
    """Unless it is given, it is the largest mean of consecutive surveys in the real data."""
    pups = one_for_each_year(config.data.pup_surveys).estimates
    count = min(settings.surveys, len(pups))
    return settings.reference or float(np.convolve(pups, np.ones(count), "valid").max()) / count


def is_recent(config: Config, year: int, newest_survey: int) -> bool:
    """A survey's age is counted from the advice year, until the simulation has passed that."""
    settings = advice_settings(config)
    return max(year, settings.year or year) - newest_survey <= settings.recent_years


def pup_index(settings: ProcedureSettings, surveys: Floats) -> Floats:
    """The last axis of `surveys` holds the estimates in order of time."""
    return np.asarray(surveys[..., -settings.surveys :].mean(axis=-1))


def _by_pup_index(procedure: Procedure, evidence: Evidence) -> Decision:
    config = procedure.config
    settings = procedure.settings
    real = one_for_each_year(config.data.pup_surveys)
    years, added = evidence.later_surveys()
    if not is_recent(config, evidence.year, max([int(real.years[-1]), *years])):
        return Decision(0.0, procedure.pup_share)
    surveys = real.estimates[-settings.surveys :]
    index = pup_index(settings, np.hstack((np.tile(surveys, (len(added), 1)), added)))
    level = index / index_reference(settings, config)
    opening = np.clip((level - settings.closed_below) / (settings.full_above - settings.closed_below), 0, 1)
    return Decision((settings.rate or 0.0) * index * opening, procedure.pup_share)


def _own_quota(function: OwnProcedure, seen: Observations) -> float:
    try:
        quota = function(seen)
    except FitError:
        quota = None
    if quota is not None and not (isinstance(quota, Real) and 0 <= quota < math.inf):
        raise InputError(f"it gave {quota!r} in {seen.year}. A quota must be a number from 0 up, or None.")
    return math.nan if quota is None else float(quota)


def decide(procedure: Procedure, evidence: Evidence) -> Decision:
    if function := procedure.function:
        return Decision(np.array([_own_quota(function, seen) for seen in evidence.observations]), procedure.pup_share)
    if procedure.settings.rule == "assessed":
        pairs = zip(evidence.assessors, evidence.observations, strict=True)
        return Decision(*np.array([assess(seen) for assess, seen in pairs]).T)
    if procedure.settings.rule == "pup_index":
        return _by_pup_index(procedure, evidence)
    return Decision(procedure.settings.total or 0.0, procedure.pup_share)
