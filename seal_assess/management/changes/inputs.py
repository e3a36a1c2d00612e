"""The settings and the tables of one model, from which a config is made with no file read."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from seal_assess.errors import InputError
from seal_assess.inputs.config import Config, rebuilt, settings_of
from seal_assess.inputs.selection.select import tables_wanted
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.stock import Description, Stock, load_stock
from seal_assess.inputs.tables.kinds import TABLES
from seal_assess.management.changes.tables import CATCHES, Tables
from seal_assess.reading.columns import series_name
from seal_assess.reading.formats.yaml_file import Origins
from seal_assess.reading.table import Table

_ORIGINS = Origins("the earlier settings")
_MOVING_YEARS = ("year", "first_catch_year", "base_year")
_SAMPLED_AGES = "catch_ages"
_SAMPLE_SIZE = 2**20  # A power of two, so that no share is rounded.


class Inputs(NamedTuple):
    settings: dict[str, Any]  # All of them, as plain values.
    tables: Tables  # As a config has selected them.
    weight: float

    @property
    def last_year(self) -> int:
        return int(self.tables["catches"]["year"][-1])

    def with_advice(self, **values: Any) -> "Inputs":
        return self._replace(settings=self.settings | {"advice": self.settings["advice"] | values})

    def moved(self, years: int) -> "Inputs":
        """With the years of the advice that much later."""
        advice = self.settings["advice"]
        return self.with_advice(**{key: advice[key] + years for key in _MOVING_YEARS if advice[key] is not None})

    def config(self, like: Config) -> Config:
        """`like` gives only its names. Raises InputError if the settings do not suit the tables."""
        return _config_of(self.settings | {"first_year": None, "last_year": None}, _as_read(self), like)


def with_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """With the keys that an earlier release did not have. Raises InputError for those of a later one."""
    return settings_of(settings, _ORIGINS).model_dump(mode="json")


def _named_series(settings: AgeStructuredSettings) -> Iterator[str]:
    for driver in settings.drivers.by_key.values():
        yield from map(series_name, driver.series)
    if isinstance(settings.forecast.drivers, dict):
        yield from (series_name(name) for name in settings.forecast.drivers if name != "recent")


def _as_read(inputs: Inputs) -> Tables:
    """Tables from which the settings select these tables again."""
    tables = dict(inputs.tables)
    settings = settings_of(inputs.settings, _ORIGINS)
    if not isinstance(settings, AgeStructuredSettings):
        return tables
    series: dict[str, dict[int, float]] = {name: {} for name in _named_series(settings)}
    if drivers := tables.get("drivers"):
        for name in list(drivers.columns)[1:]:
            series[name] = dict(zip(drivers["year"].tolist(), drivers[name].tolist(), strict=True))
    if settings.pup_survival and (survival := tables.pop("pup_survival", None)):
        known = dict(zip(survival["year"].tolist(), survival["survival"].tolist(), strict=True))
        name = series_name(settings.pup_survival.series)
        series[name] = series.get(name) or known
    if series:
        years = sorted({year for values in series.values() for year in values})
        columns = {name: [values.get(year) for year in years] for name, values in series.items()}
        tables["drivers"] = Table.of_columns({"year": years, **columns}, "drivers", own_names=True)
    if pooled := tables.get(_SAMPLED_AGES):
        # One sample with the pooled shares stands for all the samples.
        block = getattr(settings, "age_samples", None)
        years = np.setdiff1d(tables["catches"]["year"], block.exclude_years if block else ()).tolist()
        sample = {
            "year": years[:1] * len(pooled),
            "age": pooled["age"].tolist(),
            "count": (_SAMPLE_SIZE * pooled["share"]).tolist(),
            "plus_age": [settings.ages] * len(pooled),
        }
        tables[_SAMPLED_AGES] = Table.of_columns(sample, pooled.source)
    return tables


def _config_of(settings: Mapping[str, Any], tables: Tables, like: Config) -> Config:
    # The ages of the catch are taken from the stock's own tables. All else is swapped in.
    own: dict[str, Table | None] = dict.fromkeys(TABLES)
    own |= {"catches": tables["catches"], "age_samples": tables.get(_SAMPLED_AGES)}
    stock = Stock(like.stock.folder, Description(name=like.stock.name), own, {}, (), {name: [] for name in tables})
    return rebuilt(like.path, "", settings, _ORIGINS, stock, tables)


def with_present_data(earlier: Inputs, present: Config) -> Tables:
    """What the earlier settings select from the present stock. A table that no longer suits them stays as it was."""
    wanted = tables_wanted(settings_of(earlier.settings, _ORIGINS))
    read = dict(present.stock.tables)
    for name in wanted - read.keys():
        with suppress(InputError):
            read[name] = load_stock(present.stock.folder, [name]).tables[name]
    read |= present.swapped
    if _SAMPLED_AGES in earlier.tables:
        read[_SAMPLED_AGES] = present.stock.tables.get("age_samples") or read.get("age_samples")
        wanted.add(_SAMPLED_AGES)
    last_year = present.data.last_year
    catches = read["catches"] = read["catches"] or present.data.catches  # A stock with no hunt has no such table.
    settings = earlier.moved(last_year - earlier.last_year).settings | {"last_year": last_year}
    settings["first_year"] = max(settings["first_year"] or 0, int(catches["year"][0]))
    tables = {name: table for name, table in _as_read(earlier).items() if name not in CATCHES}
    tables |= {name: table for name in CATCHES if (table := read.get(name))}
    selected = _config_of(settings, tables, present).data.tables
    for name in sorted(wanted - set(CATCHES)):
        trial = {key: table for key, table in {**tables, name: read.get(name)}.items() if table}
        with suppress(InputError):
            selected = _config_of(settings, trial, present).data.tables
            tables = trial
    return selected
