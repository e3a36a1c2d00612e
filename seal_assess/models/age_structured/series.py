"""The known series: maturity, fecundity and the drivers, for each model year."""

from collections.abc import Sequence

import numpy as np

from seal_assess.arrays import Flags, Floats, Integers
from seal_assess.inputs.selection import Data
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.tables.drivers import series_name
from seal_assess.inputs.tables.table import Table
from seal_assess.inputs.years import list_years
from seal_assess.models.age_structured.layout import AGES


def maturity(ogives: Table, years: Integers) -> Floats:
    """Years by ages. An ogive holds over its period; between periods each age is interpolated."""
    proportions = ogives["proportion"].reshape(-1, AGES)
    ends = np.column_stack((ogives["first_year"][::AGES], ogives["last_year"][::AGES] + 0.0)).ravel()
    place = np.interp(years, ends, np.arange(len(ends)) // 2)
    before = place.astype(int)
    after = np.minimum(before + 1, len(proportions) - 1)
    result: Floats = proportions[before] + (place - before)[:, None] * (proportions[after] - proportions[before])
    return result


def known_fecundity(settings: AgeStructuredSettings, data: Data, years: Integers) -> Floats:
    future = settings.forecast.fecundity
    if settings.fecundity is not None:
        series = np.full(len(years), settings.fecundity)
        mean = last = settings.fecundity
    else:
        observed, group = np.unique(data.fecundity["year"], return_inverse=True)
        yearly = np.bincount(group, data.fecundity["estimate"]) / np.bincount(group)
        series = np.interp(years, observed, yearly)
        mean, last = data.fecundity["estimate"].mean(), yearly[-1]
    ahead = years >= settings.forecast.first_year_ahead(data.last_year)
    series[ahead] = {"mean": mean, "last": last}[future] if isinstance(future, str) else future
    return series


def _scaled_series(drivers: Table, name: str, source_years: Integers) -> tuple[Floats, Flags]:
    """The scaled and centred series in the given years, with zeros where it is not known; and where it is."""
    values = drivers[series_name(name)]
    present = ~np.isnan(values)
    years = drivers["year"][present]
    place = np.minimum(np.searchsorted(years, source_years), len(years) - 1)
    known = years[place] == source_years
    return np.where(known, _scaled(values[present], values[present][place]), 0.0), known


def _scaled(series: Floats, raw: Floats) -> Floats:
    return np.asarray(raw / series.max() - (series / series.max()).mean())


def _future_level(settings: AgeStructuredSettings, data: Data, name: str) -> float:
    """What `forecast.drivers` makes of a series, scaled and centred."""
    chosen, values = settings.forecast.drivers, data.drivers[series_name(name)]
    if chosen == "average":
        return 0.0
    present = ~np.isnan(values)
    if "recent" in chosen:
        raw = values[present & (data.drivers["year"] > data.last_year - chosen["recent"])]
    else:
        raw = np.array([value for key, value in chosen.items() if series_name(key) == series_name(name)])
    return float(_scaled(values[present], raw).mean())


def driver_index(
    settings: AgeStructuredSettings, data: Data, names: Sequence[str], lag: int, years: Integers
) -> Floats:
    """What a rate sees of the resource or of the competitor in each year. The forecast never reaches a data year."""
    index = np.zeros(len(years))
    for name in names:
        scaled, known = _scaled_series(data.drivers, name, years - lag)
        index += np.where(~known & (years > data.last_year), _future_level(settings, data, name), scaled) / len(names)
    return index


def filled_years(settings: AgeStructuredSettings, data: Data) -> list[str]:
    """Says in which data years a driver is missing, and so taken as its average."""
    years, notes = np.arange(data.first_year - 1, data.last_year + 1), []
    for _, driver in settings.drivers:
        for lag in sorted({getattr(driver.lag, rate) for rate in settings.submodel.driven}) if driver else ():
            for name in driver.series:
                _, known = _scaled_series(data.drivers, name, years - lag)
                if not known.all():
                    notes.append(f"{name} (lag {lag}) is taken as its average in {list_years(years[~known])}.")
    return notes
