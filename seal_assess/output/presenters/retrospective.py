"""A retrospective."""

from functools import partial

from seal_assess.output.listings import CHANGE, Columns, Listing, number, of_rows, whole
from seal_assess.output.plots.courses import overlay
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.retrospective import Retrospective
from seal_assess.studies.summary import Fitted

_COLUMNS: Columns = {
    **dict.fromkeys(("peel", "last_year"), number),
    **dict.fromkeys(("total", "base_total"), whole),
    "relative_total": CHANGE,
    **dict.fromkeys(("dropped", "reason"), number),
}


class RetrospectivePresenter(StudyPresenter[Retrospective], of=Retrospective):
    def listings(self) -> list[Listing]:
        return [of_rows("Peels", self.result.rows, _COLUMNS)]

    def figures(self) -> Figures:
        study = self.result
        title = "retrospective" + (f", Mohn's rho {study.rho['total']:+.2f}" if study.rho else "")
        named = [
            (f"To {peel.last_year}" + (" (95%)" if place == 0 else ""), peel.fit.history)
            for place, peel in enumerate(study.peels)
            if isinstance(peel.fit, Fitted)
        ]
        return {"retro": partial(overlay, study.config, title, named, bands=1, legend_columns=4, mark_ends=True)}
