"""Figures of the catch options."""

from collections.abc import Mapping
from typing import Any

from seal_assess.advice.options import CatchOption
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, SHARES
from seal_assess.advice.timing import advice_settings, year_after
from seal_assess.output.glossary import catch_name, option_name
from seal_assess.output.outcome import in_equivalents
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure
from seal_assess.prose import capitalised

_NO_QUOTA = "No advice can be given."


def draw_points(axes: Axes, levels: Mapping[str, float]) -> None:
    for name, level in levels.items():
        axes.axhline(level, color=style.GREY, linewidth=0.6)
        axes.annotate(LABELS[name], (1.005, level), xycoords=("axes fraction", "data"), va="center", fontsize=8)


def catch_in_words(advice: Advice, option: CatchOption) -> str:
    """For the option that the advice has picked."""
    if not option.total:
        return "no catch, as advised"
    catch = in_equivalents(advice.equivalents(option))
    return f"the advised {catch}" if advice.supported else f"{catch}, which is not advised"


def forecast_under(advice: Advice) -> str:
    if (option := advice.advised_option) is None:
        return "No advice can be given. The forecast shown has zero catch."
    return f"The forecast has {catch_in_words(advice, option)}."


def _panel(advice: Advice, subject: str, sentence: str, height: float = 3.8) -> tuple[Figure, Axes]:
    subject = f"{subject} (approximate)" if advice.method == "fit" else subject
    title = " ".join(filter(None, (f"{subject}.", sentence, *advice.scenarios)))
    if advice.members:
        figure, (axes,) = style.panels(
            None, f"{style.label(advice.config.stock.name, 60)}, ensemble: {title}", height=height
        )
    else:
        figure, (axes,) = style.panels(advice.config, title, height=height)
    return figure, axes


def status(advice: Advice) -> Figure:
    last_year = advice.config.data.last_year
    option = advice.advised_option or advice.options["zero"]
    assert option
    figure, axes = _panel(advice, "the stock as a share of Nmax", forecast_under(advice))
    style.draw_band(axes, advice.years, option.relative, "Total over Nmax (95%)")
    style.mark_forecast(axes, last_year, advice.years[-1])
    draw_points(axes, SHARES)
    axes.set(
        ylabel="Share of Nmax",
        ylim=(0, max(min(style.sensible_top([option.relative]), 2.5), 1.05 * option.relative.estimate.max(), 1.05)),
    )
    axes.yaxis.set_major_formatter(style.percent)
    style.legend_below(figure)
    return figure


def forecasts(advice: Advice) -> Figure:
    figure, axes = _panel(advice, "the stock under each catch option", "" if advice.advised.option else _NO_QUOTA, 4.2)
    last_year = advice.config.data.last_year
    years = advice.years
    options = {name: option for name, option in advice.options.items() if option}
    chosen = options[advice.advised.option or "zero"].stock
    past = years <= last_year
    ahead = years >= last_year
    axes.fill_between(
        years,
        chosen.lower,
        chosen.upper,
        color=style.GREY,
        alpha=0.18,
        linewidth=0,
        label=f"95% interval with the {catch_name(advice)}"
        if advice.advised.option
        else "95% interval with zero catch",
    )
    axes.plot(years[past], chosen.estimate[past], color=style.BLACK)
    for i, (name, option) in enumerate(options.items()):
        words = f"{style.label(option_name(name), 40)}: {option.printed[0]:,}"
        look: dict[str, Any] = style.line_style(i) | {
            "color": style.line_style(i % 6)["color"],
            "linewidth": 1.0,
        }  # Never black.
        if name == advice.advised.option:
            words = (
                f"ADVISED. {words}" if advice.supported else f"{capitalised(catch_name(advice))}, not advised. {words}"
            )
            look = {"color": style.BLACK, "linewidth": 2.8, "zorder": 3}
        axes.plot(years[ahead], option.stock.estimate[ahead], label=words, **look)
    if advice.place:
        draw_points(axes, advice.reference_points._asdict())
    if (capacity := advice.derived.get("K")) and advice_settings(advice.config).n_max != "K":
        axes.axhline(capacity.estimate, color=style.BLACK, linewidth=0.8, linestyle=":", label="K")
    style.count_axis(axes, "Seals", style.sensible_top([chosen, *([each.stock.estimate] for each in options.values())]))
    style.year_axis(axes)
    style.legend_below(figure, 2)
    return figure


def probability(advice: Advice) -> Figure:
    settings = advice_settings(advice.config)
    subject = f"the stock in {year_after(advice.config, settings.horizon)}, by the catch"
    figure, axes = _panel(advice, subject, "" if advice.advised.option else _NO_QUOTA)
    for i, (name, values) in enumerate(advice.curve.probabilities.items()):
        axes.plot(advice.curve.catches, values, label=f"Above {LABELS[name]}", **style.line_style(i))
    axes.axhline(settings.probability, color=style.GREY, linewidth=0.6)
    if option := advice.advised_option:
        words = f"{capitalised(catch_name(advice))}: {option.printed[0]:,}" if option.total else "Advised: no catch"
        axes.axvline(option.total, color=style.BLACK, linewidth=2.2, label=words)
    axes.set(xlabel=f"Yearly catch, {settings.pup_share:.0%} of it pups", ylabel="Probability", ylim=(-0.02, 1.02))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    style.legend_below(figure, 5)
    return figure
