"""The figures of a report: the development of the stock, and the stock beside that of the previous advice."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from seal_assess.advice.result import Advice
from seal_assess.arrays import Integers
from seal_assess.inference.fitting.uncertainty import Z_95, Band
from seal_assess.management.assessment import Assessment
from seal_assess.management.changes.since import Changes
from seal_assess.observations.residuals import Residuals
from seal_assess.output.plots import style
from seal_assess.output.plots.advice import catch_in_words, draw_points
from seal_assess.output.plots.style import Axes, Figure

_MOST_INDICES = 4
_IN_A_ROW = 3
_TOTAL_HEIGHT = 2.1  # Inches.
_ROW_HEIGHT = 1.65
_MARGIN = 2  # Years before the first survey.


def fitted_indices(advice: Advice) -> dict[str, list[Residuals]]:
    """For each index: its fit in each model that has it."""
    found: dict[str, list[Residuals]] = {}
    for model in advice.models.values():
        result = model.posterior or model.fit
        assert result
        for kind in model.config.data.surveys:
            if kind.figure:
                for series, each in result.residuals[kind.key].by_series().items():
                    found.setdefault(series or kind.title, []).append(each)
    return found


def drawn_indices(advice: Advice) -> list[str]:
    return list(fitted_indices(advice))[:_MOST_INDICES]


def shows_pups(advice: Advice) -> bool:
    """A stock that has only indices has nothing to set its pups against."""
    return bool(len(advice.config.data.pup_surveys)) or not fitted_indices(advice)


def _small_rows(advice: Advice) -> int:
    return math.ceil((1 + shows_pups(advice) + len(drawn_indices(advice))) / _IN_A_ROW)


def development_height(advice: Advice) -> float:
    return _TOTAL_HEIGHT + _ROW_HEIGHT * _small_rows(advice)


def observations_height(advice: Advice) -> float:
    return (_ROW_HEIGHT + 0.5) * _small_rows(advice)


def _catches(axes: Axes, advice: Advice) -> None:
    data = advice.config.data
    catches = data.catches
    if not data.has_catches:
        axes.set(title="Catches", xlim=(catches["year"][0] - 1, data.last_year + 1), yticks=[])
        axes.text(0.5, 0.5, "No catch", ha="center", transform=axes.transAxes)
        return
    axes.bar(catches["year"], catches["adults"], 0.9, color=style.BLUE, label="Adults")
    axes.bar(catches["year"], catches["pups"], 0.9, catches["adults"], color=style.AMBER, label="Pups")
    axes.set_title("All seals killed" if data.has_losses or data.has_other_deaths else "Catches")
    style.count_axis(axes, "Seals", 1.25 * (catches["adults"] + catches["pups"]).max())


def _pups(axes: Axes, advice: Advice, estimate: tuple[Integers, Band] | None) -> None:
    """From the first survey on, since the pups of earlier years may be so many that they flatten the surveys."""
    data = advice.config.data
    surveys = data.pup_surveys
    first = max(surveys["year"].min() - _MARGIN, data.first_year) if len(surveys) else data.first_year
    bands = [[surveys["estimate"]]] if len(surveys) else []
    if estimate:
        years, pups = estimate
        bands.append([column[years >= first] for column in pups])
        style.draw_band(axes, years[years >= first], bands[-1], "Estimate")
    if len(surveys):
        reach = Z_95 * surveys["cv"] * surveys["estimate"]
        look: dict[str, Any] = {"fmt": "o", "color": style.BLACK, "markersize": 3, "elinewidth": 0.7}
        axes.errorbar(surveys["year"], surveys["estimate"], reach, label="Survey", **look)
    axes.set(title="Pups born" if estimate else "Pup surveys", xlim=(first - 0.5, data.last_year + 0.5))
    style.count_axis(axes, "Pups", 1.2 * style.sensible_top(bands, advice.config))


def _index(axes: Axes, name: str, fits: Sequence[Residuals], with_fit: bool) -> None:
    for number, each in enumerate(fits if with_fit else ()):
        marker = "_" if len(np.unique(each.years)) == 1 else None
        axes.plot(
            each.years, each.fitted, color=style.BLUE, marker=marker, markersize=14, label=None if number else "Fit"
        )
    first = fits[0]
    axes.plot(first.years, first.observed, "o", color=style.BLACK, markersize=3, label="Observed")
    axes.yaxis.set_major_formatter("{x:,.10g}")
    top = 1.3 * max(first.observed.max(), *(each.fitted.max() for each in fits))
    axes.set(
        title=f"Index: {style.label(name, 24)}", ylim=(0, top), xlim=(first.years.min() - 1, first.years.max() + 1)
    )


def _total(axes: Axes, assessment: Assessment) -> None:
    advice = assessment.advice
    style.draw_band(axes, assessment.years, assessment.yearly["total"], "Estimate")
    bands: list[Sequence[Any]] = [assessment.yearly["total"]]
    if advice.shows_status and advice.supported and (option := advice.advised_option):
        ahead = advice.years >= assessment.years[-1]
        bands.append([column[ahead] for column in option.stock])
        words = f"Forecast with {catch_in_words(advice, option)}" + (
            ", in the scenario above" if advice.scenarios else ""
        )
        style.draw_band(axes, advice.years[ahead], bands[-1], words, alpha=0.12, color=style.ORANGE, linestyle="--")
    if advice.place:
        draw_points(axes, advice.reference_points._asdict())
        bands.append([[advice.reference_points.n_max]])
    axes.set_title("Total stock")
    # A wide interval is cut, so that the reference points stay apart.
    highest = max(np.max(band[0]) for band in bands)
    style.count_axis(axes, "Seals", 1.15 * min(style.sensible_top(bands), 2 * highest))


def _panels(assessment: Assessment, with_model: bool) -> Figure:
    advice = assessment.advice
    indices = drawn_indices(advice)
    with_pups = shows_pups(advice) if with_model else bool(len(advice.config.data.pup_surveys))
    count = 1 + with_pups + len(indices)
    rows = _small_rows(advice)
    columns = math.ceil(count / rows)
    figure = style.page(None, "", development_height(advice) if with_model else observations_height(advice))
    heights = [_ROW_HEIGHT - 0.45] * rows + ([_TOTAL_HEIGHT - 0.45] if with_model else [])
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    small = [figure.add_subplot(grid[divmod(place, columns)]) for place in range(count)]
    _catches(small[0], advice)
    if with_pups:
        _pups(small[1], advice, (assessment.years, assessment.yearly["pups"]) if with_model else None)
    fits = fitted_indices(advice)
    for axes, name in zip(small[count - len(indices) :], indices, strict=True):
        _index(axes, name, fits[name], with_model)
    if with_model:
        _total(figure.add_subplot(grid[rows, :]), assessment)
    for axes in small:
        axes.locator_params("x", nbins=9 // columns + 1, integer=True, steps=[1, 2, 5, 10])
    for axes in figure.axes[0 if advice.config.data.has_catches else 1 :]:
        axes.legend(loc="upper right", ncols=2, borderaxespad=0, handlelength=1.5, columnspacing=1)
    return figure


def development(assessment: Assessment) -> Figure:
    return _panels(assessment, with_model=True)


def observations(assessment: Assessment) -> Figure:
    """The catches and the surveys alone, for a sheet that gives no status."""
    return _panels(assessment, with_model=False)


def old_and_new(advice: Advice, changes: Changes) -> Figure:
    title = f"{style.label(advice.config.stock.name, 60)}: the previous and the present estimate, with 95% intervals"
    figure, (axes,) = style.panels(None, title, height=3.2)
    earlier, present = changes.steps[0].course, changes.present.course
    assert earlier
    assert present
    look: dict[str, Any] = {"color": style.ORANGE, "linestyle": "--", "alpha": 0.12}
    style.draw_band(axes, *earlier, f"Previous inputs, with data up to {earlier[0][-1]}", **look)
    style.draw_band(axes, *present, f"Present inputs, with data up to {present[0][-1]}")
    style.count_axis(axes, "Seals", style.sensible_top([earlier[1], present[1]]))
    style.legend_below(figure)
    return figure
