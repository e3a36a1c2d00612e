"""Catch options over several models: each is solved on the weighted mean of their probabilities."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seal_assess.advice.ladder import Ladder, mixed_band, mixed_quantiles
from seal_assess.advice.options import CatchOption, Planner, Unmet, largest_catch, potential_biological_removal
from seal_assess.advice.outlook import Forecast
from seal_assess.advice.rule import SHARES
from seal_assess.advice.timing import base_year
from seal_assess.arrays import Integers
from seal_assess.inference.uncertainty import Band, Estimate
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.forecast import Catch


@dataclass(frozen=True, eq=False)
class PooledPlanner:
    """The members share their last data year and the settings of the rule. Each has its own Nmax."""

    members: Mapping[str, Planner]
    weights: Sequence[float]

    @property
    def _first(self) -> Planner:
        return next(iter(self.members.values()))

    @property
    def settings(self) -> AdviceSettings:
        return self._first.settings

    @cached_property
    def years(self) -> Integers:
        """Those that every member has."""
        return min((each.outlook.years for each in self.members.values()), key=len)

    def _mean(self, figures: Sequence[Mapping[str, float]]) -> dict[str, float]:
        return {name: min(float(np.dot(self.weights, [each[name] for each in figures])), 1.0) for name in SHARES}

    def _under(self, catch: Catch) -> list[tuple[Planner, Forecast]]:
        return [(each, each.outlook.under(catch)) for each in self.members.values()]

    def _bands(self, forecasts: Sequence[tuple[Planner, Forecast]]) -> list[Band]:
        ladders = [forecast.ladders(slice(-len(self.years), None)) for _, forecast in forecasts]
        return [mixed_band(each, self.weights) for each in zip(*ladders, strict=True)]

    def _depletion(self, forecasts: Sequence[tuple[Planner, Forecast]]) -> Estimate:
        ladders: list[Ladder] = []
        for planner, forecast in forecasts:
            base = planner.outlook.row(base_year(planner.config))
            ladders.append(forecast.depletion_ladder(base, base + self.settings.horizon))
        return mixed_band(ladders, self.weights).at(0)

    def _probabilities(self, years: int, catch: Catch) -> dict[str, float]:
        return self._mean([each.probabilities_after(years, catch, forecast) for each, forecast in self._under(catch)])

    @cached_property
    def status(self) -> tuple[Estimate, Estimate, Estimate]:
        """The stock now, that over Nmax, and Nmax."""
        total, relative, n_max = self._bands(self._under(Catch()))
        now = self._first.config.data.last_year - int(self.years[0])
        return total.at(now), relative.at(now), n_max.at(0)

    @property
    def probabilities_now(self) -> dict[str, float]:
        return self._mean([each.probabilities(forecast, each.now) for each, forecast in self._under(Catch())])

    def evaluate(self, catch: Catch) -> CatchOption:
        forecasts = self._under(catch)
        stock, relative, _ = self._bands(forecasts)
        shortages = {
            name: each.outlook.projection.shortage(forecast.estimate("pups"), forecast.estimate("adults"))
            for name, (each, forecast) in zip(self.members, forecasts, strict=True)
        }
        return CatchOption(
            pups=catch.pups,
            adults=catch.adults,
            adult_equivalents=catch.adults + catch.pups / self.settings.pups_per_adult,
            depletion=self._depletion(forecasts),
            probabilities=self._probabilities(self.settings.horizon, catch),
            stock=stock,
            relative=relative,
            warning=" ".join(f"In {name}: {text}" for name, text in shortages.items() if text) or None,
        )

    def equilibrium(self) -> Catch | Unmet:
        """The adults are as likely to rise as to fall."""
        if (unhunted := self._depletion(self._under(Catch())).estimate) < 1:
            return Unmet(f"Even with no catch, the adults decline (D = {unhunted:.3f}).")
        return largest_catch(
            lambda catch: self._depletion(self._under(catch)).estimate - 1,
            self.status[2].estimate,
            self.settings.pup_share,
        )

    def safe(self, point: str, years: int, probability: float) -> Catch | Unmet:
        if (best := self._probabilities(years, Catch())[point]) < probability:
            shown = math.floor(1000 * best) / 1000
            return Unmet(f"Even with no catch, the probability is {shown:.3f}, short of {probability:g}.")
        return largest_catch(
            lambda catch: self._probabilities(years, catch)[point] - probability,
            self.status[2].estimate,
            self.settings.pup_share,
        )

    def pbr(self) -> Catch:
        """Nmin is the 20th percentile of the mixture."""
        now = self._under(Catch())
        ladders = [forecast.minimum_stock_ladder(each.now, each.settings) for each, forecast in now]
        total = potential_biological_removal(mixed_quantiles(ladders, self.weights, [0.2]).item(), self.settings)
        shares = [forecast.estimate("pups")[each.now] / forecast.estimate("total")[each.now] for each, forecast in now]
        return self._first.outlook.projection.hunt.within(total, float(np.dot(self.weights, shares)))
