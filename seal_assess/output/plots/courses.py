"""Any fits and posteriors in one figure, with their surveys, indices, rates and forecasts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seal_assess.inference.fitting.uncertainty import Z_95, History
from seal_assess.inputs.config import Config
from seal_assess.output.plots import style
from seal_assess.output.plots.fit import RATE_TITLES
from seal_assess.output.plots.posterior import LESLIE_RATES
from seal_assess.output.plots.style import Axes, Figure
from seal_assess.studies.stored.courses import ALL_RATES, Trajectories

_MOST_BANDS = 4  # More would hide each other.
_COUNTS = {"total": "Seals", "pups": "Pups"}


def _draw(axes: Axes, courses: Mapping[str, Trajectories], quantity: str) -> None:
    banded = len(courses) <= _MOST_BANDS
    latest = max(course.last_year for course in courses.values())
    tops = []
    for i, (name, course) in enumerate(courses.items()):
        if curve := course.curves.get(quantity):
            words = style.label(name, 80) + (
                f" (failed checks: {len(course.failed_checks)})" if course.failed_checks else ""
            )
            style.draw_band(axes, course.years, curve, words, alpha=0.12 * banded, **style.line_style(i))
            if course.last_year < latest:
                colour = style.line_style(i)["color"]
                end = f"End of the data of {style.label(name, 40)}: {course.last_year}. A forecast follows"
                axes.axvline(course.last_year, color=colour, linewidth=0.8, linestyle=":", label=end)
                axes.plot(course.last_year, curve.estimate[course.years.index(course.last_year)], "o", color=colour)
            tops.append(curve if banded else curve[:1])
    top = style.sensible_top(tops)
    if observed := list(dict.fromkeys(row for each in courses.values() for row in each.observed.get(quantity, ()))):
        years, values, errors = np.transpose(observed)
        look: dict[str, Any] = {"fmt": "o", "color": style.BLACK, "markersize": 3, "elinewidth": 0.8}
        axes.errorbar(years, values, Z_95 * errors, label="Observed (95%)", **look)
        top = max(top, 1.05 * (values + Z_95 * errors).max())
    # From the latest data on, every curve is a forecast.
    style.mark_forecast(
        axes, *(max(ends) for ends in zip(*((c.last_year, c.years[-1]) for c in courses.values()), strict=True))
    )
    if quantity in _COUNTS:
        style.count_axis(axes, _COUNTS[quantity], top)
    else:
        axes.set(title=(RATE_TITLES | LESLIE_RATES)[quantity], ylim=(0, top))


def _draw_index(axes: Axes, courses: Mapping[str, Trajectories], name: str) -> None:
    found = {i: course.indices[name] for i, course in enumerate(courses.values()) if name in course.indices}
    for i, each in found.items():
        if each.fitted:
            marker = "_" if len(set(each.year)) == 1 else None
            axes.plot(each.year, each.fitted, marker=marker, markersize=14, **style.line_style(i))
    counts = dict.fromkeys(pair for each in found.values() for pair in zip(each.year, each.observed, strict=True))
    years, values = np.transpose(list(counts))
    axes.plot(years, values, "o", color=style.BLACK, markersize=3, label="Index value")
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.locator_params("x", integer=True)
    top = 1.1 * max(value for each in found.values() for value in (*each.observed, *each.fitted))
    axes.set(title=f"Index: {style.label(name, 40)}", ylim=(0, top), xlim=(years.min() - 1, years.max() + 1))


def side_by_side(courses: Mapping[str, Trajectories], title: str) -> Figure:
    rates = [rate for rate in ALL_RATES if any(any(each.curves.get(rate, [()])[0]) for each in courses.values())]
    indices = list(dict.fromkeys(name for each in courses.values() for name in each.indices))
    panels = [*((_draw_index, name) for name in indices), *((_draw, rate) for rate in rates)]
    rows = math.ceil(len(panels) / 2)
    bands = ", with 95% bands" if len(courses) <= _MOST_BANDS else ""
    figure = style.page(None, title + bands, 5 + 1.7 * rows + 0.18 * len(courses))
    grid = figure.add_gridspec(2 + rows, 2, height_ratios=[1.5, 1.5, *[1] * rows])
    for i, quantity in enumerate(_COUNTS):
        _draw(figure.add_subplot(grid[i, :]), courses, quantity)
    for i, (draw, name) in enumerate(panels):
        draw(figure.add_subplot(grid[2 + i // 2, i % 2]), courses, name)
    same_end = len({course.last_year for course in courses.values()}) == 1
    style.legend_below(figure, 2 if same_end and max(map(len, courses)) <= 36 else 1)
    return figure


def overlay(
    config: Config | None,
    title: str,
    histories: Sequence[tuple[str, History]],
    *,
    bands: int,
    legend_columns: int,
    mark_ends: bool = False,
    surveyed: Config | None = None,
) -> Figure:
    """The total and the pups, the first few with their 95% bands. `surveyed` gives surveys without naming a model."""
    figure, (top, bottom) = style.panels(
        config, title, 2, height=2.4 + (0.1 * len(histories) if legend_columns == 1 else 0)
    )
    for axes, what, surveys in ((top, "Seals", None), (bottom, "Pups", config or surveyed)):
        curves = [history.total if axes is top else history.pups for _, history in histories]
        for i, ((name, history), curve) in enumerate(zip(histories, curves, strict=True)):
            look = style.line_style(i)
            style.draw_band(axes, history.years, curve, style.long_label(name), alpha=0.12 * (i < bands), **look)
            if mark_ends:
                axes.plot(history.years[-1], curve.estimate[-1], "o", color=look["color"], markersize=4)
        if surveys:
            style.draw_surveys(axes, surveys)
        tops = [curve if i < bands else curve[:1] for i, curve in enumerate(curves)]
        style.count_axis(axes, what, style.sensible_top(tops, surveys) if tops else None)
    style.legend_below(figure, legend_columns)
    return figure
