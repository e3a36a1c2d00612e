"""The series that a config's drivers name."""

from collections.abc import Mapping

import numpy as np

from seal_assess.errors import suggest
from seal_assess.inputs.selection.data import NO_ROWS, StockSelection
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.notes import Level, Note, unused_setting
from seal_assess.prose import joined, list_years, some_of
from seal_assess.reading.columns import series_name
from seal_assess.reading.table import Table

RECENT_SURVIVAL_YEARS = 10  # The future of a known pup survival follows this many of the last data years.


def _check_series(selection: StockSelection, table: Table, key: str, name: str, acting: bool) -> None:
    path = ("drivers", *key.split("."), "series")
    series = list(table.columns)[1:]
    if series_name(name) not in series:
        selection.fault(path, f"'{name}' is not a series of {table.source}. {suggest(name, series)}")
        return
    values = table[series_name(name)]
    if key.startswith("others.") and len(np.unique(values[~np.isnan(values)])) < 2:
        selection.fault(
            path, f"'{name}' does not vary by {selection.last}, so it cannot be scaled. Use another series."
        )
    elif acting and not key.startswith("others.") and not (values > 0).any():
        selection.fault(path, f"'{name}' has no value above 0 by {selection.last} to scale by. Use another series.")


def _check_recent(selection: StockSelection, table: Table, used: list[str], count: int) -> None:
    years = np.arange(max(selection.last - count + 1, selection.first), selection.last + 1)
    for name in used:
        missing = np.setdiff1d(years, table["year"][~np.isnan(table[name])])
        if len(missing) == len(years):
            selection.fault(
                ("forecast", "drivers"),
                f"'{name}' has no value in {list_years(years)}. Take more years, or give its value.",
            )
        elif len(missing):
            selection.notes.append(f"{name} is missing in {list_years(missing)}, so its recent mean has fewer years.")


def _check_raw(
    selection: StockSelection, table: Table, used: list[str], given: Mapping[str, float], survival: str | None
) -> None:
    path = ("forecast", "drivers")
    series = list(table.columns)[1:]
    for name, value in given.items():
        if series_name(name) not in series:
            selection.fault((*path, name), f"is not a series of {table.source}. {suggest(name, [*series, 'recent'])}")
        elif series_name(name) in used:
            low, high = np.nanmin(table[series_name(name)]), np.nanmax(table[series_name(name)])
            if abs(value) > 10 * max(-low, high):
                selection.fault(
                    (*path, name),
                    f"is {value:g}, and the series runs from {low:g} to {high:g}. Give it in those units.",
                )
            elif not low <= value <= high:
                text = f"forecast.drivers.{name} is {value:,.10g}, outside the range of that series"
                span = f"({low:,.10g} to {high:,.10g})"
                advice = "The forecast extrapolates beyond the data. Check the value and its unit."
                plain = (
                    f"In the forecast, {name} is {'higher' if value > high else 'lower'} than in any year of its data."
                )
                selection.notes.append(
                    Note(f"{text} {span}. {advice}", "warning", "result", plain).of_kind("far", name, value)
                )
        elif series_name(name) != survival:
            text = f"forecast.drivers.{name} is not used, since no driver of this model has that series."
            selection.notes.append(unused_setting(text, f"forecast.drivers.{name}"))
    # With only the survival of pups given, the drivers stay at their average.
    if (lacking := [name for name in used if name not in map(series_name, given)]) and set(map(series_name, given)) != {
        survival
    }:
        selection.fault(path, f"has no value for {joined(lacking)}. Give one for each series in use.")


def _survival_series(settings: AgeStructuredSettings) -> str | None:
    return series_name(settings.pup_survival.series) if settings.pup_survival else None


def _given_survival(settings: AgeStructuredSettings) -> dict[str, float]:
    given = settings.forecast.drivers
    name = _survival_series(settings)
    return {key: value for key, value in given.items() if series_name(key) == name} if isinstance(given, dict) else {}


def chosen_pup_survival(settings: AgeStructuredSettings) -> float | None:
    """Its value in the forecast, if `forecast.drivers` gives one."""
    return next((value for value in _given_survival(settings).values() if 0 <= value <= 1), None)


def select_pup_survival(selection: StockSelection, settings: AgeStructuredSettings) -> Table:
    if (name := _survival_series(settings)) is None:
        return NO_ROWS
    table = selection.required("drivers", "pup_survival")
    series = list(table.columns)[1:]
    if name not in series:
        selection.fault(
            ("pup_survival", "series"), f"'{name}' is not a series of {table.source}. {suggest(name, series)}"
        )
        return NO_ROWS
    if (given := _given_survival(settings)) and chosen_pup_survival(settings) is None:
        key = f"forecast.drivers.{next(iter(given))}"
        text = f"{key} is not used for the pups' survival, since that is a share from 0 to 1. For 50%, write 0.5."
        selection.notes.append(unused_setting(text, key))
    table = table.where(~np.isnan(table[name]))
    selection.name_cut(table, "pup survival")
    table = table.where(selection.within(table))
    if (wrong := (table[name] < 0) | (table[name] > 1)).any():
        selection.faults.append(
            f"{table.source}, line {table.lines[wrong][0]} (year {table['year'][wrong][0]}): {name} is "
            f"{table[name][wrong][0]:g}, but a pup survival is a share from 0 to 1. For percentages, give the table's "
            "`unit: percent` in stock.yaml."
        )
    known = dict(zip(table["year"].tolist(), zip(table[name].tolist(), table.lines.tolist(), strict=True), strict=True))
    years = range(selection.first, selection.last + 1)
    if missing := [year for year in years if year not in known]:
        # The forecast takes the last ten years, so a gap there makes it too hopeful.
        level: Level = "warning" if missing[-1] > selection.last - RECENT_SURVIVAL_YEARS else "note"
        text = f"{name} is missing in {list_years(missing)}, and is taken as 1 there."
        selection.notes.append(Note(text, level).of_kind("no_survival", name, missing))
    return Table.of(["year", "survival"], [(year, *known.get(year, (1.0, 0))) for year in years], table.source)


def select_drivers(selection: StockSelection, settings: AgeStructuredSettings) -> Table:
    driven = settings.submodel.driven
    acting = settings.acting_drivers
    if driven and not settings.drivers.roles:
        selection.fault(
            ("model",),
            f"{settings.model} has a driver term in {' and '.join(driven)}, but the config has no drivers for it. "
            "Add, for example, `drivers: {resource: {series: capelin}}`.",
        )
    if not settings.drivers.by_key:
        return NO_ROWS
    whole = selection.required("drivers", "drivers")
    table = whole.where(whole["year"] <= selection.last)
    for key, driver in settings.drivers.by_key.items():
        for name in driver.series:
            _check_series(selection, table, key, name, key in acting)
    if selection.faults or not acting:
        return NO_ROWS
    used = list(dict.fromkeys(series_name(name) for driver, _ in acting.values() for name in driver.series))
    if len(table) < len(whole):
        later = list_years(whole["year"][len(table) :])
        selection.notes.append(f"The drivers of {later} are after the last data year, and are left out.")
    if unused := [name for name in list(table.columns)[1:] if name not in (*used, _survival_series(settings))]:
        selection.notes.append(f"This config does not use the series {some_of(unused)}.")
    future = settings.forecast.drivers
    if isinstance(future, dict) and "recent" in future:
        _check_recent(selection, table, used, int(future["recent"]))
    elif isinstance(future, dict):
        _check_raw(selection, table, used, future, _survival_series(settings))
    return Table({name: table[name] for name in ("year", *used)}, table.lines, table.source)
