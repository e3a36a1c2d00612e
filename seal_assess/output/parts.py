"""The tables and figures of a model's optional parts, as fits and posteriors both show them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats
from seal_assess.inference.derived import DensityCurves
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.fitting.uncertainty import Band, Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.tables.removals import CLASSES
from seal_assess.output.listings import Columns, Listing, interval, number, of_rows, whole
from seal_assess.output.observations import draw_fitted
from seal_assess.output.plots import style
from seal_assess.output.plots.fit import RATE_TITLES
from seal_assess.output.plots.style import Figure
from seal_assess.result import Cells

if TYPE_CHECKING:  # A fit need not wait for the sampler to be imported.
    from seal_assess.inference.sampling.posterior import Posterior


def _removal_rows(config: Config) -> list[Cells]:
    return [
        row | {"quota": bool(row["quota"]), "killed": sum(row[name] / row[f"{name}_recovered"] for name in CLASSES)}
        for row in config.data.removals.records()
    ]


def _density_rows(curves: DensityCurves) -> list[Cells]:
    return [
        {"rate": rate, "adults": adults, **band.at(row)._asdict()}
        for rate, band in curves.rates.items()
        for row, adults in enumerate(curves.adults.tolist())
    ]


def _survival_rows(band: Band) -> list[Cells]:
    return [{"age": age, **band.at(age)._asdict()} for age in range(len(band.estimate))]


def part_tables(result: Fit | Posterior) -> dict[str, list[Cells]]:
    tables = {
        "density": _density_rows(result.density_curves) if result.density_curves else [],
        "survival": _survival_rows(result.survival) if result.survival else [],
        "removals": _removal_rows(result.config),
    }
    return {name: rows for name, rows in tables.items() if rows}


def _removal_listing(config: Config) -> Listing:
    years = min(advice_settings(config).current_years, len(config.data.catches))
    rows = dict[str, Cells]()
    for row in _removal_rows(config):
        mean = rows.setdefault(
            row["source"], {"source": row["source"], "under_quota": row["quota"], "pups": 0, "adults": 0, "killed": 0}
        )
        for name in (*CLASSES, "killed") if row["year"] > config.data.last_year - years else ():
            mean[name] += row[name] / years
    columns: Columns = {"source": number, "under_quota": number, **dict.fromkeys((*CLASSES, "killed"), whole)}
    lost = "The killed include those struck and lost." if config.data.has_losses else "None count as struck and lost."
    footnote = f"Pups and adults are those landed. {lost}"
    return of_rows(f"Yearly removals in the last {years} years", list(rows.values()), columns, footnote)


def part_listings(config: Config, derived: Mapping[str, Estimate | None]) -> Iterator[Listing]:
    if derived:
        rows = [
            [name, number(each.estimate), number(each.se), interval(each)] if each else [name, "none", "", ""]
            for name, each in derived.items()
        ]
        footnote = (
            "K, the carrying capacity, is the total at which the stock is stable, and r_max is its growth "
            "rate when there are few adults. Both assume no catch and average drivers."
        )
        yield Listing("Density dependence", ["quantity", "estimate", "se", "95% interval"], rows, footnote=footnote)
    if len(config.data.removals):
        yield _removal_listing(config)


def _draw_removals(config: Config) -> Figure:
    figure, panels = style.panels(
        config,
        "the seals killed by each source" + (", struck and lost included" if config.data.has_losses else ""),
        2,
        height=2.3,
    )
    table = config.data.removals
    sources = [table.where(table["source"] == name) for name in dict.fromkeys(table["source"].tolist())]
    for axes, name in zip(panels, CLASSES, strict=True):
        below = np.zeros(len(config.data.catches))
        for i, source in enumerate(sources):
            killed = source[name] / source[f"{name}_recovered"]
            outside = not source["quota"][0]
            look = {
                "facecolor": style.line_style(i)["color"],
                "hatch": "////" if outside else None,
                "edgecolor": "white",
                "linewidth": 0,
            }
            words = style.label(source["source"][0], 30) + (", outside the quota" if outside else "")
            axes.fill_between(source["year"], below, below + killed, step="mid", label=words, **look)
            below = below + killed
        style.count_axis(axes, name.capitalize())
        style.year_axis(axes)
    style.legend_below(figure, 3)
    return figure


def _draw_density(config: Config, curves: DensityCurves, yearly: Mapping[str, Floats]) -> Figure:
    figure, panels = style.panels(config, "the rates against the number of adults", len(curves.rates), 2, 2.9)
    past = slice(len(config.data.catches) + 1)
    for axes, (rate, band) in zip(panels, curves.rates.items(), strict=True):
        style.draw_band(axes, curves.adults, band, "With average drivers and no AR(1) term (95%)")
        axes.plot(yearly["adults"][past], yearly[rate][past], "o", color=style.BLACK, markersize=2.5, label="Each year")
        top = 1.02 if rate in ("F", "A") else max(style.sensible_top([band]), 1.05 * yearly[rate][past].max())
        axes.set(title=RATE_TITLES[rate], xlabel="Adults (thousands)", ylim=(0, top))
        axes.locator_params("x", nbins=5)
        axes.xaxis.set_major_formatter(style.thousands)
    style.legend_below(figure)
    return figure


def _draw_survival(config: Config, band: Band) -> Figure:
    figure, (axes,) = style.panels(config, "the yearly survival at each age, without the hunt")
    oldest = config.data.ages
    style.draw_band(axes, np.arange(1, oldest + 1), [column[1:] for column in band], "Adults (95%)")
    pups = band.at(0)
    reach = [[band.estimate[0] - band.lower[0]], [band.upper[0] - band.estimate[0]]]
    axes.errorbar(0, pups.estimate, reach, fmt="o", color=style.GREEN, markersize=4, label="Pups (95%)")
    ticks = [*range(0, oldest - oldest // 15, 5), oldest]
    axes.set_xticks(ticks, [*map(str, ticks[:-1]), f"{oldest}+"])
    axes.set(xlabel="Age", ylabel="Survival", xlim=(-1, oldest + 1), ylim=(0, 1.02))
    style.legend_below(figure)
    return figure


def part_figures(result: Fit | Posterior, yearly: Mapping[str, Floats]) -> dict[str, Callable[[], Figure]]:
    """`yearly` has the adults and the rates, from the model's first year."""
    config = result.config
    figures: dict[str, Callable[[], Figure]] = {}
    for each in config.data.fitted:
        if each.figure:
            figures[each.name] = partial(draw_fitted, config, each, result.residuals[each.key])
    if result.density_curves:
        figures["density"] = partial(_draw_density, config, result.density_curves, yearly)
    if result.survival:
        figures["survival"] = partial(_draw_survival, config, result.survival)
    if len(config.data.removals):
        figures["removals"] = partial(_draw_removals, config)
    return figures
