"""Counts of pregnant females by age, which are binomial."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field

from seal_assess import limits
from seal_assess.arrays import Floats
from seal_assess.errors import InputError
from seal_assess.notes import Note
from seal_assess.observations.age_tables import plus_ages, pooled
from seal_assess.observations.kind import Kind, Options, Selection
from seal_assess.observations.plans import RandomStream, SamplePlan
from seal_assess.observations.population import Population, maturity_in
from seal_assess.observations.residuals import Residuals
from seal_assess.prose import counted, in_years, some, some_of
from seal_assess.reading.columns import AGE_NAMES, YEAR_NAMES, Rows, age_of, check_tally, is_repeated, with_plus_ages
from seal_assess.reading.faults import as_yaml, one_for_each_cause, row_fault
from seal_assess.reading.formats.grids import Row
from seal_assess.reading.groups import several_values, values_in
from seal_assess.reading.header import Form
from seal_assess.reading.labels import Age, plain_value
from seal_assess.reading.sheet import Sheet
from seal_assess.reading.table import Table
from seal_assess.reading.validation import NUMERIC, Section

MATURE = 0  # In place of an age, for counts of mature females whose ages are not known.
_TALLIED = "tallied"  # A column that marks a table with one row for each female.
_FEW_GROUPS = 6
_BARREN = 5  # So many seals with none pregnant are no chance.
_WHOLE = "Give a whole number of females."
_ANSWERS = dict.fromkeys(("1", "yes", "y", "true", "ja", "да"), 1) | dict.fromkeys(
    ("0", "no", "n", "false", "nei", "нет"), 0
)


class PregnancySettings(Section):
    stage: Literal["late", "early"] = Field(default="late", description="Early samples cannot show abortion.")
    plus_age: Annotated[int, Field(ge=1, le=limits.AGES), NUMERIC] = Field(
        default=8, description="This age stands for all from it on."
    )
    maturity: Literal["estimated", "known"] = Field(default="estimated", description="known takes the stock's ogives.")


def _age(sheet: Sheet, row: Row, pregnant: float) -> Age | None:
    """None for a pup, which is left out."""
    if "age" not in sheet.columns:
        return Age(MATURE)
    age = age_of(sheet, row)
    if not (age and age.age == 0):
        return age
    if pregnant > 0 or age.plus:
        sheet.cell_fault(
            row, "age", "the age is 0, and a pup cannot be pregnant. Give females of age 1 or more.", "pup"
        )
    sheet.note("females of age 0 are left out.")
    return None


def _says_unknown(row: Row, place: int) -> bool:
    return place < len(row.cells) and str(row.cells[place]).casefold() in ("na", "n/a", "#n/a", "nan")


def _check_blanks(sheet: Sheet) -> None:
    """Where only the pregnant females are marked, every sample would be read as all pregnant."""
    place = sheet.columns["pregnant"][0]
    blank = [row for row in sheet.rows if not sheet.peek(row, place) and not _says_unknown(row, place)]
    if blank and not any(_ANSWERS.get(sheet.peek(row, place).casefold()) == 0 for row in sheet.rows):
        text = f"pregnant is empty in {counted(len(blank), 'row')}, and no female is marked as not pregnant."
        sheet.cell_fault(
            blank[0], "pregnant", f"{text} Write 0 if she was not pregnant, or NA if it is not known.", "blank"
        )


def _pregnant(sheet: Sheet, row: Row, examined: float) -> float:
    blank = None if examined else 0.0
    if sheet.is_percentage(row, "pregnant"):
        share = sheet.number(row, "pregnant", "fraction", lambda v: 0 <= v <= 1, "Give 0% to 100%.", blank)
        sheet.note("a percentage (%) pregnant is converted to the nearest whole number of the females examined.")
        pregnant = float(np.round(share * examined))
        # A percentage may have been rounded to a whole number.
        if abs(pregnant - share * examined) > 0.00501 * examined:
            text = f"no whole number of {examined:g} females makes {100 * share:g}%."
            sheet.cell_fault(
                row, "pregnant", f"{text} Give the number pregnant, with no % sign in it or its heading.", "percent"
            )
        return pregnant
    pregnant = sheet.number(row, "pregnant", "label", lambda v: v >= 0 and v.is_integer(), _WHOLE, blank)
    if pregnant > examined:
        text = f"{pregnant:g} are pregnant, but only {examined:g} were examined."
        advice = "Correct the count, or swap the columns. If it is a percentage, put % in its heading."
        sheet.cell_fault(row, "pregnant", f"{text} {advice}", "fraction")
    return pregnant


def _warn_of_barren_groups(sheet: Sheet) -> None:
    """Males and immature females are never pregnant, and would count as mature females that have failed."""
    for place in sheet.others:
        values = values_in(sheet.rows, place)
        if not 2 <= len(values) <= _FEW_GROUPS:
            continue
        answers = {value: list[int]() for value in map(plain_value, values)}
        for row in sheet.rows:
            if (answer := _ANSWERS.get(sheet.peek(row, "pregnant").casefold())) is not None:
                answers.get(plain_value(sheet.peek(row, place)), []).append(answer)
        bearing = [value for value in values if any(answers[plain_value(value)])]
        barren = [value for value in values if value not in bearing and len(answers[plain_value(value)]) >= _BARREN]
        if bearing and barren:
            heading = sheet.headings[place]
            sheet.explained(place)
            sheet.note(
                f"{several_values(heading, values)}, and no seal marked {some_of(barren)} is pregnant. All count as "
                f"females that could be. If they could not, give the table `rows: {{{as_yaml(heading)}: "
                f"[{', '.join(map(as_yaml, bearing))}]}}` in stock.yaml. Otherwise list the column under `ignore`.",
                "warning",
            )


def _tally(sheet: Sheet) -> tuple[list[str], Rows]:
    """From a table with one row for each female."""
    check_tally(sheet, "examined")
    _check_blanks(sheet)
    if "age" not in sheet.columns:
        _warn_of_barren_groups(sheet)
    totals: dict[tuple[float, int], tuple[int, int, int]] = {}
    groups = dict[float, int]()
    for row in sheet.rows_with("pregnant"):
        year = sheet.year(row)
        answer = sheet.text(row, "pregnant")
        age = _age(sheet, row, _ANSWERS.get(answer.casefold(), 0))
        if answer.casefold() not in _ANSWERS:
            text = f"pregnant is '{answer[:20]}'. Give 1 or 0 for each female, or add a column examined."
            sheet.cell_fault(row, "pregnant", text, "too_many")
        elif age and not math.isnan(year):
            key = year, age.age
            examined, pregnant, line = totals.get(key, (0, 0, row.line))
            totals[key] = examined + 1, pregnant + _ANSWERS[answer.casefold()], line
            if age.plus:
                groups[year] = key[1]
    rows: Rows = [(*key, examined, pregnant, True, line) for key, (examined, pregnant, line) in totals.items()]
    return with_plus_ages(sheet, ["year", "age", "examined", "pregnant", _TALLIED], rows, groups)


class PregnancyCounts(Kind):
    name = key = "pregnancy"
    label = "pregnancy count"
    title = "Pregnancy counts"
    figure = "the share of females that are pregnant"
    suggestion = "Look at pregnancy.png; then try an AR(1) term on fecundity (F3), drivers or density."
    form = Form(
        {
            "year": YEAR_NAMES,
            "age": AGE_NAMES,
            "examined": ("n", "females", "sampled", "sample size", "n sampled", "total"),
            "pregnant": ("preg", "n pregnant", "n preg", "drektige"),
        },
        lambda found, others: found >= {"year", "examined", "pregnant"},
        "year, examined and pregnant, and perhaps age",
        ("examined", "pregnant"),
        frozenset({"year", "pregnant"}),
        adds_groups=True,
    )
    columns = ("year", "age", "examined", "pregnant")
    block = PregnancySettings
    plan = SamplePlan
    # Planned counts are of the plus group alone, so they could not replace the stock's ogives.
    planned_block = {"maturity": "known"}  # noqa: RUF012
    is_reproductive = is_by_age = True

    @property
    def settings(self) -> PregnancySettings:
        return self.options.block or PregnancySettings()

    @classmethod
    def read(cls, sheet: Sheet) -> tuple[list[str], Rows]:
        if "examined" not in sheet.columns:
            return _tally(sheet)
        totals = dict[tuple[float, int], tuple[float, float, int]]()
        seen = dict[Any, int]()
        groups = dict[float, int]()
        empty = 0
        for row in sheet.rows_with("examined", "pregnant"):
            year = sheet.year(row)
            examined = sheet.number(row, "examined", "label", lambda v: 0 <= v <= 1e7 and v.is_integer(), _WHOLE)
            pregnant = _pregnant(sheet, row, examined)
            age = _age(sheet, row, pregnant)
            empty += examined == 0
            if not (age and examined) or math.isnan(year):
                continue
            key = year, age.age
            if not is_repeated(
                sheet, row, (key, sheet.group_of(row)), seen, f"age {age.age}" if age.age else "the year"
            ):
                before = totals.get(key, (0.0, 0.0, row.line))
                totals[key] = before[0] + examined, before[1] + pregnant, before[2]
                groups |= {year: age.age} if age.plus else {}
        if empty:
            sheet.note(f"{empty} of its rows have no female examined, and are skipped.")
        rows: Rows = [(*key, *total) for key, total in totals.items()]
        return with_plus_ages(sheet, ["year", "age", "examined", "pregnant"], rows, groups)

    @classmethod
    def implied_settings(cls, table: Table) -> dict[str, Any]:
        return {"maturity": "known"} if len(table) and (table["age"] == MATURE).all() else {}

    @classmethod
    def settled(cls, table: Table, options: Options) -> Table:
        """Counts that have rows of their own keep them, since each row is one binomial observation."""
        plus = np.minimum(plus_ages(table), options.ages)
        summed = ("examined", "pregnant") if _TALLIED in table.columns else ()
        return pooled(table.without_column(_TALLIED), plus, summed, keep_plus=bool((plus < options.ages).any()))

    @classmethod
    def select(cls, selection: Selection, options: Options) -> Table:
        table = super().select(selection, options)
        plus = options.block.plus_age
        if "plus_age" in table.columns and (early := (table["age"] == table["plus_age"]) & (table["age"] < plus)).any():
            age = table["age"][early].min()
            selection.fault(
                (cls.name, "plus_age"), f"is {plus}, but {table.source} has a group {age}+. Set it to {age}."
            )
        if cls.implied_settings(table):
            selection.notes.append("The pregnancy counts have no ages, so they are taken to be of mature females.")
            if options.block.maturity == "estimated":
                text = "Counts without ages say nothing of maturity, so an estimate of it follows its priors."
                selection.notes.append(
                    Note(f"{text} Set pregnancy.maturity to known, and give the stock an ogive.", "warning")
                )
            if plus != PregnancySettings().plus_age:
                selection.notes.append(
                    Note("pregnancy.plus_age is not used, since the counts have no ages.", "warning")
                )
        if (table["age"] > plus).any():
            selection.notes.append(f"Pregnancy counts of females older than {plus} are counted in the group {plus}+.")
        return table

    def description(self) -> str:
        settings = self.settings
        if self.implied_settings(self.table):
            return f"Pregnancy counts of mature females from the {settings.stage} stage are fitted."
        return (
            f"Pregnancy counts from the {settings.stage} stage are fitted, with ages from "
            f"{settings.plus_age} on pooled. Maturity is {settings.maturity}."
        )

    def check_possible(self, known: Population) -> None:
        counts = self.table
        probability = self.expected(known)
        too_many = (probability <= 0) & (counts["pregnant"] > 0)
        too_few = (probability >= 1) & (counts["pregnant"] < counts["examined"])
        females = ["mature female" if age == MATURE else f"female of age {age}" for age in counts["age"]]
        if faults := [
            row_fault(
                counts.source,
                int(counts.lines[i]),
                "too_few" if too_few[i] else "too_many",
                f"the known maturity and fecundity "
                f"make {'every' if too_few[i] else 'no'} {females[i]} pregnant. "
                "Correct them, or estimate them with `pregnancy.maturity: estimated` or a model with F1.",
                f" (year {counts['year'][i]})",
            )
            for i in np.flatnonzero(too_many | too_few)
        ]:
            raise InputError(*one_for_each_cause(faults))

    def expected(self, population: Population) -> Floats:
        """A female is pregnant if she is mature, has conceived and, in a late sample, has not aborted."""
        years = self.table["year"]
        # In a closed loop the stock may have fewer ages than the model that is fitted to it.
        oldest = population.numbers.shape[1]
        ages = np.minimum(self.table["age"], oldest)
        plus = min(self.settings.plus_age, oldest)
        maturity = maturity_in(population.ogives, years, population.values, oldest)
        weights = np.maximum(population.numbers_in(years)[:, plus - 1 :], 1e-100)
        of_plus_group = np.average(maturity[:, plus - 1 :], axis=1, weights=weights)
        mature = np.where(ages >= plus, of_plus_group, maturity[np.arange(len(self)), ages - 1])
        conceived = np.where(ages == MATURE, 1.0, mature) * population.at("F", years)
        return conceived * (1 - population.at("A", years)) if self.settings.stage == "late" else conceived

    def residuals(self, expected: Floats, values: Mapping[str, float]) -> Residuals:
        counts = self.table
        plus = self.settings.plus_age
        se = np.sqrt(expected * (1 - expected) / counts["examined"])
        groups = tuple(
            "Mature females" if age == MATURE else f"Age {age}" if age < plus else f"Age {plus}+"
            for age in counts["age"]
        )
        observed = counts["pregnant"] / counts["examined"]
        return Residuals(counts["year"], observed, se, expected, counts["age"], groups=groups)

    def simulate(self, population: Population, generator: np.random.Generator) -> Table:
        pregnant = generator.binomial(self.table["examined"].astype(int), np.minimum(self.expected(population), 1))
        return self.table.with_column("pregnant", pregnant.astype(float))

    def plan_warnings(self) -> Iterator[str]:
        if not len(self) and self.settings.maturity == "estimated":
            yield (
                "its pregnancy counts are of old females only, so maturity would follow its priors. Add "
                "`pregnancy.maturity: known` to its changes."
            )

    def plan_in_words(self, plan: SamplePlan, years: Sequence[int]) -> str:
        females = f"{counted(plan.size, 'female')} examined {self.settings.stage} in the term"
        return f"{some(self.label, len(years))} of {females} {in_years(years)}"

    def sample(
        self, plan: SamplePlan, year: int, population: Population, operating: Self, stream: RandomStream
    ) -> Rows:
        """Of the plus group, unless the real counts have no ages, at the stage that the procedure's config expects."""
        table = Table.of(
            self.columns,
            [(year, MATURE if self.implied_settings(self.table) else self.settings.plus_age, plan.size, 0, 0)],
        )
        simulated = PregnancyCounts(table, self.options).simulate(population, stream.generator(year))
        return [(*row.values(), 0) for row in simulated.records()]
