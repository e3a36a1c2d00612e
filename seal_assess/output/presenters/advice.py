"""Advice."""

import math
from collections.abc import Iterable, Iterator
from functools import partial

from seal_assess.advice.alternatives.robust import NAMES
from seal_assess.advice.cells import advice_cells, assumption_records, core_cells, member_cells, option_records
from seal_assess.advice.checks.assumptions import ALL, Assumption
from seal_assess.advice.futures import scenario_of
from seal_assess.advice.result import Advice
from seal_assess.advice.rule import LABELS
from seal_assess.advice.standing import PupTrend
from seal_assess.advice.timing import advice_settings
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inference.fitting.uncertainty import Z_95, Estimate
from seal_assess.notes import warnings_among
from seal_assess.output.alternatives import alternative_figure, alternative_listing
from seal_assess.output.documents.phrases import share
from seal_assess.output.files.draws import alternative_draws, draws_bytes
from seal_assess.output.files.json_parts import check_records, data_document, provenance
from seal_assess.output.listings import (
    CHANGE,
    Block,
    Line,
    Listing,
    Numeral,
    brief_checklist,
    estimate_in_words,
    heading,
    interval,
    note_lines,
    whole,
)
from seal_assess.output.options import option_listing
from seal_assess.output.outcome import headline, review_sentence
from seal_assess.output.plots import advice as plots
from seal_assess.output.presenters.base import Figures, Filing, Presenter
from seal_assess.output.what_if import what_if_figure, what_if_listing
from seal_assess.prose import about, as_sentence, joined
from seal_assess.result import Cells


def _status_rows(advice: Advice) -> list[Cells]:
    zero = advice.options["zero"]
    past = advice.years[advice.years <= advice.config.data.last_year].tolist()
    assert zero
    return [{"year": year, **zero.relative.at(row)._asdict()} for row, year in enumerate(past)]


def member_documents(advice: Advice) -> dict[str, Cells]:
    """With all that it takes to run each member again."""
    return {
        name: member_cells(member)
        | {
            "checks": check_records(member.advice.checks),
            "verdict": member.advice.verdict,
            "assumptions": assumption_records(member.advice),
            "scenario": scenario_of(member.advice.config),
            "config": member.advice.config.resolved(),
            "data": data_document(member.advice.config),
        }
        for name, member in advice.members.items()
    }


def share_in_words(relative: Estimate) -> str:
    shown = relative.se and relative.upper is not None and relative.upper < 100
    return f"{share(relative.estimate)} of Nmax" + (f" (95% interval {interval(relative, share)})" if shown else "")


def status_sentence(advice: Advice) -> str:
    if advice.standing is None:
        return f"No status is given. The stock in {advice.config.data.last_year} is {estimate_in_words(advice.stock)}."
    n_max = (
        f"Nmax is {estimate_in_words(advice.n_max)}."
        if advice.n_max.se is not None
        else f"Nmax is set to {estimate_in_words(advice.n_max)}."
    )
    if advice_settings(advice.config).n_max == "K":
        n_max = f"Nmax is taken as K, {estimate_in_words(advice.n_max)}."
    elif capacity := advice.derived.get("K"):
        n_max += f" K is {estimate_in_words(capacity)}."
    subject = "Over all members, the stock" if advice.members else "The stock"
    first = (
        f"{subject} in {advice.config.data.last_year} is at {share_in_words(advice.relative)}, which is "
        f"{advice.standing.qualified()}."
    )
    return " ".join([first, f"It is {estimate_in_words(advice.stock)}.", n_max, *advice.standing.meaning])


def trend_sentence(trend: PupTrend | None) -> str:
    if trend is None:
        return "No trend in pups is given, since that needs pup surveys from at least two years."
    low, estimate, high = (f"{math.expm1(min(trend.slope + side * Z_95 * trend.se, 50)):+.1%}" for side in (-1, 0, 1))
    clear = (
        f"a clear {'rise' if trend.slope > 0 else 'fall'}" if abs(trend.slope) > Z_95 * trend.se else "no clear trend"
    )
    return (
        f"The last {len(trend.years)} surveys, from {trend.years[0]} on, show {clear} in pups: {estimate} a year "
        f"(95% interval {low} to {high})."
    )


def _reference_sentence(advice: Advice) -> str:
    points = (
        f"{LABELS[name]} {whole(level)} ({advice.probabilities[name]:.3f})"
        for name, level in advice.reference_points._asdict().items()
    )
    return f"Reference points, with the probability of being above each now: {', '.join(points)}."


def _stock_without(assumption: Assumption) -> str:
    if (total := assumption.total_without) is None:
        return "no valid result" if assumption.tried else "not tried"
    return Numeral(about(total, 0.01 * total), total)


def _assumptions_in_words(advice: Advice) -> str:
    """For the terminal, where the table of alternatives already has the stock without each one."""
    by_source: dict[str | None, list[str]] = {}
    for each in (each for each in advice.assumptions if each.name != ALL):
        by_source.setdefault(each.source, []).append(f"{each.name} ({each.statement})")
    sentences = [
        f"Assumed: {joined(items)}. " + (f"Source: {as_sentence(source)}" if source else "No source is given.")
        for source, items in by_source.items()
    ]
    for each in (each for each in advice.assumptions if each.name == ALL):
        effect = "there is no valid result" if each.change is None else f"the stock changes by {each.change:+z.0%}"
        sentences.append(f"Without them all, {effect}{'' if each.is_about(advice.stock.estimate) else ' in the fit'}.")
    return " ".join(sentences)


