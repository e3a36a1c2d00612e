"""The kinds that observe one number a year. They share one loop in the kernel, so a new one needs no derivative."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.notes import Note
from seal_assess.observations.count_cells import Wanted
from seal_assess.observations.counts import counts_remedy, read_counts
from seal_assess.observations.estimates import ERROR_COLUMNS, repeated_estimates
from seal_assess.observations.kind import Kind
from seal_assess.observations.plans import Plan, RandomStream, SurveyPlan, lognormal_errors
from seal_assess.observations.population import Population
from seal_assess.observations.residuals import Residuals
from seal_assess.observations.stated_errors import LIMIT_COLUMNS
from seal_assess.reading.columns import YEAR_NAMES, Rows
from seal_assess.reading.header import Form
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table

LEAST_CV = 0.01  # A simulated survey with no error still needs a weight.
_ROUGH_SHARES = {"pups": 0.2, "mature": 0.5, "adults": 0.8, "total": 1.0}  # Of a stock of seals.


class Likelihood(NamedTuple):
    """For each row: what it observes, and the names of the parameters that act on it, or "" for none.

    The estimate has the mean `catchability * quantity` and the variance `(sd_factor * sd)^2 + extra_sd^2`.
    With a lognormal error, the same holds on the log scale.
    """

    quantity: list[str]
    sd: Floats
    catchability: list[str]
    sd_factor: list[str]
    extra_sd: list[str]


def _by_row(names: list[str], values: Mapping[str, Any], default: float) -> Floats:
    if not any(names):
        return np.full(len(names), default)
    return np.stack(np.broadcast_arrays(*(values.get(name, default) for name in names)), axis=-1)


class YearlyKind(Kind):
    """The defaults are those of a count of seals with a CV."""

    quantity: ClassVar[str]  # pups, adults, mature, total or F.
    lognormal: ClassVar[bool] = False
    catchability: ClassVar[str] = ""
    extra_sd: ClassVar[str] = ""
    counted: ClassVar[str] = "seals"

    form = Form(
        {"year": YEAR_NAMES, "estimate": ("est", "N", "estimat", "оценка"), **ERROR_COLUMNS, **LIMIT_COLUMNS},
        lambda found, others: found >= {"year", "estimate"} and bool(found & {"cv", "se"}),
        "year, estimate, and cv or se",
        ("estimate", "se"),
        least=frozenset({"year", "estimate"}),
        of_counts=True,
        remedy=counts_remedy,
    )
    columns = ("year", "estimate", "cv", "method")
    plan: ClassVar[type[Plan]] = SurveyPlan
    is_survey = True

    @classmethod
    def read(cls, sheet: Sheet) -> tuple[list[str], Rows]:
        wanted = Wanted(lambda value: value >= 1, f"Give the {cls.counted}, or remove the row.", has_series=False)
        counts = read_counts(sheet, wanted)
        return list(cls.columns), [(each.year, each.estimate, each.cv, each.method, each.line) for each in counts]

    @classmethod
    def warnings(cls, table: Table, catches: Table | None, unit_given: bool) -> Iterator[Note]:
        return repeated_estimates(table)

    def stated_sd(self) -> Floats:
        cv = self.table["cv"]
        return np.asarray(np.sqrt(np.log1p(cv**2)) if self.lognormal else cv * self.table["estimate"])

    def _sd_factors(self) -> list[str]:
        if self.options.scale_se is None:
            return [""] * len(self)
        chosen = self.options.scale_se.casefold()
        methods = [method.casefold() for method in self.table["method"]]
        if chosen == "all" and chosen not in methods:
            return ["kappa" if self.is_survey else ""] * len(self)
        return ["kappa" if method == chosen else "" for method in methods]

    @cached_property
    def likelihood(self) -> Likelihood:
        count = len(self)
        catchability = [self.catchability] * count
        extra_sd = [self.extra_sd] * count
        return Likelihood([self.quantity] * count, self.stated_sd(), catchability, self._sd_factors(), extra_sd)

    def parameters(self) -> list[str]:
        rows = self.likelihood
        return [name for name in dict.fromkeys(rows.catchability + rows.sd_factor + rows.extra_sd) if name]

    def expected(self, population: Population) -> Floats:
        catchability = _by_row(self.likelihood.catchability, population.values, 1.0)
        first, *others = set(self.likelihood.quantity) or {self.quantity}
        counted = population.at(first, self.table["year"])
        for quantity in others:
            rows = np.array(self.likelihood.quantity) == quantity
            counted = np.where(rows, population.at(quantity, self.table["year"]), counted)
        return catchability * counted

    def absolute_cvs(self, values: Mapping[str, float]) -> Floats:
        return super().absolute_cvs(values) if self.catchability else self.table["cv"]

    @property
    def is_absolute(self) -> bool:
        known = [
            name
            for name in self.likelihood.catchability
            if not name or name in self.options.fixed or self.options.priors.get(name)
        ]
        return self.is_survey and bool(known)

    def rough_totals(self) -> Floats:
        return np.asarray(self.table["estimate"] / [_ROUGH_SHARES[name] for name in self.likelihood.quantity])

    def residuals(self, expected: Floats, values: Mapping[str, float]) -> Residuals:
        rows = self.likelihood
        se = np.hypot(rows.sd * _by_row(rows.sd_factor, values, 1.0), _by_row(rows.extra_sd, values, 0.0))
        scales = {*rows.sd_factor} if any(rows.sd_factor) else {*rows.extra_sd}
        common = scales.pop() if len(scales) == 1 else ""
        scale = values.get(common) if common not in self.options.fixed else None
        return Residuals(self.table["year"], self.table["estimate"], se, expected, None, scale, self.lognormal)

    def simulate(self, population: Population, generator: np.random.Generator) -> Table:
        """All the new estimates are above zero, and their standard errors are as they were."""
        fitted = self.residuals(self.expected(population), population.values)
        noise = generator.standard_normal(len(self))
        while (impossible := fitted.shifted(noise) <= 0).any():
            noise[impossible] = generator.standard_normal(impossible.sum())
        drawn = fitted.shifted(noise)
        table = self.table.with_column("estimate", drawn)
        if "cv" in table.columns and not self.lognormal:
            return table.with_column("cv", self.stated_sd() / drawn)
        return table

    def planned_cvs(self, plan: Any) -> dict[str, float]:
        return {self.name: max(plan.cv, LEAST_CV)} if self.is_survey else {}

    def future_surveys(
        self, plan: Any, population: Population, stream: RandomStream, years: Sequence[int]
    ) -> dict[str, Floats]:
        """The error is lognormal with a mean of one, whatever the fit assumes, so a count is never negative."""
        catchability = np.reshape(population.values.get(self.catchability, 1.0), (-1, 1))
        true = catchability * population.at(self.quantity, np.array(years, dtype=int))
        return {self.name: np.maximum(true * (plan.bias * lognormal_errors(plan.cv, stream.normals_in(years))), 1.0)}

    def sample(self, plan: Any, year: int, population: Population, operating: Self, stream: RandomStream) -> Rows:
        estimate = self.future_surveys(plan, population, stream, [year])[self.name].item()
        return [(year, estimate, max(plan.cv, LEAST_CV), "", 0)]
