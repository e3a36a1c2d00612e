"""The part of a stock's tables that a config uses, checked against that config."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from seal_assess.arrays import Flags
from seal_assess.errors import InputError, suggest
from seal_assess.inputs import limits
from seal_assess.inputs.doubts import doubts
from seal_assess.inputs.formats.yaml_file import KeyPath, Origins
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import BaseSettings, SurveyedSettings
from seal_assess.inputs.settings.forecast import plan_notes
from seal_assess.inputs.stock import Stock
from seal_assess.inputs.stock_files import table_like
from seal_assess.inputs.tables.drivers import series_name
from seal_assess.inputs.tables.kinds import TABLES
from seal_assess.inputs.tables.ledger import some_of
from seal_assess.inputs.tables.table import Table
from seal_assess.inputs.years import list_years
from seal_assess.notes import Note
from seal_assess.prose import joined

_NO_ROWS = Table.of(["year", "estimate", "cv", "se", "method", "age", "count"])


@dataclass(frozen=True, eq=False)
class Data:
    """All that a fit may see. A table that the config does not use has no rows."""

    catches: Table = _NO_ROWS
    pup_surveys: Table = _NO_ROWS
    fecundity: Table = _NO_ROWS
    maturity: Table = _NO_ROWS
    drivers: Table = _NO_ROWS
    age_samples: Table = _NO_ROWS
    starting_stock: Table = _NO_ROWS
    notes: tuple[Note, ...] = ()

    @property
    def first_year(self) -> int:
        return int(self.catches["year"][0])

    @property
    def last_year(self) -> int:
        return int(self.catches["year"][-1])

    @property
    def tables(self) -> dict[str, Table]:
        found = {field.name: getattr(self, field.name) for field in fields(self) if field.name in TABLES}
        return {name: table for name, table in found.items() if len(table)}


def tables_wanted(settings: BaseSettings) -> set[str]:
    if not isinstance(settings, SurveyedSettings):
        return {"starting_stock"}
    wanted = {"catches", "pup_surveys", "fecundity"}
    if isinstance(settings, AgeStructuredSettings):
        wanted |= {"maturity"}
        wanted |= {"drivers"} if settings.drivers.resource or settings.drivers.competitor else set()
        wanted |= {"age_samples"} if settings.age_samples else set()
    return wanted


class _Selection:
    def __init__(self, stock: Stock, origins: Origins, swapped: Mapping[str, Table]) -> None:
        self.stock, self.origins, self.swapped = stock, origins, swapped
        self.tables = {**stock.tables, **swapped}
        self.faults: list[str] = []
        self.notes: list[str] = [*origins.notes, *stock.notes]
        self.first = self.last = 0

    def fault(self, path: KeyPath, message: str) -> None:
        self.faults.append(self.origins.fault(path, message))

    def required(self, name: str, key: str = "stock") -> Table:
        table = self.tables[name]
        if table is None:
            expected = TABLES[name].form.expected
            like = [path.name for path in self.stock.leftovers if table_like(path, TABLES) == name]
            mend = f"Did you mean {like[0]}? Rename it." if like else f"Add it, with the columns {expected}."
            self.fault((key,), f"needs {name}.csv in {self.stock.folder}. {mend}")
            raise InputError(*self.faults)
        return table

    def within(self, table: Table) -> Flags:
        return np.asarray((table["year"] >= self.first) & (table["year"] <= self.last))

    def catches(self, settings: SurveyedSettings) -> Table:
        catches = self.required("catches")
        first, last = int(catches["year"][0]), int(catches["year"][-1])
        self.first, self.last = settings.first_year or first, settings.last_year or last
        for key, year in (("first_year", self.first), ("last_year", self.last)):
            if not first <= year <= last:
                self.fault((key,), f"{year} is outside the catch years. Use {first} to {last}, or add the catches.")
        if not self.faults and self.first > self.last:
            self.fault(("first_year",), f"{self.first} is after the last year, {self.last}. Use an earlier year.")
        if self.faults:
            raise InputError(*self.faults)
        if self.first > first:
            shorter = " Nmax, Nlim and the rule then belong to the shorter period; `advice.n_max` can pin Nmax."
            pinned = isinstance(settings.advice.n_max, float)
            text = f"first_year leaves out the catches of {list_years(range(first, self.first))}." + shorter * (
                not pinned
            )
            self.notes.append(Note(text, "note" if pinned else "warning"))
        if self.last < last:
            self.notes.append(f"last_year leaves out the catches of {list_years(range(self.last + 1, last + 1))}.")
        return catches.where(self.within(catches))

    def name_cut(self, table: Table, what: str) -> None:
        """A year that has no catch at all may well be mistyped, so its loss is a warning."""
        years, caught = table["year"], self.required("catches")["year"]
        stray = (years < caught[0]) | (years > caught[-1])
        for key, cut in (("first_year", years < self.first), ("last_year", years > self.last)):
            if (cut & ~stray).any():
                self.notes.append(f"{key} leaves out the {what} of {list_years(years[cut & ~stray])}.")
        if stray.any():
            text = (
                f"Left out as outside the catch years, {list_years(caught)}: the {what} of {list_years(years[stray])}."
            )
            self.notes.append(Note(f"{text} Check the year.", "warning"))

    def observed(self, table: Table, what: str, settings: SurveyedSettings) -> Table:
        """Observations within the catch years. One outside them is a fault, unless the config cut it off."""
        for year, line in dict(zip(table["year"][::-1], table.lines[::-1], strict=True)).items():
            key = "first_year" if year < self.first else "last_year"
            if not self.first <= year <= self.last and getattr(settings, key) is None:
                self.faults.append(
                    f"{table.source}, line {line} (year {year}): the {what} is outside the catch years, {self.first} "
                    f"to {self.last}. Add the catches, mend the year, or set `{key}` in the config to leave it out."
                )
        self.name_cut(table, f"{what}s")
        return table.where(self.within(table))

    def fecundity(self, known: bool) -> Table:
        table = self.required("fecundity", "model") if known else self.tables["fecundity"] or _NO_ROWS
        if known and not len(table):
            self.fault(("model",), f"F0 needs a fecundity estimate. Add one to {table.source}, or set `fecundity`.")
            return table
        keep = self.within(table)
        if known and not keep.any():
            earlier = table["year"][table["year"] < self.first]
            year = earlier[-1] if len(earlier) else table["year"][0]
            self.notes.append(f"No fecundity estimate is dated {self.first} to {self.last}; that of {year} is used.")
            keep = table["year"] == year
        self.name_cut(table.where(~keep), "fecundity")
        return table.where(keep)

    def maturity(self, settings: AgeStructuredSettings) -> Table:
        table = self.required("maturity")
        if settings.ogive is not None:
            keep = (table["first_year"] <= settings.ogive) & (settings.ogive <= table["last_year"])
            if not keep.any():
                starts = ", ".join(map(str, np.unique(table["first_year"])))
                self.fault(("ogive",), f"no ogive's period holds {settings.ogive}. Choose from: {starts}.")
                return table
            table = table.where(keep)
        earliest = table["first_year"][0]
        if earliest > self.last:
            self.notes.append(f"No ogive is dated by {self.last}; the earliest, of {earliest}, is used.")
        table = table.where(table["first_year"] <= max(self.last, earliest))
        if unused := set(self.required("maturity")["first_year"].tolist()) - set(table["first_year"].tolist()):
            why = "`ogive` leaves out" if settings.ogive else f"As later than {self.last}, the fit leaves out"
            self.notes.append(f"{why} the ogives that start in {list_years(list(unused))}.")
        return table

    def drivers(self, settings: AgeStructuredSettings) -> Table:
        roles = {role: driver for role, driver in settings.drivers if driver}
        driven = settings.submodel.driven
        if not roles:
            if driven:
                self.fault(
                    ("model",),
                    f"{settings.model} has a driver term in {' and '.join(driven)}, but the config has no drivers. "
                    "Add, for example, `drivers: {resource: {series: capelin}}`.",
                )
            return _NO_ROWS
        table = self.required("drivers", "drivers")
        if driven and (later := table["year"] > self.last).any():
            self.notes.append(
                f"The drivers of {list_years(table['year'][later])} are after the last data year, and are left out."
            )
        table = table.where(table["year"] <= self.last)
        used = {"year": table["year"]}
        for role, driver in roles.items():
            for name in driver.series:
                path, series = ("drivers", role, "series"), list(table.columns)[1:]
                if series_name(name) not in series:
                    self.fault(path, f"'{name}' is not a series of {table.source}. {suggest(name, series)}")
                    continue
                values = used[series_name(name)] = table[series_name(name)]
                if driven and not (values > 0).any():
                    self.fault(path, f"'{name}' has no value above 0 by {self.last} to scale by. Use another series.")
        if driven and (unused := [name for name in table.columns if name not in used]):
            self.notes.append(f"This config does not use the series {some_of(unused)}.")
        if driven and not self.faults:
            self.check_future_drivers(settings, table, list(used)[1:])
        return Table(used, table.lines, table.source) if driven else _NO_ROWS

    def check_future_drivers(self, settings: AgeStructuredSettings, table: Table, used: list[str]) -> None:
        chosen, path = settings.forecast.drivers, ("forecast", "drivers")
        if chosen == "average":
            return
        if "recent" in chosen:
            years = np.arange(max(self.last - int(chosen["recent"]) + 1, self.first), self.last + 1)
            for name in used:
                missing = np.setdiff1d(years, table["year"][~np.isnan(table[name])])
                if len(missing) == len(years):
                    self.fault(
                        path, f"'{name}' has no value in {list_years(years)}. Take more years, or give its value."
                    )
                elif len(missing):
                    self.notes.append(
                        f"{name} is missing in {list_years(missing)}, so its recent mean has fewer years."
                    )
            return
        series = list(table.columns)[1:]
        for name, value in chosen.items():
            if series_name(name) not in series:
                self.fault((*path, name), f"is not a series of {table.source}. {suggest(name, [*series, 'recent'])}")
            elif series_name(name) in used and not 0 <= value <= 10 * (largest := np.nanmax(table[series_name(name)])):
                self.fault(
                    (*path, name), f"is {value:g}, and the series runs from 0 to {largest:g}. Give it in those units."
                )
        if lacking := [name for name in used if name not in map(series_name, chosen)]:
            self.fault(path, f"has no value for {joined(lacking)}. Give one for each series in use.")

    def age_samples(self, settings: AgeStructuredSettings) -> Table:
        if settings.age_samples is None:
            return _NO_ROWS
        table = self.required("age_samples", "age_samples")
        absent = set(settings.age_samples.exclude_years) - set(table["year"].tolist())
        if absent and "age_samples" not in self.swapped:
            self.fault(
                ("age_samples", "exclude_years"), f"there is no sample of {list_years(list(absent))}. Remove it."
            )
        if settings.age_samples.exclude_years:
            self.notes.append(
                f"exclude_years leaves out the age samples of {list_years(settings.age_samples.exclude_years)}."
            )
        table = table.where(~np.isin(table["year"], settings.age_samples.exclude_years))
        table = self.observed(table, "age sample", settings)
        young = table["age"] < settings.age_samples.first_age
        if young.any():
            count, age = table["count"][young].sum(), settings.age_samples.first_age
            self.notes.append(f"{count:,.0f} sampled seals younger than {age} are left out.")
        if young.all():
            self.notes.append(f"There is no age sample from {self.first} to {self.last}.")
        return table.where(~young)

    def check_options(self, settings: AgeStructuredSettings) -> None:
        if settings.scale_se is not None:
            # The stock's own tables count too: a swap may have taken out the one survey of that method.
            both = self.stock.tables, self.tables
            tables = [each[name] or _NO_ROWS for each in both for name in ("pup_surveys", "fecundity")]
            methods = {str(method).casefold() for table in tables for method in table["method"]} - {""}
            if settings.scale_se.casefold() not in methods:
                choices = suggest(settings.scale_se, sorted(methods))
                self.fault(("scale_se",), f"no survey has the method '{settings.scale_se}'. {choices}")
        if settings.ar_start is not None and settings.ar_start > self.required("catches")["year"][-1]:
            self.fault(("ar_start",), f"{settings.ar_start} is after the last catch year. Use an earlier year.")
        if settings.submodel.F > 0 and (settings.fecundity or settings.forecast.fecundity != "mean"):
            self.notes.append(f"{settings.model} estimates fecundity, so the config's known fecundity is not used.")
        fecundity = self.tables["fecundity"] or _NO_ROWS
        if settings.submodel.F > 0 and not self.within(fecundity).any():
            self.notes.append(f"{settings.model} estimates fecundity, with no observation of it.")
        if settings.submodel.F == 0 and settings.fecundity and len(fecundity):
            self.notes.append("The config's `fecundity` takes the place of the stock's estimates.")

    def check_advice(self, settings: SurveyedSettings) -> None:
        base_year, year = settings.advice.base_year, settings.advice.year
        if base_year is not None and not self.first <= base_year <= self.last + limits.FORECAST_YEARS:
            self.fault(("advice", "base_year"), f"{base_year} is outside the model's years. Use one near {self.last}.")
        if year is not None and year < self.last:
            self.fault(("advice", "year"), f"{year} is before the last data year, {self.last}. Set `last_year` too.")
        start = settings.advice.first_catch_year
        if start is not None and not self.last < start <= self.last + limits.FORECAST_YEARS:
            self.fault(("advice", "first_catch_year"), f"{start} must be soon after the last data year, {self.last}.")
        if isinstance(period := settings.advice.n_max, dict):
            years = self.required("catches")["year"]
            if period.get("from", 0) > years[-1] or period.get("to", years[-1]) < years[0]:
                self.fault(("advice", "n_max"), f"the period has no catch year. Use one within {list_years(years)}.")
        if isinstance(plan := settings.forecast.catch, dict):
            self.notes += plan_notes("forecast.catch", plan, self.last + 1, self.last + settings.forecast.years)


def select_data(settings: BaseSettings, stock: Stock, origins: Origins, swapped: Mapping[str, Table]) -> Data:
    """`swapped` holds tables that stand in for the stock's own."""
    selection = _Selection(stock, origins, swapped)
    tables = {}
    if isinstance(settings, SurveyedSettings):
        tables["catches"] = selection.catches(settings)
        tables["pup_surveys"] = selection.observed(selection.tables["pup_surveys"] or _NO_ROWS, "survey", settings)
        known = isinstance(settings, AgeStructuredSettings) and settings.submodel.F == 0 and not settings.fecundity
        tables["fecundity"] = selection.fecundity(known)
        selection.check_advice(settings)
    else:
        tables["starting_stock"] = selection.required("starting_stock")
    if isinstance(settings, AgeStructuredSettings):
        tables["maturity"] = selection.maturity(settings)
        tables["drivers"] = selection.drivers(settings)
        tables["age_samples"] = selection.age_samples(settings)
        selection.check_options(settings)
    if selection.faults:
        raise InputError(*selection.faults)
    wanted = tables_wanted(settings)
    if unused := [name for name in stock.files if name not in wanted]:
        selection.notes.append(
            f"This config does not use the stock's {joined(name.replace('_', ' ') for name in unused)}."
        )
    in_use = replace(stock, tables={name: table for name, table in stock.tables.items() if name in wanted})
    series = list(tables["drivers"].columns)[1:] if len(tables.get("drivers", ())) else []
    notes = (each if isinstance(each, Note) else Note(each) for each in (*selection.notes, *doubts(in_use, series)))
    return Data(**tables, notes=tuple(notes))
