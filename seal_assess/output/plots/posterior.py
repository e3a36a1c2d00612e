"""Figures of a posterior."""

import numpy as np

from seal_assess.arrays import Floats
from seal_assess.distributions import Normal
from seal_assess.inference.fitting.uncertainty import Z_95
from seal_assess.inference.sampling.posterior import Posterior
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.leslie import LeslieSettings
from seal_assess.output.plots import style
from seal_assess.output.plots.fit import RATE_TITLES, forecast_words
from seal_assess.output.plots.style import Figure

_PATHS = 20
_MOST_TRACES = 20
_TRACE_POINTS = 200
LESLIE_RATES = {"delta": "Adult survival, delta", "kappa": "Pup survival, kappa", "phi": "Fecundity, phi"}
_GROWTH = {"intrinsic_growth_rate": "Without density dependence", "growth_rate": "With density dependence"}


def _band(posterior: Posterior, name: str) -> Floats:
    return np.array(
        [(row.median, row.lower, row.upper) for row in posterior.summary if row.quantity == name and row.year]
    ).T


def trajectories(posterior: Posterior) -> Figure:
    config = posterior.config
    years = posterior.years
    laplace = posterior.laplace
    title = f"the posterior, forecast with {forecast_words(config)}"
    figure, panels = style.panels(config, title, 2, height=2.5)
    for axes, name in zip(panels, ("adults", "pups"), strict=True):
        draws = posterior.draws[name].reshape(-1, len(years))
        band = _band(posterior, name)
        axes.plot(years, draws[:: max(len(draws) // _PATHS, 1)].T, color=style.BLUE, linewidth=0.3, alpha=0.4)
        style.draw_band(axes, years, list(band), "Median, 95%, and some draws", linewidth=2)
        if laplace and laplace.converged:
            axes.plot(
                years, laplace.trajectory[name].estimate, color=style.BLACK, linestyle=":", label="Laplace estimate"
            )
        axes.plot(config.data.catches["year"], config.data.catches[name], label="Catch", **style.line_style(1))
        style.mark_forecast(axes, config.data.last_year, years[-1])
        if name == "pups":
            style.draw_surveys(axes, config)
        style.count_axis(
            axes, name.capitalize(), 1.15 * max(band[2].max(), config.data.pup_surveys["estimate"].max(initial=0))
        )
    style.legend_below(figure, 3)
    return figure


def yearly_rates(posterior: Posterior) -> dict[str, str]:
    leslie = isinstance(posterior.config.settings, LeslieSettings)
    return (
        LESLIE_RATES
        if leslie
        else {key: title for name, title in RATE_TITLES.items() if (key := f"{name}_yearly") in posterior.draws}
    )


def rates(posterior: Posterior) -> Figure:
    titles = yearly_rates(posterior)
    settings = posterior.config.settings
    figure, panels = style.panels(
        posterior.config, "the yearly rates", len(titles), height=1.9 if len(titles) > 1 else 3
    )
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        style.draw_band(axes, posterior.years, list(_band(posterior, name)), "Posterior median and 95%")
        style.mark_forecast(axes, posterior.config.data.last_year, posterior.years[-1])
        axes.set_title(title)
        if isinstance(settings, LeslieSettings):
            mean, sd = settings.all_priors[f"logit_{name}"]
            for quantile in (-Z_95, 0, Z_95):
                axes.axhline(
                    0.5 + 0.5 * np.tanh((mean + quantile * sd) / 2),
                    linewidth=0.9,
                    label="Prior median and 95%",
                    **style.line_style(1),
                )
    style.legend_below(figure)
    return figure


def parameters(posterior: Posterior) -> Figure:
    settings = posterior.config.settings
    laplace = posterior.laplace
    constants = {
        name: values.ravel()
        for name, values in posterior.draws.items()
        if values.ndim == 2 and name not in ("K", "r_max")
    }
    figure, panels = style.panels(
        posterior.config, "the parameters against their priors", len(constants), 4, 1.6 if len(constants) > 4 else 2.2
    )
    for axes, (name, draws) in zip(panels, constants.items(), strict=True):
        axes.stairs(*np.histogram(draws, 40, density=True), fill=True, color=style.SKY, label="Posterior")
        values = np.linspace(draws.min() / 8 if name == "rho" else draws.min(), draws.max(), 300)
        if isinstance(settings, LeslieSettings) and name == "rho":
            axes.plot(
                values,
                style.density(np.log(values), settings.all_priors["log_rho"]) / values,
                label="Prior",
                **style.line_style(1),
            )
        elif prior := settings.prior(name) if isinstance(settings, AgeStructuredSettings | LeslieSettings) else None:
            axes.plot(values, style.density(values, prior), label="Prior", **style.line_style(1))
        if laplace and laplace.converged and (se := laplace.parameters[name].se):
            axes.plot(
                values,
                style.density(values, Normal(laplace.parameters[name].estimate, se)),
                color=style.BLACK,
                linestyle=":",
                label="Laplace",
            )
        style.density_axes(axes, name)
    style.legend_below(figure)
    return figure


def growth(posterior: Posterior) -> Figure:
    figure, (axes,) = style.panels(posterior.config, "the growth rate without a catch: median and 95%")
    for i, (name, words) in enumerate(_GROWTH.items()):
        style.draw_band(axes, posterior.years, list(_band(posterior, name)), words, **style.line_style(i))
    axes.axhline(1, color=style.GREY, linewidth=0.6)
    axes.set_ylabel("Leading eigenvalue")
    style.mark_forecast(axes, posterior.config.data.last_year, posterior.years[-1])
    style.legend_below(figure)
    return figure


def traces(posterior: Posterior) -> Figure:
    """Each parameter's trace, and each chain's rank ECDF less the uniform one (Säilynoja and others 2022)."""
    constants = {name: values for name, values in posterior.draws.items() if values.ndim == 2}
    names = list(constants)[:_MOST_TRACES]
    title = "traces, and each chain's ranks against an even spread. Chains that mix overlap, and stay near zero"
    figure, panels = style.panels(posterior.config, title, 2 * len(names), 4, 1.35)
    shares = np.linspace(0, 1, 41)
    for name, trace, ranks in zip(names, panels[::2], panels[1::2], strict=True):
        draws = constants[name]
        kept = np.arange(0, draws.shape[1], max(draws.shape[1] // _TRACE_POINTS, 1))
        limits = np.quantile(draws, shares)
        for number, chain in enumerate(draws):
            look = {"color": style.line_style(number)["color"], "linewidth": 0.4, "alpha": 0.6}
            trace.plot(kept, chain[kept], **look)
            ranks.plot(shares, np.searchsorted(np.sort(chain), limits, "right") / len(chain) - shares, **look)
        if name.endswith("_init"):
            trace.yaxis.set_major_formatter(style.thousands)
        trace.set_title(f"{name} (thousands)" if name.endswith("_init") else name, fontsize=8)
        ranks.axhline(0, color=style.BLACK, linewidth=0.6)
        ranks.set_title("its ranks", fontsize=8)
        reach = max(0.2, *np.abs(ranks.get_ylim()))
        ranks.set_ylim(-reach, reach)
        for axes in (trace, ranks):
            axes.tick_params(labelsize=7)
    return figure
