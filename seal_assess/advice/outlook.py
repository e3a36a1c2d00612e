"""The stock's future under any constant catch, from a fit or from posterior draws, with no refit."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Protocol

import numpy as np

from seal_assess.advice.ladder import Z_20, Ladder
from seal_assess.advice.status import Ceiling, capacity_of
from seal_assess.advice.timing import advice_settings, current_catch, first_catch_year, years_needed
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.sample import with_future
from seal_assess.inference.uncertainty import Band, Estimate, Gaussian, band_for, band_of_draws, log_band
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.interface import Projection, SampledModel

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

    @property
    def n_max(self) -> Estimate: ...

    @property
    def relative(self) -> Band:
        """The total over Nmax."""

    def probability_above(self, row: int, share: float) -> float:
        """That the total stock is at or above a share of Nmax."""

    def depletion(self, base_row: int, row: int) -> Estimate:
        """D: the adults of one year over those of the base year."""

    def minimum_stock(self, row: int, settings: AdviceSettings) -> float: ...

    def ladders(self, rows: slice) -> tuple[Ladder, Ladder, Ladder]:
        """The distributions of the total and of the total over Nmax in these rows, and of Nmax."""

    def depletion_ladder(self, base_row: int, row: int) -> Ladder: ...

    def minimum_stock_ladder(self, row: int, settings: AdviceSettings) -> Ladder:
        """The distribution whose 20th percentile is Nmin."""


@dataclass(frozen=True, eq=False)
class _NormalForecast:
    values: dict[str, Floats]
    slopes: dict[str, Floats]
    ceiling: Ceiling
    joint: bool

    def estimate(self, quantity: str) -> Floats:
        return self.values[quantity]

    def band(self, quantity: str) -> Band:
        return log_band(self.values[quantity], np.linalg.norm(self.slopes[quantity], axis=0))

    @cached_property
    def n_max(self) -> Estimate:
        pinned, capacity = self.ceiling.pinned, self.ceiling.capacity
        if capacity is not None:
            return band_for("K", capacity[:1], capacity[1:, None]).at(0)
        return Estimate(pinned) if pinned else self.band("total").at(self.ceiling.peak(self.values["total"]))

    @cached_property
    def relative(self) -> Band:
        """Nmax stays in the year in which the estimate has it."""
        total, slopes = self.values["total"], self.slopes["total"]
        ratio = total / self.n_max.estimate
        if (capacity := self.ceiling.capacity) is not None:
            slopes = slopes - ratio * np.pad(capacity[1:], (0, len(slopes) + 1 - len(capacity)))[:, None]
        elif not self.ceiling.pinned:
            slopes = slopes - ratio * slopes[:, [self.ceiling.peak(total)]]
        return log_band(ratio, np.linalg.norm(slopes, axis=0) / self.n_max.estimate)

    def probability_above(self, row: int, share: float) -> float:
        if self.joint:
            ratio, se = float(self.relative.estimate[row]), float(self.relative.se[row])
            return (
                NormalDist().cdf(math.log(ratio / share) * ratio / se)
                if ratio > 0 and se > 0
                else float(ratio >= share)
            )
        total, se = float(self.values["total"][row]), math.hypot(*self.slopes["total"][:, row])
        level = share * self.n_max.estimate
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

    def ladders(self, rows: slice) -> tuple[Ladder, Ladder, Ladder]:
        total, relative = (
            Ladder.lognormal(band.estimate[rows], band.se[rows]) for band in (self.band("total"), self.relative)
        )
        return total, relative, Ladder.lognormal(self.n_max.estimate, self.n_max.se or 0.0)

    def depletion_ladder(self, base_row: int, row: int) -> Ladder:
        found = self.depletion(base_row, row)
        return Ladder.lognormal(found.estimate, found.se or 0.0)

    def minimum_stock_ladder(self, row: int, settings: AdviceSettings) -> Ladder:
        total = float(self.values["total"][row])
        return Ladder.lognormal(total, total * math.log(total / self.minimum_stock(row, settings)) / -Z_20)


@dataclass(frozen=True, eq=False)
class _SampledForecast:
    draws: dict[str, Floats]
    ceiling: Ceiling
    joint: bool

    def estimate(self, quantity: str) -> Floats:
        return np.asarray(np.median(self.draws[quantity], axis=0))

    def band(self, quantity: str) -> Band:
        return band_of_draws(self.draws[quantity])

    @cached_property
    def _own_n_max(self) -> Floats:
        total, pinned = self.draws["total"], self.ceiling.pinned
        if self.ceiling.capacity is not None:
            return self.ceiling.capacity
        return np.full(len(total), pinned) if pinned else np.asarray(total[:, self.ceiling.rows].max(axis=1))

    @cached_property
    def n_max(self) -> Estimate:
        if self.ceiling.pinned:
            return Estimate(self.ceiling.pinned)
        found = band_of_draws(self._own_n_max[:, None]).at(0)
        if self.joint or self.ceiling.capacity is not None:
            return found
        return found._replace(estimate=float(self.estimate("total")[self.ceiling.rows].max()))

    @cached_property
    def relative(self) -> Band:
        band = band_of_draws(self.draws["total"] / self._own_n_max[:, None])
        return band if self.joint else band._replace(estimate=self.estimate("total") / self.n_max.estimate)

    def probability_above(self, row: int, share: float) -> float:
        n_max = self._own_n_max if self.joint else self.n_max.estimate
        return float((self.draws["total"][:, row] >= share * n_max).mean())

    def depletion(self, base_row: int, row: int) -> Estimate:
        return band_of_draws(_ratio(self.draws["adults"][:, [row]], self.draws["adults"][:, [base_row]])).at(0)

    def minimum_stock(self, row: int, settings: AdviceSettings) -> float:
        return float(np.quantile(self.draws["total"][:, row], 0.2))

    def ladders(self, rows: slice) -> tuple[Ladder, Ladder, Ladder]:
        total, n_max = self.draws["total"][:, rows], self._own_n_max[:, None]
        relative = total / (n_max if self.joint else self.n_max.estimate)
        return Ladder.of_draws(total), Ladder.of_draws(relative), Ladder.of_draws(n_max)

    def depletion_ladder(self, base_row: int, row: int) -> Ladder:
        return Ladder.of_draws(_ratio(self.draws["adults"][:, [row]], self.draws["adults"][:, [base_row]]))

    def minimum_stock_ladder(self, row: int, settings: AdviceSettings) -> Ladder:
        return Ladder.of_draws(self.draws["total"][:, [row]])


@dataclass(frozen=True, eq=False)
class Outlook:
    """`source` is a normal approximation, or draws with their future innovations, one point to a row."""

    projection: Projection
    source: Gaussian | Floats
    ceiling: Ceiling
    joint: bool
    first_catch_year: int
    interim: dict[int, Catch]  # The catches before that year.

    @classmethod
    def of(cls, config: Config, model: SampledModel, source: Gaussian | Floats, seed: int) -> "Outlook":
        """Draws come as chains, and get their futures from the seed."""
        projection = model.projection(years_needed(config))
        source = source if isinstance(source, Gaussian) else with_future(source, projection, seed)
        settings, after = advice_settings(config), config.data.last_year + 1
        start, plan = first_catch_year(config), settings.interim_catch or current_catch(config.data, settings)
        interim = {
            year: each for year, each in (plan if isinstance(plan, dict) else {after: plan}).items() if year < start
        }
        return cls(
            projection,
            source,
            Ceiling.of(
                config,
                settings,
                projection.years,
                capacity_of(config, model, source) if settings.n_max == "K" else None,
            ),
            settings.uncertainty == "joint",
            start,
            interim,
        )

    @property
    def years(self) -> Integers:
        return self.projection.years

    @property
    def lognormal(self) -> bool:
        return self.joint and isinstance(self.source, Gaussian)

    def row(self, year: int) -> int:
        return year - int(self.years[0])

    def plan(self, catch: Catch) -> dict[int, Catch]:
        return {**self.interim, self.first_catch_year: catch}

    def under(self, catch: Catch) -> Forecast:
        projection, source = self.projection, self.source
        projection.set_catch(self.plan(catch))
        if isinstance(source, Gaussian):
            return _NormalForecast(source.values(projection), source.slopes(projection), self.ceiling, self.joint)
        return _SampledForecast(projection.by_quantity(projection.function(source)), self.ceiling, self.joint)

    @cached_property
    def unhunted(self) -> Forecast:
        return self.under(Catch())
