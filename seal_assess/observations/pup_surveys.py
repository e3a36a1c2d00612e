"""Surveys of the pup production."""

from collections.abc import Iterator, Sequence

import numpy as np

from seal_assess.notes import Note
from seal_assess.observations.estimates import combined_surveys, far_from_neighbours
from seal_assess.observations.kind import Options, Selection
from seal_assess.observations.plans import SurveyPlan, errors_in_words
from seal_assess.observations.yearly import YearlyKind
from seal_assess.prose import in_years, some
from seal_assess.reading.source import UNIT_HINT
from seal_assess.reading.table import Table

_ESTIMATE_NAMES = ("est", "pups", "pup production", "pup estimate", "N", "estimat", "оценка", "приплод")


class PupSurveys(YearlyKind):
    name = "pup_surveys"
    key = "survey"
    label = "survey"
    title = "The surveys"
    suggestion = "Check those surveys; then try an AR(1) term (F3 or A3), or drivers."
    form = YearlyKind.form._replace(
        aliases={**YearlyKind.form.aliases, "estimate": _ESTIMATE_NAMES},
        loose={"estimate": ("count", "pup count", "antall")},
    )
    block = None
    quantity = counted = "pups"

    @classmethod
    def warnings(cls, table: Table, catches: Table | None, unit_given: bool) -> Iterator[Note]:
        if catches is not None and not unit_given:
            pups = table["estimate"]
            caught = np.interp(table["year"], catches["year"], catches["pups"])
            # A stock can grow a hundredfold over many surveys, but not from one survey to the next.
            steps = np.diff(np.log(pups))
            after_jump = np.cumsum(np.append(0, np.where(np.abs(steps) > np.log(100), np.sign(steps), 0)))
            all_small = pups.max(initial=0) < 2000
            small = (
                (after_jump < after_jump.max())
                | (pups < 0.2 * caught)
                | (all_small & ((pups % 1 != 0) | (pups < 0.1 * catches["pups"].max())))
            )
            if small.any():
                yield Note(
                    f"{table.place_of(small)}: a survey of {pups[small][0]:g} pups is very small for this stock. "
                    f"Is it in thousands? {UNIT_HINT}",
                    "warning",
                )
        yield from combined_surveys(table)
        yield from far_from_neighbours(table)
        yield from super().warnings(table, catches, unit_given)

    def plan_in_words(self, plan: SurveyPlan, years: Sequence[int]) -> str:
        return f"{some('pup survey', len(years))}{errors_in_words(plan.cv, plan.bias)} {in_years(years)}"

    @classmethod
    def select(cls, selection: Selection, options: Options) -> Table:
        return selection.observed(selection.tables[cls.name] or Table.of(cls.columns), cls.label)
