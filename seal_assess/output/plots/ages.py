"""Figures of age samples."""

from typing import Any

import numpy as np

from seal_assess.inputs.config import Config
from seal_assess.observations.residuals import Composition
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure

_MOST_PANELS = 48


def cohort_grid(axes: Axes, years: Any, ages: Any) -> None:
    first, last = int(np.min(years)), int(np.max(years))
    oldest = int(np.max(ages))
    for cohort in range((first - oldest) // 5 * 5, last, 5):
        axes.plot(
            (cohort, cohort + oldest),
            (0, oldest),
            color=style.GREY,
            linewidth=0.4,
            zorder=0,
            label="Every fifth cohort",
        )
    ticks = sorted({int(np.min(ages)), *range(5, oldest - oldest // 15, 5), oldest})
    axes.set_yticks(ticks, [f"{age}+" if age == oldest else str(age) for age in ticks])
    axes.set(xlim=(first - 1.5, last + 1.5), ylim=(np.min(ages) - 1, oldest + 1), ylabel="Age")
    style.year_axis(axes)


def observed_and_fitted(config: Config, ages: Composition) -> Figure:
    shown = np.unique(np.linspace(0, len(ages.years) - 1, min(len(ages.years), _MOST_PANELS)).round().astype(int))
    columns = 6 if len(shown) > 12 else 4
    figure, panels = style.panels(
        config, "shares at age, on a square-root scale", len(shown), columns, 1.1 + 1 / len(shown)
    )
    sizes = ages.observed.sum(axis=1, keepdims=True)
    observed = ages.observed / sizes
    fitted = ages.fitted / sizes
    edges = np.append(ages.ages, ages.ages[-1] + 1) - 0.5
    step = 5 * -(-ages.ages[-1] // 24)
    ticks = range(step, ages.ages[-1] + 1, step)
    top = 1.05 * max(observed.max(), fitted.max())
    for place, (axes, i) in enumerate(zip(panels, shown, strict=True)):
        axes.stairs(observed[i], edges, fill=True, color=style.SKY, label="Observed")
        axes.plot(ages.ages, fitted[i], color=style.BLACK, linewidth=1, label="Fitted")
        axes.set_title(f"{ages.years[i]}, n = {sizes[i, 0]:,.0f}", fontsize=7.5)
        axes.set_yscale("function", functions=(lambda share: np.sqrt(np.abs(share)), np.square))
        axes.set_yticks((0, 0.02, 0.1, 0.3, 0.6), ("0", "2%", "10%", "30%", "60%"))
        axes.set(ylim=(0, top), xticks=ticks if place >= len(shown) - columns else ())
        axes.tick_params(labelsize=7)
        if place % columns:
            axes.set_yticks([])
    style.legend_below(figure)
    return figure


def residuals(config: Config, ages: Composition) -> Figure:
    figure, (axes,) = style.panels(config, "Pearson residuals of the age samples", height=4.6)
    years, age = np.meshgrid(ages.years, ages.ages, indexing="ij")
    for sign, words, face, edge in (
        (1, "More than fitted", style.BLUE, style.BLUE),
        (-1, "Fewer", "none", style.ORANGE),
    ):
        side = sign * ages.residuals > 0
        axes.scatter(
            years[side],
            age[side],
            35 * np.minimum(np.abs(ages.residuals[side]), 12),
            facecolor=face,
            edgecolor=edge,
            alpha=0.7,
        )
        axes.scatter([], [], 70, facecolor=face, edgecolor=edge, alpha=0.7, label=f"{words} (shown: 2 sd)")
    cohort_grid(axes, years, age)
    style.legend_below(figure)
    return figure
