"""A procedure as it is run in one operating model: whose settings hold, and when it observes and decides."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seal_assess.advice.timing import advice_settings, first_catch_year, interim_catches
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import Catch, yearly_catches
from seal_assess.inputs.settings.mse import ProcedureSettings
from seal_assess.management.closed_loop.loop import Management, decision_years
from seal_assess.management.simulation.operating import mse_settings
from seal_assess.models.catalogue import fitted_model
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import Plan, lag_of
from seal_assess.observations.pup_surveys import PupSurveys
from seal_assess.reading.table import Table

if TYPE_CHECKING:
    from seal_assess.management.simulation.observing import Observations

OwnProcedure = Callable[["Observations"], float | None]
Chosen = ProcedureSettings | OwnProcedure


class Candidate(NamedTuple):
    """A procedure, with the config that it fits and that holds the real data."""

    config: Config
    settings: ProcedureSettings  # Its own settings include those that its `changes` make under `mse`.
    function: OwnProcedure | None = None

    @property
    def refits(self) -> bool:
        """Whether it runs in Python, one replicate at a time."""
        return self.function is not None or self.settings.rule == "assessed"

    @property
    def pup_share(self) -> float:
        own = self.settings.pup_share
        return advice_settings(self.config).pup_share if own is None else own


class Design(NamedTuple):
    plans: dict[str, Plan]  # By kind.
    schedules: dict[str, list[int]]
    management: Management
    review: int


def simulated_years(config: Config) -> range:
    first = config.data.last_year + 1
    return range(first, first + mse_settings(config).years)


def sampling_plans(config: Config) -> dict[str, Plan]:
    """Of the kinds that the config plans to observe, or else fits."""
    settings = config.require(AgeStructuredSettings, "A closed loop")
    return {
        kind.name: plan or kind.default_plan(getattr(settings.mse, PupSurveys.plan_key()))
        for kind in all_kinds()
        if (plan := getattr(settings.mse, kind.plan_key())) or kind.is_wanted(settings.options_for(kind))
    }


def _own_settings(settings: ProcedureSettings, changed: Config) -> ProcedureSettings:
    """A plan or a review under `changes` means the same as one that is given in the procedure itself."""
    own: dict[str, Any] = {}
    written = mse_settings(changed)
    for key in (kind.plan_key() for kind in all_kinds()):
        fields: set[str] | None = None
        for path, value in settings.changes.items():
            for part in reversed(path.split(".")):
                value = {part: value}
            if isinstance(plan := (value.get("mse") or {}).get(key), Mapping):
                fields = {*(fields or ()), *plan}
        if fields is not None and getattr(written, key):
            own[key] = getattr(written, key).model_dump(mode="json", include=fields) | (getattr(settings, key) or {})
    if "mse.review" in settings.changes or "review" in (settings.changes.get("mse") or {}):
        own["review"] = settings.review or written.review
    return settings.model_copy(update=own)


def candidate_of(config: Config, name: str, chosen: Chosen) -> Candidate:
    settings = chosen if isinstance(chosen, ProcedureSettings) else ProcedureSettings(rule="assessed")
    changes = settings.changes | ({} if settings.pup_share is None else {"advice.pup_share": settings.pup_share})
    # It may fit a kind of sample that only the future will bring.
    planned = {
        *sampling_plans(config),
        *(kind.name for kind in all_kinds() if getattr(settings, kind.plan_key()) is not None),
    }
    planned |= {kind.name for kind in all_kinds() for path in changes if path.startswith(f"mse.{kind.plan_key()}")}
    absent = {
        kind.name: Table.of(kind.columns)
        for kind in all_kinds()
        if kind.name in planned and kind.block and kind.name not in config.stock.files
    }
    path = ("mse", "procedures", name, "changes")
    with config.faults_at(*path):
        changed = config.with_observations(**absent).with_changes(changes)
        fitted_model(changed)
    if changed.data.last_year != config.data.last_year:
        raise InputError(
            config.origins.fault(path, "a procedure cannot change the last data year. Remove that change.")
        )
    if settings.rule == "pup_index" and not len(changed.data.pup_surveys):
        message = "pup_index needs pup surveys, and this stock has none. Use the rule assessed or constant."
        raise InputError(config.origins.fault((*path[:-1], "rule"), message))
    return Candidate(
        changed, _own_settings(settings, changed), None if isinstance(chosen, ProcedureSettings) else chosen
    )


def interim_by_year(config: Config) -> dict[int, Catch]:
    years = [year for year in simulated_years(config) if year < first_catch_year(config)]
    catches = zip(years, *yearly_catches(interim_catches(config), np.array(years)), strict=True)
    return {year: Catch(pups=pups, adults=adults) for year, pups, adults in catches}


def design_of(base: Config, operating: Config, candidate: Candidate) -> Design:
    """The operating model says how the stock is observed, except where the procedure has a plan of its own."""
    years = simulated_years(base)
    plans = sampling_plans(candidate.config) | sampling_plans(operating)
    for kind in all_kinds():
        if (own := getattr(candidate.settings, kind.plan_key())) is not None:
            given = plans.get(kind.name, kind.plan()).model_dump()
            if own.keys() & {"every", "first"}:
                given["years"] = None
            plans[kind.name] = kind.plan.model_validate(given | own)
    observed = candidate.config.data.observed
    schedules = {
        name: plan.schedule(max(observed[name].table["year"].tolist(), default=None), years)
        for name, plan in plans.items()
        if observed[name].can_be_sampled(plan)
    }
    surveyed = {
        year + lag_of(plans[name]) for name, years in schedules.items() if observed[name].is_survey for year in years
    }
    review = candidate.settings.review or mse_settings(operating).review
    decisions = decision_years(years, surveyed, review)
    return Design(
        plans, schedules, Management(years, decisions, interim_by_year(base), candidate.settings.max_change), review
    )
