"""Forecasts from a fit, by the delta method. They are quick, and approximate."""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from seal_assess.advice.forecasts.forecaster import ModelForecast, ModelForecaster, ratio, within_own_maximum
from seal_assess.advice.forecasts.quantiles import Z_20, QuantileTable
from seal_assess.advice.rule import SHARES
from seal_assess.advice.timing import base_year, first_catch_year, years_needed
from seal_assess.inference.fitting.uncertainty import Band, Estimate, Gaussian, log_band
from seal_assess.inference.n_max import n_max_years, no_capacity
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch, yearly_catches
from seal_assess.models.interface import SampledModel
from seal_assess.models.observing import median_values

# The 80th percentile of the standard normal, as the PBR guidelines round it.
_PBR_QUANTILE = 0.842
_LESSER_CATCHES = 40
_LOW = 1 / math.e  # Of Nmax. About here a lognormal probability first turns back.


def minimum_stock(total: float, cv: float) -> float:
    """Nmin: the 20th percentile of a lognormal estimate."""
    return total / math.exp(_PBR_QUANTILE * math.sqrt(math.log1p(cv * cv)))


class _FitForecast(ModelForecast):
    def __init__(self, forecaster: "FitForecaster", catch: Catch) -> None:
        self._forecaster, self._catch = forecaster, catch
        projection = forecaster.projection
        projection.set_catch(forecaster.plan(catch))
        self.values = forecaster.gaussian.values(projection)
        self.slopes = forecaster.gaussian.slopes(projection)

    def band(self, quantity: str) -> Band:
        return log_band(self.values[quantity], np.linalg.norm(self.slopes[quantity], axis=0))

    @cached_property
    def total(self) -> Band:
        return self.band("total")

    @cached_property
    def _lognormal_relative(self) -> Band:
        n_max = self._forecaster.n_max.estimate
        shares = self.values["total"] / n_max
        slopes = self.slopes["total"] - shares * self._forecaster.n_max_slopes[:, None]
        return log_band(shares, np.linalg.norm(slopes, axis=0) / n_max)

    @property
    def relative(self) -> Band:
        return within_own_maximum(self._lognormal_relative, self._forecaster.own_maximum)

    def probability_above(self, year: int, share: float) -> float:
        row = self._forecaster.row(year)
        if self._forecaster.settings.uncertainty == "joint":
            # As `_lognormal_relative`, but for this year alone, since solving a catch asks many times.
            n_max = self._forecaster.n_max.estimate
            relative = float(self.values["total"][row]) / n_max
            se = math.hypot(*(self.slopes["total"][:, row] - relative * self._forecaster.n_max_slopes).tolist()) / n_max
            if relative > 0 and se > 0:
                return NormalDist().cdf(math.log(relative / share) * relative / se)
            return float(relative >= share)
        total = float(self.values["total"][row])
        se = math.hypot(*self.slopes["total"][:, row])
        level = share * self._forecaster.n_max.estimate
        return NormalDist().cdf((total - level) / se) if se > 0 else float(total >= level)

    def probabilities(self, year: int) -> dict[str, float]:
        """As a stock nears zero the error of its logarithm grows without limit, and a lognormal probability climbs
        back toward a half. A larger catch is never safer, so the least under any smaller catch holds."""
        forecaster = self._forecaster
        catch = self._catch
        found = super().probabilities(year)
        if forecaster.settings.uncertainty != "joint" or not catch.total:
            return found

        def under(part: float) -> dict[str, float]:
            lesser = forecaster.under(catch.scaled(part))
            return {name: lesser.probability_above(year, share) for name, share in SHARES.items()}

        first = forecaster.row(first_catch_year(forecaster.config))
        row = forecaster.row(year)
        relative = self._lognormal_relative.estimate[row]
        _, adults = yearly_catches(forecaster.plan(catch), forecaster.years[first:row])
        if (self.values["adults"][first:row] < adults / forecaster.hunt.recovery[1]).any():
            # The catch has taken every adult, and what is left has no error to speak of.
            return {name: float(relative >= share) for name, share in SHARES.items()}
        if relative < _LOW or any(each < found[name] - 1e-9 for name, each in under(0.999).items()):
            lesser = [found, *map(under, np.linspace(0, 1, _LESSER_CATCHES, endpoint=False).tolist())]
            return {name: min(each[name] for each in lesser) for name in found}
        return found

    @cached_property
    def depletion(self) -> Estimate:
        base = self._forecaster.row(base_year(self._forecaster.config))
        row = base + self._forecaster.settings.horizon
        adults = self.values["adults"]
        slopes = self.slopes["adults"]
        estimate = ratio(adults[[row]], adults[[base]])
        se = math.hypot(*ratio(slopes[:, row] - estimate * slopes[:, base], adults[[base]]))
        return log_band(estimate, np.array([se])).at(0)

    def shortage(self) -> str | None:
        self._forecaster.projection.set_catch(self._forecaster.plan(self._catch))
        return self._forecaster.projection.shortage(self.values["pups"], self.values["adults"])

    @property
    def quantile_tables(self) -> tuple[QuantileTable, QuantileTable]:
        return QuantileTable.lognormal(*self.total[:2]), QuantileTable.lognormal(*self._lognormal_relative[:2])

    @property
    def depletion_table(self) -> QuantileTable:
        return QuantileTable.lognormal(self.depletion.estimate, self.depletion.se or 0.0)


