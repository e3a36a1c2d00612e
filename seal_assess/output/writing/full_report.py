"""The full report of an assessment, as a chapter for the working group."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from seal_assess.advice.alternatives.record import Alternative
from seal_assess.advice.remarks import scenario_of
from seal_assess.inference.checks.check import Check
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.output.alternatives import alternative_listing
from seal_assess.output.documents import versions
from seal_assess.output.listings import Listing, data_listing, interval, number, whole
from seal_assess.output.observations import survey_listings
from seal_assess.output.parts import part_listings
from seal_assess.output.presenters import advice as of_advice
from seal_assess.output.presenters import fit as of_fit
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.base import StudyPresenter
from seal_assess.output.presenters.ensemble import EnsemblePresenter, scenarios_of
from seal_assess.output.presenters.priors import PriorsPresenter
from seal_assess.output.rerun import Rerun
from seal_assess.output.terms import DEFINITIONS, check_title, option_name, parameter_name, rule_name
from seal_assess.output.writing import advice_parts as parts
from seal_assess.output.writing.advice_sheet import add_quality
from seal_assess.output.writing.changes import add_changes
from seal_assess.output.writing.elements import INTERVAL, Code, Document, Paragraph
from seal_assess.output.writing.input_tables import input_listings
from seal_assess.prose import joined
from seal_assess.studies.assessment import Assessment

_RESULTS = {"passed": "Passed", "failed": "FAILED", "not_made": "Skipped"}
# For each study: its title, its method, and the caption of its figure.
_STUDIES = {
    "jitter": (
        "Search for a better fit",
        "The search for the best fit is repeated from widely scattered starting values (a jitter analysis).",
        "The stock at each distinct optimum that the searches found.",
    ),
    "priors": (
        "Sensitivity to the priors",
        "Each prior is shifted and widened in turn, and the model is fitted again.",
        "The change in the current stock and in Nmax under each changed prior.",
    ),
    "retro": (
        "Retrospective analysis",
        "The newest surveys are removed one at a time, with all data from their year on. Each shortened fit is called "
        "a peel. Mohn's rho is the mean relative difference between the peels and the full fit.",
        "Each peel beside the full fit.",
    ),
    "hindcast": (
        "Prediction of the surveys",
        "Each of the last surveys is predicted from a fit that ends the year before it (a hindcast). The mean absolute "
        "scaled error (MASE) compares the model's error with that of repeating the previous survey.",
        "Each prediction beside its survey.",
    ),
}
_RATES = {"M0": "Pup mortality", "M1": "Adult mortality", "F": "Fecundity", "A": "Abortion"}
_TERMS = {
    1: "is constant",
    2: "follows the drivers",
    3: "varies as an AR(1) process",
    4: "follows the drivers, and varies about them as an AR(1) process",
    5: "follows the drivers, with one level below age 7 and another from 7 on",
    6: "follows the drivers, with survival changing evenly from age 1 to age 7",
}


def _model_in_words(config: Config) -> list[str]:
    settings = config.require(AgeStructuredSettings, "A report")
    absent = {"F": "is taken as known", "A": "is zero"}
    lines = [
        f"{_RATES[rate]} ({rate}{digit}) {_TERMS.get(digit) or absent[rate]}."
        for rate, digit in settings.submodel._asdict().items()
    ]
    for key, (driver, rates) in settings.acting_drivers.items():
        lags = ", ".join(f"{getattr(driver.lag, rate)} for {rate}" for rate in rates)
        lines.append(f"The {key.replace('others.', 'driver ')} is {' and '.join(driver.series)}, with a lag of {lags}.")
    if density := settings.density:
        lines.append(f"Density acts on {joined(density.rates)}, with a power of {density.theta:g}.")
    if settings.old_age:
        lines.append(f"The mortality of old seals begins at age {settings.old_age}.")
    if settings.female_share != 0.5:
        lines.append(f"{settings.female_share:.1%} of the mature seals are females.")
    if settings.pup_survival:
        lines.append(f"The survival of pups is multiplied by the series {settings.pup_survival.series}.")
    if settings.catch_ages == "sampled":
        lines.append("The adults are caught in the pooled ages of the samples.")
    return lines + [each.description() for each in config.data.fitted if each.block]


def _with_column(listing: Listing, heading: str, cells: Mapping[str, str]) -> Listing:
    """Where the listing has this column, its cells are replaced by their entries."""
    if heading not in listing.headings:
        return listing
    place = listing.headings.index(heading)
    rows = [[*row[:place], cells.get(row[place], row[place]), *row[place + 1 :]] for row in listing.rows]
    return listing._replace(rows=rows)


def _without_columns(listing: Listing, headings: Collection[str]) -> Listing:
    return listing.with_columns([place for place, heading in enumerate(listing.headings) if heading not in headings])


def _with_text_below(listing: Listing, heading: str) -> Listing:
    """The texts of this column are too long for it, so they become numbered notes."""
    if heading not in listing.headings:
        return listing
    texts = [row[listing.headings.index(heading)] for row in listing.rows]
    marks = {text: f"note {i}" for i, text in enumerate(dict.fromkeys(filter(None, texts)), 1)}
    notes = (f"{mark.capitalize()}: {text.rstrip('.')}." for text, mark in marks.items())
    return _with_column(listing, heading, marks)._replace(footnote=" ".join([listing.footnote, *notes]).strip())


def _with_option_names(listing: Listing) -> Listing:
    names = {
        row[0]: option_name(row[0].removesuffix(" *")) + (" *" if row[0].endswith(" *") else "") for row in listing.rows
    }
    return _with_column(listing, "option", names)


def _check_listing(checks: Iterable[Check]) -> Listing:
    rows = [[check_title(each.name), _RESULTS[each.status], each.message] for each in checks]
    return Listing("The quality checks", ["check", "result", "details"], rows, (0, 1, 2))


def _summary(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    report.heading("Summary")
    parts.add_advice(report, advice, "below")
    report.heading("Terms", 2)
    report.bullets(Paragraph(text, f"{term}.") for term, text in DEFINITIONS.items())
    report.heading("Status", 2)
    report.add(f"{parts.status_text(advice)} {of_advice.trend_sentence(advice.pup_trend)}")
    report.figure("development", "The catches, the pups born and the total stock, with 95% intervals.")
    report.heading("Quality of the assessment", 2)
    add_quality(report, assessment)
    if assessment.changes:
        report.heading("Changes since the previous advice", 2)
        add_changes(report, advice, assessment.changes)


def _data_and_model(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    description = advice.config.stock.description
    report.heading("Data")
    listing = _without_columns(data_listing(advice.config), ["columns"])
    report.table(listing, "The data in use. The tables themselves are at the end of this report.")
    report.figure("inputs", "The catches, any drivers, and the proportion mature at each age.")
    report.heading("Sources", 2)
    report.bullets(description.sources or ["The stock's folder names no source."])
    if description.caveats or advice.notes:
        report.heading("Caveats and notes", 2)
        notes = (Paragraph(each, "Warning." if each.level == "warning" else "") for each in advice.notes)
        report.bullets([*description.caveats, *notes])
    report.heading("Model")
    report.add(
        "This is the age-structured model of the 2023 ICES benchmark (ICES Scientific Reports 5:86), with pups and "
        "ages 1 to 20+. The catches are taken as exact. The pup surveys and the priors have normal errors, and any "
        "AR(1) terms are integrated out by the Laplace approximation. "
        f"The version used here has the code {advice.config.settings.model}."
    )
    report.bullets(_model_in_words(advice.config))


def _estimates(report: Document, assessment: Assessment) -> None:
    fit = assessment.fit
    config = fit.config
    report.heading("The fit")
    if assessment.advice.method == "posterior":
        report.add(
            "This section and the diagnostics describe the fit. The advice and the yearly estimates come from the "
            "posterior, so their figures and reference points differ somewhat from those here."
        )
    report.table(of_fit.stock_listing(fit), f"The stock in {config.data.last_year}, from the fit.")
    listing = of_fit.parameter_listing(fit)
    rows = [[row[0], parameter_name(row[0]), *row[1:]] for row in listing.rows]
    headings = [listing.headings[0], "meaning", *listing.headings[1:]]
    report.table(Listing("The parameters and their priors", headings, rows, (0, 1)))
    footnote = (
        "The AIC is that of the benchmark, which counts the surveys alone and favours AR(1) models. The marginal AIC "
        "allows for the yearly deviations."
    )
    caption = "The parts of the objective function, which is the negative logarithm of the posterior density."
    report.table(of_fit.objective_listing(fit)._replace(footnote=footnote), caption)
    report.figure("surveys", "The modelled pups and the surveys.")
    for listing in survey_listings(config, fit.residuals):
        report.table(listing, f"{listing.title}, observed and fitted.")
    report.figure("survey_residuals", "The residuals of the observations.")
    report.figure("stock", "The stock and its forecast from the fit, with 95% intervals.")
    report.figure("rates", "Mortality, fecundity and abortion by year.")
    for listing in part_listings(config, fit.derived):
        report.table(listing)
    report.figure("density", "Each rate that depends on density, against the number of adults.")
    for kind in (kind for kind in config.data.fitted if kind.figure):
        report.figure(kind.name, f"Observed and fitted {kind.label}s.")
    report.figure("removals", "The removals by source.")
    report.figure("prior_and_estimate", "Each prior and its estimate. Where the curves agree, the data say little.")
    report.figure("age_fit", "Observed and fitted ages.")
    report.figure("age_residuals", "Residuals of the age samples. A run along a diagonal is a poorly fitted cohort.")


def _alternatives(report: Document, config: Config, rows: Sequence[Alternative], figure: str) -> None:
    report.heading("The advice under alternatives", 2)
    report.add(
        "The size of a stock can be well determined while its status and its quota are not. The whole advice is "
        "therefore repeated, by the same method, under each of these changes. The last column shows how the advised "
        "catch would fare if that alternative were right."
    )
    report.table(alternative_listing(config, rows, in_words=True))
    report.figure(
        figure, "The stock, its status and its quota under each alternative, and how the advised catch fares."
    )


def _options(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    scenario = f" {scenario}" if (scenario := scenario_of(advice.config)) else ""
    report.heading("Reference points and catch options")
    report.add(f"{advice.data_status.reason} {parts.rule_in_words(advice)} {parts.headline(advice)}{scenario}")
    if advice.place:
        report.table(parts.reference_table(advice), f"The reference points. Nmax is {parts.n_max_meaning(advice)}.")
    parts.add_options(report, advice)
    if advice.place:
        listing = _with_option_names(of_advice.option_listing(advice))
        shown_above = ("pups", "adults", "P(N70)", "P(N50)", "P(Nlim)")
        report.table(_without_columns(listing, shown_above), f"Further figures for the catch options.{scenario}")
        report.figure("advice_status", "The total stock as a share of Nmax, with its 95% interval.")
        report.figure("advice_forecasts", "The total stock, with the forecast under each yearly catch.")
        report.figure("advice_probability", "The probability of being above each reference point, by the yearly catch.")
    if advice.assumptions:
        report.table(of_advice.assumption_listing(advice), "The assumptions, and the stock without each of them.")
    if advice.alternatives:
        _alternatives(report, advice.config, advice.alternative_rows, "advice_alternatives")


def _diagnostics(report: Document, assessment: Assessment) -> None:
    report.heading("Diagnostics")
    report.table(_check_listing(assessment.advice.checks))
    for name, (title, method, caption) in _STUDIES.items():
        report.heading(title, 2)
        if name in assessment.not_run:
            report.add(f"{method} Not run: {assessment.not_run[name]}")
            continue
        presenter = presenter_of(assessment.studies[name])
        assert isinstance(presenter, StudyPresenter)
        report.add(method)
        # The catches under the changed priors come from fits. The table of alternatives has the quotas.
        if isinstance(presenter, PriorsPresenter):
            findings, listings = presenter.result.stock_findings, [presenter.stock_listing()]
        else:
            findings, listings = presenter.result.findings, presenter.listings()
        report.bullets(findings)
        for listing in listings:
            report.table(_with_text_below(listing, "reason"))
        report.figure(name, caption)


def _ensemble(report: Document, assessment: Assessment) -> None:
    report.heading("Advice across several models")
    report.add(
        "The advice in the summary comes from one model. Here the catch options are solved for an ensemble: the "
        "weighted mean of the probabilities from several models, which are called its members."
    )
    if (study := assessment.ensemble) is None:
        report.add(f"Not run: {assessment.not_run['ensemble']}")
        return
    presenter = EnsemblePresenter(study)
    report.add(Paragraph(" ".join([study.advised.reason, *scenarios_of(study)]), "The ensemble's advice:", "box"))
    if not study.passed:
        report.add(Paragraph("At least one check fails, so do not use this advice as it stands.", tone="warning"))
    report.bullets([presenter.status_sentence(), *study.findings])
    rows = study.tables["ensemble_members"]
    failed = {row["failed_checks"]: "; ".join(map(check_title, row["failed_checks"].split())) for row in rows}
    rules = {row["rule"]: rule_name(row["rule"]) for row in rows}
    for listing in presenter.listings():
        named = _with_option_names(_with_column(_with_column(listing, "failed checks", failed), "rule", rules))
        report.table(_without_columns(_with_text_below(named, "failed checks"), ["adult eq.", "P(Nmax)"]))
    report.figure("ensemble", "The members and their mixture.")
    report.figure("ensemble_decisions", "What each advised catch would do if each member were true.")
    if study.alternatives:
        _alternatives(report, study.shared, study.alternative_rows, "ensemble_alternatives")


def _yearly_listing(assessment: Assessment) -> Listing:
    headings = ["year", *(heading for name in assessment.yearly for heading in (name, name + INTERVAL))]
    rows = []
    for row, year in enumerate(assessment.advice.config.data.catches["year"].tolist()):
        estimates = [band.at(row) for band in assessment.yearly.values()]
        rows.append(
            [number(year), *(cell for each in estimates for cell in (whole(each.estimate), interval(each, whole)))]
        )
    source = "the medians of the posterior" if assessment.advice.method == "posterior" else "from the fit"
    return Listing(f"The number of seals in each year. The estimates are {source}", headings, rows)


def _rerun(report: Document, rerun: Rerun, config: Config) -> None:
    report.heading("How to repeat this assessment")
    if rerun.obstacle:
        report.add(Paragraph(rerun.obstacle, "There is no folder to rerun it from.", "warning"))
    else:
        report.add(
            "The folder rerun, beside this report, holds all the settings and a copy of every input file. It can be "
            "moved to another folder or machine. From the folder that holds it, run:",
            Code(rerun.command),
        )
    made_with = ", ".join(f"{name} {version}" for name, version in versions().items())
    report.add(
        f"This report was made with {made_with}. The stock was read from {config.stock_place(from_config=True)}."
    )
    rows = [[name, digest] for name, digest in config.hashes().items()]
    report.table(Listing("The files that were read, and their checksums", ["file", "SHA-256"], rows, (0, 1)))


def full_report(assessment: Assessment, figures: Iterable[str], rerun: Rerun) -> Document:
    config = assessment.fit.config
    report = Document(f"Assessment: {config.stock.name}", parts.subtitle(config), figures, long=True)
    for section in (_summary, _data_and_model, _estimates, _options, _diagnostics):
        section(report, assessment)
    if "ensemble" in (*assessment.studies, *assessment.not_run):
        _ensemble(report, assessment)
    report.heading("Yearly estimates")
    report.table(_yearly_listing(assessment))
    report.heading("Input data")
    for listing in input_listings(config):
        report.table(listing)
    _rerun(report, rerun, config)
    return report
