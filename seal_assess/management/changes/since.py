"""Everything that has changed since an earlier advice."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, Literal, NamedTuple

from seal_assess.advice.result import Advice
from seal_assess.errors import InputError
from seal_assess.inference.sampling.chains import Resources
from seal_assess.inputs.config import Config
from seal_assess.inputs.differences import differences, is_within
from seal_assess.management.applied.apply import Request
from seal_assess.management.applied.remembered import has_settings, settings_cells
from seal_assess.management.changes.inputs import with_defaults, with_present_data
from seal_assess.management.changes.plan import Models, counterpart, earlier_models, planned_steps
from seal_assess.management.changes.previous import Previous
from seal_assess.management.changes.steps import (
    EarlierProcedure,
    Move,
    Step,
    StepRunner,
    main_causes,
    published_step,
    step_of,
)
from seal_assess.management.changes.tables import SURVEYS, TableChange, table_changes
from seal_assess.models.catalogue import sampled_model

# Why there are no steps.
Obstacle = Literal["no_data", "unreadable", "no_assessment", "function", "later", "other_stock"]
# The stock's files are compared by what they hold, and the method by what was used.
_NOT_COMPARED = (
    "stock",
    "advice.method",
    "sweep",
    "mse",
    "monitoring",
    "sensitivity",
    "intervals",
    "advice.sections",
    "advice.what_if",
)
_MALFORMED = (InputError, ValueError, TypeError, KeyError, IndexError, OverflowError)


class FileChange(NamedTuple):
    name: str
    change: Literal["new", "changed", "gone"]


class Changes(NamedTuple):
    previous: Previous
    published: Step
    present: Step
    tables: list[TableChange] | None  # None if the earlier file does not hold its data.
    files: list[FileChange]  # Only then.
    settings: dict[str, tuple[Any, Any]]  # By key: the earlier value and the present one.
    other_basis: bool  # Whether the quota is set in another way than before.
    steps: list[Step]
    obstacle: Obstacle | None

    @property
    def overall(self) -> Move:
        return Move((), self.published, self.present)

    @property
    def causes(self) -> list[Move]:
        return main_causes([self.published, *self.steps], self.previous.advice.advised.capped_by == "quota_robust")


def _changed_files(previous: Previous, config: Config) -> Iterator[FileChange]:
    now = config.stock_hashes("stock")
    before = {name: digest for name, digest in previous.advice.inputs.items() if name.startswith("stock/")}
    for name in dict.fromkeys([*now, *before]):
        if now.get(name) != before.get(name):
            file = PurePosixPath(name).name
            yield FileChange(file, "new" if name not in before else "changed" if name in now else "gone")


def _changed_settings(previous: Previous, advice: Advice) -> dict[str, tuple[Any, Any]]:
    try:
        before = with_defaults(previous.advice.config)
    except InputError:
        before = previous.advice.config
    skipped = _NOT_COMPARED if advice.members and previous.advice.members else (*_NOT_COMPARED, "ensemble")
    found = differences(before, advice.own_config.resolved())
    settings = {key: pair for key, pair in found.items() if not is_within(key, skipped)}
    if previous.method != advice.method:
        settings["advice.method"] = previous.method, advice.method
    if previous.advice.procedure and advice.procedure:
        earlier, present = map(settings_cells, (previous.advice.procedure, advice.procedure.cells))
        settings |= differences(earlier, present, "procedure")
    return settings


def _changed_tables(earlier: Models, advice: Advice) -> list[TableChange]:
    """A model that has come or gone is no change in the data, so each earlier one is set beside the most like it."""
    found = []
    revised = set[tuple[str, str]]()
    for name in [name for name in earlier if name in advice.models] or list(earlier)[:1]:
        models = [advice.models[name]] if name in advice.models else advice.models.values()
        changes = [list(table_changes(earlier[name].tables, each.config.data.tables)) for each in models]
        found.extend(sorted(changes, key=len)[0])
        # Other settings, such as more ages, make other tables from the same files. That is no revision.
        as_before = with_present_data(earlier[name], counterpart(name, advice.models).config)
        revised |= {
            (each.table, each.series) for each in table_changes(earlier[name].tables, as_before) if each.revised
        }
    found = [each if (each.table, each.series) in revised else each._replace(revised=()) for each in found]
    found = [each for each in found if each.added or each.revised or each.removed]
    if not advice.config.data.has_catches:
        found = [each for each in found if each.table != "catches" or each.revised or each.removed]
    return list(dict.fromkeys(found))


def _obstacle(previous: Previous, earlier: Models, advice: Advice) -> Obstacle | None:
    stored = previous.advice
    if not earlier:
        return "no_data"
    if stored.status is None:
        return "no_assessment"
    if stored.procedure and stored.procedure.get("rule") == "function":
        return "function"
    if stored.status.year > advice.config.data.last_year:
        return "later"
    surveys = [
        {(row["year"], row["estimate"]) for name in SURVEYS if name in tables for row in tables[name].records()}
        for tables in (counterpart("", earlier).tables, advice.config.data.tables)
    ]
    renamed = stored.stock.get("name") != advice.own_config.stock.name
    return "other_stock" if renamed and not set.intersection(*surveys) else None


def _same_procedure(previous: Previous, advice: Advice) -> bool:
    """Also where neither has one."""
    if not (previous.advice.procedure and advice.procedure):
        return not (previous.advice.procedure or advice.procedure)
    same_name = previous.procedure == advice.procedure.name
    return same_name and has_settings(previous.advice.procedure, advice.procedure.cells)


def changes_since(previous: Previous, advice: Advice, request: Request | None, resources: Resources) -> Changes:
    """`request` is that of the procedure which set the present quota, if one did."""
    stored = previous.advice
    year = stored.status.year if stored.status else advice.config.data.last_year
    same_procedure = _same_procedure(previous, advice)
    tables = None
    plan = []
    try:
        earlier = earlier_models(previous)
        tables = _changed_tables(earlier, advice) if earlier else None
        if not (obstacle := _obstacle(previous, earlier, advice)):
            for each in earlier.values():
                sampled_model(each.config(advice.own_config))
            plan = list(planned_steps(earlier, advice, not same_procedure))
    except _MALFORMED:
        obstacle = "unreadable"
    steps = []
    if plan:
        procedure = EarlierProcedure(previous, request if same_procedure else None) if stored.procedure else None
        steps = StepRunner(advice, previous, year, procedure, resources).run(plan)
    other_option = advice.set_by == "adopted" and stored.advised.option != advice.advised.option
    return Changes(
        previous=previous,
        published=published_step(previous),
        present=step_of("cap", advice, year),
        tables=tables,
        files=list(_changed_files(previous, advice.own_config)) if tables is None else [],
        settings=_changed_settings(previous, advice),
        other_basis=not same_procedure or previous.set_by != advice.set_by or other_option,
        steps=steps,
        obstacle=obstacle,
    )
