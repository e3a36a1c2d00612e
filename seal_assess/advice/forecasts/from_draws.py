"""Forecasts from posterior draws. A probability is a share of the draws, each with its own Nmax and its own future."""

from functools import cached_property

import numpy as np

from seal_assess.advice.forecasts.forecaster import ModelForecast, ModelForecaster, ratio, within_own_maximum
from seal_assess.advice.forecasts.quantiles import QuantileTable, error_of_quantile
from seal_assess.advice.timing import base_year, years_needed
from seal_assess.arrays import Flags, Floats
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inference.n_max import n_max_of_draws, n_max_years
from seal_assess.inference.sampling.diagnostics import error_of_mean
from seal_assess.inference.sampling.posterior import with_future
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.models.interface import SampledModel
from seal_assess.models.observing import median_values


class _SampledForecast(ModelForecast):
    def __init__(self, forecaster: "SampledForecaster", catch: Catch) -> None:
        self._forecaster, self._catch = forecaster, catch
        projection = forecaster.projection
        projection.set_catch(forecaster.plan(catch))
        self._draws = projection.by_quantity(projection.function(forecaster.points))

    def _in(self, quantity: str, year: int) -> Floats:
        if year <= self._forecaster.config.data.last_year:
            return self._forecaster.past[quantity, year]
        return self._draws[quantity][:, year - int(self._forecaster.projection.years[0])]

    @cached_property
    def _quantile_tables(self) -> tuple[QuantileTable, QuantileTable]:
        """Of the total, and of the total over each draw's own Nmax."""
        forecaster = self._forecaster
        ahead = self._draws["total"][:, -len(forecaster.projection.future) :]
        total = QuantileTable.of_draws(ahead)
        relative = QuantileTable.of_draws(ahead / forecaster.own_n_max[:, None])
        return forecaster.past_total.followed_by(total), forecaster.past_relative.followed_by(relative)

    @property
    def quantile_tables(self) -> tuple[QuantileTable, QuantileTable]:
        total = self._quantile_tables[0]
        n_max = self._forecaster.n_max.estimate
        return (
            self._quantile_tables
            if self._forecaster.joint
            else (total, QuantileTable(total.quantiles / n_max, total.se / n_max))
        )

    @property
    def total(self) -> Band:
        return self._quantile_tables[0].band

    @property
    def relative(self) -> Band:
        band = self._quantile_tables[1].band._replace(estimate=self.quantile_tables[1].band.estimate)
        return within_own_maximum(band, self._forecaster.own_maximum)

    def _above(self, year: int, share: float) -> Flags:
        forecaster = self._forecaster
        n_max = forecaster.own_n_max
        if not forecaster.joint:
            n_max = np.where(np.isfinite(n_max), forecaster.n_max.estimate, n_max)
        return self._in("total", year) >= share * n_max

    def probability_above(self, year: int, share: float) -> float:
        return float(self._above(year, share).mean())

    def error_of_probability(self, year: int, share: float) -> float:
        return error_of_mean(self._above(year, share).astype(float).reshape(self._forecaster.chains, -1))

    @cached_property
    def depletion_table(self) -> QuantileTable:
        base = base_year(self._forecaster.config)
        draws = ratio(self._in("adults", base + self._forecaster.settings.horizon), self._in("adults", base))
        return QuantileTable.of_chains(draws.reshape(self._forecaster.chains, -1))

    @property
    def depletion(self) -> Estimate:
        return self.depletion_table.band.at(0)

    def error_of_depletion(self) -> float:
        return error_of_quantile([self.depletion_table], [1.0], 0.5)

    def shortage(self) -> str | None:
        self._forecaster.projection.set_catch(self._forecaster.plan(self._catch))
        return self._forecaster.projection.shortage(self._draws["pups"], self._draws["adults"])


class SampledForecaster(ModelForecaster):
    sampled = True

    def __init__(self, config: Config, model: SampledModel, points: Floats, seed: int) -> None:
        """`points` are chains by draws by coordinates. They get their futures from the seed."""
        super().__init__(config)
        whole = model.projection(years_needed(config), drawn=True)
        last_year = config.data.last_year
        self.years = whole.years
        self.chains = len(points)
        self.joint = self.settings.uncertainty == "joint"
        self.own_maximum = n_max_years(config, self.years)
        rows = with_future(points, whole, seed)
        self.values = median_values(model, rows)
        past, self.projection, self.points = model.resumed(rows, years_needed(config))

        # Only a few of the data years' draws are kept, since an ensemble holds many forecasters.
        base = base_year(config)
        kept = {year for year in (last_year, base, base + self.settings.horizon) if year <= last_year}
        self.past = {(name, year): past[name][:, self.row(year)].copy() for name in past for year in kept}
        self.past_total = QuantileTable.of_draws(past["total"])
        self.own_n_max = n_max_of_draws(config, model, rows, past["total"])
        self.past_relative = QuantileTable.of_draws(past["total"] / self.own_n_max[:, None])
        self.n_max_table = QuantileTable.of_draws(self.own_n_max[np.isfinite(self.own_n_max), None])
        self.n_max = self.n_max_table.band.at(0)
        if isinstance(self.settings.n_max, float):
            self.n_max = Estimate(self.settings.n_max)
        elif self.own_maximum.any() and not self.joint:
            medians = self.past_total.band.estimate
            self.n_max = self.n_max._replace(estimate=float(medians[self.own_maximum[: len(medians)]].max()))

    def under(self, catch: Catch) -> _SampledForecast:
        return _SampledForecast(self, catch)

    def _today(self, quantity: str) -> Floats:
        return self.past[quantity, self.config.data.last_year]

    @property
    def minimum_stock(self) -> float:
        return float(np.quantile(self._today("total"), 0.2))

    @property
    def minimum_stock_table(self) -> QuantileTable:
        return QuantileTable.of_chains(self._today("total").reshape(self.chains, -1))

    def error_of_minimum_stock(self) -> float:
        return error_of_quantile([self.minimum_stock_table], [1.0], 0.2)

    @property
    def pup_share(self) -> float:
        return float(np.median(self._today("pups")) / np.median(self._today("total")))
