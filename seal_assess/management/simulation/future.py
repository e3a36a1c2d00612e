"""What their future does to the simulated stocks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seal_assess.arrays import Floats, Integers
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.drivers import RECENT_SURVIVAL_YEARS, chosen_pup_survival
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.future import EventsAndChanges, normal_quantile
from seal_assess.observations.plans import RandomStream
from seal_assess.reading.table import Table

BLOCK_YEARS = 5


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


def _choice(values: NDArray[Any], normals: Floats) -> NDArray[Any]:
    """One of the values for each standard normal number, all with the same probability."""
    edges = [normal_quantile(place / len(values)) for place in range(1, len(values))]
    return np.asarray(values[np.searchsorted(edges, normals)])


def pup_survivals(config: Config, streams: Streams) -> Floats | None:
    """Replicates by years, as chosen or drawn from the last data years. None for a model with no known pup survival."""
    if not len(known := config.data.pup_survival):
        return None
    if (chosen := chosen_pup_survival(config.require(AgeStructuredSettings, "A simulation"))) is not None:
        return np.full((len(streams.replicates), len(streams.years)), chosen)
    return _choice(known["survival"][-RECENT_SURVIVAL_YEARS:], streams.pup_survival.normals())


def impacts_of(settings: AgeStructuredSettings) -> EventsAndChanges:
    """The true stock follows the forecast's events and changes, unless `mse.future` gives any of its own."""
    own = settings.mse.future
    return own if own.events or own.changes else settings.forecast


def factors(impacts: EventsAndChanges, streams: Streams) -> dict[str, Floats]:
    """On each rate, and on the survival of pups and of adults. The last axis is that of the years."""
    found = impacts.factors(streams.years) | {name: np.ones(len(streams.years)) for name in ("pups", "adults")}
    for number, event in enumerate(impacts.events):
        strikes = streams.events.part(number).normals() < event.threshold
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
