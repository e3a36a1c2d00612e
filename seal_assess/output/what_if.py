"""The table and the figure of the what-if questions, for one model and for an ensemble alike."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Literal

import numpy as np

from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS, SHARES
from seal_assess.advice.timing import advice_settings, sustained_year
from seal_assess.advice.what_if.answer import Answer
from seal_assess.output.documents.phrases import share
from seal_assess.output.glossary import catch_name, rule_name
from seal_assess.output.listings import Listing, Numeral, whole
from seal_assess.output.options import probability
from seal_assess.output.plots import style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOT_ADVICE = "These answers are not advice. They have not been through the checks of the advice."
_MOST_COLUMNS = 4
_MOST_RATIO = 2.5


def _rows(advice: Advice) -> list[Answer]:
    return [*filter(None, [advice.as_assessed]), *advice.what_if]


def _row(advice: Advice, each: Answer, view: Literal["terminal", "report", "sheet"]) -> dict[str, str]:
    cells = {"name": each.name, "what if": each.question} if view == "terminal" else {"what if": each.question}
    if each.relative is None or each.rule is None:
        return cells | {"stock, of Nmax": "no result"}
    cells["stock, of Nmax"] = Numeral(share(each.relative.estimate), each.relative.estimate)
    if view != "sheet":
        cells["rule"] = each.rule if view == "terminal" else rule_name(each.rule)
    cells["the rule's catch"] = "no figure" if each.quota is None else whole(advice.equivalents(each.quota))
    if view != "sheet" and each.above_n_70_unhunted is not None:
        cells["above N70 with no catch"] = probability(each.above_n_70_unhunted)
    if each.above_n_lim is not None:
        cells["above Nlim"] = probability(each.above_n_lim)
    return cells


def what_if_listing(advice: Advice, view: Literal["terminal", "report", "sheet"] = "terminal") -> Listing:
    config = advice.config
    rows = [_row(advice, each, view) for each in _rows(advice)]
    if view == "terminal":
        rows[0]["what if"] = ""
    headings = list(rows[0])
    sentences = [NOT_ADVICE, "The rule's catch is in adult equivalents a year."]
    if advice.method == "posterior" and advice_settings(config).cap:
        sentences.append("It is under the cap, apart from the limit that the alternative assumptions set.")
    if advice.method == "fit":
        sentences.append("The figures are approximate, and any events have their mean effect.")
    if "above Nlim" in headings:
        sentences.append(
            f"Above Nlim is the probability in {sustained_year(config)}, if the {catch_name(advice)} is taken."
        )
    sentences += [f"{each.name}: {each.failure}" for each in advice.what_if if each.failure]
    text = tuple(place for place, heading in enumerate(headings) if heading in ("name", "what if", "rule"))
    cells = [[row.get(heading, "") for heading in headings] for row in rows]
    return Listing("What if?", headings, cells, text, " ".join(sentences))


def what_if_figure(advice: Advice) -> Figure:
    config = advice.config
    courses = {each.name: each.course for each in _rows(advice) if each.course}
    own = next(iter(courses.values()))
    option = advice.advised_option
    catch = f"the {catch_name(advice)}" if option and option.total else "no catch"
    title = f"{style.label(config.stock.name, 60)}: the forecast under each question, with {catch}"
    title += " (approximate)." if advice.method == "fit" else "."
    columns = -(-len(courses) // -(-len(courses) // _MOST_COLUMNS))
    figure, panels = style.panels(None, title, len(courses), columns, 2.3)
    years = config.data.last_year + np.arange(len(own.estimate))
    top = max(
        min(style.sensible_top(list(courses.values())), _MOST_RATIO),
        1.05,
        *(each.estimate.max() for each in courses.values()),
    )
    for place, (axes, (name, course)) in enumerate(zip(panels, courses.items(), strict=True)):
        style.draw_band(axes, years, course, "The stock (95% interval)")
        if place:
            axes.plot(years, own.estimate, color=style.BLACK, linewidth=0.9, linestyle="--", label="As assessed")
        for point, dashes in (("n_70", ":"), ("n_lim", "-")):
            axes.axhline(SHARES[point], color=style.ORANGE, linewidth=0.8, linestyle=dashes, label=LABELS[point])
        axes.set_title(textwrap.fill(style.label(name, 44), 22), fontsize=8.5)
        axes.set(ylim=(0, top), xlim=(years[0], years[-1]), ylabel="" if place % columns else "Share of Nmax")
        axes.locator_params("x", integer=True, nbins=4, steps=[1, 2, 5, 10])
        axes.yaxis.set_major_formatter(style.percent)
        axes.tick_params(labelsize=8, labelleft=not place % columns)
    style.legend_below(figure)
    return figure
