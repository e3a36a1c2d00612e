"""Figures of a closed loop."""

from collections.abc import Callable
from itertools import product

import numpy as np

from seal_assess.advice.rule import SHARES
from seal_assess.arrays import Integers
from seal_assess.management.closed_loop.evaluation import Evaluation
from seal_assess.management.closed_loop.risks import Performance, YearlyQuantiles
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure

_RISK = "Added risk or risk of halving, whichever is larger"
_MOST_COLUMNS = 6
_MOST_ROWS = 12
_LOOKS = {"safe": ("o", style.GREEN), "undecided": ("D", style.AMBER), "unsafe": ("X", style.ORANGE)}


def _grid(study: Evaluation, title: str, draw: Callable[[Axes, Performance], None]) -> Figure:
    """A row for each procedure, and a column for each reference operating model."""
    models = study.reference[:_MOST_COLUMNS]
    procedures = list(study.performances)[:_MOST_ROWS]
    columns = len(models)
    title += ": median, 90% of the replicates, and three of them"
    if models != study.reference or len(procedures) < len(study.performances):
        title += " (mse_years.csv has the other models and procedures)"
    figure, panels = style.panels(None, title, len(procedures) * columns, columns, 1.25)
    for place, (axes, (procedure, model)) in enumerate(zip(panels, product(procedures, models), strict=True)):
        draw(axes, study.performances[procedure][model])
        axes.tick_params(labelsize=7, labelleft=place % columns == 0, labelbottom=place >= len(panels) - columns)
        axes.locator_params("x", nbins=3 if columns > 2 else "auto", integer=True)
        axes.set_title(style.label(model, 24) if place < columns else "", fontsize=8)
        axes.set_ylabel(style.label(procedure, 18) if place % columns == 0 else "", fontsize=8)
    return figure


def _draw_quantiles(axes: Axes, years: Integers, quantiles: YearlyQuantiles, top: float) -> None:
    axes.fill_between(years, quantiles.lower, quantiles.upper, color=style.BLUE, alpha=0.2, linewidth=0)
    axes.plot(years, quantiles.single_runs.T, color=style.GREY, linewidth=0.5)
    axes.plot(years, quantiles.median, color=style.BLUE)
    axes.set_ylim(0, top)


def _in_reference(study: Evaluation) -> list[Performance]:
    return [found[model] for found in study.performances.values() for model in study.reference]


def stock(study: Evaluation) -> Figure:
    years = study.last_real_year + np.arange(study.settings.years + 1)
    highest = max(each.relative.median.max() for each in _in_reference(study))

    def draw(axes: Axes, performance: Performance) -> None:
        _draw_quantiles(axes, years, performance.relative, max(1.2, 1.3 * highest))
        axes.axhline(SHARES["n_lim"], color=style.ORANGE, linestyle="--", linewidth=0.8)
        axes.yaxis.set_major_formatter(style.percent)

    return _grid(study, "the stock over its Nmax, with Nlim dashed", draw)


def catch(study: Evaluation) -> Figure:
    years = study.last_real_year + 1 + np.arange(study.settings.years)
    top = max(each.landed.upper.max() for each in _in_reference(study))

    def draw(axes: Axes, performance: Performance) -> None:
        _draw_quantiles(axes, years, performance.landed, max(1.05 * top, 10))
        axes.yaxis.set_major_formatter("{x:,.0f}")

    return _grid(study, "the yearly catch in seals", draw)


def _risk_axis(axes: Axes, limit: float, largest: float) -> None:
    """On a square-root scale, the values near the limit stay apart although others are near 1."""
    axes.axvline(limit, color=style.BLACK, linestyle=":", linewidth=1, label=f"The limit, {limit:g}")
    axes.set_xscale("function", functions=(lambda risk: np.sqrt(np.abs(risk)), np.square))
    ticks = (0, 0.01, 0.05, 0.1, 0.2, 0.5, 1)
    axes.set_xticks(ticks, [f"{each:g}" for each in ticks])
    axes.set_xlim(0, min(max(1.15 * largest, 2.2 * limit), 1.04))


