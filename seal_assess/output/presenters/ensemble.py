"""An ensemble."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.options import CatchOption, Outcome
from seal_assess.advice.remarks import scenario_of
from seal_assess.advice.rule import SHARES
from seal_assess.advice.timing import advice_settings, year_after
from seal_assess.inference.checks.check import failed_among
from seal_assess.notes import warnings_among
from seal_assess.output.alternatives import alternative_figure, alternative_listing
from seal_assess.output.documents import check_records
from seal_assess.output.draws import alternative_draws, draws_bytes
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
from seal_assess.output.plots import style
from seal_assess.output.plots.advice import draw_points, forecast_under
from seal_assess.output.plots.style import Figure
from seal_assess.output.presenters.advice import (
    METHOD_NOTES,
    advice_lines,
    assumption_records,
    failure_reminders,
    option_cells,
    option_title,
    seals_in_words,
    share_in_words,
)
from seal_assess.output.presenters.base import Figures, StudyPresenter
from seal_assess.prose import joined
from seal_assess.result import Cells
from seal_assess.studies.ensemble import Ensemble

_PERCENT = formatted(".0%")
_MEMBERS: Columns = {
    **dict.fromkeys(("member", "model"), number),
    "weight": formatted(".2f"),
    "total": whole,
    "relative": _PERCENT,
    "rule": number,
    "advised": lambda cell: cell,
    "failed_checks": number,
}


def _horizon(study: Ensemble) -> int:
    return year_after(study.shared, advice_settings(study.shared).horizon)


def _catch(study: Ensemble, name: str) -> str:
    """That which a member advises, or the ensemble."""
    if name == "ensemble":
        option = study.options.get(study.advised.option or "")
    else:
        option = study.members[name].advice.advised_option
    return whole(option.printed[0]) if isinstance(option, CatchOption) else NO_QUOTA


def _by_catch(study: Ensemble) -> dict[str, dict[str, Outcome]]:
    return dict(sorted(study.decisions.items(), key=lambda pair: next(iter(pair[1].values())).total))


def scenarios_of(study: Ensemble) -> list[str]:
    """Each once, with its members unless all have it."""
    holders: dict[str, list[str]] = {}
    for name, member in study.members.items():
        if scenario := scenario_of(member.advice.config):
            holders.setdefault(scenario, []).append(name)
    return [
        scenario if len(names) == len(study.members) else f"For {joined(names)}: {scenario}"
        for scenario, names in holders.items()
    ]


def _decision_cell(above: Mapping[str, float]) -> str:
    return Numeral(f"{above['n_70']:.2f} / {above['n_lim']:.2f}", N70=above["n_70"], Nlim=above["n_lim"])


def _draw_stock(study: Ensemble) -> Figure:
    followed = "ensemble" in study.decisions
    pooled = study.options[study.advised.option or "zero"]
    assert isinstance(pooled, CatchOption)
    title = f"{style.label(study.shared.stock.name, 50)}: the ensemble and its members. "
    title += " ".join([forecast_under(pooled if study.advised.option else None), *scenarios_of(study)])
    figure, panels = style.panels(None, title, 2, height=2.6)
    for axes, quantity in zip(panels, ("stock", "relative"), strict=True):
        bands = [getattr(pooled, quantity)]
        style.draw_band(axes, study.years, bands[0], "Ensemble (95%)", alpha=0.12, color=style.BLACK, linewidth=2)
        for i, (name, member) in enumerate(study.members.items()):
            line = getattr(study.decisions["ensemble"][name] if followed else member.advice.options["zero"], quantity)
            axes.plot(
                member.advice.years, line.estimate, label=style.label(name, 30), linewidth=1.1, **style.line_style(i)
            )
            bands.append([line.estimate])
        style.mark_forecast(axes, study.shared.data.last_year, study.years[-1])
        if quantity == "stock":
            style.count_axis(axes, "Seals", style.sensible_top(bands))
        else:
            axes.set(ylabel="Share of its own Nmax", ylim=(0, max(min(style.sensible_top(bands), 2.5), 1.05)))
            axes.yaxis.set_major_formatter(style.percent)
            draw_points(axes, SHARES)
    style.legend_below(figure)
    return figure


def _draw_decisions(study: Ensemble) -> Figure:
    title = f"{style.label(study.shared.stock.name, 50)}: the probability of being above Nlim in {_horizon(study)}"
    decisions = _by_catch(study)
    title = ". ".join([title, *scenarios_of(study)])
    figure, (axes,) = style.panels(None, title, height=1.2 + 0.4 * len(decisions))
    table = np.array([[each.probabilities["n_lim"] for each in row.values()] for row in decisions.values()])
    axes.imshow(table, cmap="cividis", vmin=0, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(table):
        axes.text(column, row, f"{value:.2f}", ha="center", va="center", color="black" if value > 0.55 else "white")
    axes.set_xticks(
        range(len(study.members)), [style.label(name, 24) for name in study.members], rotation=20, ha="right"
    )
    axes.set_yticks(range(len(table)), [f"{style.label(name, 24)}: {_catch(study, name)}" for name in decisions])
    axes.set(xlabel="If this member is true", ylabel="Yearly catch advised by")
    return figure


class EnsemblePresenter(StudyPresenter[Ensemble], of=Ensemble):
    def document(self) -> Cells:
        study = self.result
        document = super().document()
        for name, member in study.members.items():
            document["members"][name] |= {
                "checks": check_records(member.advice.checks),
                "verdict": member.advice.verdict,
                "assumptions": assumption_records(member.advice),
                "scenario": scenario_of(member.advice.config),
            }
        return document | {"scenario": " ".join(scenarios_of(study)) or None}

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        posteriors = (member.advice.posterior for member in self.result.members.values())
        files = {f"ensemble_draws_{number}.nc": draws_bytes(each) for number, each in enumerate(posteriors, 1) if each}
        return files | alternative_draws("ensemble", self.result.alternatives)

    def conclusion(self) -> list[Block]:
        study = self.result
        return advice_lines(study.verdict, study.checks, study.advised.reason, scenarios_of(study))

    def status_sentence(self) -> str:
        study = self.result
        status = self.result.status
        stock = f"Over all members, the stock in {study.shared.data.last_year} is"
        size = f"{seals_in_words(status.total)}."
        if status.standing is None:
            return f"No status is given. {stock} {size} {status.data.reason}"
        first = f"{stock} at {share_in_words(status.relative)}, which is {status.standing.qualified()}."
        return " ".join([first, f"It is {size}", *status.standing.meaning, status.data.reason])

    def listings(self) -> list[Listing]:
        study = self.result
        options = [
            {"option": name + (" *" if name == study.advised.option else "")}
            | (option_cells(each, study.method == "posterior") if isinstance(each, CatchOption) else {"total": "none"})
            for name, each in study.options.items()
        ]
        unmet = (
            f"The option {name} has no solution: {reason[0].lower()}{reason[1:]}"
            for name, reason in study.figures["unmet"].items()
        )
        note = f"P is the members' mean probability of being above a point in {_horizon(study)}, each by its own Nmax."
        decisions = [
            [
                name,
                _catch(study, name),
                *(_decision_cell(each.probabilities) for each in row.values()),
            ]
            for name, row in _by_catch(study).items()
        ]
        members = [row | {"advised": _catch(study, row["member"])} for row in study.tables["ensemble_members"]]
        return [
            of_rows("Members", members, _MEMBERS, "Relative is the stock as a share of that member's Nmax."),
            Listing(
                option_title(study.shared, study.method),
                list(options[0]),
                [[row.get(name, "") for name in options[0]] for row in options],
                footnote=" ".join(
                    (
                        "* advised." if study.advised.option else "No quota can be given, so none of these is advised.",
                        METHOD_NOTES[study.method],
                        note,
                        *unmet,
                    )
                ),
            ),
            Listing(
                "Each advice, if each member is true",
                ["advice of", "catch", *study.members],
                decisions,
                footnote=f"The probabilities of being above N70 / Nlim in {_horizon(study)}.",
            ),
        ]

    def figures(self) -> Figures:
        figures: Figures = {"ensemble": partial(_draw_stock, self.result)}
        if (study := self.result).alternatives:
            figures["ensemble_alternatives"] = partial(
                alternative_figure, study.shared, study.alternative_rows, study.method == "fit"
            )
        return figures | (
            {"ensemble_decisions": partial(_draw_decisions, self.result)} if self.result.decisions else {}
        )

    def blocks(self) -> Iterator[Block]:
        study = self.result
        # Every member's checks would fill the screen.
        if shown := [check for check in study.checks if not check.passed or check.name in NAMES]:
            yield Checklist(shown)
        yield Line(f"{sum(check.passed for check in study.checks)} checks passed.", "aside")
        yield from (listing for listing in self.listings() if listing.rows)
        if study.alternatives:
            yield alternative_listing(study.shared, study.alternative_rows)
        yield Line(self.status_sentence())
        yield from note_lines((*study.notes, *study.findings))

    def warnings(self) -> list[str]:
        failed = (f"{check.name}: {check.message}" for check in failed_among(self.result.checks))
        return [*failed, *warnings_among((*self.result.findings, *self.result.notes))]

    def reminders(self) -> list[str]:
        return [*failure_reminders(self.result.checks), *warnings_among((*self.result.findings, *self.result.notes))]
