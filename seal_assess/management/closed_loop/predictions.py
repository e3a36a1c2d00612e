"""What a closed loop expects of the real surveys and catches, if its procedure is followed."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from seal_assess.inputs.results import Open
from seal_assess.management.closed_loop.replicates import Runs

CATCH_LEVEL = 0.99
FALSE_ALARMS = 0.1  # The share of correct models in which some survey may ever count as a surprise.
_OUTER = 0.01


class Interval(Open):
    """Quantiles of one series of surveys, for each simulated year. Version 0.3 stored only the first two."""

    lower: list[float]  # 5%.
    upper: list[float]
    lowest: list[float] = []  # noqa: RUF012 - 1%
    median: list[float] = []  # noqa: RUF012
    highest: list[float] = []  # noqa: RUF012

    def limits(self, step: int, outside: float) -> tuple[float, float]:
        """The interval that leaves this probability outside. Each tail is lognormal through the outer quantile."""
        reach = NormalDist().inv_cdf(outside / 2) / NormalDist().inv_cdf(_OUTER)
        median = self.median[step]
        lower, upper = (median * math.pow(ends[step] / median, reach) for ends in (self.lowest, self.highest))
        return lower, upper


def share_outside(surveys: int, years: int) -> float:
    """For each of so many new surveys, from so many years.

    The check is repeated as surveys arrive. A survey is most likely to fail when it is first seen, and those first
    chances add up to at most FALSE_ALARMS, since the sum of 1 / (k (k + 1)) is 1 (Bonferroni, with alpha spending).
    """
    return FALSE_ALARMS / (surveys * (years + 1))


class Predictions(NamedTuple):
    surveys: dict[str, Interval]  # By series.
    catches: list[float]  # For each simulated year: the 99th percentile of the sum so far, in adult equivalents.


def predictions_of(runs: Runs) -> Predictions:
    surveys = {}
    for name, found in runs.surveys.items():
        quantiles = np.quantile(found.T.copy(), (_OUTER, 0.05, 0.5, 0.95, 1 - _OUTER), axis=1).tolist()
        surveys[name] = Interval(**dict(zip(("lowest", "lower", "median", "upper", "highest"), quantiles, strict=True)))
    sums = runs.reported.cumsum(axis=1).T.copy()
    return Predictions(surveys, np.quantile(sums, CATCH_LEVEL, axis=1, method="higher").tolist() if sums.size else [])
