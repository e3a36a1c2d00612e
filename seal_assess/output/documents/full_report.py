"""The full report of an assessment, as a chapter for the working group."""

from collections.abc import Iterable

from seal_assess.advice.checks.meanings import meaning_of
from seal_assess.advice.result import Advice
from seal_assess.inference.checks.check import Check, failed_among
from seal_assess.inputs.config import Config
from seal_assess.inputs.settings.age_structured import AgeStructuredSettings
from seal_assess.inputs.settings.parameter_titles import parameter_name
from seal_assess.management.assessment import Assessment
from seal_assess.output.alternatives import alternative_listing
from seal_assess.output.documents.advice_sheet import add_options, development_caption
from seal_assess.output.documents.basis import basis_table, rule_in_words
from seal_assess.output.documents.changes import add_changes
from seal_assess.output.documents.elements import Code, Document, Paragraph
from seal_assess.output.documents.headline import add_advice, add_own_sections
from seal_assess.output.documents.history import history_table
from seal_assess.output.documents.input_tables import input_listings
from seal_assess.output.documents.model import model_in_words, model_parts
from seal_assess.output.documents.phrases import made_with, subtitle
from seal_assess.output.documents.quality import add_quality
from seal_assess.output.documents.status import reference_table, status_text
from seal_assess.output.files.rerun import Rerun
from seal_assess.output.glossary import DEFINITIONS, catch_name
from seal_assess.output.listings import Listing, data_listing, interval, number, whole
from seal_assess.output.observations import survey_listings
from seal_assess.output.options import option_listing
from seal_assess.output.outcome import headline, why_without_status
from seal_assess.output.parts import part_listings
from seal_assess.output.presenters import advice as of_advice
from seal_assess.output.presenters import fit as of_fit
from seal_assess.output.presenters import presenter_of
from seal_assess.output.presenters.base import StudyPresenter
from seal_assess.output.presenters.ensemble import decision_listing, member_listing
from seal_assess.output.presenters.priors import PriorsPresenter
from seal_assess.output.what_if import what_if_listing
from seal_assess.prose import as_sentence

