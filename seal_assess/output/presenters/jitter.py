"""A jitter."""

from functools import partial

from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots.courses import overlay
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.jitter import Jitter

_MOST_LINES = 6
_COLUMNS: Columns = {"optimum": number, "starts": number, "objective": formatted(".4f"), "total": whole, "n_max": whole}


class JitterPresenter(StudyPresenter[Jitter], of=Jitter):
    def listings(self) -> list[Listing]:
        return [of_rows("Distinct optima", self.result.tables["jitter_optima"], _COLUMNS)]

    def figures(self) -> Figures:
        named = [
            (f"Objective {each.fit.objective:.3f}: {len(each.runs)} starts", each.fit.history)
            for each in self.result.optima[:_MOST_LINES]
        ]
        title = "the distinct optima of the jitter"
        return {"jitter": partial(overlay, self.result.config, title, named, bands=1, legend_columns=3)}
