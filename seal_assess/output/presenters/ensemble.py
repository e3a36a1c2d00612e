"""An ensemble."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.cells import member_cells
from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.options import CatchEffect
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import SHARES
from seal_assess.advice.timing import advice_settings, year_after
from seal_assess.inference.checks.check import failed_among
from seal_assess.output.alternatives import alternative_figure, alternative_listing
from seal_assess.output.documents.phrases import share
from seal_assess.output.files.draws import alternative_draws, draws_bytes
from seal_assess.output.glossary import rule_name
from seal_assess.output.listings import (
    NO_QUOTA,
    Block,
    Checklist,
    Columns,
    Line,
    Listing,
    Numeral,
    formatted,
    note_lines,
    number,
    of_rows,
    whole,
)
from seal_assess.output.options import option_listing
from seal_assess.output.plots import style
from seal_assess.output.plots.advice import draw_points, forecast_under
from seal_assess.output.plots.style import Figure
from seal_assess.output.presenters.advice import AdvicePresenter, member_documents, status_sentence
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.output.what_if import what_if_figure, what_if_listing
from seal_assess.result import Cells
from seal_assess.studies.ensemble import Ensemble


def _horizon(advice: Advice) -> int:
    return year_after(advice.config, advice_settings(advice.config).horizon)


def _catch(advice: Advice, name: str) -> str:
    """That which a member advises, or the ensemble."""
    option = (advice.members[name].advice if name in advice.members else advice).advised_option
    return whole(option.printed[0]) if option else NO_QUOTA


def _by_catch(study: Ensemble) -> dict[str, dict[str, CatchEffect]]:
    return dict(sorted(study.decisions.items(), key=lambda pair: next(iter(pair[1].values())).total))


def member_listing(advice: Advice, *, in_words: bool = False) -> Listing:
    """With `in_words` the names are those for a document."""
    rows = []
    for name, member in advice.members.items():
        cells = {"member": name, **member_cells(member), "advised": _catch(advice, name)}
        if in_words:
            titles = (meaning_of(check.kind).title for check in failed_among(member.advice.checks))
            cells |= {"rule": rule_name(member.advice.rule_result.rule), "failed_checks": "; ".join(titles)}
        rows.append(cells)
    columns: Columns = {
        **dict.fromkeys(("member", "model"), number),
        "weight": formatted(".2f"),
        "total": whole,
        "relative": share,
        "rule": number,
        "advised": lambda cell: cell,
        "failed_checks": number,
    }
    return of_rows("Members", rows, columns, "Relative is the stock as a share of that member's Nmax.")


def decision_listing(study: Ensemble) -> Listing:
    rows = [
        [name, _catch(study.advice, name), *(_decision_cell(each.probabilities) for each in row.values())]
        for name, row in _by_catch(study).items()
    ]
    return Listing(
        "Each advice, if each member is true",
        ["advice of", "catch", *study.advice.members],
        rows,
        footnote=f"The probabilities of being above N70 / Nlim in {_horizon(study.advice)}.",
    )


def _decision_cell(above: Mapping[str, float]) -> str:
    return Numeral(f"{above['n_70']:.2f} / {above['n_lim']:.2f}", N70=above["n_70"], Nlim=above["n_lim"])


def _draw_stock(study: Ensemble) -> Figure:
    advice = study.advice
    followed = "ensemble" in study.decisions
    pooled = advice.options[advice.advised.option or "zero"]
    assert pooled
    title = f"{style.label(advice.config.stock.name, 50)}: the ensemble and its members. "
    title += " ".join([forecast_under(advice), *advice.scenarios])
    figure, panels = style.panels(None, title, 2, height=2.6)
    for axes, quantity in zip(panels, ("stock", "relative"), strict=True):
        bands = [getattr(pooled, quantity)]
        style.draw_band(axes, advice.years, bands[0], "Ensemble (95%)", alpha=0.12, color=style.BLACK, linewidth=2)
        for i, (name, member) in enumerate(advice.members.items()):
            line = getattr(study.decisions["ensemble"][name] if followed else member.advice.options["zero"], quantity)
            axes.plot(
                member.advice.years, line.estimate, label=style.label(name, 30), linewidth=1.1, **style.line_style(i)
            )
            bands.append([line.estimate])
        style.mark_forecast(axes, advice.config.data.last_year, advice.years[-1])
        if quantity == "stock":
            style.count_axis(axes, "Seals", style.sensible_top(bands))
        else:
            axes.set(ylabel="Share of its own Nmax", ylim=(0, max(min(style.sensible_top(bands), 2.5), 1.05)))
            axes.yaxis.set_major_formatter(style.percent)
            draw_points(axes, SHARES)
    style.legend_below(figure)
    return figure


def _draw_decisions(study: Ensemble) -> Figure:
    advice = study.advice
    title = f"{style.label(advice.config.stock.name, 50)}: the probability of being above Nlim in {_horizon(advice)}"
    decisions = _by_catch(study)
    title = ". ".join([title, *advice.scenarios])
    figure, (axes,) = style.panels(None, title, height=1.2 + 0.4 * len(decisions))
    table = np.array([[each.probabilities["n_lim"] for each in row.values()] for row in decisions.values()])
    axes.imshow(table, cmap="cividis", vmin=0, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(table):
        axes.text(column, row, f"{value:.2f}", ha="center", va="center", color="black" if value > 0.55 else "white")
    axes.set_xticks(
        range(len(advice.members)), [style.label(name, 24) for name in advice.members], rotation=20, ha="right"
    )
    axes.set_yticks(range(len(table)), [f"{style.label(name, 24)}: {_catch(advice, name)}" for name in decisions])
    axes.set(xlabel="If this member is true", ylabel="Yearly catch advised by")
    return figure


class EnsemblePresenter(StudyPresenter[Ensemble], of=Ensemble):
    def __init__(self, result: Ensemble) -> None:
        super().__init__(result)
        self._advice = AdvicePresenter(result.advice)

    def document(self) -> Cells:
        return super().document() | {"members": member_documents(self.result.advice)}

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        advice = self.result.advice
        posteriors = (member.advice.posterior for member in advice.members.values())
        files = {f"ensemble_draws_{number}.nc": draws_bytes(each) for number, each in enumerate(posteriors, 1) if each}
        return files | alternative_draws("ensemble", advice.alternatives)

    def conclusion(self) -> list[Block]:
        return self._advice.conclusion()

    def listings(self) -> list[Listing]:
        return [member_listing(self.result.advice), option_listing(self.result.advice), decision_listing(self.result)]

    def figures(self) -> Figures:
        study = self.result
        figures: Figures = {"ensemble": partial(_draw_stock, study)}
        if study.advice.alternatives:
            figures["ensemble_alternatives"] = partial(alternative_figure, study.advice)
        if study.advice.what_if:
            figures["ensemble_what_if"] = partial(what_if_figure, study.advice)
        if study.decisions:
            figures["ensemble_decisions"] = partial(_draw_decisions, study)
        return figures

    def blocks(self) -> Iterator[Block]:
        advice = self.result.advice
        # Every member's checks would fill the screen.
        if shown := [check for check in advice.checks if not check.passed or check.name in NAMES]:
            yield Checklist(shown)
        yield Line(f"{sum(check.passed for check in advice.checks)} checks passed.", "aside")
        yield from (listing for listing in self.listings() if listing.rows)
        if advice.alternatives:
            yield alternative_listing(advice)
        if advice.what_if:
            yield what_if_listing(advice)
        yield Line(f"{status_sentence(advice)} {advice.data_status.reason}")
        yield from note_lines((*self.result.notes, *self.result.findings))

    def warnings(self) -> list[str]:
        return self._advice.warnings()
