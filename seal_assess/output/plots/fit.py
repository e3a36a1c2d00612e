"""Figures of a fit and of its inputs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seal_assess.advice.futures import scenario_of
from seal_assess.distributions import Normal
from seal_assess.inference.fitting.fit import Fit
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.base import SurveyedSettings
from seal_assess.inputs.settings.codes import RATES
from seal_assess.inputs.settings.forecast import CatchPlan
from seal_assess.inputs.settings.parameters import family_of
from seal_assess.inputs.tables.by_age import period_name
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure

RATE_TITLES = {
    "M0": "Pup mortality, M0",
    "M1": "Adult mortality, M1",
    "M_old": "Mortality of old seals, M_old",
    "F": "Fecundity, F",
    "A": "Abortion, A",
}


def forecast_words(config: Config) -> str:
    words = _catch_words(config.require(SurveyedSettings, "A plot").forecast.catch)
    if len(config.data.removals):
        words += " under the quota"
    scenario = scenario_of(config, with_interim_catch=False)
    return f"{words}. {scenario}" if scenario else words


def _catch_words(catch: CatchPlan | None) -> str:
    if isinstance(catch, dict):
        return "the config's catches by year"
    return f"a yearly catch of {catch.pups:,.0f} pups and {catch.adults:,.0f} adults" if catch else "no catch"


def surveys(fit: Fit) -> Figure:
    figure, (axes,) = style.panels(fit.config, "the fit to the pup surveys")
    data = fit.config.data
    shown = (fit.years >= max(data.pup_surveys["year"][0] - 10, data.first_year)) & (fit.years <= data.last_year)
    band = [column[shown] for column in fit.trajectory["pups"]]
    style.draw_band(axes, fit.years[shown], band, "Model (95%)")
    style.draw_surveys(axes, fit.config)
    style.count_axis(axes, "Pups", style.sensible_top([band], fit.config))
    style.legend_below(figure)
    return figure


def stock(fit: Fit) -> Figure:
    # These bring in all of the advice, which a fit with no figures does not need.
    from seal_assess.advice.from_planner import reference_points_of
    from seal_assess.output.plots.advice import draw_points

    figure, (top, bottom) = style.panels(
        fit.config, f"the stock, forecast with {forecast_words(fit.config)}", 2, height=2.4
    )
    style.draw_band(top, fit.years, fit.trajectory["total"], "Total (95%)")
    top.plot(fit.years, fit.trajectory["adults"].estimate, label="Adults", **style.line_style(1))
    style.draw_band(bottom, fit.years, fit.trajectory["pups"], "Pups (95%)", color=style.GREEN)
    style.draw_surveys(bottom, fit.config)
    tops: list[Sequence[Any]] = [fit.trajectory["total"]]
    if points := reference_points_of(fit):
        draw_points(top, points._asdict())
        tops.append([[points.n_max]])
    style.count_axis(top, "Seals", style.sensible_top(tops))
    style.count_axis(bottom, "Pups", style.sensible_top([fit.trajectory["pups"]], fit.config))
    for axes in (top, bottom):
        style.mark_forecast(axes, fit.config.data.last_year, fit.years[-1])
    style.legend_below(figure, 3)
    return figure


def rates(fit: Fit) -> Figure:
    figure, panels = style.panels(fit.config, "the yearly rates, with 95% intervals", 4, 2, 2.2)
    for axes, name in zip(panels, RATES, strict=True):
        style.draw_band(axes, fit.years, fit.trajectory[name])
        style.mark_forecast(axes, fit.config.data.last_year, fit.years[-1])
        axes.set_title(RATE_TITLES[name])
        bands = [fit.trajectory[each] for each in (("M1", "M_old") if name == "M1" else (name,))]
        axes.set_ylim((-0.02, 1.02) if name in ("F", "A") else (0, 1.1 * style.sensible_top(bands)))
    if "M_old" in fit.parameters or "M_old" in fit.fixed:
        style.draw_band(panels[1], fit.years, fit.trajectory["M_old"], RATE_TITLES["M_old"], **style.line_style(1))
    if len(observed := fit.config.data.fecundity):
        panels[2].errorbar(
            observed["year"],
            observed["estimate"],
            Z_95 * observed["se"],
            fmt="o",
            color=style.BLACK,
            markersize=3,
            elinewidth=0.8,
            label="Observed (95%)",
        )
    style.legend_below(figure)
    return figure


def _draw_drivers(axes: Axes, config: Config) -> None:
    drivers = config.data.drivers
    for i, name in enumerate(list(drivers.columns)[1:]):
        axes.plot(
            drivers["year"],
            drivers[name] / np.nanmax(np.abs(drivers[name])),
            label=style.label(name, 30),
            marker=".",
            markersize=2,
            **style.line_style(i),
        )
    axes.set(title="Drivers", ylabel="Share of the largest value")


def inputs(config: Config) -> Figure:
    data = config.data
    figure, panels = style.panels(
        config, "the inputs", 1 + bool(len(data.drivers)) + bool(len(data.maturity)), height=1.9
    )
    for i, name in enumerate(("pups", "adults")):
        panels[0].plot(data.catches["year"], data.catches[name], label=name.capitalize(), **style.line_style(i))
    panels[0].set_title("Deaths from all removals" if len(data.removals) else "Catches")
    style.count_axis(panels[0], "Seals")
    style.year_axis(panels[0])
    if len(data.drivers):
        _draw_drivers(panels[1], config)
        style.year_axis(panels[1])
    ages = np.arange(1, data.ages + 1)
    for i, row in enumerate(range(0, len(data.maturity), data.ages)):
        period = period_name(data.maturity["first_year"][row], data.maturity["last_year"][row])
        panels[-1].plot(
            ages,
            data.maturity["proportion"][row : row + data.ages],
            label=period if i < 10 else None,
            **style.line_style(i),
        )
    if len(data.maturity):
        panels[-1].set(
            title="Maturity ogives",
            xlabel="Age",
            ylabel="Share mature",
            xticks=ages[1::2] if data.ages <= 24 else ages[4::5],
        )
    for axes in panels:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=3)
    return figure


def prior_and_estimate(fit: Fit) -> Figure:
    figure, panels = style.panels(fit.config, "each prior against its estimate", len(fit.parameters), 4, 1.6)
    for axes, (name, estimate) in zip(panels, fit.parameters.items(), strict=True):
        prior = fit.priors[name]
        family = family_of(name)
        curves = {
            "Prior": prior,
            "Estimate, with its se": Normal(estimate.estimate, estimate.se) if estimate.se else None,
        }
        ends = [each.mean + side * 3.2 * each.sd for each in curves.values() if each for side in (-1, 1)]
        low, high = np.clip(
            [min(*ends, estimate.estimate), max(*ends, estimate.estimate)] if ends else [family.lower, family.upper],
            family.lower,
            family.upper,
        )
        values = np.linspace(low, high, 400)
        for i, (words, curve) in enumerate(curves.items()):
            if curve:
                axes.plot(values, style.density(values, curve), label=words, **style.line_style(1 - i))
        if not estimate.se:
            axes.axvline(estimate.estimate, color=style.BLACK, linewidth=3, label="On a bound")
        style.density_axes(axes, name)
    style.legend_below(figure)
    return figure
