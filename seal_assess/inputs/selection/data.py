"""The data of a config, and the cutting of a stock's tables to its years."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TypeVar, cast

import numpy as np

from seal_assess import limits
from seal_assess.arrays import Flags, Integers
from seal_assess.errors import InputError
from seal_assess.inputs.selection.missing import missing_table
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.stock import Stock
from seal_assess.inputs.tables.removals import CLASSES
from seal_assess.notes import Note
from seal_assess.observations.kind import Kind, Options
from seal_assess.observations.kinds import all_kinds
from seal_assess.prose import list_years
from seal_assess.reading.columns import USUAL_AGES
from seal_assess.reading.faults import row_fault
from seal_assess.reading.formats.yaml_file import KeyPath, Origins
from seal_assess.reading.table import Table

NO_ROWS = Table.of(["year", "age"])
KindType = TypeVar("KindType", bound=Kind)


class LeftOut(NamedTuple):
    """Data that the stock has, but that lie outside a config's years."""

    what: str  # In words, in the plural.
    years: tuple[int, ...]
    later: bool  # After the last data year, and not before the first.


def _nothing_observed() -> dict[str, Kind]:
    return {kind.name: kind(Table.of(kind.columns), Options()) for kind in all_kinds()}


@dataclass(frozen=True, eq=False)
class Data:
    """All that a fit may see. A table that the config does not use has no rows."""

    catches: Table = NO_ROWS
    observed: Mapping[str, Kind] = field(default_factory=_nothing_observed)  # Every kind, by its name.
    maturity: Table = NO_ROWS
    drivers: Table = NO_ROWS
    pup_survival: Table = NO_ROWS  # For every data year.
    starting_stock: Table = NO_ROWS
    removals: Table = NO_ROWS  # By source. `catches` then holds all the deaths that they cause.
    catch_ages: Table = NO_ROWS  # The pooled ages in which the adults are caught.
    ages: int = USUAL_AGES  # The age of the model's plus group.
    notes: tuple[Note, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    if TYPE_CHECKING:
        # The models and the control rule need these two by name.
        pup_surveys: ClassVar[Table]
        fecundity: ClassVar[Table]
    else:

        def __getattr__(self, name: str) -> Table:
            """The table of each kind of observation."""
            if name == "observed" or name not in self.observed:
                raise AttributeError(name)
            return self.observed[name].table

    def of(self, kind: type[KindType]) -> KindType:
        return cast(KindType, self.observed[kind.name])

    @cached_property
    def fitted(self) -> list[Kind]:
        return [each for each in self.observed.values() if each.is_fitted]

    @cached_property
    def surveys(self) -> list[Kind]:
        """The fitted kinds that measure abundance."""
        return [each for each in self.fitted if each.is_survey]

    @cached_property
    def first_year(self) -> int:
        return int(self.catches["year"][0])

    @cached_property
    def last_year(self) -> int:
        return int(self.catches["year"][-1])

    @property
    def has_catches(self) -> bool:
        return bool(self.catches["pups"].any() or self.catches["adults"].any())

    @property
    def has_scale(self) -> bool:
        """Whether anything in the data says how large the stock is. Otherwise, twice the stock fits just as well."""
        return self.has_catches or any(each.is_absolute for each in self.surveys)

    @property
    def has_losses(self) -> bool:
        """Whether any seals count as struck and lost."""
        removals = self.removals
        return bool(removals) and any((removals[name] * (1 - removals[f"{name}_recovered"])).any() for name in CLASSES)

    @property
    def has_other_deaths(self) -> bool:
        """Whether any seals are killed outside the quota."""
        removals = self.removals
        return bool(removals) and any(removals[name][removals["quota"] == 0].any() for name in CLASSES)

    @property
    def in_aic(self) -> list[Kind]:
        """The benchmark's AIC counts the pup surveys alone. Where there are none, the indices take their place."""
        return self.surveys[:1] if len(self.pup_surveys) else self.surveys

    @property
    def tables(self) -> dict[str, Table]:
        found = {"catches": self.catches} | {name: each.table for name, each in self.observed.items()}
        found |= {name: table for name, table in vars(self).items() if isinstance(table, Table)}
        return {name: table for name, table in found.items() if len(table)}


class StockSelection:
    def __init__(self, stock: Stock, origins: Origins, swapped: Mapping[str, Table]) -> None:
        self.stock, self.origins, self.swapped = stock, origins, swapped
        self.tables = {**stock.tables, **swapped}
        self.faults: list[str] = []
        self.notes: list[str] = [*origins.notes, *stock.notes]
        self.left_out: list[LeftOut] = []
        self.first = self.last = 0
        self._cut_by: set[str] = set()  # The keys by which the config shortens the years.

    def unswapped(self) -> "StockSelection":
        """The same selection, with the same faults and notes, of the stock's own tables."""
        own = copy(self)
        own.tables = {**self.stock.tables, "catches": self.stock.tables.get("catches") or self.tables["catches"]}
        own.swapped = {}
        return own

    def fault(self, path: KeyPath, message: str) -> None:
        self.faults.append(self.origins.fault(path, message))

    def required(self, name: str, key: str = "stock") -> Table:
        table = self.tables[name]
        if table is None:
            self.fault((key,), missing_table(self.stock, name))
            raise InputError(*self.faults)
        return table

    def within(self, table: Table) -> Flags:
        return np.asarray((table["year"] >= self.first) & (table["year"] <= self.last))

    def _no_catches(self, settings: SurveyedSettings) -> Table:
        """Zeros through the years of the observations. Those are the stock's own, so a swap does not move them."""
        years = [year for year in (settings.first_year, settings.last_year) if year]
        for kind in all_kinds():
            options = settings.options_for(kind)
            if kind.is_wanted(options) and (table := self.stock.tables.get(kind.name)):
                years += kind.fitted_years(table, options).tolist()
        if not years or max(years) - min(years) >= limits.DATA_YEARS:
            problem = (
                f"span over {limits.DATA_YEARS:,} years. Correct them"
                if years
                else "are none. Add `indices`, or pup surveys"
            )
            self.fault(
                ("stock",),
                f"has `catches: none`, so its years are those of the fitted observations, and these {problem}.",
            )
            raise InputError(*self.faults)
        rows = [(year, 0.0, 0.0, 0) for year in range(min(years), max(years) + 1)]
        return Table.of(["year", "pups", "adults"], rows, "no catches (stock.yaml)")

    def catches(self, settings: SurveyedSettings) -> Table:
        is_unhunted = self.stock.description.is_unhunted
        if is_unhunted and "catches" not in self.swapped:
            self.tables["catches"] = self._no_catches(settings)
        what = "years" if is_unhunted else "catches of"
        catches = self.required("catches")
        first, last = int(catches["year"][0]), int(catches["year"][-1])
        self.first, self.last = settings.first_year or first, settings.last_year or last
        self._cut_by = {key for key in ("first_year", "last_year") if getattr(settings, key) is not None}
        for key, year in (("first_year", self.first), ("last_year", self.last)):
            if not first <= year <= last:
                self.fault((key,), f"{year} is outside the catch years. Use {first} to {last}, or add the catches.")
        if not self.faults and self.first > self.last:
            self.fault(("first_year",), f"{self.first} is after the last year, {self.last}. Use an earlier year.")
        if self.faults:
            raise InputError(*self.faults)
        if self.first > first:
            shorter = (
                " Nmax, Nlim and the control rule then refer to the shorter period. To keep Nmax at a given "
                "value, set `advice.n_max`."
            )
            pinned = isinstance(settings.advice.n_max, float)
            text = f"first_year leaves out the {what} {list_years(range(first, self.first))}."
            plain = (
                f"The assessment begins in {self.first}, although the data begin in {first}. If the stock was larger "
                "in those earlier years, Nmax and the reference points are too low."
            )
            note = Note(text) if pinned else Note(text + shorter, "warning", "result", plain)
            self.notes.append(note.of_kind("first_year", first, self.first, pinned))
        if self.last < last:
            self.notes.append(f"last_year leaves out the {what} {list_years(range(self.last + 1, last + 1))}.")
        if not is_unhunted:
            self._record_cut(catches["year"], "catches")
        return catches.where(self.within(catches))

    def _record_cut(self, years: Integers, what: str) -> None:
        for later, cut in ((False, years < self.first), (True, years > self.last)):
            if cut.any():
                self.left_out.append(LeftOut(what, tuple(np.unique(years[cut]).tolist()), later))

    def name_cut(self, table: Table, what: str) -> None:
        """A year that has no catch at all may well be mistyped, so its loss is a warning."""
        years = table["year"]
        self._record_cut(years, what)
        caught = self.required("catches")["year"]
        stray = (years < caught[0]) | (years > caught[-1])
        for key, cut in (("first_year", years < self.first), ("last_year", years > self.last)):
            if (cut & ~stray).any():
                self.notes.append(f"{key} leaves out the {what} of {list_years(years[cut & ~stray])}.")
        if stray.any():
            span = "years of the fitted observations" if self.stock.description.is_unhunted else "catch years"
            text = (
                f"These data are outside the {span} ({list_years(caught)}), and are left out: the "
                f"{what} of {list_years(years[stray])}."
            )
            self.notes.append(Note(f"{text} Check the year.", "warning").of_kind("stray", what, years[stray].tolist()))

    def observed(self, table: Table, what: str) -> Table:
        """Observations within the catch years. One outside them is a fault, unless the config cut it off."""
        for year, line in dict(zip(table["year"][::-1], table.lines[::-1], strict=True)).items():
            key = "first_year" if year < self.first else "last_year"
            if not self.first <= year <= self.last and key not in self._cut_by:
                text = (
                    f"the {what} is outside the catch years, "
                    f"{self.first} to {self.last}. Add the catches, correct the year, or set `{key}` in the "
                    "config to leave it out."
                )
                self.faults.append(row_fault(table.source, int(line), key, text, f" (year {year})"))
        self.name_cut(table, f"{what}s")
        return table.where(self.within(table))


class Survey(NamedTuple):
    """One observation of abundance, of any kind."""

    year: int
    series: str
    observed: float
    kind: Kind
    row: int


def surveys_of(data: Data) -> list[Survey]:
    """In the order of their years."""
    surveys = [
        Survey(survey["year"], survey.get("series", each.name), survey["estimate"], each, row)
        for each in data.surveys
        for row, survey in enumerate(each.table.records())
    ]
    return sorted(surveys, key=lambda survey: survey.year)


def future_fecundity(settings: AgeStructuredSettings, data: Data) -> float:
    """That of the forecast, where fecundity is known."""
    future = settings.forecast.fecundity
    if not isinstance(future, str):
        return future
    if settings.fecundity is not None:
        return settings.fecundity
    years, estimates = data.fecundity["year"], data.fecundity["estimate"]
    chosen = estimates[years == years.max()] if future == "last" else estimates
    return float(chosen.sum()) / len(chosen)
