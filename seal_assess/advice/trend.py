"""The trend in pups, from the surveys alone."""

from typing import NamedTuple

import numpy as np

from seal_assess.observations.estimates import one_for_each_year
from seal_assess.reading.table import Table


class PupTrend(NamedTuple):
    """Of the logarithm of the surveys, by year."""

    slope: float
    se: float
    years: list[int]


def pup_trend(surveys: Table, count: int) -> PupTrend | None:
    """A weighted regression with the variances taken as known. None without two survey years."""
    years, estimates, variances = (column[-count:] for column in one_for_each_year(surveys))
    if len(years) < 2:
        return None
    weights = 1 / variances
    centred = years - np.average(years, weights=weights)
    information = float(weights @ centred**2)
    return PupTrend(float(weights * centred @ np.log(estimates)) / information, information**-0.5, years.tolist())