class FitForecaster(ModelForecaster):
    """Nmax stays in the year in which the estimate has it."""

    sampled = False

    def __init__(self, config: Config, model: SampledModel, gaussian: Gaussian) -> None:
        super().__init__(config)
        self.gaussian = gaussian
        self.values = median_values(model, gaussian.point[None])
        self.projection = model.projection(years_needed(config), counts_only=True)
        self.years = self.projection.years
        self.own_maximum = n_max_years(config, self.years)
        self._today = self.unhunted = self.under(Catch())

        total = self._today.total
        pinned = self.settings.n_max
        self.n_max_slopes = np.zeros(len(self._today.slopes["total"]))
        if pinned == "K":
            capacity, slopes = gaussian.through(model.derived).get("K", (np.array(math.nan), np.zeros(0)))
            if not np.isfinite(capacity + slopes.sum()):
                raise no_capacity(config)
            self.n_max_slopes[: len(slopes)] = slopes
            self.n_max = log_band(np.atleast_1d(capacity), np.array([math.hypot(*slopes)])).at(0)
        elif isinstance(pinned, float):
            self.n_max = Estimate(pinned)
        else:
            peak = int(np.where(self.own_maximum, total.estimate, -math.inf).argmax())
            self.n_max = total.at(peak)
            self.n_max_slopes = self._today.slopes["total"][:, peak]
        self.n_max_table = QuantileTable.lognormal(self.n_max.estimate, self.n_max.se or 0.0)

    def under(self, catch: Catch) -> _FitForecast:
        return _FitForecast(self, catch)

    def release(self) -> None:
        """It and its unhunted forecast refer to each other, so their buffers would wait for the garbage collector."""
        del self._today, self.unhunted

    @property
    def minimum_stock(self) -> float:
        summed = ("pups", "adults") if self.settings.cv == "summed" else ("total",)
        total = float(self._today.values["total"][self.now])
        return minimum_stock(total, sum(float(self._today.band(name).se[self.now]) for name in summed) / total)

    @property
    def minimum_stock_table(self) -> QuantileTable:
        total = float(self._today.values["total"][self.now])
        return QuantileTable.lognormal(total, total * math.log(total / self.minimum_stock) / -Z_20)

    @property
    def pup_share(self) -> float:
        return float(self._today.values["pups"][self.now] / self._today.values["total"][self.now])