_RESULTS = {"passed": "Passed", "failed": "FAILED", "not_made": "Skipped"}
# For each study: its title, its method, and the caption of its figure.
_STUDIES = {
    "residuals": (
        "One-step-ahead residuals",
        "With the parameters held at their estimates, each observation is predicted from the earlier ones. If the "
        "model is right, the standardised errors are independent and close to standard normal. Ordinary residuals are "
        "too small to judge a model with an AR(1) term, which follows the data.",
        "The one-step-ahead residuals by year, and against the quantiles of a standard normal distribution.",
    ),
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


def _with_text_below(listing: Listing, column: str) -> Listing:
    """The texts of this column are too long for it, so they become numbered notes."""
    if column not in listing.names:
        return listing
    place = listing.names.index(column)
    numbers = {text: i for i, text in enumerate(dict.fromkeys(row[place] for row in listing.rows if row[place]), 1)}
    rows = [[*row[:place], row[place] and f"note {numbers[row[place]]}", *row[place + 1 :]] for row in listing.rows]
    notes = (f"Note {i}: {as_sentence(text)}" for text, i in numbers.items())
    return listing._replace(rows=rows, footnote=" ".join(filter(None, [listing.footnote, *notes])))


def _check_listing(title: str, checks: Iterable[Check]) -> Listing:
    rows = [
        [
            meaning_of(each.kind).title + (f", in {each.member}" if each.member else ""),
            "Undecided" if each.how == "chance" else _RESULTS[each.status],
            each.message,
        ]
        for each in checks
    ]
    return Listing(title, ["check", "result", "details"], rows, (0, 1, 2))


def _advice(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    report.heading("Advice")
    add_advice(report, advice)
    add_own_sections(report, advice.own_config)
    report.heading("Status of the stock")
    if advice.outcome.status_withheld:
        text = f"The advice sheet leaves out the figures below, because {why_without_status(advice)}."
        report.add(Paragraph(text, "The status is withheld.", "warning"))
    report.add(status_text(advice))
    report.figure("development", development_caption(advice))
    if advice.place:
        points = reference_table(advice)
        report.table(points, f"{points.title}.")
        report.figure("advice_status", "The total stock as a share of Nmax, with its 95% interval.")


def _options(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    report.heading("Catch options")
    report.add(f"{advice.data_status.reason} {rule_in_words(advice)}")
    if not advice.supported:
        report.add(Paragraph("They are shown for the working group alone.", "None of these is advice.", "warning"))
    if advice.place is None:
        report.add("The stock has no status, so their probabilities are not reliable.")
    add_options(report, advice, "report")
    if advice.place:
        report.figure("advice_forecasts", "The total stock, with the forecast under each yearly catch.")
    _alternatives(report, advice, "advice_alternatives")
    if advice.what_if:
        report.heading("What if?", 2)
        report.table(what_if_listing(advice, "report"), "The stock and the control rule's catch under each question.")
        names = " ".join(f"{each.name}: {each.question}" for each in advice.what_if)
        report.figure("what_if", f"The stock as a share of Nmax under each question. {names}")


def _evidence(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    report.heading("Basis and quality of the advice")
    report.table(basis_table(advice))
    add_quality(report, assessment)
    if advice.assumptions:
        report.table(of_advice.assumption_listing(advice), "The assumptions, and the stock without each of them.")
    # Every member's passed checks would fill pages.
    shown = (each for each in advice.all_checks if not (each.member and each.passed))
    left_out = ", without those that a member passed" if advice.members else ""
    report.table(_check_listing(f"The quality checks of the advice{left_out}", shown))
    if assessment.changes:
        report.heading("Changes since the previous advice")
        add_changes(report, advice, assessment.changes)
    if history := history_table(advice.own_config):
        report.heading("History of the advice")
        report.table(history)


def _further_options(report: Document, assessment: Assessment) -> None:
    if assessment.advice.place:
        report.heading("More on the catch options")
        further = option_listing(assessment.advice, "further")
        report.table(further, further.title)
        report.figure("advice_probability", "The probability of being above each reference point, by the yearly catch.")


def _data_and_model(report: Document, assessment: Assessment) -> None:
    advice = assessment.advice
    config = advice.own_config
    report.heading("Data")
    listing = data_listing(config, with_columns=False)
    report.table(listing, "The data in use. A later annex has the tables themselves.")
    report.figure("inputs", "The catches, any drivers, and the proportion mature at each age.")
    report.figure("site_counts", "The counts of each site, before they are added up.")
    report.heading("Sources", 2)
    report.bullets(config.stock.description.remarks_on_sources or ["The stock's folder names no source."])
    if advice.notes:
        report.heading("Notes and warnings", 2)
        report.bullets(Paragraph(each, "Warning." if each.level == "warning" else "") for each in advice.notes)
    report.heading("Model")
    if not isinstance(config.settings, AgeStructuredSettings):
        report.add("This is the Bayesian Leslie model of Ver Hoef (2020), with pups and adults. It has no best fit.")
        return
    if advice.members:
        report.add(
            "The advice comes from an ensemble, whose members are made by changing the model below. The sections on "
            "the fit and on the diagnostic studies describe this one model."
        )
    report.add(model_in_words(config))
    report.bullets(model_parts(config))


def _estimates(report: Document, assessment: Assessment) -> None:
    if (fit := assessment.fit) is None:
        return
    config = fit.config
    report.heading("The fit")
    if assessment.advice.posterior:
        report.add(
            "This annex and the diagnostics describe the fit. The advice and the yearly estimates come from the "
            "posterior, so their figures and reference points differ somewhat from those here."
        )
    # The table of the advice has the one result of each check, and the posterior may well pass where the fit does not.
    judged = {check.kind for check in assessment.advice.all_checks}
    if failed := failed_among(fit.checks):
        text = "Read its figures, and the diagnostics that rest on it, with care. report_result.json has the details."
        report.add(Paragraph(text, "The best fit alone is not a reliable estimate.", "warning"))
        own = [check for check in failed if check.kind not in judged]
        report.table(_check_listing("The checks that only the fit has, and that it fails", own))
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
    report.figure(
        "survival",
        "Survival by age, with average drivers and no AR(1) term, at the density of the starting stock."
        if fit.density_curves
        else "Survival by age, in a year with average conditions.",
    )
    for kind in (kind for kind in config.data.fitted if kind.figure):
        report.figure(kind.name, f"Observed and fitted {kind.label}s.")
    report.figure("removals", "The removals by source.")
    report.figure("prior_and_estimate", "Each prior and its estimate. Where the curves agree, the data say little.")
    report.figure("age_fit", "Observed and fitted ages.")
    report.figure("age_residuals", "Residuals of the age samples. A run along a diagonal is a poorly fitted cohort.")


def _alternatives(report: Document, advice: Advice, figure: str) -> None:
    if not advice.alternatives:
        return
    catch = catch_name(advice)
    report.heading("The advice under alternatives", 2)
    report.add(
        "The size of a stock can be well determined while its status and its quota are not. The whole advice is "
        "therefore repeated, by the same method, under each of these changes. The quota is that of the control rule. "
        f"The last column shows how the {catch} would fare if that alternative were right."
    )
    report.table(alternative_listing(advice, in_words=True))
    report.figure(figure, f"The stock, its status and its quota under each alternative, and how the {catch} fares.")


def _diagnostics(report: Document, assessment: Assessment) -> None:
    report.heading("Diagnostics")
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
    is_basis = bool(assessment.advice.members)
    report.heading("Advice across several models")
    report.add(
        f"The advice comes from {'this ensemble' if is_basis else 'one model'}. In an ensemble, the "
        "catch options are solved for the weighted mean of the probabilities from several models, which are called "
        "its members."
    )
    if (study := assessment.ensemble) is None:
        report.add(f"Not run: {assessment.not_run['ensemble']}")
        return
    advice = study.advice
    if not is_basis:
        report.add(Paragraph(" ".join([headline(advice), *advice.scenarios]), "For comparison only:"))
        report.add(status_text(advice))
        report.bullets(study.findings)
        add_options(report, advice, "report")
    report.table(_with_text_below(member_listing(advice, in_words=True), "failed_checks"))
    report.table(decision_listing(study))
    report.figure("ensemble", "The members and their mixture.")
    report.figure("ensemble_decisions", "What each member's catch would do if each member were true.")
    if not is_basis:
        _alternatives(report, advice, "ensemble_alternatives")


def _yearly_listing(assessment: Assessment) -> Listing:
    headings = ["year", *(heading for name in assessment.yearly for heading in (name, f"{name}, 95% interval"))]
    rows = []
    for row, year in enumerate(assessment.years.tolist()):
        estimates = [band.at(row) for band in assessment.yearly.values()]
        rows.append(
            [number(year), *(cell for each in estimates for cell in (whole(each.estimate), interval(each, whole)))]
        )
    advice = assessment.advice
    source = "the medians of the posterior" if advice.posterior else "from the fit"
    if advice.members:
        source = "the medians of the ensemble"
    title = f"The number of seals in each year. The estimates are {source}"
    return Listing(title, headings, rows, attached=range(2, len(headings), 2))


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
    report.add(f"{made_with()} The stock was read from {config.stock_place(from_config=True)}.")
    rows = [[name, digest] for name, digest in config.hashes().items()]
    report.table(Listing("The files that were read, and their checksums", ["file", "SHA-256"], rows, (0, 1)))


def full_report(assessment: Assessment, figures: Iterable[str], rerun: Rerun) -> Document:
    config = assessment.config
    report = Document(f"Assessment: {config.stock.name}", subtitle(config), figures, long=True)
    for section in (_advice, _options, _evidence):
        section(report, assessment)
    report.begin_annexes()
    report.heading("Terms")
    report.bullets(Paragraph(text, f"{term}.") for term, text in DEFINITIONS.items())
    for section in (_data_and_model, _further_options, _estimates, _diagnostics):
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