def assumption_listing(advice: Advice) -> Listing:
    rows = [
        [
            each.name,
            each.statement,
            "see above" if each.name == ALL else each.source or "no source",
            _stock_without(each),
            CHANGE(each.change),
        ]
        for each in advice.assumptions
    ]
    footnote = "Without an assumption, the default prior returns and a fixed parameter is estimated."
    if fitted := [each for each in advice.assumptions if each.tried and not each.is_about(advice.stock.estimate)]:
        total = about(fitted[0].total_with, 0.01 * fitted[0].total_with)
        names = joined(each.name for each in fitted)
        footnote += f" The figures for {names} are from the best fit, which has {total} seals with every assumption."
    headings = ["parameter", "assumption", "source", "stock without it", "change"]
    return Listing("What the estimate rests on", headings, rows, (0, 1, 2), footnote)


def advice_lines(verdict: str, checks: Iterable[Check], outcome: str, scenarios: Iterable[str]) -> list[Block]:
    return [
        Line(verdict, "alarm" if failed_among(checks) else "strong", "Verdict"),
        *(Line(scenario, "strong", "Scenario") for scenario in scenarios),
        Line(outcome, "strong", "Advice"),
    ]


class AdvicePresenter(Presenter[Advice], of=Advice):
    def __init__(self, result: Advice, document_name: str = "advice.json") -> None:
        """`document_name` is the file that has the details."""
        super().__init__(result)
        self.document_name = document_name

    @property
    def filing(self) -> Filing:
        advice = self.result
        return Filing(
            "advice",
            "advice",
            advice.own_config,
            not failed_among(advice.checks),
            sources=advice.sources,
            changed=advice.changed_configs,
        )

    def document(self) -> Cells:
        advice = self.result
        return {
            **advice_cells(advice),
            "notes": advice.notes,
            "procedure": advice.procedure and advice.procedure.cells,
            **({"members": member_documents(advice)} if advice.members else {}),
            "wider_prior": advice.wider_prior and core_cells(advice.wider_prior),
            "assumptions": assumption_records(advice),
            "solutions": [each._asdict() for each in advice.solutions],
            "draws": advice.posterior and advice.posterior.chains and advice.posterior.chains.diverging.size,
            "checks": check_records(advice.checks),
            "starts": advice.starts,
            "seed": advice.seed,
            **provenance(advice.own_config, advice.changed_configs),
            "data": data_document(advice.own_config),
        }

    def tables(self) -> dict[str, list[Cells]]:
        tables = {"catch_options": option_records(self.result), "status": _status_rows(self.result)}
        if self.result.alternatives:
            tables["alternatives"] = [each.cells() for each in self.result.alternatives]
        if self.result.what_if:
            tables["what_if"] = [each.cells() for each in self.result.what_if]
        return tables

    def other_files(self, drawn: bool) -> dict[str, bytes]:
        files = {"advice_draws.nc": draws_bytes(self.result.posterior)} if self.result.posterior else {}
        return files | alternative_draws("advice", self.result.alternatives)

    def figures(self) -> Figures:
        status: Figures = {"advice_status": partial(plots.status, self.result)} if self.result.place else {}
        if self.result.alternatives:
            status["advice_alternatives"] = partial(alternative_figure, self.result)
        if self.result.what_if:
            status["what_if"] = partial(what_if_figure, self.result)
        return status | {
            "advice_forecasts": partial(plots.forecasts, self.result),
            "advice_probability": partial(plots.probability, self.result),
        }

    def blocks(self) -> Iterator[Block]:
        advice = self.result
        method = "from posterior draws" if advice.method == "posterior" else "from the fit (approximate)"
        yield Line(f"{heading(advice.config)}, {method}", "heading")
        yield from note_lines(note for note in advice.notes if note.level != "warning")
        yield brief_checklist(advice.checks, self.document_name, (*NAMES, "as_tested"))
        yield option_listing(advice)
        if advice.alternatives:
            listing = alternative_listing(advice)
            yield listing._replace(footnote=f"{listing.footnote} {_assumptions_in_words(advice)}".strip())
        elif advice.assumptions:
            yield assumption_listing(advice)
        if advice.what_if:
            yield what_if_listing(advice)
        yield Line(status_sentence(advice))
        if advice.place:
            yield Line(_reference_sentence(advice))
        yield from map(Line, (trend_sentence(advice.pup_trend), advice.data_status.reason))
        yield from note_lines(warnings_among(advice.notes))

    def conclusion(self) -> list[Block]:
        advice = self.result
        return advice_lines(
            advice.verdict, advice.checks, f"{headline(advice)} {review_sentence(advice)}", advice.scenarios
        )

    def warnings(self) -> list[str]:
        return list(self.result.warnings)
