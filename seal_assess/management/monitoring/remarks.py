"""Warnings about a comparison of plans, which can be given before anything is fitted."""

from collections.abc import Iterator

from seal_assess.advice.alternatives.robust import are_wanted
from seal_assess.advice.checks.assumptions import stated_assumptions
from seal_assess.advice.timing import first_catch_year
from seal_assess.inference.fitting.fit import DEFAULT_SEED
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences, is_inherited, is_within
from seal_assess.inputs.factors import factor_warnings
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES, AgeStructuredSettings
from seal_assess.inputs.settings.forecast import plan_notes
from seal_assess.management.monitoring.plans import Comparing, PlannedMonitoring, Timing
from seal_assess.management.monitoring.replicate import MonitoredCase, Truth
from seal_assess.management.simulation.operating import OperatingModel
from seal_assess.models.age_structured.model import AgeStructuredModel
from seal_assess.models.catalogue import model_notes
from seal_assess.notes import Note, new_notes, warnings_among, with_holders
from seal_assess.prose import joined

_OF_OTHER_COMMANDS = (*OTHER_STUDIES, "intervals", "forecast.catch", "forecast.years")


def _warning(text: str, plain: str = "") -> Note:
    return Note(text, "warning", "result" if plain else "setup", plain).of_kind("monitoring", text)


def _of_config(config: Config, timing: Timing) -> Iterator[Note]:
    settings = config.require(AgeStructuredSettings, "A comparison of monitoring plans")
    own = settings.monitoring
    if settings.advice.method == "fit":
        yield _warning("advice.method is not used in monitoring, where every assessment is from the posterior.")
    catches = {"advice.interim_catch": settings.advice.interim_catch, "forecast.catch": settings.forecast.catch}
    if own.catch is None and (given := [key for key, catch in catches.items() if catch]):
        yield _warning(
            f"{joined(given)} is not used in monitoring, which takes the current catch. Set monitoring.catch."
        )
    if isinstance(own.catch, dict):
        last = first_catch_year(config) - 1 + timing.last_year - config.data.last_year
        yield from plan_notes("monitoring.catch", own.catch, config.data.last_year + 1, last)
    if empty := [name for name, plan in own.plans.items() if plan is None]:
        yield _warning(f"monitoring.plans: {joined(empty)} is empty and left out. For a plan with no data, write {{}}.")


def _of_operating_model(config: Config, model: OperatingModel) -> Iterator[Note]:
    idle = (*_OF_OTHER_COMMANDS, "advice", "checks")
    used = ("mse.future", "advice.n_max", "advice.current_years")
    changed = differences(config.resolved(), model.config.resolved())
    if unused := [key for key in changed if is_within(key, idle) and not is_within(key, used)]:
        yield _warning(f"{joined(unused)} is not used, since an operating model only gives the true stock.")


def _specimen(plan: PlannedMonitoring, timing: Timing) -> Config:
    """With rows in all the years that the plan adds. Their values mean nothing."""
    config = plan.config
    point = AgeStructuredModel(config).starts(1, DEFAULT_SEED)[0]
    return Truth(config, config, point, MonitoredCase(plan.schedule, timing, 0, DEFAULT_SEED)).observed()


def other_changes(config: Config, plan: PlannedMonitoring) -> list[str]:
    """The keys that a plan changes, and that its new data do not call for."""
    observed = plan.config.data.observed
    needed = [*OTHER_STUDIES, "advice.method", *(name for name in plan.schedule.years if observed[name].block)]
    for name in plan.schedule.years:
        needed += [
            f"{key}.{each}" for each in observed[name].awaited_parameters() for key in ("fixed", "priors", "start")
        ]
    return [key for key in differences(config.resolved(), plan.config.resolved()) if not is_within(key, needed)]


def _of_plan(config: Config, name: str, plan: PlannedMonitoring, timing: Timing) -> Iterator[Note]:
    specimen = _specimen(plan, timing)
    yield from (note for note in model_notes(specimen) if note.unused_keys)
    if unused := [path for path in plan.settings.changes if is_within(path, _OF_OTHER_COMMANDS)]:
        yield _warning(f"{joined(unused)} under `changes` is not used in monitoring.")
    if others := [key for key in other_changes(config, plan) if not is_within(key, _OF_OTHER_COMMANDS)]:
        yield _warning(
            f"it also changes {joined(others)}, so its gain does not come from its data alone.",
            f"The plan {name} also changes the model or the rule, so its gain does not come from its data alone.",
        )
    for key, kind in plan.config.data.observed.items():
        before = len(config.data.observed[key])
        if len(kind) != before:
            how = "brings in real" if len(kind) > before else "leaves out real"
            effect = f"{how} {kind.label}s, so its gain does not come from the new data alone."
            fix = f" To add a series and keep the others, change {key}.NAME." if "series" in kind.columns else ""
            yield _warning(f"it {effect}{fix if len(kind) < before else ''}", f"The plan {name} {effect}")
        if key in plan.schedule.years:
            yield from map(_warning, kind.plan_warnings())
            yield from factor_warnings(f"{kind.plan_key()}.bias", getattr(plan.schedule.plans[key], "bias", 1.0))
    known = {each.name for each in stated_assumptions(config)}
    for each in stated_assumptions(specimen) if are_wanted(specimen) else ():
        if each.name not in known and not each.source:
            form = "value" if each.name in AgeStructuredModel(specimen).fixed else "mean: ..., sd"
            yield _warning(
                f"{each.name} ({each.statement}) has no source, so a deciding alternative removes it, and that may "
                f"withhold the quota. Write it as {{{form}: ..., source: ...}}.",
                f"In the plan {name}, an assumption about the new data has no source, which may withhold its quota.",
            )


def monitoring_notes(config: Config, compared: Comparing) -> list[Note]:
    """Those of the config, and then what each operating model and each plan adds. Raises InputError too."""
    shared = new_notes((*config.data.notes, *model_notes(config), *_of_config(config, compared.timing)))
    by_place = {}
    for model in compared.models.values():
        own = (*model.config.data.notes, *model_notes(model.config), *_of_operating_model(config, model))
        by_place[".".join(model.path)] = [note for note in own if not is_inherited(note, model.changes)]
    for name, plan in compared.plans.items():
        with config.faults_at("monitoring", "plans", name):
            own = (*plan.config.data.notes, *_of_plan(config, name, plan, compared.timing))
        by_place[f"monitoring.plans.{name}"] = [note for note in own if not is_inherited(note, plan.settings.changes)]
    added = with_holders({place: new_notes(warnings_among(own), shared) for place, own in by_place.items()})
    return [*shared, *(Note(f"{joined(at)}: {note}", "warning", note.subject, note.plain) for note, at in added)]
