"""The stock's future under any constant catch, from a fit or from posterior draws, with no refit."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Protocol

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inference.uncertainty import Band, Estimate, Gaussian, band_of_draws, log_band
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.interface import Projection

# The 80th percentile of the standard normal, as the PBR guidelines round it.
_PBR_QUANTILE = 0.842


def minimum_stock(total: float, cv: float) -> float:
    """Nmin: the 20th percentile of a lognormal estimate."""
    return total / math.exp(_PBR_QUANTILE * math.sqrt(math.log1p(cv * cv)))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero for a stock that is gone."""
    return top / np.maximum(bottom, 1e-100)


class Forecast(Protocol):
    """One catch. Years are given as rows of the projection."""

    def estimate(self, quantity: str) -> Floats: ...

    def band(self, quantity: str) -> Band: ...

    def probability_above(self, row: int, level: float) -> float:
        """That the total stock is at or above a level."""

    def depletion(self, base_row: int, row: int) -> Estimate:
        """D: the adults of one year over those of the base year."""

    def minimum_stock(self, row: int, settings: AdviceSettings) -> float: ...


@dataclass(frozen=True, eq=False)
class _NormalForecast:
    values: dict[str, Floats]
    slopes: dict[str, Floats]

    def estimate(self, quantity: str) -> Floats:
        return self.values[quantity]

    def band(self, quantity: str) -> Band:
        return log_band(self.values[quantity], np.linalg.norm(self.slopes[quantity], axis=0))

    def probability_above(self, row: int, level: float) -> float:
        total, se = float(self.values["total"][row]), math.hypot(*self.slopes["total"][:, row])
        return NormalDist().cdf((total - level) / se) if se > 0 else float(total >= level)

    def depletion(self, base_row: int, row: int) -> Estimate:
        adults, slopes = self.values["adults"], self.slopes["adults"]
        ratio = _ratio(adults[[row]], adults[[base_row]])
        se = math.hypot(*_ratio(slopes[:, row] - ratio * slopes[:, base_row], adults[[base_row]]))
        return log_band(ratio, np.array([se])).at(0)

    def minimum_stock(self, row: int, settings: AdviceSettings) -> float:
        summed = ("pups", "adults") if settings.cv == "summed" else ("total",)
        total = float(self.values["total"][row])
        return minimum_stock(total, sum(float(self.band(name).se[row]) for name in summed) / total)


@dataclass(frozen=True, eq=False)
class _SampledForecast:
    draws: dict[str, Floats]

    def estimate(self, quantity: str) -> Floats:
        return np.asarray(np.median(self.draws[quantity], axis=0))

    def band(self, quantity: str) -> Band:
        return band_of_draws(self.draws[quantity])

    def probability_above(self, row: int, level: float) -> float:
        return float((self.draws["total"][:, row] >= level).mean())

    def depletion(self, base_row: int, row: int) -> Estimate:
        return band_of_draws(_ratio(self.draws["adults"][:, [row]], self.draws["adults"][:, [base_row]])).at(0)

    def minimum_stock(self, row: int, settings: AdviceSettings) -> float:
        return float(np.quantile(self.draws["total"][:, row], 0.2))


@dataclass(frozen=True, eq=False)
class Outlook:
    """`source` is a normal approximation, or draws with their future innovations, one point to a row."""

    projection: Projection
    source: Gaussian | Floats

    @property
    def years(self) -> Integers:
        return self.projection.years

    def row(self, year: int) -> int:
        return year - int(self.years[0])

    def under(self, catch: Catch) -> Forecast:
        self.projection.set_catch(catch)
        if isinstance(self.source, Gaussian):
            return _NormalForecast(self.source.values(self.projection), self.source.slopes(self.projection))
        return _SampledForecast(self.projection.by_quantity(self.projection.function(self.source)))

    @cached_property
    def unhunted(self) -> Forecast:
        return self.under(Catch())
