"""The configs of an ensemble's members, and what is to be said of them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from seal_assess.advice.estimation import with_method
from seal_assess.advice.timing import advice_settings
from seal_assess.errors import InputError, NotApplicableError
from seal_assess.inference.checks.check import check_limits
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences, is_inherited, is_within, keys_within
from seal_assess.inputs.hunt import recent_hunt
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES, AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.models.catalogue import fitted_model, sampled_model
from seal_assess.notes import Note, with_holders
from seal_assess.prose import joined

# These say how a model is read. The other keys of `advice` make the rule, of which an ensemble has one.
_OWN_KEYS = {"method", "n_max", "uncertainty", "cv"}
_NOT_IN_ADVICE = (*OTHER_STUDIES, "intervals", "forecast.years", "checks.retrospective", "checks.laplace")


def member_config(config: Config, changes: Mapping[str, Any], posterior: bool | None) -> Config:
    return with_method(config.with_changes({**dict.fromkeys(OTHER_STUDIES), **changes}), posterior).with_changes(
        {"advice.alternatives": {}}
    )


def member_configs(config: Config, posterior: bool | None) -> dict[str, Config]:
    """With None, each member has the method that its own settings give."""
    listed = config.require(SurveyedSettings, "An ensemble").ensemble.listed
    found = dict[str, Config]()
    if not listed:
        message = "there is none. Add some, such as `{official: {model: M01-M11-F0-A0}, this: {}}`."
        raise InputError(config.origins.fault(("ensemble", "members"), message))
    for name, changes in listed.items():
        with config.faults_at("ensemble", "members", name):
            member = found[name] = member_config(config, changes, posterior)
            fitted = advice_settings(member).method == "fit"
            fittable = isinstance(member.settings, AgeStructuredSettings)
            (fitted_model if fitted and fittable else sampled_model)(member)
            first, one = next(iter(found.items()))
            ours, theirs = (_shared_terms(each) for each in (member, one))
            if differing := [key for key in ours if ours[key] != theirs[key]]:
                raise InputError(f"differs from '{first}' in {joined(differing)}. All members must share that.")
        if fitted and not fittable:
            message = "is a Leslie model, which has no fit. Use `seal-assess ensemble --posterior`."
            reason = f"The member {name} is a Leslie model, which has no fit."
            raise NotApplicableError(config.origins.fault(("ensemble", "members", name), message), reason)
    return found


def _shared_terms(config: Config) -> dict[str, object]:
    settings = advice_settings(config)
    return {
        "the last data year": config.data.last_year,
        "the recent catches": recent_hunt(config.data, settings.current_years),
        "checks.sustainable_years": check_limits(config).sustainable_years,
        **{f"advice.{key}": value for key, value in settings.model_dump(exclude=_OWN_KEYS).items()},
    }


def _unused_changes(config: Config, member: Config, changes: Mapping[str, Any]) -> Iterator[Note]:
    idle = (*_NOT_IN_ADVICE, "sample") if advice_settings(member).method == "fit" else _NOT_IN_ADVICE
    changed = differences(config.resolved(), member.resolved())
    if keys := [key for key in keys_within(changes, idle) if is_within(key, changed)]:
        yield Note(f"{joined(keys)} is not used, since it has no part in this member's advice.", "warning").of_kind(
            "idle", keys
        )


def member_notes(config: Config, members: Mapping[str, Config], notes: Mapping[str, Iterable[Note]]) -> Iterator[Note]:
    """Each note once, with the members that have it unless all do."""
    listed = config.require(SurveyedSettings, "An ensemble").ensemble.listed
    if any(advice_settings(config).alternatives.values()) or any(
        keys_within(each, ["advice.alternatives"]) for each in listed.values()
    ):
        yield Note("An ensemble does not use advice.alternatives. To weigh such a change, make it a member.", "warning")
    by_member = {name: (*own, *_unused_changes(config, members[name], listed[name])) for name, own in notes.items()}
    for note, names in with_holders(by_member):
        if len(names) == len(notes):
            yield note
        else:
            inherited = all(is_inherited(note, listed[name]) for name in names)
            yield note.within(joined(names), "note" if inherited else None)
