"""The ages in which the adults are caught."""

import numpy as np

from seal_assess.inputs.selection.data import NO_ROWS, StockSelection
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.observations.age_samples import AgeSamples
from seal_assess.prose import list_years
from seal_assess.reading.table import Table


def select_catch_ages(selection: StockSelection, settings: AgeStructuredSettings) -> Table:
    """From the stock's own samples: the catch does not change when a study swaps the observations."""
    if settings.catch_ages != "sampled":
        return NO_ROWS
    table = AgeSamples.select_years(selection.unswapped(), settings.options_for(AgeSamples))
    if "plus_age" in table.columns and (pooled := table["plus_age"] < settings.ages).any():
        message = (
            f"needs every age up to {settings.ages}, but the samples of {list_years(table['year'][pooled])} pool "
            "older seals."
        )
        selection.fault(("catch_ages",), f"{message} List them under age_samples.exclude_years.")
    counts = np.bincount(table["age"], table["count"], settings.ages + 1)[1:]
    if not counts.any():
        selection.fault(
            ("catch_ages",), f"there is no age sample from {selection.first} to {selection.last}. Use pro_rata."
        )
        return NO_ROWS
    return Table.of(
        ["age", "share"],
        [(age, share, 0) for age, share in enumerate(counts / counts.sum(), 1)],
        "the pooled age samples",
    )
