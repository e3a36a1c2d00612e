"""What `mse.future` does to the simulated stocks."""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seal_assess.arrays import Floats, Integers
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.drivers import RECENT_SURVIVAL_YEARS
from seal_assess.inputs.settings.future import Future
from seal_assess.observations.plans import RandomStream
from seal_assess.reading.table import Table

BLOCK_YEARS = 5
_LARGEST_FACTOR = 1e6  # So that a change that compounds for centuries stays finite.


class Streams(NamedTuple):
    """The random numbers of some replicates, by their purpose."""

    seed: int
    replicates: range
    years: range

    def _of(self, purpose: int) -> RandomStream:
        return RandomStream(self.seed, self.replicates, (purpose,), self.years)

    @property
    def innovations(self) -> RandomStream:
        return self._of(0)

    @property
    def implementation(self) -> RandomStream:
        return self._of(1)

    def of_kind(self, place: int) -> RandomStream:
        return self._of(2 + place)

    @property
    def events(self) -> RandomStream:
        return self._of(100)

    @property
    def drivers(self) -> RandomStream:
        return self._of(101)

    @property
    def pup_survival(self) -> RandomStream:
        return self._of(102)


def _quantile(probability: float) -> float:
    """A standard normal number is below this with that probability."""
    return NormalDist().inv_cdf(probability) if 0 < probability < 1 else np.inf if probability else -np.inf


def _choice(values: NDArray[Any], normals: Floats) -> NDArray[Any]:
    """One of the values for each standard normal number, all with the same probability."""
    edges = [_quantile(place / len(values)) for place in range(1, len(values))]
    return np.asarray(values[np.searchsorted(edges, normals)])


def pup_survivals(config: Config, streams: Streams) -> Floats | None:
    """Replicates by years, drawn from the last data years. None for a model with no known pup survival."""
    if not len(known := config.data.pup_survival):
        return None
    return _choice(known["survival"][-RECENT_SURVIVAL_YEARS:], streams.pup_survival.normals())


def factors(future: Future, streams: Streams) -> dict[str, Floats]:
    """On each rate, and on the survival of pups and of adults. The last axis is that of the years."""
    years = np.array(streams.years)
    found: dict[str, Floats] = {name: np.ones(len(years)) for name in ("births", "M0", "M1", "pups", "adults")}
    for change in future.changes:
        elapsed = years - (change.first or streams.years.start) + 1
        growth = np.exp(np.minimum(np.maximum(elapsed, 0) * np.log1p(change.per_year), np.log(_LARGEST_FACTOR)))
        found[change.rate] = found[change.rate] * np.where(elapsed > 0, change.factor * growth, 1.0)
    for number, event in enumerate(future.events):
        strikes = streams.events.part(number).normals() < _quantile(event.probability)
        found[event.kills] = found[event.kills] * np.where(strikes, 1 - event.share, 1.0)
    return found


def block_starts(config: Config) -> list[int]:
    """The data years that begin a block in which every driver in use is known."""
    data = config.data
    complete = ~np.isnan([data.drivers[name] for name in list(data.drivers.columns)[1:]]).any(axis=0)
    known = {year for year in data.drivers["year"][complete].tolist() if year >= data.first_year}
    starts = [year for year in sorted(known) if known >= set(range(year, year + BLOCK_YEARS))]
    if not starts:
        message = f"is resampled, but the drivers in use are not all known in any {BLOCK_YEARS} years in a row."
        raise InputError(config.origins.fault(("mse", "future", "drivers"), f"{message} Remove the key."))
    return starts


def source_years(config: Config, streams: Streams, beyond: int = 0) -> Integers:
    """Replicates by years: the data year whose drivers recur. This is the moving block bootstrap (Künsch 1989).

    All series take the same years, so that they vary together as they did. A negative lag needs years `beyond` the end.
    """
    starts = np.array(block_starts(config))
    count = len(streams.years) + beyond
    blocks = _choice(starts, streams.drivers.normals(-(-count // BLOCK_YEARS)))
    return np.asarray((blocks[:, :, None] + np.arange(BLOCK_YEARS)).reshape(len(blocks), -1)[:, :count])


def values_in(drivers: Table, years: Integers) -> dict[str, Floats]:
    """Of each series, with NaN where it is not known."""
    place = np.minimum(np.searchsorted(drivers["year"], years), len(drivers) - 1)
    known = drivers["year"][place] == years
    return {name: np.where(known, drivers[name][place], np.nan) for name in list(drivers.columns)[1:]}
