"""The known series: maturity, fecundity and the drivers, for each model year."""

from collections.abc import Mapping

import numpy as np

from seal_assess.arrays import Floats, Integers
from seal_assess.inputs.selection.data import Data, future_fecundity
from seal_assess.inputs.selection.drivers import RECENT_SURVIVAL_YEARS, chosen_pup_survival
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.drivers import Driver, OtherDriver
from seal_assess.prose import list_years
from seal_assess.reading.columns import series_name
from seal_assess.reading.table import Table


def known_fecundity(settings: AgeStructuredSettings, data: Data, years: Integers) -> Floats:
    if settings.fecundity is not None:
        series = np.full(len(years), settings.fecundity)
    else:
        table = data.fecundity
        counts = np.bincount(table["year"])
        (observed,) = counts.nonzero()
        series = np.interp(years, observed, np.bincount(table["year"], table["estimate"])[observed] / counts[observed])
    ahead = years >= settings.forecast.first_year_ahead(data.last_year)
    series[ahead] = future_fecundity(settings, data)
    return series


def usual_pup_survival(data: Data) -> float:
    return float(data.pup_survival["survival"][-RECENT_SURVIVAL_YEARS:].mean()) if len(data.pup_survival) else 1.0


def pup_survival(settings: AgeStructuredSettings, data: Data, years: Integers) -> Floats:
    """The known factor on the survival of the pups that the catch has left."""
    if not len(known := data.pup_survival):
        return np.ones(len(years))
    chosen = chosen_pup_survival(settings)
    future = usual_pup_survival(data) if chosen is None else chosen
    return np.asarray(np.interp(years, known["year"], known["survival"], left=1.0, right=future))


def as_shares(series: Floats, raw: Floats) -> Floats:
    """For the resource and the competitor: centred shares of the largest value."""
    return np.asarray(raw / series.max() - (series / series.max()).mean())


def as_anomalies(series: Floats, raw: Floats) -> Floats:
    return np.asarray((raw - series.mean()) / series.std(ddof=1))


def _raw_series(drivers: Table, name: str, source_years: Integers) -> Floats:
    """NaN where it is not known."""
    place = np.minimum(np.searchsorted(drivers["year"], source_years), len(drivers) - 1)
    return np.where(drivers["year"][place] == source_years, drivers[series_name(name)][place], np.nan)


def future_value(settings: AgeStructuredSettings, data: Data, name: str) -> float:
    """What `forecast.drivers` makes of a series, in its own units. NaN for the average."""
    chosen = settings.forecast.drivers
    if chosen == "average":
        return np.nan
    if "recent" in chosen:
        return float(
            np.nanmean(data.drivers[series_name(name)][data.drivers["year"] > data.last_year - chosen["recent"]])
        )
    return next((value for key, value in chosen.items() if series_name(key) == series_name(name)), np.nan)


def driver_index(
    settings: AgeStructuredSettings,
    data: Data,
    driver: Driver,
    rate: str,
    years: Integers,
    simulated: Mapping[str, Floats] | None = None,
) -> Floats:
    """What a rate sees of a driver in each year. The forecast never reaches a data year.

    `simulated` has rows of values for the years after the data. The result then has such rows too.
    """
    index = np.zeros(len(years))
    scaled = as_anomalies if isinstance(driver, OtherDriver) else as_shares
    source_years = years - getattr(driver.lag, rate)
    for name in driver.series:
        series = data.drivers[series_name(name)]
        raw = _raw_series(data.drivers, name, source_years)
        raw[np.isnan(raw) & (years > data.last_year)] = future_value(settings, data, name)
        if simulated:
            ahead = source_years - data.last_year - 1
            raw = np.where(ahead >= 0, simulated[series_name(name)].take(ahead, axis=1, mode="clip"), raw)
        index = index + np.where(np.isnan(raw), 0.0, scaled(series[~np.isnan(series)], raw)) / len(driver.series)
    return index


def filled_years(settings: AgeStructuredSettings, data: Data) -> list[str]:
    """Says in which data years a driver is missing, and so taken as its average."""
    years = np.arange(data.first_year - 1, data.last_year + 1)
    notes = []
    for driver, rates in settings.acting_drivers.values():
        for lag in sorted({getattr(driver.lag, rate) for rate in rates}):
            for name in driver.series:
                if (missing := np.isnan(_raw_series(data.drivers, name, years - lag))).any():
                    notes.append(f"{name} (lag {lag}) is taken as its average in {list_years(years[missing])}.")
    return notes
