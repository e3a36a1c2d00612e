"""What a stock's status is measured against, and the trend of its surveys."""

from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.errors import InputError
from seal_assess.inference.derived import NO_CAPACITY
from seal_assess.inference.uncertainty import Gaussian
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.tables.table import Table
from seal_assess.models.interface import SampledModel

_MOST_WITHOUT_CAPACITY = 0.02


class Ceiling(NamedTuple):
    """How Nmax is found: as the largest total in some rows of a projection, unless it is a given number, or K."""

    rows: Integers
    pinned: float | None
    capacity: Floats | None = None  # From a fit, K and then its slope along each direction. Or else each draw's.

    @classmethod
    def of(cls, config: Config, settings: AdviceSettings, years: Integers, capacity: Floats | None) -> "Ceiling":
        data, period = config.data, settings.n_max if isinstance(settings.n_max, dict) else {}
        first, last = max(period.get("from", 0), data.first_year), min(period.get("to", data.last_year), data.last_year)
        if first > last:
            message = f"the period has no data year. Use one within {data.first_year} to {data.last_year}."
            raise InputError(config.origins.fault(("advice", "n_max"), message))
        return cls(
            np.arange(first, last + 1) - years[0],
            settings.n_max if isinstance(settings.n_max, float) else None,
            capacity,
        )

    def peak(self, total: Floats) -> int:
        return int(self.rows[total[self.rows].argmax()])


def capacity_of(config: Config, model: SampledModel, source: Gaussian | Floats) -> Floats:
    """As `Ceiling` holds it. A few draws with no K count as being far below it."""
    if isinstance(source, Gaussian):
        capacity = np.append(*source.through(model.derived)["K"])
        if np.isfinite(capacity).all():
            return capacity
    elif np.isnan(capacity := model.derived(source)["K"]).mean() <= _MOST_WITHOUT_CAPACITY:
        return np.nan_to_num(capacity, nan=1e15)
    message = f"is K, but there is none: {NO_CAPACITY}. Remove the key, or give the density's coefficients a prior."
    raise InputError(config.origins.fault(("advice", "n_max"), message))


class PupTrend(NamedTuple):
    """Of the logarithm of the surveys, by year."""

    slope: float
    se: float
    years: list[int]


def pup_trend(surveys: Table, count: int) -> PupTrend | None:
    """A weighted regression with the variances taken as known. None without two survey years."""
    years, estimates, cv = (surveys[name][-count:] for name in ("year", "estimate", "cv"))
    if len(set(years.tolist())) < 2:
        return None
    weights = 1 / np.log1p(cv**2)
    centred = years - np.average(years, weights=weights)
    information = float(weights @ centred**2)
    return PupTrend(float(weights * centred @ np.log(estimates)) / information, information**-0.5, years.tolist())
