"""The steps from the inputs of an earlier advice to those of the present one."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from seal_assess import limits
from seal_assess.advice.result import Advice
from seal_assess.inputs.differences import differences, is_within
from seal_assess.inputs.settings.age_structured import OTHER_STUDIES
from seal_assess.management.changes.inputs import Inputs, with_defaults, with_present_data
from seal_assess.management.changes.previous import Previous
from seal_assess.management.changes.tables import CATCHES, SURVEYS, Tables, are_same, revised_only, stored_tables

StepName = Literal[
    "previous_advice",
    "earlier_inputs",
    "revised_data",
    "added_catches",
    "added_surveys",
    "other_added_data",
    "older_data",
    "model",
    "advice_settings",
    "cap",
]
Models = dict[str, Inputs]  # By name. One model alone has an empty name.

_SCENARIO = ("drivers", "fecundity", "events", "changes")
_BLOCKS_OF_ADVICE = ("advice", "checks", "sample")
# These change no figure of a step, or only its Monte Carlo error. The stock and its last year count as data.
_NO_STEP = (
    *OTHER_STUDIES,
    *("stock", "last_year", "intervals", "sample", "forecast.years", "forecast.catch"),
    *(
        "advice.alternatives",
        "advice.what_if",
        "advice.adopted.reason",
        "advice.trend_surveys",
        "advice.sections",
        "advice.withhold_status",
    ),
)


class Planned(NamedTuple):
    name: StepName
    models: Models
    grace: int = 0  # The years by which the age of the data is overlooked.


def earlier_models(previous: Previous) -> Models:
    """Empty if the file does not hold its data. Raises InputError, ValueError or TypeError if they cannot be read."""
    stored = previous.advice
    source = previous.path.name
    if not stored.members:
        inputs = Inputs(with_defaults(stored.config), stored_tables(stored.data, source), 1.0)
        return {"": inputs.with_advice(method=previous.method)} if stored.data else {}
    return {
        name: Inputs(with_defaults(each.config), stored_tables(each.data, source), each.weight)
        for name, each in stored.members.items()
        if each.weight and each.data
    }


def present_models(advice: Advice) -> Models:
    weights = {name: each.weight for name, each in advice.members.items()}
    return {
        name: Inputs(each.config.resolved(), each.config.data.tables, weights.get(name, 1.0))
        for name, each in advice.models.items()
    }


def counterpart(name: str, models: Mapping[str, Any]) -> Any:
    """The model of that name, or else the first."""
    return models[name] if name in models else next(iter(models.values()))


def _with_later(tables: Tables, later: Tables, names: tuple[str, ...]) -> Tables:
    return tables | {name: later[name] for name in names if name in later}


def _data_steps(earlier: Inputs, later: Tables, years: int) -> dict[StepName, Inputs]:
    revised = revised_only(earlier.tables, later)
    with_catches = _with_later(revised, later, CATCHES)
    moved = earlier.moved(years)
    return {
        "revised_data": earlier._replace(tables=revised),
        "added_catches": moved._replace(tables=with_catches),
        "added_surveys": moved._replace(tables=_with_later(with_catches, later, SURVEYS)),
        "other_added_data": moved._replace(tables=later),
    }


def with_grace(inputs: Inputs, years: int) -> Inputs:
    return inputs.with_advice(recent_years=min(inputs.settings["advice"]["recent_years"] + years, limits.DATA_YEARS))


def _with_earlier_advice(present: Inputs, earlier: Inputs) -> Inputs:
    forecast = present.settings["forecast"]
    scenario = {
        key: value for key, value in earlier.settings["forecast"].items() if key in _SCENARIO and key in forecast
    }
    blocks = {key: earlier.settings[key] for key in _BLOCKS_OF_ADVICE}
    return present._replace(settings=present.settings | blocks | {"forecast": forecast | scenario})


def _differ(before: Models, after: Models) -> bool:
    if {name: each.weight for name, each in before.items()} != {name: each.weight for name, each in after.items()}:
        return True
    for name, each in after.items():
        keys = differences(before[name].settings, each.settings)
        if any(not is_within(key, _NO_STEP) and not key.endswith(".source") for key in keys):
            return True
        if not are_same(before[name].tables, each.tables):
            return True
    return False


def planned_steps(earlier: Models, advice: Advice, other_basis: bool) -> Iterator[Planned]:
    """Without the empty ones. `other_basis` says that a procedure has come, gone or changed."""
    yield Planned("earlier_inputs", earlier)
    years = advice.config.data.last_year - counterpart("", earlier).last_year
    by_model = {
        name: _data_steps(each, with_present_data(each, counterpart(name, advice.models).config), years)
        for name, each in earlier.items()
    }
    last = earlier
    for step in counterpart("", by_model):
        models = {name: steps[step] for name, steps in by_model.items()}
        if _differ(last, models):
            yield Planned(step, models, 0 if step == "revised_data" else years)
        last = models
    if years:
        yield Planned("older_data", last)
    present = present_models(advice)
    models = {name: _with_earlier_advice(each, counterpart(name, last)) for name, each in present.items()}
    if _differ(last, models):
        yield Planned("model", models)
    if other_basis or _differ(models, present):
        yield Planned("advice_settings", present)
