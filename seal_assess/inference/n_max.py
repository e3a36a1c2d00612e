"""The one definition of Nmax, which `advice.n_max` sets. Every check, study and document follows it."""

import math

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.errors import InputError
from seal_assess.inference.derived import NO_CAPACITY
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.models.interface import SampledModel

WITHOUT_K = (
    "Give the density's coefficients a prior. If you remove `advice.n_max: K` instead, Nmax becomes the largest stock "
    "so far. That may be far below K, and the quota then rests on a lower reference point."
)


def in_n_max_period(config: Config, years: Integers) -> Flags:
    """Which of these years count for Nmax once they have data. None do if it is a given number, or K."""
    n_max = config.require(SurveyedSettings, "Nmax").advice.n_max
    if isinstance(n_max, float | str):
        return np.zeros(len(years), dtype=bool)
    period = n_max or {}
    return (years >= max(period.get("from", 0), config.data.first_year)) & (years <= period.get("to", math.inf))


def n_max_years(config: Config, years: Integers) -> Flags:
    """The years over which Nmax is the largest total."""
    data = config.data
    period = config.require(SurveyedSettings, "Nmax").advice.n_max
    if isinstance(period, dict) and (
        period.get("from", 0) > data.last_year or period.get("to", math.inf) < data.first_year
    ):
        message = f"the period has no data year. Use one within {data.first_year} to {data.last_year}."
        raise InputError(config.origins.fault(("advice", "n_max"), message))
    return in_n_max_period(config, years) & (years <= data.last_year)


class NoCapacityError(InputError):
    """Nmax is K, and the model has none."""


def no_capacity(config: Config) -> NoCapacityError:
    return NoCapacityError(
        config.origins.fault(("advice", "n_max"), f"is K, but there is none: {NO_CAPACITY}. {WITHOUT_K}")
    )


def n_max_at(config: Config, model: SampledModel, points: Floats, total: Floats) -> Floats:
    """For each point. `total` ends in the last data year. With no K it is infinite, so that every stock is below it."""
    pinned = config.require(SurveyedSettings, "Nmax").advice.n_max
    if isinstance(pinned, float):
        return np.full(len(points), pinned)
    if pinned == "K":
        return np.nan_to_num(model.derived(points)["K"], nan=np.inf)
    years = config.data.last_year + np.arange(1 - total.shape[1], 1)
    return np.asarray(total[:, n_max_years(config, years)].max(axis=1))


def n_max_of_draws(config: Config, model: SampledModel, points: Floats, total: Floats) -> Floats:
    """Raises InputError if Nmax is K, and the draws have none."""
    n_max = n_max_at(config, model, points, total)
    if len(points) > 1 and np.isfinite(n_max).sum() < 2:
        raise no_capacity(config)
    return n_max
