"""What the planner asks of a fit, of posterior draws and of an ensemble: the stock under any constant catch."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from seal_assess.advice.forecasts.quantiles import QuantileTable
from seal_assess.advice.rule import SHARES, DataStatus, data_status
from seal_assess.advice.timing import advice_settings, first_catch_year, interim_catches
from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.settings.forecast import Catch


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero for a stock that is gone."""
    return top / np.maximum(bottom, 1e-100)


def within_own_maximum(relative: Band, own: Flags) -> Band:
    """In the years over which Nmax is the largest total, the ratio cannot exceed 1. An interval of no width would
    claim that the ratio is known, and is left out."""
    estimate, lower, upper = (
        np.where(own, np.minimum(each, 1.0), each) for each in (relative.estimate, relative.lower, relative.upper)
    )
    no_width = own & (upper - lower < 1e-9)
    return Band(estimate, relative.se, np.where(no_width, np.nan, lower), np.where(no_width, np.nan, upper))


class Forecast(ABC):
    """The stock under one catch. An error is a Monte Carlo standard error."""

    @property
    @abstractmethod
    def total(self) -> Band:
        """In each year that the forecaster has."""

    @property
    @abstractmethod
    def relative(self) -> Band:
        """The total over Nmax."""

    @abstractmethod
    def probability_above(self, year: int, share: float) -> float:
        """That the total stock is at or above a share of Nmax."""

    def probabilities(self, year: int) -> dict[str, float]:
        return {name: self.probability_above(year, share) for name, share in SHARES.items()}

    def error_of_probability(self, year: int, share: float) -> float:
        return 0.0

    @property
    @abstractmethod
    def depletion(self) -> Estimate:
        """D: the adults at the horizon over those of the base year."""

    def error_of_depletion(self) -> float:
        return 0.0

    @abstractmethod
    def shortage(self) -> str | None:
        """A warning, if the catch is more than the stock holds."""


class ModelForecast(Forecast):
    """That of one model, which can be mixed with others."""

    @property
    @abstractmethod
    def quantile_tables(self) -> tuple[QuantileTable, QuantileTable]:
        """Of the total, and of the total over Nmax."""

    @property
    @abstractmethod
    def depletion_table(self) -> QuantileTable: ...


class Forecaster(ABC):
    years: Integers
    own_maximum: Flags  # The years over which Nmax is the largest total.
    n_max: Estimate
    sampled: bool  # Whether any figure comes from draws.
    values: Mapping[str, float]  # The estimates of the parameters of the observations.

    def __init__(self, config: Config) -> None:
        self.config = config
        self.settings = advice_settings(config)
        self.hunt = recent_hunt(config.data, self.settings.current_years)

    @cached_property
    def status(self) -> DataStatus:
        return data_status(self.config.data, self.settings, self.values)

    @property
    def wholly_sampled(self) -> bool:
        return self.sampled

    def row(self, year: int) -> int:
        return year - int(self.years[0])

    @property
    def now(self) -> int:
        """The row of the last data year."""
        return self.row(self.config.data.last_year)

    @cached_property
    def _interim(self) -> dict[int, Catch]:
        return interim_catches(self.config)

    def plan(self, catch: Catch) -> dict[int, Catch]:
        return self._interim | catch.from_year(first_catch_year(self.config))

    @abstractmethod
    def under(self, catch: Catch) -> Forecast: ...

    @cached_property
    def unhunted(self) -> Forecast:
        return self.under(Catch())

    @property
    @abstractmethod
    def minimum_stock(self) -> float:
        """Nmin: the 20th percentile of the total in the last data year."""

    def error_of_minimum_stock(self) -> float:
        return 0.0

    @property
    @abstractmethod
    def pup_share(self) -> float:
        """Of the total in the last data year."""


class ModelForecaster(Forecaster):
    n_max_table: QuantileTable

    @abstractmethod
    def under(self, catch: Catch) -> ModelForecast: ...

    @property
    @abstractmethod
    def minimum_stock_table(self) -> QuantileTable:
        """The distribution whose 20th percentile is Nmin."""
