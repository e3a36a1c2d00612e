"""A procedure: its settings, and the config that it fits."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from seal_assess.advice.timing import advice_settings
from seal_assess.errors import InputError
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.mse import MseSettings, ProcedureSettings
from seal_assess.models.catalogue import fitted_model
from seal_assess.observations.kinds import all_kinds
from seal_assess.observations.plans import Plan
from seal_assess.observations.pup_surveys import PupSurveys
from seal_assess.procedures.new_data import awaiting, turned_on
from seal_assess.procedures.observed import Observations

OwnProcedure = Callable[[Observations], float | None]
ProcedureSource = ProcedureSettings | OwnProcedure


class Procedure(NamedTuple):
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


def mse_settings(config: Config) -> MseSettings:
    return config.require(AgeStructuredSettings, "A closed loop").mse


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


def procedure_of(config: Config, name: str, chosen: ProcedureSource) -> Procedure:
    settings = chosen if isinstance(chosen, ProcedureSettings) else ProcedureSettings(rule="assessed")
    changes = settings.changes | ({} if settings.pup_share is None else {"advice.pup_share": settings.pup_share})
    # It may fit a kind of sample that only the future will bring.
    own = {kind.name for kind in all_kinds() if getattr(settings, kind.plan_key()) is not None}
    planned = {*sampling_plans(config), *own}
    planned |= {kind.name for kind in all_kinds() for path in changes if path.startswith(f"mse.{kind.plan_key()}")}
    if settings.rule == "assessed":
        changes = turned_on(config, changes, own)
    path = ("mse", "procedures", name, "changes")
    with config.faults_at(*path):
        changed = awaiting(config, changes, planned)
        fitted_model(changed)
    if changed.data.last_year != config.data.last_year:
        raise InputError(
            config.origins.fault(path, "a procedure cannot change the last data year. Remove that change.")
        )
    if settings.rule == "pup_index" and not len(changed.data.pup_surveys):
        message = "pup_index needs pup surveys, and this stock has none. Use the rule assessed or constant."
        raise InputError(config.origins.fault((*path[:-1], "rule"), message))
    return Procedure(
        changed, _own_settings(settings, changed), None if isinstance(chosen, ProcedureSettings) else chosen
    )
