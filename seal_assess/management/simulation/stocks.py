"""The simulated stocks of some replicates of one operating model."""

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats, Integers
from seal_assess.inference.n_max import n_max_of_draws
from seal_assess.inputs.config import Config
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.management.simulation.future import (
    Streams,
    factors,
    impacts_of,
    pup_survivals,
    source_years,
    values_in,
)
from seal_assess.models.age_structured.model import AgeStructuredModel
from seal_assess.models.observing import population_at
from seal_assess.observations.population import Population

_RECORDED = ("pups", "adults", "total", "mature", "F", "A")
_LONGEST_LEAD = 100  # Years by which a driver with a negative lag may look ahead.


class SimulatedStocks:
    """Meets `loop.Stocks`. Every array is replicates by simulated years, and is zero in the years still to come."""

    def __init__(self, config: Config, points: Floats, streams: Streams) -> None:
        self.config = config
        self.streams = streams
        model = AgeStructuredModel(config)
        self._model = model
        self._points = points
        self._future = model.settings.mse.future
        self._stepper = model.stepper(points, len(streams.years), streams.innovations.normals)
        self._factors = factors(impacts_of(model.settings), streams)
        self.pup_survivals = pup_survivals(config, streams)
        if self.pup_survivals is not None:
            self._factors["pups"] = self._factors["pups"] * self.pup_survivals
        self.hunt = recent_hunt(config.data, advice_settings(config).current_years)
        self.values = {name: np.full(len(points), value) for name, value in model.fixed.items()}
        self.values |= model.constants(points, {})
        self.n_max = n_max_of_draws(config, model, points, self._stepper.past_total)
        self.today = self._stepper.past_total[:, -1]
        self.source_years: Integers | None = None
        if self._future.drivers == "resampled" and len(config.data.drivers):
            self.source_years = source_years(config, streams, _LONGEST_LEAD)

    def restart(self, with_ages: bool = False) -> None:
        """Go back to the last data year. The numbers at age are kept only for procedures that may sample them."""
        count = len(self.today)
        years = len(self.streams.years)
        self._stepper.restart(
            {} if self.source_years is None else values_in(self.config.data.drivers, self.source_years)
        )
        self.yearly = {name: np.zeros((years, count)).T for name in _RECORDED}
        # Pups and adults: landed under the quota, and killed by the other sources.
        self.landed, self.outside = np.zeros((2, 2, years, count)).swapaxes(2, 3)
        self._numbers = np.zeros((count, years if with_ages else 0, self.config.data.ages))

    def release(self) -> None:
        """Free the record of a run. A study keeps many of these objects."""
        del self.yearly, self.landed, self.outside, self._numbers

    def take(self, year: int, pups: Floats, adults: Floats) -> Floats:
        step = self.streams.years.index(year)
        if self._numbers.size:
            self._numbers[:, step] = self._stepper.numbers
        wanted = np.array([pups, adults])
        others = np.array([[self.hunt.outside.pups], [self.hunt.outside.adults]])
        deaths = wanted * (1 + self._future.unreported) / np.array(self.hunt.recovery)[:, None] + others
        inputs = {name: each[..., step] for name, each in self._factors.items()}
        outputs = self._stepper.step(step, inputs | {"pup_deaths": deaths[0], "adult_deaths": deaths[1]})
        outputs["total"] = outputs["pups"] + outputs["adults"]
        for name in _RECORDED:
            self.yearly[name][:, step] = outputs[name]
        # Where the seals run short, every source gets the same share of what it sought.
        killed = np.array([outputs["pups_killed"], outputs["adults_killed"]])
        share = np.divide(killed, deaths, out=np.ones_like(deaths), where=deaths > 0)
        self.landed[:, :, step] = share * wanted
        self.outside[:, :, step] = share * others
        return np.asarray(self.landed[:, :, step].sum(axis=0))

    def population(self, row: int | None = None) -> Population:
        """Of all the replicates, or of one with its numbers at age."""
        first = self.streams.years.start
        if row is None:
            return Population(first, self.yearly, self.values, np.zeros((0, 0)), self.config.data.maturity)
        yearly = {name: each[row] for name, each in self.yearly.items()}
        values = {name: each[row] for name, each in self.values.items()}
        return Population(first, yearly, values, self._numbers[row], self.config.data.maturity)

    def past(self, row: int) -> Population:
        """One replicate in the data years."""
        projection = self._model.projection(0)
        point = np.append(self._points[row], self.streams.innovations.normals(projection.future_count)[row])
        return population_at(self._model, projection, self.config.data, point)
