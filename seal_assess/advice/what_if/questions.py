"""The questions of `advice.what_if`: the config of each, and what it asks in words."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from seal_assess.advice.checks.remarks import setting_notes
from seal_assess.advice.futures import forecast_in_words, interim_in_words
from seal_assess.advice.rule import LABELS, RULE_SETTINGS, n_max_in_words
from seal_assess.advice.timing import advice_settings, shared_years
from seal_assess.errors import InputError
from seal_assess.inference.fitting.fit import DEFAULT_SEED
from seal_assess.inference.n_max import n_max_years
from seal_assess.inputs.config import Config, as_what_if
from seal_assess.inputs.differences import differences, is_within, keys_within
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.models.catalogue import fitted_model, model_notes
from seal_assess.notes import Note, new_notes, warnings_among
from seal_assess.prose import joined

_NO_EFFECT = (
    *("forecast.years", "forecast.catch"),
    *(f"advice.{key}" for key in ("alternatives", "what_if", "options", "adopted", "base_year", "trend_surveys")),
    *(f"advice.{key}" for key in ("pups_per_adult", "sections", "withhold_status")),
)
_NEW_DRAWS = "A what-if uses the draws of the advice. Put this change under advice.alternatives."
# What a question says if it takes away a part of the config's own scenario.
_WITHOUT = {
    "drivers": "the drivers stay at their usual level",
    "fecundity": "fecundity stays at the mean of its estimates",
    "events": "no events strike",
    "changes": "no rate changes",
}
_OTHER_SETTINGS = {
    "surveys_needed": "the number of accurate surveys that a data-rich stock needs",
    "rebuilding_years": "the number of years for rebuilding",
    "current_years": "the number of years behind the current catch",
}


class Question(NamedTuple):
    config: Config
    clauses: list[str]  # What it changes. It is empty where this model has no use for any of it.


def _of_forecast(before: Config, after: Config) -> Iterator[str]:
    old, new = (forecast_in_words(each, plain=True) for each in (before, after))
    for key, clauses in new.items():
        if clauses != old[key]:
            yield from clauses or [_WITHOUT[key]]
        if key in ("events", "changes") and clauses and not set(old[key]) <= set(clauses):
            yield f"the other {key} of the scenario do not happen"
    if (interim := interim_in_words(after, plain=True)) != interim_in_words(before, plain=True):
        yield from interim or ["the interim catch is the current catch"]
    if isinstance(after.settings, AgeStructuredSettings) and not after.settings.submodel.F:
        first = after.settings.forecast.first_year_ahead(after.data.last_year)
        if first != before.require(AgeStructuredSettings, "A what-if").forecast.first_year_ahead(after.data.last_year):
            yield f"fecundity takes its forecast value from {first}"


def _of_rule(before: Config, after: Config) -> Iterator[str]:
    old, new = advice_settings(before), advice_settings(after)
    if new.pup_share != old.pup_share:
        yield f"{100 * new.pup_share:.3g}% of the catch is pups"
    if new.n_max != old.n_max:
        yield f"Nmax is {f'{new.n_max:,.0f} seals' if isinstance(new.n_max, float) else n_max_in_words(after)}"
    for key, words in (RULE_SETTINGS | _OTHER_SETTINGS).items():
        if getattr(new, key) != getattr(old, key):
            yield f"{words} is {getattr(new, key):g}"
    if new.rebuilding_target != old.rebuilding_target:
        yield f"the stock is rebuilt to {LABELS[new.rebuilding_target]}"
    if new.uncertainty != old.uncertainty:
        yield f"Nmax is taken as {'uncertain' if new.uncertainty == 'joint' else 'known'}"
    if new.method == "posterior" and new.cap != old.cap:
        yield f"the rule's catch is {'capped' if new.cap else 'not capped'}"
    if new.method == "fit" and new.cv != old.cv:
        yield f"PBR takes the {new.cv} CV"


def _changes_the_fit(before: Config, after: Config) -> bool:
    """The forecast's fecundity can reach back into the data years."""
    models = [fitted_model(each) for each in (before, after)]
    point = models[0].starts(1, DEFAULT_SEED)[0]
    old, new = (each.objective(point) for each in models)
    return not np.array_equal(old, new, equal_nan=True)


def _by_key(changes: Mapping[str, Any]) -> dict[str, Any]:
    """`advice: {pup_share: 1}` changes that key alone. To replace the whole block would change the others unseen."""
    found: dict[str, Any] = {}
    for path, value in changes.items():
        is_block = "." not in path and isinstance(value, Mapping)
        found |= {f"{path}.{key}": each for key, each in value.items()} if is_block else {path: value}
    return found


def _changed(config: Config, changes: Mapping[str, Any]) -> Config:
    if others := [path for path in changes if not is_within(path, ("forecast", "advice"))]:
        raise InputError(f"changes {joined(others)}, which is not under `forecast` or `advice`. {_NEW_DRAWS}")
    if keys_within(changes, ["advice.method"]):
        raise InputError(f"changes advice.method. {_NEW_DRAWS}")
    changed = as_what_if(config, {**_by_key(changes), "advice.method": advice_settings(config).method})
    old, new = (shared_years(each) | {"the advice year": advice_settings(each).year} for each in (config, changed))
    if differing := [what for what in old if old[what] != new[what]]:
        raise InputError(f"changes {joined(differing)}, which a what-if must share with the advice. Remove that.")
    n_max_years(changed, np.zeros(0, dtype=int))
    keys = differences(config.resolved()["forecast"], changed.resolved()["forecast"])
    if keys.keys() & {"fecundity", "from_year"} and _changes_the_fit(config, changed):
        raise InputError(f"changes the fecundity of years that have data, and so the fit. {_NEW_DRAWS}")
    return changed


def _notes(config: Config, name: str, question: Question, changes: Mapping[str, Any]) -> Iterator[Note]:
    changed = question.config
    sampled = advice_settings(config).method == "posterior"
    own, known = ((*each.data.notes, *model_notes(each), *setting_notes(each, sampled)) for each in (changed, config))
    yield from (each.within(f"the what-if {name}") for each in new_notes(warnings_among(own), known))
    if unused := keys_within(changes, _NO_EFFECT if sampled else (*_NO_EFFECT, "advice.cap")):
        yield Note(f"In the what-if {name}: {joined(unused)} has no effect there.", "warning")
    if not question.clauses:
        yield Note(f"The what-if {name} changes nothing that the forecast or the rule uses.", "warning")


def questions_of(config: Config) -> tuple[dict[str, Question], list[Note]]:
    """For one model. Raises InputError for a question that cannot be answered from the same draws."""
    questions = {}
    notes: list[Note] = []
    for name, changes in advice_settings(config).what_if.items():
        if changes is not None:
            with config.faults_at("advice", "what_if", name):
                changed = _changed(config, changes)
            questions[name] = Question(changed, [*_of_forecast(config, changed), *_of_rule(config, changed)])
            notes += _notes(config, name, questions[name], changes)
    return questions, notes
