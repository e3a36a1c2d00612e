"""The tables and figures of a model's optional parts, as fits and posteriors both show them."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from seal_assess.advice.timing import advice_settings
from seal_assess.arrays import Floats
from seal_assess.inference.derived import DensityCurves
from seal_assess.inference.fitting.uncertainty import Estimate
from seal_assess.inputs.config import Config
from seal_assess.inputs.tables.removals import CLASSES
from seal_assess.observations.residuals import Residuals
from seal_assess.output.listings import Columns, Listing, interval, number, of_rows, whole
from seal_assess.output.observations import draw_fitted
from seal_assess.output.plots import style
from seal_assess.output.plots.fit import RATE_TITLES
from seal_assess.output.plots.style import Figure
from seal_assess.result import Cells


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


def part_tables(config: Config, curves: DensityCurves | None) -> dict[str, list[Cells]]:
    tables = {"density": _density_rows(curves) if curves else [], "removals": _removal_rows(config)}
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


def part_figures(
    config: Config, residuals: Mapping[str, Residuals], curves: DensityCurves | None, yearly: Mapping[str, Floats]
) -> dict[str, Callable[[], Figure]]:
    """`yearly` has the adults and the rates, from the model's first year."""
    figures: dict[str, Callable[[], Figure]] = {}
    for each in config.data.fitted:
        if each.figure:
            figures[each.name] = partial(draw_fitted, config, each, residuals[each.key])
    if curves:
        figures["density"] = partial(_draw_density, config, curves, yearly)
    if len(config.data.removals):
        figures["removals"] = partial(_draw_removals, config)
    return figures
