"""One-step-ahead residuals."""

from functools import partial
from statistics import NormalDist

import numpy as np

from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows
from seal_assess.output.observations import with_series
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.studies.residuals import OneStepResiduals

_COLUMNS: Columns = {"year": number, **dict.fromkeys(("one_step", "ordinary"), formatted("+z.2f"))}
_MOST_SERIES = 8  # In the figure.
_REACH = 3.0


def _draw_quantiles(axes: Axes, residuals: list[float]) -> None:
    count = len(residuals)
    expected = [NormalDist().inv_cdf((place + 0.5) / count) for place in range(count)]
    axes.axline((0, 0), slope=1, color=style.BLACK, linewidth=0.6)
    axes.plot(expected, sorted(residuals), "o", color=style.BLUE, markersize=4)
    axes.set(title="Normal quantile plot", xlabel="Expected", xlim=(-_REACH, _REACH))


def _draw(study: OneStepResiduals) -> Figure:
    series = [each for each in study.series if each.found]
    shown = series[:_MOST_SERIES]
    title = "one-step-ahead residuals; 95% should lie in the band"
    if len(shown) < len(series):
        title += f" (the first {len(shown)} of {len(series)} series)"
    figure = style.page(study.config, title, 0.5 + 2.6 * len(shown))
    for (by_year, quantiles), each in zip(
        figure.subplots(len(shown), 2, squeeze=False, sharey="row", width_ratios=(2, 1)), shown, strict=True
    ):
        style.draw_residuals(by_year, [row.year for row in each.rows if row.one_step is not None], each.found)
        reach = max(_REACH, 1.1 * float(np.abs(each.found).max()))
        by_year.set(title=style.label(each.title), ylim=(-reach, reach))
        by_year.margins(x=0.03)
        _draw_quantiles(quantiles, each.found)
    return figure


class ResidualsPresenter(StudyPresenter[OneStepResiduals], of=OneStepResiduals):
    def listings(self) -> list[Listing]:
        rows = self.result.rows
        footnote = (
            "Both are observed minus expected, in standard deviations. The ordinary one expects from all the data."
        )
        return [of_rows("One-step-ahead residuals", rows, with_series(_COLUMNS, rows), footnote)]

    def figures(self) -> Figures:
        return {"residuals": partial(_draw, self.result)}
