"""One figure for each study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from seal_assess.inference.uncertainty import Z_95
from seal_assess.output.plots import style
from seal_assess.studies.profile import RISE
from seal_assess.studies.refit import Row
from seal_assess.studies.study import Study, valid_rows

_MOST_LINES = 6
_PROFILE_TOP = 8.0


def _overlay(study: Study, title: str, named: Sequence[tuple[str, Row]], bands: int, legend_columns: int) -> Figure:
    """The total and the pups of several fits, the first few with their 95% bands."""
    figure, panels = style.panels(None if study.name == "sweep" else study.config, title, 2, height=2.4)
    for axes, key, what in zip(panels, ("_total", "_pups"), ("Seals", "Pups"), strict=True):
        for i, (name, row) in enumerate(named):
            style.draw_band(
                axes, row["_years"], row[key], style.label(name, 90), alpha=0.12 * (i < bands), **style.line_style(i)
            )
            if study.name == "retro":
                axes.plot(row["_years"][-1], row[key][0][-1], "o", color=style.line_style(i)["color"], markersize=4)
        if study.config and key == "_pups":
            style.draw_surveys(axes, study.config)
        tops = [row[key] if i < bands else row[key][:1] for i, (_, row) in enumerate(named)]
        style.count_axis(
            axes, what, style.sensible_top(tops, study.config if key == "_pups" else None) if tops else None
        )
    style.legend_below(figure, legend_columns)
    return figure


def sweep(study: Study) -> Figure:
    best = sorted(valid_rows(study._rows), key=lambda row: row["delta_aic"])[:5]
    name = style.label(study.config.stock.name, 50) if study.config else ""
    return _overlay(
        study,
        f"{name}: the best models by AIC, with 95% bands",
        [(f"{row['_label']} (AIC {row['aic']:.1f})", row) for row in best],
        5,
        2,
    )


def jitter(study: Study) -> Figure:
    optima = study._more_tables["jitter_optima"][:_MOST_LINES]
    return _overlay(
        study,
        "the distinct optima of the jitter",
        [(f"Objective {row['objective']:.3f}: {row['starts']} starts", row) for row in optima],
        1,
        3,
    )


def retro(study: Study) -> Figure:
    rho = study.figures["mohns_rho"]["total"]
    title = "retrospective" + ("" if rho is None else f", Mohn's rho {rho:+.2f}")
    return _overlay(
        study,
        title,
        [(f"To {row['last_year']}" + " (95%)" * (row["peel"] == 0), row) for row in valid_rows(study._rows)],
        1,
        4,
    )


def compare(study: Study) -> Figure:
    return _overlay(
        study,
        "the old and the new result, with 95% bands",
        [(row["_label"].capitalize(), row) for row in study._drawn],
        2,
        2,
    )


def profile(study: Study) -> Figure:
    name, rows = study.figures["parameter"], valid_rows(study.rows)
    figure, (top, bottom) = style.panels(study.config, f"the profile of {name}", 2, height=2.4)
    values, best = [row["value"] for row in rows], min(rows, key=lambda row: row["objective"])
    top.plot(
        values,
        [row["delta_objective"] for row in rows],
        "o-",
        color=style.BLACK,
        markersize=3,
        linewidth=2,
        label="objective",
    )
    changes = {key: [row[key] - best[key] for row in rows] for key in best if key.startswith("part_")}
    for i, (key, change) in enumerate((key, change) for key, change in changes.items() if np.ptp(change) > 1e-6):
        top.plot(values, change, label=key.removeprefix("part_").replace("_", " "), **style.line_style(i))
    top.axhline(RISE, color=style.GREY, linewidth=0.6, label="95% limit")
    low, high = top.get_ylim()
    top.set(ylabel="Change from the optimum", ylim=(max(low, -_PROFILE_TOP), min(high, _PROFILE_TOP)))
    bottom.plot(values, [row["total"] for row in rows], "o-", color=style.BLACK, markersize=3)
    style.count_axis(bottom, "Current stock")
    bottom.set_xlabel(name + " (thousands)" * (name == "N_init"))
    for axes in (top, bottom) if name == "N_init" else ():
        axes.xaxis.set_major_formatter(style.THOUSANDS)
    style.legend_below(figure)
    return figure


def _paired_bars(axes: Axes, names: Sequence[str], pairs: dict[str, list[float]]) -> None:
    places = np.arange(len(names))
    for i, (name, values) in enumerate(pairs.items()):
        look: Row = {
            "color": (style.BLUE, style.AMBER)[i],
            "hatch": (None, "////")[i],
            "edgecolor": "white",
            "linewidth": 0,
        }
        axes.barh(places + 0.4 * i - 0.2, values, 0.4, label=name, **look)
    axes.axvline(0, color=style.BLACK, linewidth=0.6)
    axes.set_yticks(places, names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.use_sticky_edges = False
    axes.margins(x=0.05)


def priors(study: Study) -> Figure:
    rows = sorted(valid_rows(study.rows), key=lambda row: row["rank"])[:16]
    figure, (axes,) = style.panels(
        study.config, "the changes of a prior that move the stock most", height=1 + 0.22 * len(rows)
    )
    changes = {"Current stock": [row["total_change"] for row in rows], "Nmax": [row["n_max_change"] for row in rows]}
    _paired_bars(axes, [f"{row['parameter']}: {row['change']}" for row in rows], changes)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlabel("Change from the fit")
    style.legend_below(figure)
    return figure


def loo(study: Study) -> Figure:
    figure, (top, bottom) = style.panels(study.config, "each survey, as the others predict it", 2, height=2.2)
    years, predicted, se, residuals = (
        np.array([row[key] for row in valid_rows(study.rows)])
        for key in ("year", "predicted", "predicted_se", "residual")
    )
    if study.config:
        style.draw_surveys(top, study.config)
    top.errorbar(
        years + 0.3,
        predicted,
        Z_95 * se,
        fmt="D",
        color=style.ORANGE,
        markersize=4,
        elinewidth=0.8,
        label="Predicted without it (95%)",
    )
    style.count_axis(top, "Pups")
    bottom.axhspan(-Z_95, Z_95, color=style.BLACK, alpha=0.06, linewidth=0)
    bottom.vlines(years, 0, residuals, color=style.BLUE)
    bottom.plot(years, residuals, "o", color=style.BLUE, markersize=4)
    bottom.axhline(0, color=style.BLACK, linewidth=0.6)
    bottom.set(ylabel="Standardised residual", xlim=top.get_xlim())
    for axes in (top, bottom):
        style.year_axis(axes)
    style.legend_below(figure)
    return figure


def selftest(study: Study) -> Figure:
    rows = study._rows
    figure, (left, right) = style.panels(
        study.config, f"{study.figures['converged']} simulations, refitted", 2, 2, 1 + 0.25 * len(rows)
    )
    for place, row in enumerate(rows):
        if row["_errors"]:
            low, quarter, middle, three_quarters, high = np.quantile(row["_errors"], (0.05, 0.25, 0.5, 0.75, 0.95))
            left.hlines([place] * 2, (low, quarter), (high, three_quarters), color=style.BLUE, linewidth=(1, 5))
            left.plot(middle, place, "|", color=style.BLACK, markersize=10)
    right.plot([row["coverage"] for row in rows], range(len(rows)), "o", color=style.BLUE)
    for axes, line, words in (
        (left, 0.0, "Relative error: median, middle 50% and 90%"),
        (right, 0.95, "Coverage of the 95% interval"),
    ):
        axes.axvline(line, color=style.GREY, linewidth=0.6)
        axes.set_yticks(range(len(rows)), [row["quantity"] * (axes is left) for row in rows])
        axes.set(xlabel=words, ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    right.set_xlim(-0.02, 1.03)
    return figure


def sensitivity(study: Study) -> Figure:
    groups: dict[tuple[int, str], dict[str, dict[float, float]]] = {}
    for row in sorted(study.rows, key=lambda row: row["years"]):
        groups.setdefault((row["years"], row["state"]), {}).setdefault(row["parameter"], {})[row["step"]] = (
            row["sensitivity"] or 0.0
        )
    height = 0.9 + 0.2 * len(next(iter(groups.values())))
    figure, panels = style.panels(study.config, "relative sensitivities", len(groups), 2, height)
    for axes, ((years, state), changes) in zip(panels, groups.items(), strict=True):
        names = sorted(changes, key=lambda name: -max(map(abs, changes[name].values())))
        _paired_bars(
            axes,
            names,
            {f"Parameter {100 * step:+g}%": [changes[name][step] for name in names] for step in changes[names[0]]},
        )
        axes.set(title=f"{state.capitalize()}, {years} years on", xlabel="Change (%)")
    style.legend_below(figure)
    return figure


def projection(study: Study) -> Figure:
    figure, (top, bottom) = style.panels(study.config, "the projection, and its first year's pups", 2, height=2.3)
    rows, first = study.tables["projection"], [row for row in study.tables["pups_by_age"] if row["years"] == 1]
    for i, name in enumerate(("total", "breeding", "pups")):
        top.plot(
            [row["years"] for row in rows], [row[name] for row in rows], label=name.capitalize(), **style.line_style(i)
        )
    bottom.bar([row["age"] for row in first], [row["pups"] for row in first], color=style.GREEN)
    for axes, across, what in ((top, "Years on", "Seals"), (bottom, "Age of the mother", "Pups")):
        axes.set_xlabel(across)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        style.count_axis(axes, what)
    style.legend_below(figure)
    return figure
