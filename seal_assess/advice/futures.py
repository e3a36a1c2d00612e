"""What a forecast assumes, where that differs from the default, in words that are made from what it uses."""

from collections.abc import Iterator

import numpy as np

from seal_assess.advice.timing import advice_settings, first_catch_year, interim_catches, years_needed
from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.drivers import chosen_pup_survival
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import yearly_catches
from seal_assess.inputs.settings.future import Change, Event, EventsAndChanges
from seal_assess.prose import joined, list_years
from seal_assess.reading.columns import series_name

_RATES = {"births": "births", "M0": "the mortality of pups", "M1": "the mortality of adults"}


def _of_event(event: Event) -> str:
    when = "every year" if event.probability == 1 else f"in {100 * event.probability:.3g}% of the years"
    return f"{100 * event.share:.3g}% of the {event.kills} die {when}"


def _by(factor: float, plural: bool) -> str:
    return f"{'rise' if factor > 1 else 'fall'}{'' if plural else 's'} by {100 * abs(factor - 1):.3g}%"


def _of_change(change: Change, first_year: int) -> str:
    plural = change.rate == "births"
    moves = [_by(change.factor, plural)] if change.factor != 1 else []
    if change.per_year:
        moves.append(f"{_by(1 + change.per_year, plural)} a year")
    return f"{_RATES[change.rate]} {' and then '.join(moves)} from {max(change.first or 0, first_year)}"


def impacts_in_words(impacts: EventsAndChanges, years: range) -> list[str]:
    """A clause for each that acts in these years."""
    acting = [
        each
        for each in impacts.changes
        if (each.factor != 1 or each.per_year) and (each.first or years.start) < years.stop
    ]
    clauses = [_of_event(each) for each in impacts.events if each.share and each.probability]
    return clauses + [_of_change(each, years.start) for each in acting]


def _level_of_driver(config: Config, series: str, value: float) -> str:
    """For a reader who does not know the unit of the series."""
    values = config.data.drivers[series]
    mean = float(np.nanmean(values))
    if np.nanmin(values) >= 0 and mean > 0:
        return f"{value / mean:,.0%} of its average"
    return f"a chosen level {'above' if value > mean else 'below'} its average"


def _of_drivers(config: Config, settings: AgeStructuredSettings, plain: bool) -> Iterator[str]:
    given = settings.forecast.drivers
    if isinstance(given, dict) and "recent" in given and settings.acting_drivers:
        yield f"the drivers stay at their mean of the last {given['recent']} years"
    elif isinstance(given, dict) and len(config.data.drivers):
        for name, value in given.items():
            if (series := series_name(name)) in config.data.drivers.columns:
                yield f"{name} stays at {_level_of_driver(config, series, value) if plain else f'{value:,.10g}'}"
    if settings.pup_survival and (chosen := chosen_pup_survival(settings)) is not None:
        yield f"{settings.pup_survival.series} spares {chosen:.0%} of the pups in every year"


def interim_in_words(config: Config, plain: bool) -> list[str]:
    years = np.arange(config.data.last_year + 1, first_catch_year(config))
    if not (advice_settings(config).interim_catch and len(years)):
        return []
    pups, adults = yearly_catches(interim_catches(config), years)
    totals = adults + pups / (advice_settings(config).pups_per_adult if plain else 1)
    size = " to ".join(dict.fromkeys(f"{total:,.0f}" for total in (totals.min(), totals.max())))
    return [f"the interim catch in {list_years(years)} is {size} {'adult equivalents' if plain else 'seals'} a year"]


def forecast_in_words(config: Config, plain: bool) -> dict[str, list[str]]:
    """Clauses, by the key of `forecast` that they follow from. The `plain` form is for the advice sheet."""
    settings = config.settings
    if not isinstance(settings, AgeStructuredSettings):
        return {}
    forecast = settings.forecast
    fecundity = "its last estimate" if forecast.fecundity == "last" else forecast.fecundity
    years = range(config.data.last_year + 1, config.data.last_year + years_needed(config) + 1)
    return {
        "drivers": list(_of_drivers(config, settings, plain)),
        "fecundity": [] if fecundity == "mean" or settings.submodel.F else [f"fecundity stays at {fecundity}"],
        "events": impacts_in_words(EventsAndChanges(events=forecast.events), years),
        "changes": impacts_in_words(EventsAndChanges(changes=forecast.changes), years),
    }


def scenario_of(config: Config, with_interim_catch: bool = True, plain: bool = False) -> str | None:
    parts = [clause for clauses in forecast_in_words(config, plain).values() for clause in clauses]
    if with_interim_catch:
        parts += interim_in_words(config, plain)
    return f"In the forecast, {joined(parts)}." if parts else None
