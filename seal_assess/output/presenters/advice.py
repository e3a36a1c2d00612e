"""Advice."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from seal_assess.advice.advise import Advice
from seal_assess.advice.advised import whole_catch
from seal_assess.advice.checked import RECENT_YEARS
from seal_assess.advice.options import CatchOption
from seal_assess.advice.rule import LABELS
from seal_assess.advice.status import PupTrend
from seal_assess.advice.timing import advice_settings, base_year, first_catch_year, year_after
from seal_assess.inference.checks import failed_among
from seal_assess.inference.uncertainty import Z_95, Estimate
from seal_assess.notes import warnings_among
from seal_assess.output.documents import check_records, provenance
from seal_assess.output.listings import Block, Checklist, Line, Listing, formatted, heading, interval, note_lines, whole
from seal_assess.output.plots import advice as plots
from seal_assess.output.presenters.base import Figures, Filing, Presenter
from seal_assess.prose import about, whole_seals
from seal_assess.result import Cells


def _advice_core(advice: Advice) -> dict[str, Any]:
    return {
        "advised": advice.advised._asdict(),
        "reference_points": advice.reference_points._asdict(),
        "status": {
            "year": advice.config.data.last_year,
            "total": advice.stock._asdict(),
            "relative": advice.relative._asdict(),
            "n_max": advice.n_max._asdict(),
            "pup_trend": advice.pup_trend and advice.pup_trend._asdict(),
            "place": advice.place,
            **{name: each and each._asdict() for name, each in advice.derived.items()},
            **{f"p_above_{name}": probability for name, probability in advice.probabilities.items()},
            **advice.data_status._asdict(),
        },
        "options": {name: option and option.cells() for name, option in advice.options.items()},
        "unmet": advice.unmet,
    }


def _option_rows(advice: Advice) -> list[Cells]:
    rows = [
        {"option": name, "advised": name == advice.advised.option}
        | (option.cells() if option else {"note": advice.unmet[name]})
        for name, option in advice.options.items()
    ]
    for row in rows if advice.wider_prior else ():
        wider = advice.wider_prior and advice.wider_prior.options.get(str(row["option"]))
        row["total_under_wider_prior"] = wider.total if wider else None
    return rows


def _status_rows(advice: Advice) -> list[Cells]:
    zero, past = advice.options["zero"], advice.years[advice.years <= advice.config.data.last_year].tolist()
    assert zero
    return [{"year": year, **zero.relative.at(row)._asdict()} for row, year in enumerate(past)]


def seals_in_words(estimate: Estimate) -> str:
    limits = f" (95% interval {interval(estimate, lambda end: about(end, estimate.se))})" if estimate.se else ""
    return f"{about(*estimate[:2])} seals{limits}"


def status_sentence(advice: Advice) -> str:
    relative, percent = advice.relative, formatted(".0%")
    limits = f" (95% interval {interval(relative, percent)})" if relative.se and (relative.upper or 0) < 100 else ""
    n_max = (
        f"Nmax is {seals_in_words(advice.n_max)}."
        if advice.n_max.se is not None
        else f"Nmax is set to {seals_in_words(advice.n_max)}."
    )
    if advice_settings(advice.config).n_max == "K":
        n_max = f"Nmax is taken as K, {seals_in_words(advice.n_max)}."
    elif capacity := advice.derived.get("K"):
        n_max += f" K is {seals_in_words(capacity)}."
    return (
        f"The stock in {advice.config.data.last_year} is at {percent(relative.estimate)} of Nmax{limits}, which is "
        f"{advice.place}. It is {seals_in_words(advice.stock)}. {n_max}"
    )


def _trend_sentence(trend: PupTrend | None) -> str:
    if trend is None:
        return "The last surveys are of fewer than two years, so the pups have no trend."
    low, estimate, high = (f"{math.expm1(min(trend.slope + side * Z_95 * trend.se, 50)):+.1%}" for side in (-1, 0, 1))
    clear = (
        f"a clear {'rise' if trend.slope > 0 else 'fall'}" if abs(trend.slope) > Z_95 * trend.se else "no clear trend"
    )
    return (
        f"The last {len(trend.years)} surveys, from {trend.years[0]} on, show {clear} in pups: {estimate} a year "
        f"(95% interval {low} to {high})."
    )


def reference_listing(advice: Advice) -> Listing:
    wider = advice.wider_prior
    rows = [
        [
            LABELS[name],
            whole(level),
            f"{advice.probabilities[name]:.3f}",
            *([whole(getattr(wider.reference_points, name))] if wider else []),
        ]
        for name, level in advice.reference_points._asdict().items()
    ]
    return Listing(
        "Reference points", ["point", "seals", "P(above it now)", *["seals, wider prior"] * bool(wider)], rows
    )


def option_cells(option: CatchOption) -> Cells:
    depletion, catch = option.depletion, whole_catch(option)
    return {
        **dict(zip(("total", "pups", "adults"), map(whole, catch), strict=True)),
        "adult eq.": whole(whole_seals(option.adult_equivalents)),
        "D (95%)": f"{depletion.estimate:.2f} ({depletion.lower:.2f}-{min(depletion.upper or 0, 99):.2f})",
        **({"D, recent drivers": f"{option.recent_depletion.estimate:.2f}"} if option.recent_depletion else {}),
        **{f"P({LABELS[name]})": f"{probability:.2f}" for name, probability in option.probabilities.items()},
    }


def option_listing(advice: Advice) -> Listing:
    config, rows = advice.config, []
    for name, option in advice.options.items():
        row = {"option": name + " *" * (name == advice.advised.option)} | (
            option_cells(option) if option else {"total": "none"}
        )
        if advice.wider_prior:
            wider = advice.wider_prior.options.get(name)
            row["total, wider prior"] = (
                whole(whole_seals(wider.total)) if wider else "none" * (name in advice.wider_prior.options)
            )
        rows.append(row)
    settings, base, headings = advice_settings(config), base_year(config), list(rows[0])
    sentences = [
        "* advised." if advice.advised.option else "None is advised.",
        f"D is the adults of {base + settings.horizon} over those of {base}.",
        *[f"Recent drivers stay at their mean of the last {RECENT_YEARS} years."] * ("D, recent drivers" in headings),
        f"P is the probability of being above a point in {year_after(config, settings.horizon)}.",
        f"In adult equivalents, {settings.pups_per_adult:g} pups are one adult.",
        *["The figures under the wider prior come from a fit, and not from draws."]
        * bool(advice.wider_prior and advice.basis == "posterior"),
        *(f"No {name} catch: {reason[0].lower()}{reason[1:]}" for name, reason in advice.unmet.items()),
    ]
    cells = [[row.get(name, "") for name in headings] for row in rows]
    return Listing(f"Yearly catch from {first_catch_year(config)}", headings, cells, footnote=" ".join(sentences))


def opening(advice: Advice) -> Iterator[Block]:
    """The verdict, the advice and the status."""
    yield Line(f"Verdict: {advice.verdict}", "alarm" if failed_among(advice.checks) else "strong")
    yield Line(f"Advice: {advice.advised.reason}", "strong")
    yield from note_lines(warnings_among(advice.notes))
    yield Line(heading(advice.config) + ", from posterior draws" * (advice.basis == "posterior"), "heading")
    yield from map(Line, (status_sentence(advice), _trend_sentence(advice.pup_trend), advice.data_status.reason))
    yield from (reference_listing(advice), option_listing(advice))
    if wider := advice.wider_prior:
        yield Line(f"Under the ten times wider prior: {wider.advised.reason} {status_sentence(wider)}")


class AdvicePresenter(Presenter[Advice], of=Advice):
    @property
    def filing(self) -> Filing:
        return Filing("advice", "advice", self.result.config, not failed_among(self.result.checks))

    def document(self) -> Cells:
        advice = self.result
        return {
            "verdict": advice.verdict,
            "notes": advice.notes,
            "basis": advice.basis,
            "year": advice.year,
            "first_catch_year": first_catch_year(advice.config),
            **_advice_core(advice),
            "wider_prior": advice.wider_prior and _advice_core(advice.wider_prior),
            "checks": check_records(advice.checks),
            "starts": advice.starts,
            "seed": advice.seed,
            **provenance(advice.config, sampled=advice.basis == "posterior"),
        }

    def tables(self) -> dict[str, list[Cells]]:
        return {"catch_options": _option_rows(self.result), "status": _status_rows(self.result)}

    def figures(self) -> Figures:
        return {
            "advice_status": partial(plots.status, self.result),
            "advice_forecasts": partial(plots.forecasts, self.result),
            "advice_probability": partial(plots.probability, self.result),
        }

    def blocks(self) -> Iterator[Block]:
        advice = self.result
        yield from opening(advice)
        yield from note_lines(note for note in advice.notes if note.level != "warning")
        yield Checklist(advice.checks)

    def warnings(self) -> list[str]:
        return list(self.result.warnings)
