"""Fits and posteriors in one figure."""

from functools import partial

from seal_assess.output.listings import Listing, whole
from seal_assess.output.plots.courses import side_by_side
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.stored.overlay import Overlay


class OverlayPresenter(StudyPresenter[Overlay], of=Overlay):
    def listings(self) -> list[Listing]:
        rows = []
        for name, each in self.result.courses.items():
            total, lower, upper = (whole(column[each.years.index(each.last_year)]) for column in each.curves["total"])
            rows.append([name, str(each.last_year), total, f"{lower} to {upper}"])
        return [Listing("The stock in the last data year", ["result", "year", "seals", "95% interval"], rows)]

    def figures(self) -> Figures:
        return {"overlay": partial(side_by_side, self.result.courses, "the results side by side")}