def risk(study: Evaluation) -> Figure:
    """A panel for each procedure and a row for each operating model, so that no label can cover another."""
    procedures = [name for name in study.performances if name != "zero"][:_MOST_ROWS]
    rows = {model: len(study.models) - place for place, model in enumerate(study.models)}
    title = (
        f"the risk of each procedure over {study.settings.years} years (90% interval), with its mean yearly catch on "
        f"the right. Safe means a risk of at most {study.settings.risk:g} in that model. It is not the "
        "criterion of ICES."
    )
    figure, panels = style.panels(None, title, len(procedures), 2, 0.75 + 0.17 * len(rows))
    for place, (axes, name) in enumerate(zip(panels, procedures, strict=True)):
        for model, performance in study.performances[name].items():
            scores = performance.scores
            lower, middle, upper = max(
                (scores.added_risk_lower, scores.added_risk, scores.added_risk_upper),
                (scores.prob_halved_lower, scores.prob_halved, scores.prob_halved_upper),
            )
            marker, colour = _LOOKS[performance.verdict.safety]
            axes.plot((lower, upper), (rows[model],) * 2, color=colour, linewidth=1)
            axes.plot(
                middle,
                rows[model],
                marker,
                color=colour,
                markersize=5,
                clip_on=False,
                label=performance.verdict.safety.capitalize(),
            )
            axes.text(
                1.03,
                rows[model],
                f"{scores.mean_catch:,.0f}",
                transform=axes.get_yaxis_transform(),
                va="center",
                fontsize=7,
            )
        if len(rows) > len(study.reference):
            axes.axhspan(
                0.4,
                len(rows) - len(study.reference) + 0.5,
                color=style.BLACK,
                alpha=0.06,
                linewidth=0,
                label="Robustness trials",
            )
        _risk_axis(axes, study.settings.risk, 1.0)
        axes.set_yticks(list(rows.values()), [style.label(model, 20) if place % 2 == 0 else "" for model in rows])
        axes.tick_params(labelsize=7)
        axes.set(title=style.label(name, 30), ylim=(0.4, len(rows) + 0.6))
        if place >= len(panels) - 2:
            axes.set_xlabel(_RISK, fontsize=7.5)
    style.legend_below(figure, 5)
    return figure


def trade_off(study: Evaluation) -> Figure:
    assert study.tuned
    setting = style.label(f"{study.tuned.procedure}.{study.tuned.key}", 40)
    values = list(study.trade_off)
    title = f"mean catch against risk, as {setting} rises from {values[0]:g} to {values[-1]:g}"
    figure, (axes,) = style.panels(None, title, height=4.4)
    curves = {
        model: np.array([(max(found[model][1:3]), found[model].mean_catch) for found in study.trade_off.values()])
        for model in study.reference
    }
    for place, (model, points) in enumerate(curves.items()):
        axes.plot(*points.T, marker="o", markersize=3, label=style.label(model, 24), **style.line_style(place))
        if study.tuned.value in values:
            words = f"Tuned: {study.tuned.value:g}"
            axes.plot(
                *points[values.index(study.tuned.value)],
                "o",
                color=style.BLACK,
                markerfacecolor="none",
                markersize=9,
                label=words,
            )
    riskiest = max(curves.values(), key=lambda points: points[:, 0].sum())
    if len(values) <= 10 and values[-1] > 2 * values[0]:
        for value, point in zip(values, riskiest, strict=True):
            axes.annotate(f"{value:g}", point, (5, -9), textcoords="offset points", fontsize=7)
    _risk_axis(axes, study.settings.risk, max(points[:, 0].max() for points in curves.values()))
    axes.set_xlabel(f"{_RISK} (square-root scale)")
    style.count_axis(axes, "Mean yearly catch")
    style.legend_below(figure)
    return figure
