"""Advice."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from seal_assess.advice.advise import Advice, advice_settings
from seal_assess.advice.options import CatchOption
from seal_assess.advice.rule import LABELS
from seal_assess.output.documents import check_records, provenance
from seal_assess.output.listings import Block, Line, Listing, heading, interval, whole
from seal_assess.output.plots import advice as plots
from seal_assess.output.presenters.base import Figures, Filing, Presenter
from seal_assess.result import Cells


def _option(option: CatchOption | None) -> Cells | None:
    if option is None:
        return None
    return {
        "total": option.total,
        "pups": option.pups,
        "adults": option.adults,
        "adult_equivalents": option.adult_equivalents,
        **dict(zip(("D", "D_se", "D_lower", "D_upper"), option.depletion, strict=True)),
        **{f"p_above_{name}": probability for name, probability in option.probabilities.items()},
        "note": option.warning,
    }


def _advice_core(advice: Advice) -> dict[str, Any]:
    return {
        "advised": advice.advised._asdict(),
        "reference_points": advice.reference_points._asdict(),
        "status": {
            "year": advice.config.data.last_year,
            "total": advice.stock._asdict(),
            "place": advice.reference_points.place(advice.stock.estimate),
            **{f"p_above_{name}": probability for name, probability in advice.probabilities.items()},
            **advice.data_status._asdict(),
        },
        "options": {name: _option(option) for name, option in advice.options.items()},
        "unmet": advice.unmet,
    }


def _option_rows(advice: Advice) -> list[Cells]:
    rows = [
        {"option": name, "advised": name == advice.advised.option} | (_option(option) or {"note": advice.unmet[name]})
        for name, option in advice.options.items()
    ]
    for row in rows if advice.wider_prior else ():
        wider = advice.wider_prior and advice.wider_prior.options.get(str(row["option"]))
        row["total_under_wider_prior"] = wider.total if wider else None
    return rows


def status_sentence(advice: Advice) -> str:
    stock, points = advice.stock, advice.reference_points
    return (
        f"The stock in {advice.config.data.last_year} is {whole(stock.estimate)} seals (95% interval "
        f"{interval(stock, whole)}). That is {stock.estimate / points.n_max:.1%} of Nmax, and "
        f"{points.place(stock.estimate)}."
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


def option_listing(advice: Advice) -> Listing:
    settings, last_year, rows = advice_settings(advice.config), advice.config.data.last_year, []
    headings = [
        "option",
        "total",
        "pups",
        "adults",
        "adult eq.",
        "D (95%)",
        *(f"P({label})" for label in LABELS.values()),
    ]
    for name, option in advice.options.items():
        cells = ["none", *[""] * (len(headings) - 2)]
        if option:
            depletion = option.depletion
            cells = [whole(value) for value in (option.total, option.pups, option.adults, option.adult_equivalents)]
            cells.append(f"{depletion.estimate:.2f} ({depletion.lower:.2f}-{min(depletion.upper or 0, 99):.2f})")
            cells += [f"{probability:.2f}" for probability in option.probabilities.values()]
        if advice.wider_prior:
            wider = advice.wider_prior.options.get(name)
            cells.append(whole(wider.total) if wider else "none" if name in advice.wider_prior.options else "")
        rows.append([name + " *" * (name == advice.advised.option), *cells])
    base = settings.base_year or last_year
    footnote = (
        f"* advised. D is the adults of {base + settings.horizon} over those of {base}. P is the probability of being "
        "above "
        f"a point in {last_year + settings.horizon}. In adult equivalents, {settings.pups_per_adult:g} pups are one "
        "adult."
    )
    if advice.wider_prior and advice.basis == "posterior":
        footnote += " The figures under the wider prior come from a fit, and not from draws."
    footnote += "".join(f" No {name} catch: {reason[0].lower()}{reason[1:]}" for name, reason in advice.unmet.items())
    return Listing(
        f"Yearly catch from {last_year + 1}",
        [*headings, *["total, wider prior"] * bool(advice.wider_prior)],
        rows,
        footnote=footnote,
    )


class AdvicePresenter(Presenter[Advice], of=Advice):
    @property
    def filing(self) -> Filing:
        return Filing("advice", "advice", self.result.config, all(check.passed for check in self.result.checks))

    def document(self) -> Cells:
        advice = self.result
        return {
            "basis": advice.basis,
            "year": advice.year,
            **_advice_core(advice),
            "wider_prior": advice.wider_prior and _advice_core(advice.wider_prior),
            "checks": check_records(advice.checks),
            **provenance(advice.config),
        }

    def tables(self) -> dict[str, list[Cells]]:
        return {"catch_options": _option_rows(self.result)}

    def figures(self) -> Figures:
        return {
            "advice_forecasts": partial(plots.forecasts, self.result),
            "advice_probability": partial(plots.probability, self.result),
        }

    def blocks(self) -> Iterator[Block]:
        advice = self.result
        yield from (Line(f"Warning: {warning}", "alarm") for warning in advice.warnings)
        yield Line(heading(advice.config) + ", from posterior draws" * (advice.basis == "posterior"), "heading")
        yield from (Line(status_sentence(advice)), Line(advice.data_status.reason))
        yield from (reference_listing(advice), option_listing(advice))
        yield Line(f"Advice: {advice.advised.reason}", "strong")
        if advice.wider_prior:
            yield Line(f"Under the wider prior: {advice.wider_prior.advised.reason}")

    def warnings(self) -> list[str]:
        return list(self.result.warnings)
