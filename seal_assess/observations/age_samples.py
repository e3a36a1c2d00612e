"""Samples of the ages of seals: multinomial or Dirichlet-multinomial, on the numbers at age times a selectivity."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from seal_assess import limits
from seal_assess.arrays import Floats, Integers
from seal_assess.distributions import Normal
from seal_assess.family import LOG, LOG_OF_ONE_PLUS, Family, Starts, linear
from seal_assess.notes import Note, unused_setting
from seal_assess.observations import age_tables
from seal_assess.observations.age_tables import plus_ages, pooled
from seal_assess.observations.kind import Kind, Options, Selection
from seal_assess.observations.plans import RandomStream, SamplePlan
from seal_assess.observations.population import Population, logistic
from seal_assess.observations.residuals import Composition
from seal_assess.prose import counted, in_years, list_years
from seal_assess.reading.columns import NO_PLUS_GROUP, USUAL_AGES, Rows
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table
from seal_assess.reading.validation import NUMERIC, KeyFault, Section, Year, as_list

_FAMILIES = {
    # Without these two priors a sample with no selectivity has no optimum. The lower bound on the slope keeps the
    # curve from rising slowly through all ages, which would pass for a lower mortality.
    "selectivity_age": Family(Normal(2, 4), -20, 20, "natural", linear(4.0), Starts(1, -2, 4), observational=True),
    "selectivity_slope": Family(Normal(1.5, 1), 0.3, 20, "log", LOG, Starts(1.5, 0.7, 2.5), observational=True),
    "excess": Family(Normal(0, 10), 0, 1e3, "log", LOG_OF_ONE_PLUS, Starts(1.0, 0.2, 4.0))._replace(
        observational=True, at_lower="the young are not taken too often"
    ),
    "decay": Family(Normal(1, 1), 0.05, 20, "log", LOG, Starts(1.0, 0.4, 2.0), observational=True),
    "clumping": Family(None, 1e-4, 1e3, "log", LOG_OF_ONE_PLUS, Starts(0.5, 0.05, 3.0))._replace(
        observational=True, at_lower="the age samples show no clumping", unused=1.0
    ),
}
_SELECTIVITY_PARAMETERS = {
    "logistic": ["selectivity_age", "selectivity_slope"],
    "young_excess": ["excess", "decay"],
    "none": [],
}


class AgeSampleSettings(Section):
    likelihood: Literal["dirichlet-multinomial", "multinomial"] = "dirichlet-multinomial"
    selectivity: Literal["logistic", "young_excess", "none"] = "logistic"
    first_age: Annotated[int, Field(ge=1, le=limits.AGES - 2), NUMERIC] = Field(
        default=1, description="Younger seals are left out."
    )
    exclude_years: Annotated[tuple[Year, ...], BeforeValidator(as_list, json_schema_input_type=int | list[int])] = ()
    last_age: Annotated[int, Field(ge=2, le=limits.AGES - 1), NUMERIC] | None = Field(
        default=None, description="Older seals are left out."
    )
    oldest: Literal["plus_group", "exact"] | None = Field(
        default=None, description="Whether the table's oldest age, where it has no plus sign, holds all older seals."
    )

    @model_validator(mode="after")
    def _two_ages(self) -> Self:
        if self.last_age is not None and self.last_age <= self.first_age:
            raise KeyFault("last_age", f"must be above first_age, {self.first_age}. A sample needs two ages.")
        return self


def simulate_ages(
    years: Integers, sizes: Floats, shares: Floats, overdispersion: float, generator: np.random.Generator
) -> Table:
    """A sample for each year, from its row of shares by age from 1."""
    rows = []
    for year, size, share in zip(years.tolist(), sizes.tolist(), shares, strict=True):
        drawn = share.copy()
        if overdispersion > 0:
            drawn[share > 0] = generator.dirichlet(share[share > 0] * size / overdispersion)
        counts = generator.multinomial(max(round(size), 1), drawn)
        rows += [(year, age, count, 0) for age, count in enumerate(counts.tolist(), 1) if count]
    return Table.of(AgeSamples.columns, rows, "simulated age samples")


def _needs_column(plus: Integers, ages: int) -> bool:
    """Without the column `plus_age`, a table in a model's ages is known to end in the usual plus group."""
    return ages != USUAL_AGES or bool((plus != ages).any())


