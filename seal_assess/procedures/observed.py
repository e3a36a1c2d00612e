"""All that a procedure gets to see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from seal_assess.inputs.config import Config
from seal_assess.inputs.selection.data import surveys_of
from seal_assess.inputs.tables.removals import COLUMNS
from seal_assess.observations.age_tables import plus_ages
from seal_assess.observations.kinds import all_kinds
from seal_assess.reading.table import Table

OBSERVED_COLUMNS = {
    "catches": ("year", "pups", "adults"),
    "removals": COLUMNS,
    **{kind.name: kind.columns for kind in all_kinds()},
}


def _extended(real: Table, name: str, rows: Sequence[tuple[Any, ...]]) -> Table:
    if not rows:
        return real
    names = (*OBSERVED_COLUMNS[name], "plus_age")[: len(rows[0]) - 1]
    added = Table.of(names, rows, f"simulated {name}")
    if not len(real):
        return added
    columns = {
        key: np.concatenate([plus_ages(each) if key == "plus_age" else each[key] for each in (real, added)])
        for key in {**real.columns, **added.columns}
    }
    # Stored material may be older than the real observations.
    order = np.argsort(columns["year"], kind="stable") if added["year"][0] < real["year"][-1] else slice(None)
    lines = np.concatenate((real.lines, added.lines))
    return Table({key: column[order] for key, column in columns.items()}, lines[order], real.source)


@dataclass(frozen=True, eq=False)
class Observations:
    """The real data and the simulated data, up to and including `year`."""

    year: int
    quota: float  # The one in force.
    _real: Config
    _simulated: Mapping[str, Sequence[tuple[Any, ...]]]
    _drivers: Table | None = None  # The real and the simulated, where the future has its own.

    def _table(self, name: str) -> Table:
        return _extended(getattr(self._real.data, name), name, self._simulated.get(name, ()))

    @cached_property
    def pup_surveys(self) -> Mapping[str, Any]:
        return self._table("pup_surveys").columns

    @cached_property
    def catches(self) -> Mapping[str, Any]:
        return self._table("catches").columns

    @cached_property
    def config(self) -> Config:
        """The procedure's config with these data, for `fit` and `advise`."""
        real = self._real
        if not self._simulated:
            return real
        whole = {name: real.swapped.get(name) or getattr(real.data, name) for name in self._simulated}
        tables = {name: _extended(whole[name], name, rows) for name, rows in self._simulated.items() if rows}
        if self._drivers is not None:
            tables["drivers"] = self._drivers
        settings = real.settings.model_copy(update={"last_year": self.year})
        written = {**real.written, "last_year": self.year}
        return replace(real, settings=settings, written=written).with_observations(**tables)


def real_surveys(config: Config) -> list[tuple[str, int, float]]:
    return [(each.series, each.year, each.observed) for each in surveys_of(config.data)]
