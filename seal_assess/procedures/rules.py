"""The rules that need no refit. Each decides for all replicates at once."""

from collections.abc import Sequence

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.observations.estimates import one_for_each_year
from seal_assess.procedures.memory import Decisions
from seal_assess.procedures.procedure import Procedure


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


def simple_decisions(
    candidate: Procedure, year: int, years: Sequence[int] = (), added: Floats | None = None
) -> Decisions:
    """From the candidate's own surveys, and any that are `added` in later `years`, with a row for each replicate."""
    config, settings = candidate.config, candidate.settings
    if settings.rule != "pup_index":
        return Decisions(settings.total or 0.0, candidate.pup_share)
    real = one_for_each_year(config.data.pup_surveys)
    if not is_recent(config, year, max([int(real.years[-1]), *years])):
        return Decisions(0.0, candidate.pup_share)
    surveys = real.estimates[-settings.surveys :]
    if added is not None:
        surveys = np.hstack((np.tile(surveys, (len(added), 1)), added))
    index = pup_index(settings, surveys)
    level = index / index_reference(settings, config)
    opening = np.clip((level - settings.closed_below) / (settings.full_above - settings.closed_below), 0, 1)
    return Decisions((settings.rate or 0.0) * index * opening, candidate.pup_share)
