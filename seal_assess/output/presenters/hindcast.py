"""A hindcast."""

from functools import partial

import numpy as np

from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Figure
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.hindcast import Hindcast
from seal_assess.studies.prediction import Prediction

_COLUMNS: Columns = {
    "year": number,
    **dict.fromkeys(("observed", "predicted", "predicted_se", "previous"), whole),
    **dict.fromkeys(("log_error", "naive_log_error", "residual"), formatted("+.2f")),
    "log_score": formatted(".2f"),
    "reason": number,
}


def _draw(study: Hindcast) -> Figure:
    mase = "" if study.skill.mase is None else f", MASE {study.skill.mase:.2f}"
    figure, (axes,) = style.panels(study.config, f"each survey, as the years before it predict it{mase}")
    valid = [(each, each.fit) for each in study.targets if isinstance(each.fit, Prediction)]
    years, predicted, se, previous = np.transpose(
        [(each.year, fit.predicted, fit.predicted_se, each.previous) for each, fit in valid]
    )
    if study.config:
        style.draw_surveys(axes, study.config)
    style.draw_predictions(axes, years, predicted, Z_95 * se, "Predicted (95%)")
    axes.plot(years - 0.3, previous, "x", color=style.BLUE, label="The survey before")
    style.count_axis(axes, "Pups")
    style.year_axis(axes)
    style.legend_below(figure)
    return figure


class HindcastPresenter(StudyPresenter[Hindcast], of=Hindcast):
    def listings(self) -> list[Listing]:
        return [
            of_rows(
                "Surveys predicted",
                self.result.rows,
                _COLUMNS,
                "The naive error is that of repeating the previous survey.",
            )
        ]

    def figures(self) -> Figures:
        return {"hindcast": partial(_draw, self.result)}
