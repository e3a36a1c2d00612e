"""A comparison of two results."""

from functools import partial

from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows
from seal_assess.output.plots.courses import side_by_side
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.stored.comparison import Comparison

_MOST_INPUTS = 30
_COLUMNS: Columns = {
    **dict.fromkeys(("kind", "item", "year", "old", "new"), number),
    "relative_change": formatted("+.2%"),
}


class ComparisonPresenter(StudyPresenter[Comparison], of=Comparison):
    def listings(self) -> list[Listing]:
        """Every changed input, and of each yearly figure the year that changed most."""
        differences = [each for each in self.result.differences if not each.added_by_release]
        inputs = [each for each in differences if each.kind in ("setting", "data", "version")]
        beyond = (each for each in differences if each.beyond_tolerance)
        by_size = sorted(beyond, key=lambda each: abs(each.relative_change or 0) * (each.kind == "abundance"))
        shown = [*inputs[:_MOST_INPUTS], *{each.item: each for each in by_size}.values()]
        return [of_rows("Differences", [each.cells() for each in shown], _COLUMNS)]

    def figures(self) -> Figures:
        courses = self.result.courses
        return {"compare": partial(side_by_side, courses, "the old and the new result")} if courses else {}
