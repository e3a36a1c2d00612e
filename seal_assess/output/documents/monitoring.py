"""The page for managers on which data to collect."""

from collections.abc import Iterable, Iterator

import numpy as np

from seal_assess.advice.checks.relaxed import relaxed_limits
from seal_assess.advice.futures import impacts_in_words, scenario_of
from seal_assess.advice.rule import n_max_in_words
from seal_assess.advice.timing import advice_settings, first_catch_year, sustained_year
from seal_assess.inference.checks.check import Check, check_limits
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.forecast import yearly_catches
from seal_assess.management.monitoring import findings
from seal_assess.management.monitoring.comparison import PlanComparison
from seal_assess.management.monitoring.scores import CLEAR
from seal_assess.management.simulation.future import impacts_of
from seal_assess.notes import warnings_among
from seal_assess.output.documents.elements import Document, Paragraph
from seal_assess.output.documents.phrases import checks_in_words, subtitle
from seal_assess.output.glossary import option_name
from seal_assess.output.listings import Columns, Listing, formatted, number, of_rows
from seal_assess.output.outcome import rule_changes
from seal_assess.procedures.procedure import mse_settings
from seal_assess.prose import capitalised, joined, list_years, two_digits
from seal_assess.result import Cells

_PERCENT = formatted(".0%")
_RESULTS = {"same": "no difference", "not_comparable": "not comparable", "harmful": "too risky"}


def plan_in_words(study: PlanComparison, name: str) -> str:
    """A plan that shares something with the baseline is described by how it differs."""
    own, baseline = (study.compared.plans[each].in_words for each in (name, study.baseline))
    differing = [words for kind, words in own.items() if words != baseline.get(kind)]
    if name == study.baseline or len(differing) == len(own) or not baseline.keys() <= own.keys():
        return f"{capitalised('; '.join(own.values()))}." if own else "No new data."
    replaced = [words for kind, words in own.items() if words != baseline.get(kind, words)]
    added = [words for words in differing if words not in replaced]
    parts = [f"{lead} {'; '.join(words)}" for lead, words in (("but with", replaced), ("plus", added)) if words]
    return ", ".join([f"As {study.baseline}", *parts]) + "."


def _result(row: Cells) -> str:
    needed = f" (needs {row['replicates_needed']:,})" if row["replicates_needed"] else ""
    return f"{_RESULTS.get(row['comparison'], row['comparison'])}{needed}"


def _gain(row: Cells) -> str:
    if row["comparison"] == "baseline":
        return ""
    reach = "" if row["gain_se"] is None else f" \u00b1 {two_digits(CLEAR * row['gain_se'])}"
    sign = "" if round(row["gain"]) == 0 else "+" if row["gain"] > 0 else "-"
    return f"{sign}{two_digits(abs(row['gain']))}{reach}"


def plan_listing(study: PlanComparison) -> Listing:
    rows = [
        {
            "true stocks": row["operating_model"] if len(study.scores) > 1 else None,
            "plan": row["plan"],
            "cost": row["cost"],
            "CV of stock": row["cv_total"],
            "chance of quota": row["prob_quota"],
            "mean quota": row["mean_quota"],
            "gain": _gain(row),
            "gain per cost": row["gain_per_cost"],
            "harm": row["prob_harm"],
            "result": _result(row),
        }
        for row in study.rows
    ]
    columns: Columns = {
        **dict.fromkeys(("true stocks", "plan", "cost"), number),
        "CV of stock": formatted(".2f"),
        "chance of quota": _PERCENT,
        "mean quota": two_digits,
        "gain": str,
        "gain per cost": lambda cell: "" if cell is None else f"{float(f'{cell:.2g}'):z,.10g}",
        "harm": _PERCENT,
        "result": str,
    }
    footnote = (
        "Quotas are in adult equivalents a year, and a replicate with no quota counts as zero. The gain is the mean "
        f"quota less that of {study.baseline}, with two standard errors. The CV is the relative uncertainty of the "
        "stock's size. Harm is how often the quota takes the true stock below Nlim, where no catch would not."
    )
    if any(row["replicates_needed"] for row in study.rows):
        footnote += " An unclear result has the number of replicates that would settle it."
    listing = of_rows(f"The advice from the data up to {study.compared.timing.last_year}", rows, columns, footnote)
    return listing._replace(keys=2) if len(study.scores) > 1 else listing


