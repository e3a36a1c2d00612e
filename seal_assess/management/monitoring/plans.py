"""The plans of a config: what each collects, and the config that will assess its data."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from seal_assess import limits
from seal_assess.advice.estimation import with_method
from seal_assess.advice.timing import advice_settings, current_catch, first_catch_year
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES, AgeStructuredSettings
from seal_assess.inputs.settings.forecast import Catch
from seal_assess.inputs.settings.monitoring import MonitoringPlan, MonitoringSettings
from seal_assess.management.simulation.observing import Configs, for_later_years
from seal_assess.management.simulation.operating import OperatingModel, listed_models
from seal_assess.management.simulation.schedule import Schedule, possible_years
from seal_assess.models.catalogue import fitted_model
from seal_assess.observations.kind import Kind
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import Plan, lag_of
from seal_assess.procedures.new_data import awaiting, turned_on
from seal_assess.prose import list_years

_USUAL_YEARS = 5


def monitoring_settings(config: Config) -> MonitoringSettings:
    return config.require(AgeStructuredSettings, "A comparison of monitoring plans").monitoring


class Timing(NamedTuple):
    """What all the plans share."""

    last_year: int  # Of the data at the next assessment.
    catches: list[tuple[int, float, float]]  # The pups and the adults that are caught from each year on.

    @property
    def plan(self) -> dict[int, Catch]:
        return {year: Catch(pups=pups, adults=adults) for year, pups, adults in self.catches}


def timing_of(config: Config) -> Timing:
    settings = monitoring_settings(config)
    today = config.data.last_year
    last_year = settings.last_year or today + _USUAL_YEARS
    if not today < last_year <= today + limits.MONITORED_YEARS:
        message = (
            f"is {last_year}, and the real data end in {today}. Use {today + 1} to {today + limits.MONITORED_YEARS}."
        )
        raise InputError(config.origins.fault(("monitoring", "last_year"), message))
    catch = settings.catch or current_catch(config.data, advice_settings(config))
    by_year = catch if isinstance(catch, dict) else {today + 1: catch}
    return Timing(last_year, [(year, each.pups, each.adults) for year, each in by_year.items()])


class NextAssessment(Configs):
    """The years of the advice move with the last data year."""

    def __init__(self, today: Config, timing: Timing) -> None:
        self.today = today
        settings = advice_settings(today)
        shift = timing.last_year - today.data.last_year
        changes: dict[str, Any] = {
            f"advice.{key}": year + shift
            for key in ("year", "first_catch_year", "base_year")
            if (year := getattr(settings, key))
        }
        changes["advice.interim_catch"] = {year: each.model_dump() for year, each in timing.plan.items()}
        self._config = for_later_years(today).with_changes(changes)

    def of(self, year: int) -> Config:
        return self._config


class PlannedMonitoring(NamedTuple):
    config: Config  # With the real data, and ready for the new.
    settings: MonitoringPlan
    schedule: Schedule

    @property
    def in_words(self) -> dict[str, str]:
        """A phrase for each kind of data that it collects."""
        plans, years = self.schedule
        return {name: self.config.data.observed[name].plan_in_words(plans[name], years[name]) for name in years}


def _faults(key: str, plan: Plan, kind: Kind, config: Config, simulated: range) -> Iterator[str]:
    """Whatever would keep a plan from collecting all that it lists."""
    if plan.years is not None and plan.model_fields_set & {"every", "first"} and (plan.every or plan.first):
        yield f"{key}: has both a list of `years`, and `every` or `first`. Give one or the other."
    listed = [plan.first] if plan.first and plan.years is None else plan.years or ()
    possible = possible_years(kind, plan, config, simulated)
    if outside := [year for year in listed if year not in possible]:
        yield (
            f"{key}: nothing can be collected in {list_years(outside)}. Use years from {possible.start} to "
            f"{possible[-1]}, which is monitoring.last_year."
        )
    elif late := [year for year in listed if year + lag_of(plan) > simulated[-1]]:
        yield (
            f"{key}: with a lag of {lag_of(plan)}, the result of {list_years(late)} is not known in {simulated[-1]}. "
            "Use an earlier year, or a later monitoring.last_year."
        )
    if sampled := [year for year in listed if year in kind.table["year"]]:
        yield f"{key}: the stock already has real {kind.label}s of {list_years(sampled)}. Use other years."


def _schedule(config: Config, plans: dict[str, Plan], last_year: int) -> Schedule:
    """With only the kinds and the years that are known at the next assessment."""
    simulated = range(config.data.last_year + 1, last_year + 1)
    schedule = Schedule.of(plans, config, simulated)
    faults = []
    known = {}
    for name, plan in plans.items():
        kind = config.data.observed[name]
        key = kind.plan_key()
        own = list(_faults(key, plan, kind, config, simulated))
        years = [year for year in schedule.years.get(name, ()) if year + lag_of(plan) <= last_year]
        if not kind.is_wanted(kind.options):
            own = [f"{key}: is collected and not fitted. Add `changes: {{{name}: {kind.block_hint}}}` to this plan."]
        elif name not in schedule.years:
            own = [f"{key}: there are too few real {kind.label}s to follow. {kind.plan_hint}"]
        elif not (years or own):
            own = [f"{key}: nothing is due and known by {last_year}. Give its `years`, or remove it."]
        faults += own
        known[name] = years
    if faults:
        raise InputError(*faults)
    return Schedule(plans, known)


def _is_stopped(plan: Plan) -> bool:
    return not (plan.years if plan.years is not None else plan.every or plan.first)


def planned_monitoring(config: Config, settings: MonitoringPlan, timing: Timing) -> PlannedMonitoring:
    """Raises InputError for a plan that cannot be followed."""
    listed = {kind.name: getattr(settings, kind.plan_key()) for kind in all_kinds()}
    plans = {name: plan for name, plan in listed.items() if plan and not _is_stopped(plan)}
    changes = {**turned_on(config, settings.changes, plans), **dict.fromkeys(OTHER_STUDIES)}
    changed = with_method(awaiting(config, changes, plans), True)
    fitted_model(changed)
    if changed.data.last_year != config.data.last_year or changed.settings.stock != config.settings.stock:
        raise InputError("changes: a plan cannot change the stock or its last data year. Remove that change.")
    if first_catch_year(changed) != first_catch_year(config):
        raise InputError("changes: all the plans must share advice.first_catch_year. Remove that change.")
    return PlannedMonitoring(changed, settings, _schedule(changed, plans, timing.last_year))


class Comparing(NamedTuple):
    """All that a config asks to have compared."""

    timing: Timing
    models: Mapping[str, OperatingModel]
    plans: Mapping[str, PlannedMonitoring]


def comparing(config: Config) -> Comparing:
    """Raises InputError for all that can be found wrong before anything is fitted."""
    settings = monitoring_settings(config)
    listed = {name: each for name, each in settings.plans.items() if each is not None}
    if not listed:
        message = "there is none to compare. Add some, such as `usual: {survey: {cv: 0.2}, fecundity: {}}`."
        raise InputError(config.origins.fault(("monitoring", "plans"), message))
    timing = timing_of(config)
    size = (
        settings.replicates * len(listed) * max(sum(each is not None for each in settings.operating_models.values()), 1)
    )
    if size > limits.ASSESSMENTS:
        message = (
            f"asks for {size:,} assessments, and the limit is {limits.ASSESSMENTS:,}. Use fewer replicates, plans or "
            "operating models."
        )
        raise InputError(config.origins.fault(("monitoring",), message))
    plans = {}
    faults: list[str] = []
    for name, each in listed.items():
        try:
            with config.faults_at("monitoring", "plans", name):
                plans[name] = planned_monitoring(config, each, timing)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return Comparing(timing, listed_models(config, "monitoring", "operating_models"), plans)
