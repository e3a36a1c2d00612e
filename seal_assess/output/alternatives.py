"""The table and the figure of an advice under its alternatives, for one model and for an ensemble alike."""

import textwrap
from collections.abc import Sequence

import numpy as np

from seal_assess.advice.alternatives.alternative import Alternative
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, SHARES
from seal_assess.advice.timing import advice_settings, sustained_year
from seal_assess.inference.checks.check import check_limits
from seal_assess.output.documents.phrases import share
from seal_assess.output.glossary import catch_name, rule_name
from seal_assess.output.listings import NO_QUOTA, Listing, Numeral, whole
from seal_assess.output.plots import style
from seal_assess.output.plots.style import Axes, Figure
from seal_assess.prose import about, capitalised, probability_down

_MOST_RATIO = 2.5


def _row(advice: Advice, each: Alternative, in_words: bool) -> list[str]:
    name = (capitalised(each.change) if in_words else each.name) + ("" if each.decides else " (s)")
    if each.total is None or each.rule is None:
        return [name, "no result", "", "", "", ""]
    return [
        name,
        Numeral(about(each.total, 0.01 * each.total), each.total),
        share(each.relative),
        rule_name(each.rule) if in_words else each.rule,
        NO_QUOTA if each.solved is None else whole(advice.equivalents(each.solved)),
        "" if each.above_n_lim is None else Numeral(probability_down(each.above_n_lim), each.above_n_lim),
    ]


def alternative_listing(advice: Advice, *, in_words: bool = False) -> Listing:
    """The first row is the advice itself. With `in_words` the names are those for a document."""
    config = advice.config
    rows = advice.alternative_rows
    footnote = f"Quotas are in adult equivalents. P(Nlim) is for the {catch_name(advice)}, in {sustained_year(config)}."
    if advice.method == "posterior" and advice_settings(config).cap:
        footnote += " Each quota is under the cap, apart from the limit that these alternatives set."
    if not all(each.decides for each in rows):
        footnote += " (s): it has a source, and decides no check."
    headings = ["alternative", "stock", "of Nmax", "rule", "its quota", "P(Nlim)"]
    return Listing(
        "The advice under alternatives", headings, [_row(advice, each, in_words) for each in rows], (0, 3), footnote
    )


def _dots(axes: Axes, rows: Sequence[Alternative], name: str, title: str) -> None:
    for place, each in enumerate(rows):
        if (value := getattr(each, name)) is None:
            axes.annotate("none", (0.04, place), xycoords=("axes fraction", "data"), va="center", fontsize=8)
            continue
        colour = style.BLUE if place else style.BLACK
        ends = [getattr(each, f"{name}_{end}", None) for end in ("lower", "upper")]
        if None not in ends:
            axes.plot(np.array(ends), [place, place], color=colour, linewidth=1)
        axes.plot(value, place, "o", color=colour, markerfacecolor=colour if each.decides else "white", clip_on=False)
    if (own := getattr(rows[0], name)) is not None:
        axes.axvline(own, color=style.BLACK, linewidth=0.5, linestyle=":")
    axes.set_title(title, fontsize=8.5)
    axes.locator_params("x", nbins=3)
    axes.tick_params(labelsize=8)


def _largest(rows: Sequence[Alternative], name: str) -> float:
    """A very wide interval is cut, so that it does not flatten all else."""
    values = [getattr(each, name) or 0.0 for each in rows]
    uppers = [getattr(each, f"{name}_upper", None) or 0.0 for each in rows]
    return float(1.08 * max(*values, min(max(uppers), 3 * max(values))))


def _count_axis(axes: Axes, top: float) -> None:
    in_thousands = top >= 10_000
    axes.xaxis.set_major_formatter(style.thousands if in_thousands else "{x:,.10g}")
    axes.set(xlim=(0, max(top, 10)), xlabel="Seals (thousands)" if in_thousands else "Seals")


def alternative_figure(advice: Advice) -> Figure:
    config = advice.config
    rows = advice.alternative_rows
    title = f"{style.label(config.stock.name, 60)}: the advice under alternatives"
    title += " (approximate)." if advice.method == "fit" else "."
    title += " Bars are 95% intervals."
    if not all(each.decides for each in rows):
        title += " An open circle decides no check."
    figure = style.page(None, title, 1.5 + 0.3 * len(rows))
    stock, status, quota, fate = figure.subplots(1, 4, sharey=True)
    _dots(stock, rows, "total", f"Stock\nin {config.data.last_year}")
    _count_axis(stock, _largest(rows, "total"))
    _dots(status, rows, "relative", "Share\nof Nmax")
    for name in ("n_lim", "n_70"):
        status.axvline(SHARES[name], color=style.ORANGE, linewidth=0.8)
    status.set_xlim(0, max(min(_largest(rows, "relative"), _MOST_RATIO), 1.05, *(each.relative or 0 for each in rows)))
    if status.get_xlim()[1] < 1.3:
        status.set_xticks([SHARES["n_lim"], SHARES["n_70"], 1], [LABELS["n_lim"], LABELS["n_70"], "1"])
    else:
        status.set_xlabel("Lines: Nlim, N70")
    _dots(quota, rows, "quota", "Its own\nquota")
    _count_axis(quota, _largest(rows, "quota"))
    _dots(fate, rows, "above_n_lim", f"{capitalised(catch_name(advice))}:\nabove Nlim in {sustained_year(config)}")
    if limit := check_limits(config).quota_robust:
        fate.axvline(limit, color=style.ORANGE, linewidth=0.8)
    fate.set(xlim=(0, 1.02), xlabel="Probability")
    stock.set_yticks(
        np.arange(len(rows)), [textwrap.fill(style.label(capitalised(each.change), 64), 34) for each in rows]
    )
    stock.set_ylim(len(rows) - 0.5, -0.5)
    return figure