def _catches(study: PlanComparison, config: Config) -> str:
    timing = study.compared.timing
    last = first_catch_year(config) - 1 + timing.last_year - config.data.last_year
    years = np.arange(config.data.last_year + 1, last + 1)
    pups, adults = (
        " to ".join(dict.fromkeys(f"{each:,.0f}" for each in (values.min(), values.max())))
        for values in yearly_catches(timing.plan, years)
    )
    return f"The yearly catch in {list_years(years)} is {pups} pups and {adults} adults."


def _futures(study: PlanComparison, config: Config) -> Iterator[str]:
    first = config.data.last_year + 1
    years = range(first, sustained_year(config) + study.compared.timing.last_year - first + 2)
    for name, model in study.compared.models.items():
        future = mse_settings(model.config).future
        clauses = impacts_in_words(impacts_of(model.config.require(AgeStructuredSettings, "A plan")), years)
        if future.unreported:
            clauses.append(f"a further {future.unreported:.0%} of the catch is killed and not reported")
        if future.drivers == "resampled" and len(model.config.data.drivers):
            clauses.append("the drivers vary as they have in the past")
        if clauses:
            yield f"In the true stocks{f' from {name}' if len(study.scores) > 1 else ''}, {joined(clauses)}."


def _assumed(study: PlanComparison, config: Config) -> Iterator[str]:
    models = study.compared.models
    source = f"the model {config.settings.model}"
    if any(each.changes for each in models.values()):
        named = joined(f"{name} ({each.config.settings.model})" for name, each in models.items())
        source = f"{'each of the models' if len(models) > 1 else 'the model'} {named}"
    yield (
        f"Each plan was tried on {study.rows[0]['replicates']:,} simulated stocks, called replicates. They are drawn "
        f"from {source}, and agree with the real data up to {config.data.last_year}. The real and the simulated "
        f"data were then assessed with the model {config.settings.model}, with the checks of an advice."
    )
    yield _catches(study, config)
    yield from _futures(study, config)
    if scenario := scenario_of(config, with_interim_catch=False, plain=True):
        yield scenario
    settings = advice_settings(config)
    if settings.adopted:
        option = option_name(settings.adopted.option)
        yield f"The catch is the option \u201c{option}\u201d that the working group adopted."
    elif changes := rule_changes(config, [config]):
        yield f"The catch follows a modified ICES control rule: {joined(changes)}."
    else:
        yield "The catch follows the ICES control rule."
    later = study.compared.timing.last_year
    yield f"Nlim is 30% of Nmax, which is {n_max_in_words(config, later)}."
    limits = [Check(name, True, "") for name in type(check_limits(config)).model_fields]
    if relaxed := relaxed_limits([config], limits):
        yield f"The settings turn off or relax {checks_in_words(relaxed)}."


def monitoring_page(study: PlanComparison, figures: Iterable[str]) -> Document:
    config = study.config
    assert config
    page = Document(f"Which data to collect: {config.stock.name}", subtitle(config), figures, long=False)
    for model, conclusion in study.conclusions.items():
        page.add(
            Paragraph("", conclusion, "box")
            if len(study.scores) == 1
            else Paragraph(conclusion, f"With true stocks from {model}:", "box")
        )
    page.heading("The plans")
    page.bullets(Paragraph(plan_in_words(study, name), f"{name}:") for name in study.compared.plans)
    page.table(plan_listing(study))
    if len(study.compared.plans) > 1:
        page.figure("monitoring", "The gain of each plan. A point is filled where the plan is clearly better or worse.")
    warnings = [each.plain for each in warnings_among((*study.findings, *study.notes)) if each.plain]
    page.add(*(Paragraph(each, "Warning:", "warning") for each in warnings))
    page.add(Paragraph(" ".join(findings.open_questions(study.scores)), "What is unclear."))
    remarks = [each.plain for each in study.notes if each.level != "warning" and each.plain]
    page.add(Paragraph(" ".join([*_assumed(study, config), *remarks, *study.caveats]), "What was assumed.", "small"))
    return page
