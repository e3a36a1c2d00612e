"""The observations that will be made of a simulated stock."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seal_assess.advice.timing import advice_settings, first_catch_year, interim_catches
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.parameters import family_of
from seal_assess.management.simulation.future import values_in
from seal_assess.management.simulation.schedule import Schedule
from seal_assess.management.simulation.stocks import SimulatedStocks
from seal_assess.models.age_structured.series import future_value
from seal_assess.observations.kind import Kind
from seal_assess.observations.plans import RandomStream, lag_of
from seal_assess.observations.population import Population
from seal_assess.procedures.observed import OBSERVED_COLUMNS, Observations
from seal_assess.reading.columns import Rows, series_name
from seal_assess.reading.table import Table

_TRIES = 1000  # To draw a value that is within its bounds.


def for_later_years(config: Config) -> Config:
    """Without what is true only today. Its tables stop at the last real year, whatever else the stock has."""
    settings = config.require(AgeStructuredSettings, "A closed loop")
    data = config.data
    changes: dict[str, Any] = {
        f"advice.{key}": None for key in ("year", "base_year", "first_catch_year", "interim_catch")
    }
    if (from_year := settings.forecast.first_year_ahead(data.last_year)) >= data.last_year:
        changes["forecast.from_year"] = "last_year" if from_year == data.last_year else None
    if len(data.drivers) and isinstance(drivers := settings.forecast.drivers, dict) and "recent" in drivers:
        changes["forecast.drivers"] = {
            name: future_value(settings, data, name) for name in list(data.drivers.columns)[1:]
        }
    later = config.with_changes(changes | {"forecast.catch": None, "advice.what_if": {}})
    known = {
        name: table
        for name, table in later.stock.tables.items()
        if table is not None and name in (*OBSERVED_COLUMNS, "drivers")
    }
    known |= later.swapped
    # What the oldest age of a table means is settled before any rows are cut or added.
    known |= {name: each.settled(known[name], each.options) for name, each in data.observed.items() if name in known}
    cut = {name: table.where(table["year"] <= data.last_year) for name, table in known.items()}
    return later.with_observations(**cut, **({"maturity": data.maturity} if len(data.maturity) else {}))


class Configs:
    """What a procedure fits in each year, before the simulated data are added."""

    def __init__(self, today: Config) -> None:
        self.today = today
        self._later = for_later_years(today)
        self._before_first_quota = self._later
        if first_catch_year(today) > today.data.last_year + 2:
            interim: dict[Any, Any] = {year: catch.model_dump() for year, catch in interim_catches(today).items()}
            timing = {
                "advice.first_catch_year": first_catch_year(today),
                "advice.interim_catch": interim or {"pups": 0},
            }
            self._before_first_quota = self._later.with_changes(timing)

    def of(self, year: int) -> Config:
        if year == self.today.data.last_year:
            return self.today
        config = self._before_first_quota if year + 1 < first_catch_year(self.today) else self._later
        advice_year = advice_settings(self.today).year or 0
        return config.with_changes({"advice.year": advice_year}) if year < advice_year else config


def _true_value(name: str, kinds: Sequence[Kind], stream: RandomStream) -> float | None:
    """The value that the first of these configs fixes it at, or else a draw from its prior. None if it has neither."""
    family = family_of(name)
    prior = None
    for each in kinds:
        if name in each.options.fixed:
            return each.options.fixed[name]
        if prior := each.options.priors.get(name):
            break
    if not (prior := prior or family.prior):
        return None
    generator = stream.named(name).generator(0)
    draws = (prior.draw(generator) for _ in range(_TRIES))
    within = (value for value in draws if family.lower <= value <= family.upper)
    return next(within, min(max(prior.mean, family.lower), family.upper))


class ObservationModel:
    """For one replicate. It alone reads the simulated stock, and only in years that have passed."""

    def __init__(self, stocks: SimulatedStocks, row: int, configs: Configs, schedule: Schedule) -> None:
        self._stocks = stocks
        self._row = row
        self._configs = configs
        self._schedule = schedule
        self._years = stocks.streams.years
        self._seen = self._years.start - 1
        self._rows: dict[str, Rows] = {name: [] for name in OBSERVED_COLUMNS}

    def _record_catches(self, year: int) -> None:
        landed = self._stocks.landed[:, self._row, self._years.index(year)]
        outside = self._stocks.outside[:, self._row, self._years.index(year)]
        recovery = self._stocks.hunt.recovery
        self._rows["catches"].append((year, *(landed / recovery + outside), 0))
        if len(self._configs.today.data.removals):
            self._rows["removals"] += [
                (year, "under the quota", *landed, *recovery, True, 0),
                (year, "outside it", *outside, 1.0, 1.0, False, 0),
            ]

    def _population(self, year: int, kind: Kind, operating: Kind, stream: RandomStream) -> Population:
        population = self._stocks.population(self._row) if year in self._years else self._stocks.past(self._row)
        lacking = {name: _true_value(name, (operating, kind), stream) for name in kind.lacking_in(operating)}
        values = {name: value for name, value in lacking.items() if value is not None}
        return population._replace(values=values | dict(population.values))

    def _record_samples(self, known_in: int) -> None:
        """Stored material is read in the first simulated year."""
        for place, (name, kind) in enumerate(self._configs.today.data.observed.items()):
            for year in self._schedule.years.get(name, ()):
                plan = self._schedule.plans[name]
                if max(year + lag_of(plan), self._years.start) == known_in:
                    stream = self._stocks.streams.of_kind(place).of_row(self._row)
                    operating = self._stocks.config.data.observed[name]
                    population = self._population(year, kind, operating, stream)
                    self._rows[name] += kind.sample(plan, year, population, operating, stream)

    def _drivers(self, config: Config, year: int) -> Table | None:
        """The procedure sees resampled drivers and the pup survival as they occur."""
        stocks = self._stocks
        real = config.swapped.get("drivers")
        if real is None or not len(real) or (stocks.source_years is None and stocks.pup_survivals is None):
            return None
        years = np.arange(self._years.start, year + 1)
        sources = 0 * years if stocks.source_years is None else stocks.source_years[self._row, : len(years)]
        added = {"year": years} | values_in(real, sources)
        known = config.require(AgeStructuredSettings, "A closed loop").pup_survival
        if known:
            drawn = (
                np.ones(len(years)) if stocks.pup_survivals is None else stocks.pup_survivals[self._row, : len(years)]
            )
            added[series_name(known.series)] = drawn
        columns = {name: np.append(column, added[name]) for name, column in real.columns.items()}
        return Table(columns, np.append(real.lines, np.zeros(len(years), dtype=int)), real.source)

    def up_to(self, year: int, quota: float) -> Observations:
        config = self._configs.of(year)
        if year < self._years.start:
            return Observations(year, quota, config, {})
        for each in range(self._seen + 1, year + 1):
            self._record_catches(each)
            self._record_samples(each)
        self._seen = year
        simulated = {name: tuple(rows) for name, rows in self._rows.items()}
        return Observations(year, quota, config, simulated, self._drivers(config, year))
