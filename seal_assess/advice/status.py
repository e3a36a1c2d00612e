"""What a stock's status is measured against, and the trend of its surveys."""

from typing import NamedTuple

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.tables.table import Table


class Ceiling(NamedTuple):
    """How Nmax is found: as the largest total in some rows of a projection, unless a number is given."""

    rows: Integers
    pinned: float | None

    @classmethod
    def of(cls, config: Config, settings: AdviceSettings, years: Integers) -> "Ceiling":
        data, period = config.data, settings.n_max if isinstance(settings.n_max, dict) else {}
        first, last = max(period.get("from", 0), data.first_year), min(period.get("to", data.last_year), data.last_year)
        if first > last:
            message = f"the period has no data year. Use one within {data.first_year} to {data.last_year}."
            raise InputError(config.origins.fault(("advice", "n_max"), message))
        return cls(np.arange(first, last + 1) - years[0], None if isinstance(settings.n_max, dict) else settings.n_max)

    def peak(self, total: Floats) -> int:
        return int(self.rows[total[self.rows].argmax()])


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
