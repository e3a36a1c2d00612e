"""Warnings about settings that a closed loop does not use, or that probably do not mean what they say."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from seal_assess.advice.timing import first_catch_year
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences, is_inherited, is_within
from seal_assess.inputs.factors import LIKE_A_PERCENTAGE, change_notes, factor_warnings
from seal_assess.inputs.settings.advice import AdviceSettings
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import plan_notes
from seal_assess.management.closed_loop.replicates import design_of
from seal_assess.management.simulation.future import impacts_of
from seal_assess.management.simulation.operating import OperatingModel
from seal_assess.management.simulation.schedule import interim_by_year, possible_years, simulated_years
from seal_assess.models.catalogue import model_notes
from seal_assess.notes import Note, new_notes, warnings_among, with_holders
from seal_assess.observations.kind import Kind
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import Plan, lag_of
from seal_assess.observations.pup_surveys import PupSurveys
from seal_assess.procedures.procedure import Procedure, mse_settings
from seal_assess.prose import joined, list_years

_OF_OTHER_COMMANDS = ("sweep", "ensemble", "monitoring", "sensitivity", "intervals", "forecast.catch", "forecast.years")
_OF_ADVICE_ALONE = tuple(
    f"advice.{key}"
    for key in (
        "options",
        "trend_surveys",
        "pups_per_adult",
        "alternatives",
        "what_if",
        "adopted",
        "cap",
        "sections",
        "withhold_status",
    )
)
_OF_EVERY_LOOP = ("n_max", "pup_share", "first_catch_year", "interim_catch", "current_years", "method")
_OF_PUP_INDEX = ("year", "recent_years")


def _warning(text: str, kind: str, *values: object) -> Note:
    return Note(text, "warning").of_kind(kind, *values)


def _unused(keys: Collection[str], advice: str) -> Iterator[Note]:
    if keys:
        text = f"{joined(keys)} {'are' if len(keys) > 1 else 'is'} not used in the closed loop. {advice}"
        yield _warning(text, "unused", *keys, advice)


def _of_plan(key: str, plan: Plan, kind: Kind, config: Config) -> Iterator[Note]:
    years = simulated_years(config)
    yield from factor_warnings(f"{key}.bias", getattr(plan, "bias", 1.0))
    if lag_of(plan) >= len(years):
        yield _warning(f"{key}.lag is so long that no result is known within the simulated years.", "long_lag", key)
    if plan.years is not None and (plan.first or plan.every not in (None, Plan().every)):
        yield _warning(f"{key} has a list of `years`, so its `every` and `first` are not used.", "listed_years", key)
    listed = [plan.first] if plan.first and plan.years is None else plan.years or ()
    if sampled := sorted(set(listed) & set(kind.table["year"].tolist()) if kind.is_by_age else ()):
        text = f"{key}: nothing is added in {list_years(sampled)}, since the stock has real {kind.label}s there."
        yield _warning(text, "sampled", key, sampled)
    if outside := [year for year in listed if year not in possible_years(kind, plan, config, years)]:
        text = f"{key}: nothing is observed in {list_years(outside)}, since {list_years(years)} are simulated."
        yield _warning(text, "outside", key, outside)


def _of_world(config: Config) -> Iterator[Note]:
    """Of the keys that an operating model may change."""
    settings = config.require(AgeStructuredSettings, "A closed loop")
    years = simulated_years(config)
    future = settings.mse.future
    for kind in all_kinds():
        if plan := getattr(settings.mse, kind.plan_key()):
            yield from _of_plan(f"mse.{kind.plan_key()}", plan, config.data.observed[kind.name], config)
    yield from factor_warnings("mse.implementation.factor", settings.mse.implementation.factor)
    if future.unreported >= 1:
        text = (
            f"mse.future.unreported is {future.unreported:g}. It is a share, so {1 + future.unreported:g} times the "
            "catch is killed. For 20% on top of the catch, write 0.2."
        )
        yield _warning(text, "unreported", future.unreported)
    if future.drivers == "resampled" and not settings.acting_drivers:
        yield _warning("mse.future.drivers is not used, since this model has no driver term.", "no_drivers")
    elif future.drivers == "resampled" and settings.forecast.drivers != "average":
        text = "forecast.drivers does not act on the simulated stock, since mse.future.drivers is resampled."
        yield _warning(text, "resampled")
    yield from change_notes("mse.future.changes", future.changes, years)
    if impacts_of(settings) is future and (settings.forecast.events or settings.forecast.changes):
        text = "The simulated stock does not follow forecast.events and forecast.changes, since mse.future has its own."
        yield Note(text).of_kind("own_future")
    if settings.mse.truth == "estimate" and settings.sample != type(settings.sample)():
        yield _warning("The block `sample` is not used in the closed loop, since mse.truth is estimate.", "no_draws")


def _uses(candidate: Procedure, kind: type[Kind]) -> bool:
    if candidate.function or candidate.settings.rule == "assessed":
        return bool(candidate.function) or kind.is_wanted(candidate.config.data.observed[kind.name].options)
    return candidate.settings.rule == "pup_index" and kind.name == "pup_surveys"


def _plans_of_no_use(config: Config, candidates: Collection[Procedure]) -> Iterator[Note]:
    for kind in all_kinds():
        plan = getattr(mse_settings(config), kind.plan_key())
        if kind is PupSurveys and not len(config.data.pup_surveys):
            # The plan of the surveys then stands in for that of any index which has none of its own.
            followed = any(getattr(mse_settings(config), each.plan_key()) is None for each in config.data.surveys)
            idle = [
                f"mse.survey.{key}"
                for key in differences(kind.plan().model_dump(), plan.model_dump())
                if key == "cv" or not followed
            ]
            yield from _unused(idle, "This stock has no pup surveys. Set it under mse.indices.")
        elif plan and (kind.block or plan != kind.plan()):
            # Surveys are predicted for later comparison, whatever the procedures use.
            if not (any(_uses(each, kind) for each in candidates) or (kind.is_survey and not kind.block)):
                text = f"mse.{kind.plan_key()} is not used, since no procedure fits {kind.label}s."
                yield _warning(text, "not_fitted", kind.name)
            elif not any(
                each.config.data.observed[kind.name].can_be_sampled(plan) for each in candidates if _uses(each, kind)
            ) and not config.data.observed[kind.name].can_be_sampled(plan):
                text = f"mse.{kind.plan_key()} is not used, since there are too few real {kind.label}s to follow."
                yield _warning(text, "too_few", kind.name)


def _of_config(config: Config, candidates: Collection[Procedure]) -> Iterator[Note]:
    settings = config.require(AgeStructuredSettings, "A closed loop")
    years = simulated_years(config)
    if settings.forecast.catch:
        yield from _unused(["forecast.catch"], "Give catches that are already taken as advice.interim_catch.")
    given = list(differences(AdviceSettings().model_dump(), settings.advice.model_dump(), "advice"))
    if any(each.refits for each in candidates):
        unused = [
            key for key in given if is_within(key, _OF_ADVICE_ALONE) and not any(each.function for each in candidates)
        ]
    else:
        used = _OF_EVERY_LOOP + (_OF_PUP_INDEX if any(each.settings.rule == "pup_index" for each in candidates) else ())
        unused = [key for key in given if key.split(".")[1] not in used]
    yield from _unused(unused, "Only `advice`, or a procedure that refits, has a use for that.")
    asks_for_draws = (config.written.get("advice") or {}).get("method") == "posterior"
    if asks_for_draws and any(each.refits and not each.function for each in candidates):
        yield from _unused(["advice.method"], "An assessed procedure takes its probabilities from the fit.")
    interim = settings.advice.interim_catch
    if interim and not interim_by_year(config):
        text = "advice.interim_catch is not used: there is no year between the data and advice.first_catch_year."
        yield _warning(text, "no_interim")
    elif isinstance(interim, dict):
        yield from plan_notes("advice.interim_catch", interim, years.start, first_catch_year(config) - 1)
    if first_catch_year(config) not in years:
        text = "advice.first_catch_year is after the last simulated year, so no quota is ever taken. Raise mse.years."
        yield _warning(text, "no_quota")


def _of_operating_model(config: Config, model: OperatingModel) -> Iterator[Note]:
    changed = differences(config.resolved(), model.config.resolved())
    unused = [
        key
        for key in changed
        if is_within(key, (*_OF_OTHER_COMMANDS, "advice", "mse.operating_models", "mse.robustness"))
        and not is_within(key, ("advice.n_max", "advice.current_years"))
        and not is_within(key, ("mse.operating_models", "mse.robustness") if changed[key][1] is None else ())
    ]
    yield from _unused(unused, "An operating model describes the stock. A procedure's `changes` describe its advice.")


def _of_procedure(config: Config, candidate: Procedure, models: Mapping[str, OperatingModel]) -> Iterator[Note]:
    settings = candidate.settings
    own_keys = [f"mse.{kind.plan_key()}" for kind in all_kinds()]
    changed = differences(config.resolved(), candidate.config.resolved())
    unused = [
        key
        for key in changed
        if is_within(key, (*_OF_OTHER_COMMANDS, *_OF_ADVICE_ALONE, "mse", "sample"))
        and not is_within(key, (*own_keys, "mse.review"))
    ]
    if settings.changes.get("advice.method") == "posterior":
        unused.append("advice.method")
    yield from _unused(
        unused,
        "A procedure refits, and takes its probabilities from that fit. "
        "The rest of `mse` belongs to the operating models.",
    )
    if timing := [key for key in changed if is_within(key, ("advice.first_catch_year", "advice.interim_catch"))]:
        text = f"{joined(timing)} changes only this procedure's forecast, and not the loop's catches."
        yield _warning(text, "timing", timing)
    if "advice.pup_share" in settings.changes and settings.pup_share is not None:
        text = "advice.pup_share under `changes` is not used, since the procedure has its own pup_share."
        yield _warning(text, "own_share")
    if settings.rule == "constant":
        idle = [key for key in ("review", "max_change") if getattr(settings, key) is not None]
        yield from _unused(idle, "A constant catch never changes.")
    if settings.max_change and settings.max_change >= 1:
        text = f"max_change is {settings.max_change:g}, a rise of {settings.max_change:.0%}. For 20%, write 0.2."
        yield _warning(text, "max_change", settings.max_change)
    if settings.rule == "pup_index" and settings.full_above >= LIKE_A_PERCENTAGE:
        text = f"full_above is {settings.full_above:g}. It is a share of the reference, so for 70% write 0.7."
        yield _warning(text, "full_above", settings.full_above)
    if settings.replicates and settings.replicates > mse_settings(config).replicates:
        text = f"replicates is above mse.replicates, so only {mse_settings(config).replicates:,} are run."
        yield _warning(text, "replicates")
    for kind in all_kinds():
        key = kind.plan_key()
        if (own := getattr(settings, key)) is None:
            continue
        if not _uses(candidate, kind):
            yield _warning(f"{key} is not used, since this procedure does not use {kind.label}s.", "not_used", key)
        schedule = design_of(config, config, candidate).schedule
        if _uses(candidate, kind) and kind.is_survey and kind.name not in schedule.years:
            yield _warning(f"{key} is not used, since the stock has no such observations.", "not_observed", key)
        yield from _of_plan(key, schedule.plans[kind.name], candidate.config.data.observed[kind.name], config)
        for name, model in models.items():
            of_model = differences(config.resolved()["mse"][key] or {}, model.config.resolved()["mse"][key] or {})
            if both := [field for field in own if field in of_model]:
                text = f"its {key}.{both[0]} replaces that of the operating model {name}."
                yield _warning(text, "replaced", key, both[0], name)


def loop_notes(config: Config, models: Mapping[str, OperatingModel], candidates: Mapping[str, Procedure]) -> list[Note]:
    """Those of the config, and then what each operating model and each procedure adds to them."""

    def of_world(each: Config) -> list[Note]:
        return [*each.data.notes, *model_notes(each), *_of_world(each), *_plans_of_no_use(each, candidates.values())]

    shared = new_notes((*of_world(config), *_of_config(config, candidates.values())))

    def added(changes: Mapping[str, Any], *notes: Note) -> list[Note]:
        return [note for note in new_notes(warnings_among(notes), shared) if not is_inherited(note, changes)]

    by_place = {
        ".".join(model.path): added(model.changes, *of_world(model.config), *_of_operating_model(config, model))
        for model in models.values()
    }
    for name, each in candidates.items():
        notes = (*each.config.data.notes, *model_notes(each.config), *_of_procedure(config, each, models))
        by_place[f"mse.procedures.{name}"] = added(each.settings.changes, *notes)
    return [*shared, *(Note(f"{joined(places)}: {note}", "warning") for note, places in with_holders(by_place))]
