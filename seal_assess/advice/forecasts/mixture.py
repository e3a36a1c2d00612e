"""Forecasts from several models. A probability is the weighted mean of theirs, each against its own Nmax."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from seal_assess.advice.forecasts.forecaster import Forecast, Forecaster, ModelForecaster, within_own_maximum
from seal_assess.advice.forecasts.quantiles import error_of_quantile, mixed_band, mixed_quantiles
from seal_assess.advice.rule import SHARES
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch

_POINT_AT = {share: name for name, share in SHARES.items()}


class _MixedForecast(Forecast):
    def __init__(self, forecaster: "MixedForecaster", catch: Catch) -> None:
        self._forecaster = forecaster
        self._weights = forecaster.weights
        self._members = {name: each.under(catch) for name, each in forecaster.members.items()}

    def _band(self, which: int) -> Band:
        quantile_tables = [
            each.quantile_tables[which].last(len(self._forecaster.years)) for each in self._members.values()
        ]
        return mixed_band(quantile_tables, self._weights)

    @cached_property
    def total(self) -> Band:
        return self._band(0)

    @cached_property
    def relative(self) -> Band:
        return within_own_maximum(self._band(1), self._forecaster.own_maximum)

    def probabilities(self, year: int) -> dict[str, float]:
        members = [each.probabilities(year) for each in self._members.values()]
        return {name: min(float(np.dot(self._weights, [each[name] for each in members])), 1.0) for name in SHARES}

    def probability_above(self, year: int, share: float) -> float:
        if share in _POINT_AT:
            return self.probabilities(year)[_POINT_AT[share]]
        return float(np.dot(self._weights, [each.probability_above(year, share) for each in self._members.values()]))

    def error_of_probability(self, year: int, share: float) -> float:
        errors = [each.error_of_probability(year, share) for each in self._members.values()]
        return math.hypot(*np.multiply(self._weights, errors))

    @cached_property
    def depletion(self) -> Estimate:
        return mixed_band([each.depletion_table for each in self._members.values()], self._weights).at(0)

    def error_of_depletion(self) -> float:
        return error_of_quantile([each.depletion_table for each in self._members.values()], self._weights, 0.5)

    def shortage(self) -> str | None:
        return (
            " ".join(f"In {name}: {text}" for name, each in self._members.items() if (text := each.shortage())) or None
        )


class MixedForecaster(Forecaster):
    """The members share their last data year and the settings of the rule. Their draws must be independent."""

    def __init__(self, members: Mapping[str, ModelForecaster], weights: Sequence[float], config: Config) -> None:
        """`config` is that of a member, with the limits of the ensemble's own checks."""
        self.members, self.weights = members, weights
        forecasters = list(members.values())
        super().__init__(config)
        self.years = min((each.years for each in forecasters), key=len)
        self.own_maximum = np.all([each.own_maximum[-len(self.years) :] for each in forecasters], axis=0)
        self.n_max = mixed_band([each.n_max_table for each in forecasters], weights).at(0)
        # An index counts as accurate only if it is so with the largest error that any member finds.
        names = {name for each in forecasters for name in each.values}
        self.values = {name: max(each.values.get(name, 0.0) for each in forecasters) for name in names}
        self.sampled = any(each.sampled for each in forecasters)

    @property
    def wholly_sampled(self) -> bool:
        return all(each.sampled for each in self.members.values())

    def under(self, catch: Catch) -> Forecast:
        return _MixedForecast(self, catch)

    @property
    def minimum_stock(self) -> float:
        quantile_tables = [each.minimum_stock_table for each in self.members.values()]
        return float(mixed_quantiles(quantile_tables, self.weights, [0.2]).item())

    def error_of_minimum_stock(self) -> float:
        return error_of_quantile([each.minimum_stock_table for each in self.members.values()], self.weights, 0.2)

    @property
    def pup_share(self) -> float:
        return float(np.dot(self.weights, [each.pup_share for each in self.members.values()]))
