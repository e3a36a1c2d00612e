"""The gain of each monitoring plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from seal_assess.management.monitoring.comparison import PlanComparison
from seal_assess.management.monitoring.scores import CLEAR, PlanScores
from seal_assess.output.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GAIN = "Gain in the mean quota (adult equivalents a year)"


def _reach(scores: PlanScores) -> float:
    return CLEAR * (scores.gain_se or 0.0)


def _look(scores: PlanScores) -> dict[str, Any]:
    """A point is filled only where the plan is called better or worse."""
    return {"markersize": 5, "capsize": 2, "linestyle": "none"} | (
        {} if scores.comparison in ("better", "worse") else {"markerfacecolor": "white"}
    )


def _against_cost(axes: Axes, found: Mapping[str, PlanScores]) -> None:
    for place, (name, scores) in enumerate(found.items()):
        look = {"color": style.line_style(place)["color"], "marker": "osD^vPX"[place % 7], **_look(scores)}
        axes.errorbar(scores.cost or 0.0, scores.gain, _reach(scores), label=style.label(name, 24), **look)
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set(xlabel="Cost", ylabel="Gain (adult\nequivalents a year)")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    if not any(each.gain or each.gain_se for each in found.values()):
        axes.set_ylim(-100, 100)


def _by_plan(axes: Axes, found: Mapping[str, PlanScores]) -> None:
    for place, scores in enumerate(found.values()):
        axes.errorbar(scores.gain, -place, xerr=_reach(scores), color=style.BLUE, marker="o", **_look(scores))
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    axes.set_yticks([-place for place in range(len(found))], [style.label(name, 24) for name in found])
    axes.set(xlabel=_GAIN, ylim=(0.5 - len(found), 0.5))
    axes.locator_params("x", nbins=6)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    if not any(each.gain or each.gain_se for each in found.values()):
        axes.set_xlim(-100, 100)


def gains(study: PlanComparison) -> Figure:
    plans = study.compared.plans
    has_costs = all(each.settings.cost is not None for each in plans.values())
    title = f"the gain over {style.label(study.baseline, 30)}, with two standard errors on each side"
    height = 2.0 if has_costs else 0.7 + 0.15 * len(plans)
    figure, panels = style.panels(None, title, len(study.scores), min(len(study.scores), 2), height)
    for axes, (model, found) in zip(panels, study.scores.items(), strict=True):
        (_against_cost if has_costs else _by_plan)(axes, found)
        if len(panels) > 1:
            axes.set_title(f"True stocks from {style.label(model, 24)}")
            axes.set_xlabel("Cost" if has_costs else "Gain (adult equivalents a year)")
    if has_costs:
        style.legend_below(figure, 5)
    return figure
