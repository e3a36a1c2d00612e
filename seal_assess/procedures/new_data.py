"""A config that is ready to fit a kind or a series of data that its stock does not have yet."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from seal_assess.inputs.config import Config
from seal_assess.observations.kind import Kind
from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.table import Table


def _real_table(before: Config, after: Config, kind: type[Kind]) -> Table:
    """Once it stands in for the stock's, the config may name a series that is not in it."""
    table = after.stock.tables.get(kind.name)
    if table is None:
        return Table.of(kind.columns)
    fitted_before = before.data.observed[kind.name]
    return kind.settled(table, fitted_before.options) if len(fitted_before) else table


def awaiting(config: Config, changes: Mapping[str, Any], kinds: Collection[str]) -> Config:
    """With these changes, which may ask for data of those kinds before there are any."""
    new = [kind for kind in all_kinds() if kind.name in kinds and kind.block and kind.name not in config.swapped]
    # A stock's table is read only when a config asks for it, so an empty one has its place until then.
    changed = config.with_observations(**{kind.name: Table.of(kind.columns) for kind in new}).with_changes(changes)
    if changed.settings.stock != config.settings.stock:
        return changed
    swapped = {name: table for name, table in changed.swapped.items() if name not in [kind.name for kind in new]}
    for kind in new:
        has_series = "series" in kind.columns and kind.is_wanted(changed.data.observed[kind.name].options)
        if has_series or kind.name not in changed.stock.files:
            swapped[kind.name] = _real_table(config, changed, kind)
    return replace(changed, swapped={}).with_observations(**swapped)


def turned_on(config: Config, changes: Mapping[str, Any], kinds: Collection[str]) -> dict[str, Any]:
    """The changes, and the default block of each of those kinds that neither they nor the config have."""
    mentioned = {path.partition(".")[0] for path in changes}
    blocks = {
        kind.name: dict(kind.planned_block)
        for kind in all_kinds()
        if kind.name in kinds
        and kind.planned_block is not None
        and kind.name not in mentioned
        and not kind.is_wanted(config.data.observed[kind.name].options)
    }
    return blocks | dict(changes)
