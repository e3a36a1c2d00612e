"""Figures of the catch options."""

from seal_assess.advice.advise import Advice, advice_settings
from seal_assess.advice.rule import LABELS
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Figure


def forecasts(advice: Advice) -> Figure:
    figure, (axes,) = style.panels(advice.config, "the stock under each catch option", height=4.2)
    last_year, years = advice.config.data.last_year, advice.years
    options = {name: option for name, option in advice.options.items() if option}
    chosen, past, ahead = options[advice.advised.option or "zero"].stock, years <= last_year, years >= last_year
    axes.fill_between(
        years,
        chosen.lower,
        chosen.upper,
        color=style.GREY,
        alpha=0.18,
        linewidth=0,
        label=f"95%, under {advice.advised.option or 'zero'}",
    )
    axes.plot(years[past], chosen.estimate[past], color=style.BLACK)
    for i, (name, option) in enumerate(options.items()):
        axes.plot(
            years[ahead],
            option.stock.estimate[ahead],
            label=f"{style.label(name, 24)}: {option.total:,.0f}",
            **style.line_style(i),
        )
    for name, level in advice.reference_points._asdict().items():
        axes.axhline(level, color=style.GREY, linewidth=0.6)
        axes.annotate(LABELS[name], (1.005, level), xycoords=("axes fraction", "data"), va="center", fontsize=8)
    style.count_axis(axes, "Seals", style.sensible_top([chosen, *([each.stock.estimate] for each in options.values())]))
    style.year_axis(axes)
    style.legend_below(figure, 3)
    return figure


def probability(advice: Advice) -> Figure:
    settings = advice_settings(advice.config)
    figure, (axes,) = style.panels(
        advice.config, f"the stock in {advice.config.data.last_year + settings.horizon}, by the catch"
    )
    for i, (name, values) in enumerate(advice.curve.probabilities.items()):
        axes.plot(advice.curve.catches, values, label=f"Above {LABELS[name]}", **style.line_style(i))
    axes.axhline(settings.probability, color=style.GREY, linewidth=0.6)
    if option := advice.options["n70"]:
        axes.plot(
            option.total, option.probabilities["n_70"], "o", color=style.BLACK, label=f"N70 option: {option.total:,.0f}"
        )
    axes.set(xlabel=f"Yearly catch, {settings.pup_share:.0%} of it pups", ylabel="Probability", ylim=(-0.02, 1.02))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    style.legend_below(figure, 5)
    return figure
