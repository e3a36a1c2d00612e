"""The changed configs under which an advice is repeated."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from seal_assess.advice.checks.assumptions import stated_assumptions
from seal_assess.advice.timing import advice_settings, shared_years
from seal_assess.errors import InputError
from seal_assess.inference.checks.prior_dependence import moved, widened
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences, is_within
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES, AgeStructuredSettings
from seal_assess.inputs.settings.leslie import LeslieSettings
from seal_assess.inputs.settings.parameter_titles import parameter_in_words
from seal_assess.inputs.settings.parameters import FAMILIES
from seal_assess.models.catalogue import fitted_model, model_notes, sampled_model
from seal_assess.notes import Note, new_notes, warnings_among
from seal_assess.prose import joined

_OF_FIRST_STOCK = {
    "wider_prior": "ten times wider prior on the starting stock",
    "doubled_prior": "twice the assumed starting stock",
    "halved_prior": "half the assumed starting stock",
}
_FACTORS = {"doubled_prior": 2.0, "halved_prior": 0.5}
_DEFAULT_AR_START = "default_ar_start"
# An alternative keeps the advice's method and its class of data, and has no options or checks of its own.
_NO_EFFECT = (
    *OTHER_STUDIES,
    *("checks", "intervals", "forecast.years", "forecast.catch"),
    *(f"advice.{key}" for key in ("method", "alternatives", "what_if", "options", "adopted", "base_year")),
    *(f"advice.{key}" for key in ("trend_surveys", "pups_per_adult", "sections", "withhold_status")),
    *(f"advice.{key}" for key in ("year", "accurate_cv", "recent_years", "surveys_needed")),
)


class Variation(NamedTuple):
    name: str
    change: str  # In words.
    decides: bool
    configs: Mapping[str, Config]  # By the name of each model that it changes.
    parameter: str | None = None  # Whose assumption it removes.
    failure: str | None = None  # Why its config cannot be made.


def _changed(config: Config, changes: Mapping[str, Any]) -> Config:
    """A change of model must not trip over the blocks that only the age-structured model has."""
    method = {"advice.method": advice_settings(config).method}
    return config.with_changes({**dict.fromkeys(OTHER_STUDIES), **changes}).with_changes(method)


def _of_first_stock(config: Config) -> dict[str, dict[str, Any]]:
    settings = config.settings
    if isinstance(settings, LeslieSettings):
        priors = {name: settings.prior(name) for name in ("A_init", "P_init")}
    elif not isinstance(settings, AgeStructuredSettings):
        return {}
    elif (fixed := settings.fixed_value("N_init")) is not None:
        family = FAMILIES["N_init"]
        values = {name: factor * fixed for name, factor in _FACTORS.items()}
        return {
            name: {"fixed.N_init": value} for name, value in values.items() if family.lower <= value <= family.upper
        }
    elif prior := settings.prior("N_init"):
        priors = {"N_init": prior}
    else:
        return {}
    changes = {"wider_prior": {f"priors.{name}": widened(prior) for name, prior in priors.items()}}
    for key, factor in _FACTORS.items():
        changes[key] = {f"priors.{name}": moved(prior, factor) for name, prior in priors.items()}
    return changes


def _with_all_years(configs: Mapping[str, Config]) -> Iterator[Variation]:
    """To leave out the early catches is also to leave out the years in which the stock may have been largest."""
    firsts = {
        model: min(cut.years)
        for model, config in configs.items()
        for cut in config.data.left_out
        if cut.what == "catches" and not cut.later and advice_settings(config).n_max is None
    }
    if not firsts:
        return
    name = "no_first_year"
    while any(name in advice_settings(config).alternatives for config in configs.values()):
        name += "_"
    change = f"all the catches from {min(firsts.values())} on"
    try:
        # With the key still set, any observation from before the catches is left out, and is no fault.
        changed = {model: _changed(configs[model], {"first_year": year}) for model, year in firsts.items()}
        for each in changed.values():
            sampled_model(each)
    except InputError as error:
        yield Variation(name, change, True, {}, failure=" ".join(error.faults))
    else:
        yield Variation(name, change, True, changed)


def first_stock_variations(configs: Mapping[str, Config]) -> list[Variation]:
    """Each is applied to all the models at once."""
    changes = {model: _of_first_stock(config) for model, config in configs.items()}
    variations = []
    for name, words in _OF_FIRST_STOCK.items():
        if changed := {model: _changed(configs[model], own[name]) for model, own in changes.items() if name in own}:
            variations.append(Variation(name, words, True, changed))
    return [*variations, *_with_all_years(configs)]


def _of_assumptions(config: Config) -> Iterator[Variation]:
    for each in stated_assumptions(config):
        changed = {"": _changed(config, each.removal)}
        change = f"no assumption about {parameter_in_words(each.name)}"
        yield Variation(f"without_{each.name}", change, not each.source, changed, each.name)
    settings = config.settings
    if isinstance(settings, AgeStructuredSettings) and settings.submodel.latent:
        default = config.data.first_year - 1
        if settings.ar_start is not None and settings.ar_start > default:
            changed = {"": _changed(config, {"ar_start": None})}
            yield Variation(_DEFAULT_AR_START, f"random variation from {default + 1} on", True, changed)


def _named(config: Config, name: str, changes: Mapping[str, Any]) -> tuple[Config | None, list[Note]]:
    """The changed config, unless the changes make no difference, and the warnings that are its own."""
    changed = _changed(config, changes)
    if differing := [what for what, year in shared_years(changed).items() if year != shared_years(config)[what]]:
        raise InputError(f"changes {joined(differing)}, which an alternative must share with the advice. Remove that.")
    if advice_settings(config).method == "fit":
        changed.require(AgeStructuredSettings, "Advice from a fit")
        fitted_model(changed)
    else:
        sampled_model(changed)
    plain = _changed(config, {"advice.alternatives": {}})
    keys = differences(plain.resolved(), plain.with_changes(changes).resolved())
    idle = (*_NO_EFFECT, "sample") if advice_settings(config).method == "fit" else _NO_EFFECT
    unused = [key for key in keys if is_within(key, idle)]
    if len(unused) == len(keys):
        text = f"The alternative {name} is left out, since it changes nothing that an alternative uses."
        return None, [Note(text, "warning")]
    own = new_notes(
        warnings_among((*changed.data.notes, *model_notes(changed))), (*config.data.notes, *model_notes(config))
    )
    notes = [each.within(f"the alternative {name}") for each in own]
    if unused:
        notes.append(Note(f"In the alternative {name}: {joined(unused)} has no effect there.", "warning"))
    return changed, notes


def named_variations(config: Config) -> tuple[list[Variation], list[Note]]:
    """Those of `advice.alternatives`. Raises InputError for one that cannot be used."""
    listed = {name: changes for name, changes in advice_settings(config).alternatives.items() if changes is not None}
    taken = {*_OF_FIRST_STOCK, _DEFAULT_AR_START, *(each.name for each in _of_assumptions(config))} if listed else ()
    variations = []
    notes = []
    for name, changes in listed.items():
        with config.faults_at("advice", "alternatives", name):
            if name in taken:
                raise InputError("is the name of an alternative that the program makes itself. Use another name.")
            changed, warnings = _named(config, name, changes)
        notes += warnings
        if changed:
            variations.append(Variation(name, name, True, {"": changed}))
    return variations, notes


def variations_of(config: Config) -> tuple[list[Variation], list[Note]]:
    """For the advice of one model, whose name is empty."""
    named, notes = named_variations(config)
    return [*first_stock_variations({"": config}), *_of_assumptions(config), *named], notes