class AgeSamples(Kind):
    name = "age_samples"
    key = "age"
    label = "age sample"
    form = age_tables.FORM
    columns = ("year", "age", "count")
    block = AgeSampleSettings
    plan = SamplePlan
    families = _FAMILIES
    is_by_age = True

    @property
    def settings(self) -> AgeSampleSettings:
        return self.options.block or AgeSampleSettings()

    @classmethod
    def read(cls, sheet: Sheet) -> tuple[list[str], Rows]:
        return age_tables.read_ages(sheet)

    @classmethod
    def warnings(cls, table: Table, catches: Table | None, unit_given: bool) -> Iterator[Note]:
        if not unit_given:
            yield from age_tables.shares_for_counts(table)
        yield from age_tables.unmarked_plus_group(table)

    @classmethod
    def settled(cls, table: Table, options: Options) -> Table:
        plus = plus_ages(table)
        if options.block and options.block.oldest == "plus_group" and (end := age_tables.open_end(table, options.ages)):
            plus = np.where(plus == NO_PLUS_GROUP, end, plus)
        plus = np.minimum(plus, options.ages)
        return pooled(table, plus, ("count",), keep_plus=_needs_column(plus, options.ages))

    @classmethod
    def _check_oldest(cls, selection: Selection, table: Table, options: Options) -> None:
        settings = options.block or AgeSampleSettings()
        end = age_tables.open_end(table, options.ages)
        key = f"{cls.name}.oldest"
        if end and options.ages > USUAL_AGES and not settings.oldest and (settings.last_age or end) >= end:
            selection.fault(
                ("ages",),
                f"is {options.ages}, but the samples in {table.source} end at age {end}, with no plus sign. If that "
                f"class holds all older seals, label it {end}+ or set `{key}: plus_group`. If no older seal was found, "
                f"set `{key}: exact`.",
            )
        if settings.oldest and not end and cls.name not in selection.swapped:
            text = f"The age samples end in a plus group or reach age {options.ages}, so `{key}` is not used."
            selection.notes.append(unused_setting(text, key))

    @classmethod
    def select_years(cls, selection: Selection, options: Options) -> Table:
        settings = options.block
        table = selection.required(cls.name, cls.name if settings else "catch_ages")
        cls._check_oldest(selection, table, options)
        table = cls.settled(table, options)
        if excluded := settings.exclude_years if settings else ():
            absent = set(excluded) - set(table["year"].tolist())
            if absent and cls.name not in selection.swapped:
                message = f"there is no sample of {list_years(list(absent))}. Remove it."
                selection.fault((cls.name, "exclude_years"), message)
            selection.notes.append(f"exclude_years leaves out the age samples of {list_years(excluded)}.")
        return selection.observed(table.where(~np.isin(table["year"], excluded)), cls.label)

    @classmethod
    def select(cls, selection: Selection, options: Options) -> Table:
        table = cls.select_years(selection, options)
        first, last = options.block.first_age, options.block.last_age
        young = table["age"] < first
        old = np.zeros(len(table), dtype=bool)
        if last:
            # A plus group may hold seals of any age, so `last_age` takes all of it.
            old = (table["age"] > last) | (table["age"] >= np.minimum(plus_ages(table), options.ages))
        reasons = {f"younger than {first}": young, f"older than {last}, or in a plus group,": old & ~young}
        for words, left_out in reasons.items():
            if left_out.any():
                selection.notes.append(f"{table['count'][left_out].sum():,.0f} sampled seals {words} are left out.")
        if (young | old).all():
            selection.notes.append(f"There is no age sample from {selection.first} to {selection.last}.")
        return table.where(~(young | old))

    def parameters(self) -> list[str]:
        names = _SELECTIVITY_PARAMETERS[self.settings.selectivity]
        return [*names, "clumping"] if self.settings.likelihood == "dirichlet-multinomial" else names

    def description(self) -> str:
        settings = self.settings
        return (
            f"Age samples are fitted from age {settings.first_age} to {settings.last_age or 'the oldest'}, "
            f"with a {settings.likelihood} likelihood and selectivity '{settings.selectivity}'."
        )

    def age_classes(self) -> tuple[Integers, Integers]:
        """For each sampled year: the age at which its last class begins, and the oldest age in that class."""
        plus = age_tables.plus_ages_by_year(self.table, self.options.ages)
        if self.settings.last_age is None:
            return plus, np.full(len(plus), self.options.ages)
        last = np.minimum(plus - 1, self.settings.last_age)
        return last, last

    def expected(self, population: Population) -> Floats:
        """Shares, as sampled years by ages from 1. A plus group stands at its first age."""
        settings = self.settings
        values = population.values
        ages = np.arange(1, self.options.ages + 1)
        plus, last = (each[:, None] for each in self.age_classes())
        numbers = np.maximum(population.numbers_in(np.unique(self.table["year"])), 1e-9)
        available = np.where((settings.first_age <= ages) & (last >= ages), numbers, 0.0)
        if settings.selectivity == "logistic":
            available *= logistic(values["selectivity_slope"] * (ages - values["selectivity_age"]))
        elif settings.selectivity == "young_excess":
            available *= 1 + values["excess"] * np.exp(-values["decay"] * (ages - 1))
        of_plus_group = np.where(plus <= ages, available, 0.0).sum(axis=1, keepdims=True)
        available = np.where(plus == ages, of_plus_group, np.where(plus > ages, available, 0.0))
        return np.asarray(available / available.sum(axis=1, keepdims=True))

    def composition(self, population: Population) -> Composition:
        first = self.settings.first_age
        years, counts = age_tables.counts_by_year(self.table, self.options.ages)
        observed = counts[:, first:]
        sizes = counts.sum(axis=1)
        shares = self.expected(population)[:, first - 1 :]
        fitted = shares * sizes[:, None]
        overdispersion = population.values.get("clumping", 0.0)
        inflation = sizes * (1 + overdispersion) / (sizes + overdispersion)  # Of the multinomial's variance.
        residuals = (observed - fitted) / np.sqrt(np.maximum(fitted * (1 - shares) * inflation[:, None], 1e-100))
        return Composition(
            years, np.arange(first, self.options.ages + 1), observed, fitted, residuals, sizes / inflation
        )

    def simulate(self, population: Population, generator: np.random.Generator) -> Table:
        years, counts = age_tables.counts_by_year(self.table)
        overdispersion = population.values.get("clumping", 0.0)
        table = simulate_ages(years, counts.sum(axis=1), self.expected(population), overdispersion, generator)
        plus = age_tables.plus_ages_by_year(self.table, self.options.ages)
        if not _needs_column(plus, self.options.ages):
            return table
        return table.with_column("plus_age", plus[np.searchsorted(years, table["year"])])

    def plan_in_words(self, plan: SamplePlan, years: Sequence[int]) -> str:
        return f"the ages of {counted(plan.size, 'seal')} {in_years(years)}"

    def awaited_parameters(self) -> list[str]:
        return self.parameters() if self.options.block and not self.is_fitted else []

    def _true_form(self, operating: Self) -> Self:
        """The operating model says how the hunt selects ages, if it says anything of age samples."""
        return operating if operating.options.block else self

    def lacking_in(self, operating: Self) -> list[str]:
        return [] if operating.is_fitted else self._true_form(operating).parameters()

    def sample(
        self, plan: SamplePlan, year: int, population: Population, operating: Self, stream: RandomStream
    ) -> Rows:
        settings = AgeSampleSettings(selectivity=self._true_form(operating).settings.selectivity)
        ages = operating.options.ages
        design = AgeSamples(Table.of(self.columns, [(year, ages, plan.size, 0)]), Options(settings, ages=ages))
        drawn = design.simulate(population, stream.generator(year))
        # The procedure's model may have more ages than the operating model.
        return [(year, row["age"], row["count"], ages, 0) for row in drawn.records()]
