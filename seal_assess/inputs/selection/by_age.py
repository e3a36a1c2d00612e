"""The known series by age that a config uses: the maturity ogives, and the ages of the catch."""

from dataclasses import replace

import numpy as np

from seal_assess.inputs.selection.data import NO_ROWS, StockSelection
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.tables.by_age import ogive_name
from seal_assess.notes import Note
from seal_assess.observations.age_samples import AgeSamples
from seal_assess.prose import list_years
from seal_assess.reading.columns import USUAL_AGES
from seal_assess.reading.table import Table


def _of_years(selection: StockSelection, settings: AgeStructuredSettings) -> Table:
    table = selection.required("maturity")
    if settings.ogive is not None:
        keep = (table["first_year"] <= settings.ogive) & (settings.ogive <= table["last_year"])
        if not keep.any():
            starts = ", ".join(map(str, np.unique(table["first_year"])))
            selection.fault(("ogive",), f"no ogive's period includes {settings.ogive}. Choose from: {starts}.")
            return table
        table = table.where(keep)
    earliest = table["first_year"][0]
    last = selection.last
    if earliest > last:
        selection.notes.append(f"No ogive is dated by {last}; the earliest, of {earliest}, is used.")
    table = table.where(table["first_year"] <= max(last, earliest))
    if unused := set(selection.required("maturity")["first_year"].tolist()) - set(table["first_year"].tolist()):
        why = "`ogive` leaves out" if settings.ogive else f"Because the data end in {last}, the fit leaves out"
        selection.notes.append(f"{why} the ogives that start in {list_years(list(unused))}.")
    return table


def _at_ages(selection: StockSelection, ogive: Table, ages: int) -> Table:
    """Beyond its oldest age an ogive keeps its last value."""
    name = ogive_name(ogive["first_year"][0], ogive["last_year"][0])
    given = ogive["age"]
    needed = min(ages, max(USUAL_AGES, given[-1]))
    if absent := [str(age) for age in range(1, needed + 1) if age not in given]:
        selection.faults.append(
            f"{ogive.source}, line {ogive.lines[-1]}: {name} lacks age {', '.join(absent)}. Give ages 1 to {needed}."
        )
    rows = np.minimum(np.arange(ages), len(ogive) - 1)
    kept = ogive["proportion"][rows[-1]]
    if (ogive["proportion"][ages:] != kept).any():
        text = (
            f"Only ages 1 to {ages} of {name} are used, although it still changes after that. The plus group takes its "
            f"value at age {ages}, {kept:g}. To use more ages, raise `ages`."
        )
        selection.notes.append(Note(text, "warning").of_kind("ogive_cut", name, ages))
    return ogive.where(rows).with_column("age", np.arange(1, ages + 1))


def select_maturity(selection: StockSelection, settings: AgeStructuredSettings) -> Table:
    if settings.estimates_maturity:
        return NO_ROWS
    table = _of_years(selection, settings)
    starts = np.unique(table["first_year"])
    if np.array_equal(table["age"], np.tile(np.arange(1, settings.ages + 1), len(starts))):
        return table
    ogives = [_at_ages(selection, table.where(table["first_year"] == start), settings.ages) for start in starts]
    return replace(Table.joined(ogives), source=table.source)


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
