"""Estimates of fecundity. They are fitted where the model estimates it, and are otherwise a known series."""

import math
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from seal_assess.arrays import Floats, Integers
from seal_assess.observations.estimates import ERROR_COLUMNS, read_estimates, stated_errors
from seal_assess.observations.kind import Options, Selection
from seal_assess.observations.plans import Plan, RandomStream
from seal_assess.observations.population import Population
from seal_assess.observations.yearly import YearlyKind
from seal_assess.prose import in_years, some
from seal_assess.reading.columns import YEAR_NAMES, Rows
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.header import Form
from seal_assess.reading.labels import simplified
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table
from seal_assess.reading.validation import NUMERIC

_SIZE_NAMES = ("n", "females", "nfemales", "numfem", "samplesize", "sample", "nexamined", "femalesexamined", "antall")


class FecundityPlan(Plan):
    se: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = Field(
        default=None, description="Default: the real estimates' mean."
    )


def _size_column(sheet: Sheet) -> str | int | None:
    found = [place for place in sheet.others if simplified(sheet.headings[place]) in _SIZE_NAMES]
    if len(found) > 1 and not sheet.columns.keys() & {"cv", "se", "examined"}:
        sheet.fault(sheet.header, "two columns could be the females examined. Map one as `examined` in stock.yaml.")
    return "examined" if "examined" in sheet.columns else found[0] if found else None


def _binomial_error(sheet: Sheet, row: Row, estimate: float, column: str | int) -> float:
    size = sheet.number(row, column, "label", lambda value: value >= 1, "Give the number of females examined.")
    sheet.note("standard errors are taken as sqrt(F (1 - F) / n), from the number of females.")
    if estimate == 1:
        sheet.note(
            "where all were pregnant, the error is calculated with half a pregnant and half a non-pregnant "
            "female added."
        )
        estimate = (size + 0.5) / (size + 1)
    return math.sqrt(estimate * (1 - estimate) / size)


class FecundityEstimates(YearlyKind):
    name = key = "fecundity"
    label = "fecundity estimate"
    title = "Fecundity"
    suggestion = "Check those estimates; then try an AR(1) term on fecundity (F3), or drivers."
    form = Form(
        {
            "year": YEAR_NAMES,
            "estimate": ("est", "F", "fecundity", "fecundity rate", "pregnancy rate"),
            "examined": (),
            **ERROR_COLUMNS,
        },
        lambda found, others: (
            found >= {"year", "estimate"}
            and bool(found & {"cv", "se", "examined"} or set(map(simplified, others)) & set(_SIZE_NAMES))
        ),
        "year, estimate, and se, cv or the females examined",
    )
    columns = ("year", "estimate", "se", "method")
    block = None
    plan = FecundityPlan
    plan_hint = "Give the `se` of the new ones."
    quantity = "F"
    is_survey = False
    is_reproductive = True

    @classmethod
    def read(cls, sheet: Sheet) -> tuple[list[str], Rows]:
        size_column = _size_column(sheet)

        def read_row(row: Row) -> tuple[float, float]:
            suggestion = "Give a proportion above 0 and up to 1, such as 0.84, or write 84%."
            estimate = sheet.number(row, "estimate", "rate", lambda value: 0 < value <= 1, suggestion)
            if size_column is None or sheet.peek(row, "cv") or sheet.peek(row, "se"):
                return estimate, stated_errors(sheet, row, estimate, counts=False)[1]
            return estimate, _binomial_error(sheet, row, estimate, size_column)

        return list(cls.columns), read_estimates(sheet, "se", read_row)

    @classmethod
    def fitted_years(cls, table: Table, options: Options) -> Integers:
        return table["year"] if options.fecundity == "estimated" else table["year"][:0]

    @classmethod
    def select(cls, selection: Selection, options: Options) -> Table:
        known = options.fecundity == "from_table"
        table = selection.required(cls.name, "model") if known else selection.tables[cls.name] or Table.of(cls.columns)
        if known and not len(table):
            message = f"F0 needs a fecundity estimate. Add one to {table.source}, or set `fecundity`."
            selection.fault(("model",), message)
            return table
        keep = selection.within(table)
        if known and not keep.any():
            earlier = table["year"][table["year"] < selection.first]
            year = earlier[-1] if len(earlier) else table["year"][0]
            selection.notes.append(
                f"No fecundity estimate is dated {selection.first} to {selection.last}; that of {year} is used."
            )
            keep = table["year"] == year
        selection.name_cut(table.where(~keep), "fecundity")
        return table.where(keep)

    @property
    def is_fitted(self) -> bool:
        return super().is_fitted and self.options.fecundity == "estimated"

    def stated_sd(self) -> Floats:
        return self.table["se"]

    def can_be_sampled(self, plan: FecundityPlan) -> bool:
        return bool(plan.se or len(self))

    def _planned_se(self, plan: FecundityPlan) -> float:
        return plan.se or float(self.table["se"].mean())

    def plan_in_words(self, plan: FecundityPlan, years: Sequence[int]) -> str:
        error = f"a standard error of {self._planned_se(plan):.2g}"
        return f"{some(self.label, len(years))} with {error} {in_years(years)}"

    def sample(
        self, plan: FecundityPlan, year: int, population: Population, operating: Self, stream: RandomStream
    ) -> Rows:
        se = self._planned_se(plan)
        drawn = stream.generator(year).normal(float(population.at("F", np.array(year))), se)
        return [(year, min(max(drawn, 0.01), 1.0), se, "", 0)]
