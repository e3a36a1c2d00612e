"""Forecasts from a fit, by the delta method. They are quick, and approximate."""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from seal_assess.advice.ladder import Z_20, Ladder
from seal_assess.advice.outlook import ModelForecast, ModelOutlook, ratio, within_own_maximum
from seal_assess.advice.rule import SHARES
from seal_assess.advice.status import n_max_years, no_capacity
from seal_assess.advice.timing import base_year, first_catch_year, years_needed
from seal_assess.inference.fitting.uncertainty import Band, Estimate, Gaussian, log_band
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.interface import SampledModel

# The 80th percentile of the standard normal, as the PBR guidelines round it.
_PBR_QUANTILE = 0.842
_LESSER_CATCHES = 40
_LOW = 1 / math.e  # Of Nmax. About here a lognormal probability first turns back.


def minimum_stock(total: float, cv: float) -> float:
    """Nmin: the 20th percentile of a lognormal estimate."""
    return total / math.exp(_PBR_QUANTILE * math.sqrt(math.log1p(cv * cv)))


class _FitForecast(ModelForecast):
    def __init__(self, outlook: "FitOutlook", catch: Catch) -> None:
        self._outlook, self._catch = outlook, catch
        projection = outlook.projection
        projection.set_catch(outlook.plan(catch))
        self.values, self.slopes = outlook.gaussian.values(projection), outlook.gaussian.slopes(projection)

    def band(self, quantity: str) -> Band:
        return log_band(self.values[quantity], np.linalg.norm(self.slopes[quantity], axis=0))

    @cached_property
    def total(self) -> Band:
        return self.band("total")

    @cached_property
    def _lognormal_relative(self) -> Band:
        n_max = self._outlook.n_max.estimate
        shares = self.values["total"] / n_max
        slopes = self.slopes["total"] - shares * self._outlook.n_max_slopes[:, None]
        return log_band(shares, np.linalg.norm(slopes, axis=0) / n_max)

    @property
    def relative(self) -> Band:
        return within_own_maximum(self._lognormal_relative, self._outlook.own_maximum)

    def probability_above(self, year: int, share: float) -> float:
        row = self._outlook.row(year)
        if self._outlook.settings.uncertainty == "joint":
            relative, se = float(self._lognormal_relative.estimate[row]), float(self._lognormal_relative.se[row])
            if relative > 0 and se > 0:
                return NormalDist().cdf(math.log(relative / share) * relative / se)
            return float(relative >= share)
        total, se = float(self.values["total"][row]), math.hypot(*self.slopes["total"][:, row])
        level = share * self._outlook.n_max.estimate
        return NormalDist().cdf((total - level) / se) if se > 0 else float(total >= level)

    def probabilities(self, year: int) -> dict[str, float]:
        """As a stock nears zero the error of its logarithm grows without limit, and a lognormal probability climbs
        back toward a half. A larger catch is never safer, so the least under any smaller catch holds."""
        outlook, catch, found = self._outlook, self._catch, super().probabilities(year)
        if outlook.settings.uncertainty != "joint" or not catch.total:
            return found

        def under(part: float) -> dict[str, float]:
            lesser = outlook.under(Catch(pups=part * catch.pups, adults=part * catch.adults))
            return {name: lesser.probability_above(year, share) for name, share in SHARES.items()}

        first, row = outlook.row(first_catch_year(outlook.config)), outlook.row(year)
        relative = self._lognormal_relative.estimate[row]
        if (self.values["adults"][first:row] < catch.adults / outlook.hunt.recovery[1]).any():
            # The catch has taken every adult, and what is left has no error to speak of.
            return {name: float(relative >= share) for name, share in SHARES.items()}
        if relative < _LOW or any(each < found[name] - 1e-9 for name, each in under(0.999).items()):
            lesser = [found, *map(under, np.linspace(0, 1, _LESSER_CATCHES, endpoint=False).tolist())]
            return {name: min(each[name] for each in lesser) for name in found}
        return found

    @cached_property
    def depletion(self) -> Estimate:
        base = self._outlook.row(base_year(self._outlook.config))
        row, adults, slopes = base + self._outlook.settings.horizon, self.values["adults"], self.slopes["adults"]
        estimate = ratio(adults[[row]], adults[[base]])
        se = math.hypot(*ratio(slopes[:, row] - estimate * slopes[:, base], adults[[base]]))
        return log_band(estimate, np.array([se])).at(0)

    def shortage(self) -> str | None:
        self._outlook.projection.set_catch(self._outlook.plan(self._catch))
        return self._outlook.projection.shortage(self.values["pups"], self.values["adults"])

    @property
    def ladders(self) -> tuple[Ladder, Ladder]:
        return Ladder.lognormal(*self.total[:2]), Ladder.lognormal(*self._lognormal_relative[:2])

    @property
    def depletion_ladder(self) -> Ladder:
        return Ladder.lognormal(self.depletion.estimate, self.depletion.se or 0.0)


class FitOutlook(ModelOutlook):
    """Nmax stays in the year in which the estimate has it."""

    sampled = False

    def __init__(self, config: Config, model: SampledModel, gaussian: Gaussian) -> None:
        super().__init__(config)
        self.gaussian, self.projection = gaussian, model.projection(years_needed(config))
        self.years = self.projection.years
        self.own_maximum = n_max_years(config, self.years)
        self._today = self.unhunted = self.under(Catch())

        total, pinned = self._today.total, self.settings.n_max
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
            self.n_max, self.n_max_slopes = total.at(peak), self._today.slopes["total"][:, peak]
        self.n_max_ladder = Ladder.lognormal(self.n_max.estimate, self.n_max.se or 0.0)

    def under(self, catch: Catch) -> _FitForecast:
        return _FitForecast(self, catch)

    @property
    def minimum_stock(self) -> float:
        summed = ("pups", "adults") if self.settings.cv == "summed" else ("total",)
        total = float(self._today.values["total"][self.now])
        return minimum_stock(total, sum(float(self._today.band(name).se[self.now]) for name in summed) / total)

    @property
    def minimum_stock_ladder(self) -> Ladder:
        total = float(self._today.values["total"][self.now])
        return Ladder.lognormal(total, total * math.log(total / self.minimum_stock) / -Z_20)

    @property
    def pup_share(self) -> float:
        return float(self._today.values["pups"][self.now] / self._today.values["total"][self.now])
