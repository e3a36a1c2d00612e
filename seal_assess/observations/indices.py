"""Indices of abundance, such as counts at the moult. An estimate of absolute abundance is one with q fixed at 1."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field

from seal_assess import limits
from seal_assess.arrays import Floats, Integers
from seal_assess.errors import InputError, suggest
from seal_assess.family import BOTH, LOG, UPPER, Family, Starts
from seal_assess.notes import Note
from seal_assess.observations.count_cells import Wanted
from seal_assess.observations.counts import counts_remedy, read_counts
from seal_assess.observations.estimates import ERROR_COLUMNS, combined_surveys, far_from_neighbours, repeated_estimates
from seal_assess.observations.kind import Options, Selection
from seal_assess.observations.plans import Lag, Plan, RandomStream, Spread, SurveyPlan, errors_in_words
from seal_assess.observations.population import Population
from seal_assess.observations.residuals import Residuals
from seal_assess.observations.stated_errors import LIMIT_COLUMNS
from seal_assess.observations.yearly import LEAST_CV, Likelihood, YearlyKind
from seal_assess.prose import in_years, joined, some
from seal_assess.reading.columns import YEAR_NAMES, Rows, series_name
from seal_assess.reading.groups import is_alike
from seal_assess.reading.header import Form
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table
from seal_assess.reading.validation import NUMERIC, KeyFault, Section, Texts

_IF_SITES = "If those are sites, add them up with the table's `combine` in stock.yaml."
_COUNTED = {"pups": "the pups", "adults": "the adults", "mature": "the mature seals", "total": "the whole stock"}


class IndexSettings(Section):
    of: Literal["pups", "adults", "mature", "total"] = Field(description="What it counts, at whelping, in both sexes.")
    extra_sd: bool = Field(default=False, description="Estimate sd_<name> although the table states errors.")


def _as_name(series: str) -> str:
    """A config's name has _ for each space, hyphen or other mark in the table's."""
    return re.sub(r"[\W_]+", "_", series_name(series)).strip("_") or series


def _usable_names(series: dict[str, IndexSettings | None]) -> dict[str, IndexSettings | None]:
    for name in series:
        if not re.fullmatch(r"\w{1,40}", name):
            raise KeyFault(
                name, "cannot be part of a parameter's name. Use letters, digits, and _ in place of spaces or hyphens."
            )
    if len(set(map(_as_name, series))) < len(series):
        raise ValueError("names one series twice. Keep one.")
    return series


class IndexPlan(Plan):
    cv: Spread | None = Field(default=None, description="Default: each series keeps the error that it has had.")
    bias: Annotated[float, Field(gt=0, le=100), NUMERIC] = 1.0
    lag: Lag = 0
    series: Texts | None = Field(default=None, description="Default: every series that has two or more observations.")


class Indices(YearlyKind):
    name = "indices"
    key = "index"
    label = "index value"
    title = "Indices"
    figure = "the fit to the indices"
    suggestion = "Look at indices.png; then try `extra_sd: true`, an AR(1) term, drivers or density."
    form = Form(
        {
            "year": YEAR_NAMES,
            "series": ("index name", "survey", "serie"),
            "estimate": ("est", "index", "value", "count", "N", "estimat", "оценка"),
            **{name: ERROR_COLUMNS[name] for name in ("cv", "se")},
            **LIMIT_COLUMNS,
        },
        lambda found, others: found >= {"year", "estimate"},
        "year and estimate, and perhaps series, and cv or se",
        ("estimate", "se"),
        of_counts=True,
        remedy=counts_remedy,
    )
    columns = ("year", "series", "estimate", "cv")
    block = Annotated[dict[str, IndexSettings | None], Field(max_length=limits.INDICES), AfterValidator(_usable_names)]
    block_hint = "{moult: {of: total}}"
    plan = IndexPlan
    plan_hint = "Name the `series`, and give the `cv` of a new one."
    planned_block = None  # Only the user can say what an index counts.
    families = {  # noqa: RUF012
        # An index may have any unit, so these bounds are very far apart.
        "q_<name>": Family(
            None,
            1e-20,
            1e12,
            "log",
            LOG,
            Starts(0.7, 0.3, 1.0),
            observational=True,
            is_catchability=True,
            technical_bounds=BOTH,
        ),
        "sd_<name>": Family(
            None, 1e-3, 5, "log", LOG, Starts(0.2, 0.08, 0.5), observational=True, technical_bounds=UPPER
        ),
    }
    lognormal = True

    @classmethod
    def read(cls, sheet: Sheet) -> tuple[list[str], Rows]:
        counts = read_counts(sheet, Wanted(lambda value: value > 0, "Give a value above 0, or NA.", has_series=True))
        return list(cls.columns), [(each.year, each.series, each.estimate, each.cv, each.line) for each in counts]

    @classmethod
    def warnings(cls, table: Table, catches: Table | None, unit_given: bool) -> Iterator[Note]:
        for series in np.unique(table["series"]):
            yield from repeated_estimates(table.where(table["series"] == series))
            yield from combined_surveys(table.where(table["series"] == series))
            yield from far_from_neighbours(table.where(table["series"] == series))

    @classmethod
    def own_parameters(cls, block: Any) -> list[str]:
        return [f"{family}_{name}" for name in block for family in ("q", "sd")]

    @classmethod
    def settled(cls, table: Table, options: Options) -> Table:
        names = [name for name, settings in (options.block or {}).items() if settings]
        if len(names) != 1 or not len(table):
            return table
        return table.with_column("series", np.array([each or names[0] for each in table["series"].tolist()], str))

    @classmethod
    def fitted_years(cls, table: Table, options: Options) -> Integers:
        names = {"", *(_as_name(name) for name, settings in options.block.items() if settings)}
        return np.asarray(table["year"][[_as_name(each) in names for each in table["series"]]])

    @classmethod
    def select(cls, selection: Selection, options: Options) -> Table:
        table = selection.required(cls.name, cls.name)
        table = table.with_column("series", np.array([_as_name(each) for each in table["series"]], str))
        names = {_as_name(name): name for name, settings in options.block.items() if settings}
        known = sorted(set(table["series"].tolist()))
        if not options.block:
            selection.fault((cls.name,), f"names no series. Write it as `{cls.name}: {cls.block_hint}`.")
        if "" in known and len(names) == 1 and set(known) <= {"", *names}:
            table = table.with_column("series", np.array([*names] * len(table)))
        elif "" in known and names:
            message = f"{table.source} does not say which series it holds. Add a column `series`, or give its `series`"
            selection.fault((cls.name,), f"{message} in stock.yaml.")
        elif cls.name not in selection.swapped:
            for name in names.keys() - set(known):
                selection.fault(
                    (cls.name, names[name]), f"is not a series of {table.source}. {suggest(name, known)} {_IF_SITES}"
                )
        if unused := sorted(set(table["series"].tolist()) - names.keys()):
            text = f"This config does not use the index {joined(unused)}."
            if any(
                get_close_matches(each, names, cutoff=0.75) or any(is_alike(each, name) for name in names)
                for each in unused
            ):
                selection.notes.append(Note(f"{text} If a name is mistyped in {table.source}, correct it.", "warning"))
            else:
                selection.notes.append(text)
        table = selection.observed(table.where(np.isin(table["series"], list(names))), cls.label)
        return table.with_column("series", np.array([names[each] for each in table["series"]], str))

    @classmethod
    def default_plan(cls, survey: SurveyPlan) -> Plan:
        return IndexPlan(**survey.model_dump(exclude={"cv"}))

    @cached_property
    def series(self) -> list[str]:
        """For each row."""
        return list(self.table["series"].tolist())

    def stated_sd(self) -> Floats:
        return np.nan_to_num(super().stated_sd())

    @cached_property
    def likelihood(self) -> Likelihood:
        settings = [self.options.block[name] for name in self.series]
        estimated = np.isnan(self.table["cv"]) | [each.extra_sd for each in settings] if settings else []
        return Likelihood(
            quantity=[each.of for each in settings],
            sd=self.stated_sd(),
            catchability=[f"q_{name}" for name in self.series],
            sd_factor=[""] * len(self),
            extra_sd=[f"sd_{name}" if has_sd else "" for name, has_sd in zip(self.series, estimated, strict=True)],
        )

    def description(self) -> str:
        listed = (f"{name} ({self.options.block[name].of})" for name in dict.fromkeys(self.series))
        return f"These indices are fitted with lognormal errors: {joined(listed)}."

    def residuals(self, expected: Floats, values: Mapping[str, float]) -> Residuals:
        estimated = {name for name in self.likelihood.extra_sd if name in values and name not in self.options.fixed}
        scales = {name: values[f"sd_{name}"] for name in self.series if f"sd_{name}" in estimated}
        return super().residuals(expected, values)._replace(groups=tuple(self.series), scale=None, scales=scales)

    def absolute_cvs(self, values: Mapping[str, float]) -> Floats:
        """The error of q is that of its prior. An index with neither a fixed q nor a prior measures no abundance."""
        variances = self.stated_sd() ** 2 + [values.get(name, 0.0) ** 2 for name in self.likelihood.extra_sd]
        for row, name in enumerate(self.likelihood.catchability):
            if name not in self.options.fixed:
                prior = self.options.priors.get(name)
                variances[row] += math.log1p((prior.sd / prior.mean) ** 2) if prior and prior.mean > 0 else math.inf
        # Rounded, so that a stated CV of exactly the limit is within it.
        return np.sqrt(np.expm1(np.minimum(variances, 700))).round(12)

    def rough_totals(self) -> Floats:
        options = self.options
        catchability = [
            options.fixed.get(name) or getattr(options.priors.get(name), "mean", 0.0) or math.nan
            for name in self.likelihood.catchability
        ]
        return np.asarray(super().rough_totals() / catchability)

    @cached_property
    def _new_series(self) -> list[str]:
        """Those of the config's block that have no observation yet."""
        return [name for name, each in (self.options.block or {}).items() if each and name not in self.series]

    def _planned(self, plan: IndexPlan) -> list[str]:
        """A single estimate, such as one from close-kin mark-recapture, is not repeated unless the plan names it."""
        names = list(dict.fromkeys(self.series))
        if plan.series is None:
            repeated = [name for name in names if self.series.count(name) > 1]
            return repeated if names or plan.cv is None else self._new_series
        names += self._new_series
        if unknown := [name for name in plan.series if name not in names]:
            raise InputError(
                f"{self.name}.series: '{unknown[0]}' is not fitted. {suggest(unknown[0], names)} For a new series, "
                f"say what it counts, as in `changes: {{{self.name}.{unknown[0]}.of: total}}`."
            )
        return list(dict.fromkeys(plan.series))

    def can_be_sampled(self, plan: IndexPlan) -> bool:
        return bool(self._planned(plan))

    def check_plan(self, plan: IndexPlan) -> None:
        planned = self._planned(plan)
        for name in self._new_series:
            if name in planned and plan.cv is None:
                raise InputError(f"{self.name}.cv: is missing, and the new series '{name}' has no error yet. Add it.")
            if name not in planned and len(self):
                raise InputError(
                    f"{self.name}: the series '{name}' has no data, and the plan collects none. Correct the name, or "
                    f"list it under {self.name}.series."
                )

    def plan_in_words(self, plan: IndexPlan, years: Sequence[int]) -> str:
        found = []
        for name in self._planned(plan):
            counted_part = _COUNTED[self.options.block[name].of]
            what = "estimate" if self.options.fixed.get(f"q_{name}") == 1 else "index value"
            errors = errors_in_words(self._stated_cv(plan, name) if plan.cv is None else plan.cv, plan.bias)
            found.append(f"{some(what, len(years))} of {counted_part} ({name}){errors}")
        return f"{joined(found)} {in_years(years)}"

    def awaited_parameters(self) -> list[str]:
        scaled = [f"sd_{name}" for name in self._new_series if self.options.block[name].extra_sd]
        return [*(f"q_{name}" for name in self._new_series), *scaled]

    def lacking_in(self, operating: Self) -> list[str]:
        return [name for name in self.awaited_parameters() if name not in operating.parameters()]

    def _stated_cv(self, plan: IndexPlan, name: str) -> float:
        if name in self._new_series:
            return max(plan.cv or 0.0, LEAST_CV)
        usual = float(self.table["cv"][self.table["series"] == name].mean())
        return usual if plan.cv is None or math.isnan(usual) else max(plan.cv, LEAST_CV)

    def planned_cvs(self, plan: IndexPlan) -> dict[str, float]:
        return {name: self._stated_cv(plan, name) for name in self._planned(plan)}

    def future_surveys(
        self, plan: IndexPlan, population: Population, stream: RandomStream, years: Sequence[int]
    ) -> dict[str, Floats]:
        found = {}
        for number, name in enumerate(sorted(set(self.series)), 1):
            cv = np.nan_to_num(self._stated_cv(plan, name)) if plan.cv is None else plan.cv
            extra_sd = population.values.get(f"sd_{name}", 0.0) if plan.cv is None else 0.0
            found[name] = plan.bias * self._observed(name, cv, extra_sd, population, stream.part(number), years)
        return found

    def _observed(
        self, name: str, cv: float, extra_sd: Any, population: Population, stream: RandomStream, years: Sequence[int]
    ) -> Floats:
        """As the fit assumes, the error of the logarithm has a mean of zero."""
        sd = np.reshape(np.sqrt(math.log1p(cv * cv) + np.square(extra_sd)), (-1, 1))
        number = np.maximum(population.at(self.options.block[name].of, np.array(years, dtype=int)), 1.0)
        true = np.reshape(population.values.get(f"q_{name}", 1.0), (-1, 1)) * number
        return np.asarray(true * np.exp(sd * stream.normals_in(years)))

    def sample(self, plan: IndexPlan, year: int, population: Population, operating: Self, stream: RandomStream) -> Rows:
        found = operating.future_surveys(plan, population, stream, [year])
        for name in (name for name in self._planned(plan) if name not in found):
            if name not in self._new_series:
                raise InputError(
                    f"the operating model does not fit the index '{name}', and so has no q for it. Add it."
                )
            extra_sd = population.values.get(f"sd_{name}", 0.0)
            true_form = operating if (operating.options.block or {}).get(name) else self
            observed = true_form._observed(name, plan.cv or 0.0, extra_sd, population, stream.named(name), [year])
            found[name] = plan.bias * observed
        return [(year, name, found[name].item(), self._stated_cv(plan, name), 0) for name in self._planned(plan)]
