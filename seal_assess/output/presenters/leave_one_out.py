"""Surveys left out one by one."""

from functools import partial

import numpy as np

from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.output.listings import CHANGE, Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Figure
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.leave_one_out import LeaveOneOut
from seal_assess.studies.prediction import Prediction

_COLUMNS: Columns = {
    "year": number,
    **dict.fromkeys(("observed", "predicted", "predicted_se"), whole),
    "residual": formatted("+.2f"),
    "log_score": formatted(".2f"),
    "total_change": CHANGE,
    "reason": number,
}


def _draw(study: LeaveOneOut) -> Figure:
    figure, (top, bottom) = style.panels(study.config, "each survey, as the others predict it", 2, height=2.2)
    valid = [(each.year, each.fit) for each in study.surveys if isinstance(each.fit, Prediction)]
    years, predicted, se, residuals = np.transpose(
        [(year, fit.predicted, fit.predicted_se, fit.residual) for year, fit in valid]
    )
    if study.config:
        style.draw_surveys(top, study.config)
    style.draw_predictions(top, years, predicted, Z_95 * se, "Predicted without it (95%)")
    style.count_axis(top, "Pups")
    style.year_axis(top)
    style.draw_residuals(bottom, years, residuals)
    bottom.set_xlim(top.get_xlim())
    style.legend_below(figure)
    return figure


class LeaveOneOutPresenter(StudyPresenter[LeaveOneOut], of=LeaveOneOut):
    def listings(self) -> list[Listing]:
        return [of_rows("Surveys left out", self.result.rows, _COLUMNS)]

    def figures(self) -> Figures:
        return {"loo": partial(_draw, self.result)}
