"""A table by age keeps every age as it is read. A model pools those of its own plus group."""

import numpy as np

from seal_assess.arrays import Integers
from seal_assess.reading.columns import NO_PLUS_GROUP
from seal_assess.reading.table import Table


def plus_ages(table: Table) -> Integers:
    """For each row: the age at which its year's plus group begins."""
    return np.asarray(table.columns.get("plus_age", np.full(len(table), NO_PLUS_GROUP)))


def pooled(table: Table, plus: Integers, summed: tuple[str, ...], keep_plus: bool) -> Table:
    """With each age beyond a row's `plus` in that group, and the `summed` columns added up within it."""
    ages = np.minimum(table["age"], plus)
    if (ages != table["age"]).any():
        table = table.with_column("age", ages)
        if summed:
            first = np.append(True, (np.diff(table["year"]) != 0) | (np.diff(ages) != 0))
            totals = {name: np.add.reduceat(table[name], np.flatnonzero(first)) for name in summed}
            table = table.where(first)
            table, plus = Table({**table.columns, **totals}, table.lines, table.source), plus[first]
    return table.with_column("plus_age", plus) if keep_plus else table.without_column("plus_age")
